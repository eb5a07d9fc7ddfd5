//! One look at the panel: is it pressed, firmly enough to tell where, and where?

use std::io;

use super::RawPoint;
use super::converter::{Channel, Converter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Open,
    /// Something touches, but too lightly or too briefly for its position to mean much.
    Unsure,
    Firm(RawPoint),
}

const FULL_SCALE: u16 = 4095;

/// The contact's resistance, in X plates. A finger gives about one. A lighter touch lets the plate
/// that is being read float, and its position drifts.
const FIRM: f64 = 5.0;
const TOUCHING: f64 = 15.0;
/// Apart, the plates put Z1 and Z2 on opposite rails, give or take this much noise.
const RAIL_NOISE: u16 = 32;
/// The conversions of a resting finger agree within this: 1.5 % of the panel.
const STEADY: u16 = 64;

pub fn measure(converter: &mut dyn Converter) -> io::Result<Reading> {
    let reading = measure_powered(converter);
    converter.power_down().and(reading)
}

fn measure_powered(converter: &mut dyn Converter) -> io::Result<Reading> {
    converter.settle(Channel::Z1)?;
    let (z1, _) = median(converter, Channel::Z1, 2)?;
    let (z2, _) = median(converter, Channel::Z2, 2)?;
    // SPI has no acknowledgement, but no panel puts both ends of the contact on one rail.
    if z1 == z2 && [0, FULL_SCALE].contains(&z1) {
        return Err(io::Error::other(format!(
            "the converter gives nothing but {z1}; check its wires and power"
        )));
    }
    if z1 == 0 || z1 + (FULL_SCALE - z2) < RAIL_NOISE {
        return Ok(Reading::Open);
    }
    let (Some(x), Some(y)) = (position(converter, Channel::X)?, position(converter, Channel::Y)?)
    else {
        return Ok(Reading::Unsure);
    };
    let resistance = f64::from(x) / 4096.0 * (f64::from(z2) / f64::from(z1) - 1.0);
    Ok(match resistance {
        _ if [0, FULL_SCALE].contains(&x) => Reading::Open,
        ..=FIRM => Reading::Firm(RawPoint { x, y }),
        ..=TOUCHING => Reading::Unsure,
        _ => Reading::Open,
    })
}

/// None if the conversions disagree: the contact has opened meanwhile.
fn position(converter: &mut dyn Converter, channel: Channel) -> io::Result<Option<u16>> {
    converter.settle(channel)?;
    let (median, agree) = median(converter, channel, 3)?;
    Ok(agree.then_some(median))
}

/// The display's own drive couples into the plates as spikes, which a median ignores. A conversion
/// takes half a millisecond on I2C, so this stops as soon as `quorum` of them agree, and says
/// whether they did. The median is then the middle one of those.
fn median(
    converter: &mut dyn Converter,
    channel: Channel,
    quorum: usize,
) -> io::Result<(u16, bool)> {
    let mut samples = Vec::new();
    while samples.len() < 2 * quorum - 1 {
        samples.push(converter.convert(channel)?);
        samples.sort_unstable();
        if let Some(alike) =
            samples.windows(quorum).find(|alike| alike[quorum - 1] - alike[0] <= STEADY)
        {
            return Ok((alike[quorum / 2], true));
        }
    }
    Ok((samples[quorum - 1], false))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives these conversions for X, Y, Z1 and Z2.
    struct Canned([[u16; 5]; 4]);

    impl Converter for Canned {
        fn convert(&mut self, channel: Channel) -> io::Result<u16> {
            self.0[channel as usize].rotate_left(1);
            Ok(self.0[channel as usize][4])
        }

        fn settle(&mut self, _: Channel) -> io::Result<()> {
            Ok(())
        }

        fn power_down(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn reading(x: [u16; 5], z1: u16, z2: u16) -> Option<Reading> {
        measure(&mut Canned([x, [3000; 5], [z1; 5], [z2; 5]])).ok()
    }

    #[test]
    fn two_spikes_in_five_do_not_move_the_position() {
        let firm = Reading::Firm(RawPoint { x: 2048, y: 3000 });
        assert_eq!(reading([4000, 2048, 2052, 3100, 2040], 1000, 3000), Some(firm));
        assert_eq!(reading([4000, 2048, 900, 3100, 2040], 1000, 3000), Some(Reading::Unsure));
    }

    #[test]
    fn pressure_tells_a_press_from_a_brush_from_nothing() {
        assert_eq!(reading([2048; 5], 200, 3900), Some(Reading::Unsure));
        assert_eq!(reading([2048; 5], 60, 4000), Some(Reading::Open));
        assert_eq!(reading([100; 5], 9, 4090), Some(Reading::Open));
        assert_eq!(reading([0; 5], 1000, 3000), Some(Reading::Open));
    }

    #[test]
    fn a_data_line_at_one_level_is_a_missing_converter() {
        assert_eq!((reading([0; 5], 0, 0), reading([4095; 5], 4095, 4095)), (None, None));
    }
}

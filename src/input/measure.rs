//! Takes one sample of a touch panel: whether it is pressed, how firmly, and where.

use std::io;

use super::converter::{TouchChannel, TouchConverter};
use crate::hal::raw_point::RawPoint;

/// The state of a touch panel at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TouchSample {
    /// The plates do not touch.
    Open,
    /// The plates touch, but too lightly or too briefly for the position to mean much.
    Uncertain,
    /// The panel is pressed firmly at this position.
    Firm(RawPoint),
}

const FULL_SCALE: u16 = 4095;

/// The greatest resistance of a firm contact, as a multiple of the X plate's. A finger gives about
/// one. A lighter touch lets the plate that is being read float, and its position drifts.
const MAX_FIRM_RESISTANCE: f64 = 5.0;
/// The greatest resistance that counts as a contact at all, in the same unit.
const MAX_TOUCH_RESISTANCE: f64 = 15.0;
/// The noise that is allowed for on Z1 and Z2, which are at opposite rails while the plates are
/// apart.
const RAIL_NOISE: u16 = 32;
/// The most by which the conversions of a resting finger differ. It is 1.5 % of the panel.
const MAX_SPREAD: u16 = 64;

/// Takes a sample, and powers the converter down even if that fails.
pub fn measure(converter: &mut dyn TouchConverter) -> io::Result<TouchSample> {
    let sample = measure_powered(converter);
    converter.power_down()?;
    sample
}

fn measure_powered(converter: &mut dyn TouchConverter) -> io::Result<TouchSample> {
    converter.settle(TouchChannel::Z1)?;
    let z1 = median(converter, TouchChannel::Z1, 2)?.value;
    let z2 = median(converter, TouchChannel::Z2, 2)?.value;
    // SPI has no acknowledgement, but no panel puts both ends of the contact on one rail.
    if z1 == z2 && is_at_a_rail(z1) {
        return Err(io::Error::other(format!(
            "the converter gives nothing but {z1}; check its wires and power"
        )));
    }
    if z1 == 0 || z1 + (FULL_SCALE - z2) < RAIL_NOISE {
        return Ok(TouchSample::Open);
    }
    let x = coordinate(converter, TouchChannel::X)?;
    let y = coordinate(converter, TouchChannel::Y)?;
    let (Some(x), Some(y)) = (x, y) else { return Ok(TouchSample::Uncertain) };
    let resistance = f64::from(x) / 4096.0 * (f64::from(z2) / f64::from(z1) - 1.0);
    Ok(if is_at_a_rail(x) || resistance > MAX_TOUCH_RESISTANCE {
        TouchSample::Open
    } else if resistance > MAX_FIRM_RESISTANCE {
        TouchSample::Uncertain
    } else {
        TouchSample::Firm(RawPoint { x, y })
    })
}

fn is_at_a_rail(value: u16) -> bool {
    value == 0 || value == FULL_SCALE
}

/// Measures X or Y. It returns `None` if the conversions disagree, as they do if the contact opens.
fn coordinate(
    converter: &mut dyn TouchConverter,
    channel: TouchChannel,
) -> io::Result<Option<u16>> {
    converter.settle(channel)?;
    let median = median(converter, channel, 3)?;
    Ok(if median.is_steady { Some(median.value) } else { None })
}

/// The median of several conversions of one channel.
struct Median {
    value: u16,
    /// Whether enough of the conversions agreed.
    is_steady: bool,
}

/// Converts a channel until `quorum` conversions agree, and returns the median of those.
///
/// The display's own drive couples into the plates as spikes, which a median ignores. It stops
/// early because a conversion takes half a millisecond on I2C. If no `quorum` out of
/// `2 * quorum - 1` agree, it returns the median of them all.
fn median(
    converter: &mut dyn TouchConverter,
    channel: TouchChannel,
    quorum: usize,
) -> io::Result<Median> {
    let mut values = Vec::new();
    while values.len() < 2 * quorum - 1 {
        values.push(converter.convert(channel)?);
        values.sort_unstable();
        let agree = |window: &&[u16]| window[quorum - 1] - window[0] <= MAX_SPREAD;
        if let Some(agreeing) = values.windows(quorum).find(agree) {
            return Ok(Median { value: agreeing[quorum / 2], is_steady: true });
        }
    }
    Ok(Median { value: values[quorum - 1], is_steady: false })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A converter that gives these values in turn for each of X, Y, Z1 and Z2.
    struct FakeConverter([[u16; 5]; 4]);

    impl TouchConverter for FakeConverter {
        fn convert(&mut self, channel: TouchChannel) -> io::Result<u16> {
            self.0[channel as usize].rotate_left(1);
            Ok(self.0[channel as usize][4])
        }

        fn settle(&mut self, _: TouchChannel) -> io::Result<()> {
            Ok(())
        }

        fn power_down(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn sample(x: [u16; 5], z1: u16, z2: u16) -> Option<TouchSample> {
        measure(&mut FakeConverter([x, [3000; 5], [z1; 5], [z2; 5]])).ok()
    }

    #[test]
    fn two_spikes_in_five_do_not_move_the_position() {
        let firm = TouchSample::Firm(RawPoint { x: 2048, y: 3000 });
        assert_eq!(sample([4000, 2048, 2052, 3100, 2040], 1000, 3000), Some(firm));
        assert_eq!(sample([4000, 2048, 900, 3100, 2040], 1000, 3000), Some(TouchSample::Uncertain));
    }

    #[test]
    fn pressure_tells_a_press_from_a_brush_from_nothing() {
        assert_eq!(sample([2048; 5], 200, 3900), Some(TouchSample::Uncertain));
        assert_eq!(sample([2048; 5], 60, 4000), Some(TouchSample::Open));
        assert_eq!(sample([100; 5], 9, 4090), Some(TouchSample::Open));
        assert_eq!(sample([0; 5], 1000, 3000), Some(TouchSample::Open));
    }

    #[test]
    fn a_data_line_at_one_level_is_a_missing_converter() {
        assert_eq!((sample([0; 5], 0, 0), sample([4095; 5], 4095, 4095)), (None, None));
    }
}

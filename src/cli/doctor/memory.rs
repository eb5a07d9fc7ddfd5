//! Finds a bad wire from what the module's RAM reads back.
//!
//! A bad wire garbles instructions too, so the bytes may come from anywhere in RAM. But all of
//! them have come through that wire, and so all of them have its mark.

use std::collections::BTreeSet;
use std::io;

use crate::controller::panel::Panel;
use crate::model::Module;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Finding {
    #[error("DB{0} is stuck high; look for a short to the supply")]
    StuckHigh(usize),
    #[error("DB{0} is stuck low; look for a loose wire or a short to ground")]
    StuckLow(usize),
    #[error("DB{0} and DB{1} are shorted together; part them")]
    Shorted(usize, usize),
    #[error("controller {0}, counted from the left, does not answer; check the selects")]
    Select(usize),
    #[error(
        "nothing reads back; check the supply, E, R/W, RESET, the \
         selects and the level shifter, then DB0 to DB3"
    )]
    Silent,
    #[error("RAM reads back wrong, with no line stuck; check RS, and the order of the data lines")]
    Garbled,
}

/// None if the module may not be read. `is_narrow` says that only DB4 to DB7 are wired.
pub fn test(
    panel: &mut Panel,
    module: &Module,
    is_narrow: bool,
) -> io::Result<Option<Result<(), Finding>>> {
    let mut random = fastrand::Rng::with_seed(1);
    // A row across all the chips, or all of DDRAM.
    let length = if module.is_graphic() { module.size.width } else { 80 };
    let written: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
    let judge = |read: Vec<u8>| {
        if read == written { Ok(()) } else { Err(diagnose(module, &written, &read, is_narrow)) }
    };
    Ok(panel.test_ram(&written)?.map(judge))
}

fn diagnose(module: &Module, written: &[u8], read: &[u8], is_narrow: bool) -> Finding {
    let lines = if is_narrow { 4..8 } else { 0..8 };
    // A module that never got into 4-bit mode is busy for the second half of each byte.
    let seen: BTreeSet<u8> = read.iter().map(|byte| byte >> lines.start << lines.start).collect();
    let always = |holds: &dyn Fn(u8) -> bool| seen.iter().all(|&byte| holds(byte));
    let mut pairs = lines.clone().flat_map(|a| (a + 1..8).map(move |b| (a, b)));
    let chips: Vec<bool> =
        written.chunks(64).zip(read.chunks(64)).map(|(written, read)| written == read).collect();

    if seen.len() <= 2 {
        Finding::Silent
    } else if let Some(line) = lines.clone().find(|line| always(&|byte| byte >> line & 1 == 1)) {
        Finding::StuckHigh(line)
    } else if let Some(line) = lines.clone().find(|line| always(&|byte| byte >> line & 1 == 0)) {
        Finding::StuckLow(line)
    } else if let Some((a, b)) =
        pairs.find(|(a, b)| always(&|byte| (byte >> a ^ byte >> b) & 1 == 0))
    {
        Finding::Shorted(a, b)
    } else if module.select_count() > 1 && chips.contains(&true) {
        Finding::Select(1 + chips.iter().take_while(|&&works| works).count())
    } else {
        Finding::Garbled
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::controller::tests::Setup;
    use crate::hal::lines::{Level, Line};
    use crate::model::Family;
    use crate::sim::module::{BadWire, SimModule};
    use crate::wiring::Signal;

    fn finding(setup: Setup, corrupt: impl FnOnce(&mut SimModule)) -> Result<(), Finding> {
        let mut rig = Setup { reads: true, ..setup }.rig();
        rig.probe.circuit.lock().lenient = true;
        corrupt(&mut rig.probe.lcd());
        test(&mut rig.panel, &setup.module, setup.narrow).unwrap().unwrap()
    }

    fn setups() -> [Setup; 4] {
        [
            Setup::of("wh2004l-ct"),
            Setup { narrow: false, ..Setup::of("wh2004l-ct") },
            Setup::of("agm12864a"),
            Setup::of("wg16080a"),
        ]
    }

    #[test]
    fn every_stuck_or_shorted_data_line_is_named() {
        for setup in setups() {
            assert_eq!(finding(setup, |_| ()), Ok(()));
            for a in if setup.narrow { 4..8 } else { 0..8 } {
                let stuck = [
                    (BadWire::Stuck(a, Level::High), Finding::StuckHigh(a)),
                    (BadWire::Stuck(a, Level::Low), Finding::StuckLow(a)),
                ];
                for (wire, wanted) in stuck
                    .into_iter()
                    .chain((a + 1..8).map(|b| (BadWire::Shorted(a, b), Finding::Shorted(a, b))))
                {
                    // An LC7981 gives nothing unless its read instruction, 0DH, gets through.
                    let blocks_reads = setup.module.model.family == Family::Lc7981
                        && wire.corrupt(0x0d) & 0x0f != 0x0d;
                    let wanted = if blocks_reads { Finding::Silent } else { wanted };
                    assert_eq!(
                        finding(setup, |lcd| lcd.bad_wire = Some(wire)),
                        Err(wanted),
                        "{setup:?} {wire:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_loose_control_wire_or_a_swap_is_noticed() {
        fn rewire(lcd: &mut SimModule, signal: Signal, line: Line) {
            lcd.wiring
                .0
                .iter_mut()
                .filter(|(wired, _)| *wired == signal)
                .for_each(|(_, wired)| *wired = line);
        }
        for setup in setups() {
            assert_eq!(
                finding(setup, |lcd| rewire(lcd, Signal::E, Line::from(99))),
                Err(Finding::Silent),
                "{setup:?}"
            );
        }
        assert_eq!(
            finding(Setup::of("wdg0151"), |lcd| rewire(lcd, Signal::Select(1), Line::from(99))),
            Err(Finding::Select(2))
        );
        let swap = |lcd: &mut SimModule| {
            rewire(lcd, Signal::Data(6), Line::from(13));
            rewire(lcd, Signal::Data(7), Line::from(16));
        };
        assert_eq!(finding(Setup::of("agm12864a"), swap), Err(Finding::Garbled));
    }
}

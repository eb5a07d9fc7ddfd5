//! Finds a bad wire from what the module's RAM reads back.
//!
//! A bad wire garbles instructions too, so the bytes may come from anywhere in RAM. But all of
//! them have come through that wire, and so all of them show its fault.

use std::collections::BTreeSet;
use std::io;

use crate::controller::panel::Panel;
use crate::model::{ChipLayout, Module};
use crate::wiring::{Signal, Wiring};

/// The outcome of the test of a module's RAM.
#[derive(Debug, PartialEq, Eq)]
pub enum RamVerdict {
    /// The module may not be read, so there was no test.
    NotReadable,
    Good,
    Bad(WireFault),
}

/// The likeliest reason why RAM did not read back as it was written.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireFault {
    #[error("DB{0} is stuck high; look for a short to the supply")]
    StuckHigh(usize),
    #[error("DB{0} is stuck low; look for a loose wire or a short to ground")]
    StuckLow(usize),
    #[error("DB{0} and DB{1} are shorted together; separate them")]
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

/// Writes random bytes to the module's RAM, reads them back, and diagnoses any difference.
pub fn run(panel: &mut Panel, module: &Module, wiring: &Wiring) -> io::Result<RamVerdict> {
    let length = match module.chip_layout() {
        // This is all of the first chip's DDRAM.
        ChipLayout::ByEnable { characters } => characters,
        // Where there are several chips, this is one page across them all.
        ChipLayout::Single | ChipLayout::BySelect { .. } => module.size.width,
    };
    let mut random = fastrand::Rng::with_seed(1);
    let written: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
    let Some(read) = panel.test_ram(&written)? else { return Ok(RamVerdict::NotReadable) };
    if read == written {
        return Ok(RamVerdict::Good);
    }
    let first_line = if wiring.has(Signal::Data(0)) { 0 } else { 4 };
    let fault =
        data_line_fault(&read, first_line).or_else(|| select_fault(module, &written, &read));
    Ok(RamVerdict::Bad(fault.unwrap_or(WireFault::Garbled)))
}

/// Looks for a fault that every byte read has in common. The lines from `first_line` up are wired.
fn data_line_fault(read: &[u8], first_line: usize) -> Option<WireFault> {
    // On a 4-bit bus only the first nibble of each byte counts, because a module that never got
    // into 4-bit mode is busy for the second.
    let seen: BTreeSet<u8> = read.iter().map(|byte| byte >> first_line << first_line).collect();
    if seen.len() <= 2 {
        return Some(WireFault::Silent);
    }
    let is_always = |line: usize, bit: u8| seen.iter().all(|byte| byte >> line & 1 == bit);
    if let Some(line) = (first_line..8).find(|&line| is_always(line, 1)) {
        return Some(WireFault::StuckHigh(line));
    }
    if let Some(line) = (first_line..8).find(|&line| is_always(line, 0)) {
        return Some(WireFault::StuckLow(line));
    }
    for a in first_line..8 {
        for b in a + 1..8 {
            if seen.iter().all(|byte| byte >> a & 1 == byte >> b & 1) {
                return Some(WireFault::Shorted(a, b));
            }
        }
    }
    None
}

/// Names the first chip that reads back wrong, on a module of which another chip works.
fn select_fault(module: &Module, written: &[u8], read: &[u8]) -> Option<WireFault> {
    let ChipLayout::BySelect { columns } = module.chip_layout() else { return None };
    let chips = written.chunks(columns).zip(read.chunks(columns));
    let works: Vec<bool> = chips.map(|(written, read)| written == read).collect();
    if !works.contains(&true) {
        return None;
    }
    Some(WireFault::Select(1 + works.iter().position(|&works| !works)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::controller::tests::TestSetup;
    use crate::hal::lines::{Level, Line};
    use crate::model::Family;
    use crate::sim::module::{BadWire, SimModule};

    /// Tests the RAM of a module to which `damage` has been done.
    fn verdict(setup: TestSetup, damage: impl FnOnce(&mut SimModule)) -> RamVerdict {
        let mut fixture = TestSetup { reads: true, ..setup }.fixture();
        fixture.probe.circuit.lock().lenient = true;
        damage(&mut fixture.probe.lcd());
        run(&mut fixture.panel, &setup.module, &setup.wiring()).unwrap()
    }

    fn setups() -> [TestSetup; 4] {
        [
            TestSetup::of("wh2004l-ct"),
            TestSetup { is_4bit: false, ..TestSetup::of("wh2004l-ct") },
            TestSetup::of("agm12864a"),
            TestSetup::of("wg16080a"),
        ]
    }

    #[test]
    fn every_stuck_or_shorted_data_line_is_named() {
        for setup in setups() {
            assert_eq!(verdict(setup, |_| ()), RamVerdict::Good);
            for a in if setup.is_4bit { 4..8 } else { 0..8 } {
                let stuck = [
                    (BadWire::Stuck(a, Level::High), WireFault::StuckHigh(a)),
                    (BadWire::Stuck(a, Level::Low), WireFault::StuckLow(a)),
                ];
                for (wire, wanted) in stuck
                    .into_iter()
                    .chain((a + 1..8).map(|b| (BadWire::Shorted(a, b), WireFault::Shorted(a, b))))
                {
                    // An LC7981 gives nothing unless its read instruction, 0DH, gets through.
                    let blocks_reads = setup.module.model.family == Family::Lc7981
                        && wire.corrupt(0x0d) & 0x0f != 0x0d;
                    let wanted = if blocks_reads { WireFault::Silent } else { wanted };
                    assert_eq!(
                        verdict(setup, |lcd| lcd.bad_wire = Some(wire)),
                        RamVerdict::Bad(wanted),
                        "{setup:?} {wire:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_loose_control_wire_or_a_swap_is_noticed() {
        fn rewire(lcd: &mut SimModule, signal: Signal, line: Line) {
            for (wired_signal, wired_line) in &mut lcd.wiring.0 {
                if *wired_signal == signal {
                    *wired_line = line;
                }
            }
        }
        for setup in setups() {
            assert_eq!(
                verdict(setup, |lcd| rewire(lcd, Signal::E, Line::from(99))),
                RamVerdict::Bad(WireFault::Silent),
                "{setup:?}"
            );
        }
        assert_eq!(
            verdict(TestSetup::of("wdg0151"), |lcd| rewire(lcd, Signal::Select(1), Line::from(99))),
            RamVerdict::Bad(WireFault::Select(2))
        );
        let swap = |lcd: &mut SimModule| {
            rewire(lcd, Signal::Data(6), Line::from(13));
            rewire(lcd, Signal::Data(7), Line::from(16));
        };
        assert_eq!(verdict(TestSetup::of("agm12864a"), swap), RamVerdict::Bad(WireFault::Garbled));
    }
}

//! The logic of each kind of controller, and which chips each family's modules carry.

mod hd44780;
mod ks0108;
mod lc7981;
mod oled;
mod ssd1322;
mod st7920;

use super::controller::ControllerLogic;
use crate::model::{Family, Module, PanelSize};
use crate::wiring::{Signal, Wiring};
use oled::{SimOled, SimOledKind};

/// One controller chip on a module, and how it is wired to the module's connector.
pub struct WiredChip {
    pub logic: Box<dyn ControllerLogic>,
    pub addressing: ChipAddressing,
}

/// The pins of a module's connector that pick out one of its chips.
#[derive(Clone, Copy)]
pub enum ChipAddressing {
    /// The chip is on E, and has the select with this number.
    Select(usize),
    /// The chip is on E. A decoder selects it while CS1 and CS2, as bits 0 and 1, make this number.
    Decoded(usize),
    /// The chip is on E2, and is always selected.
    SecondEnable,
}

/// Returns the controller chips of a module, from the left or from the top.
pub fn chips_of(module: &Module, wiring: &Wiring) -> Vec<WiredChip> {
    let size = module.size;
    match module.model.family {
        Family::Hd44780 => hd44780_chips(size),
        Family::Ks0108 => ks0108_chips(size, wiring),
        Family::Lc7981 => single_chip(lc7981::SimLc7981::new(size.into())),
        Family::St7920 => single_chip(st7920::SimSt7920::new(wiring)),
        Family::Ssd1305 => single_chip(SimOled::new(SimOledKind::Ssd1305, module)),
        Family::Ssd1306 => single_chip(SimOled::new(SimOledKind::Ssd1306, module)),
        Family::Ssd1309 => single_chip(SimOled::new(SimOledKind::Ssd1309, module)),
        Family::Ssd1322 => single_chip(ssd1322::SimSsd1322::new(module)),
        Family::Sh1106 => single_chip(SimOled::new(SimOledKind::Sh1106, module)),
    }
}

/// Returns the chips of a module that has only this one.
fn single_chip(logic: impl ControllerLogic + 'static) -> Vec<WiredChip> {
    vec![WiredChip { logic: Box::new(logic), addressing: ChipAddressing::Select(0) }]
}

/// Returns the chips of a character module. Above 80 characters, each half has its own.
fn hd44780_chips(size: PanelSize) -> Vec<WiredChip> {
    if size.width * size.height <= 80 {
        return single_chip(hd44780::SimHd44780::new(size));
    }
    let half = || Box::new(hd44780::SimHd44780::new(PanelSize { height: size.height / 2, ..size }));
    vec![
        WiredChip { logic: half(), addressing: ChipAddressing::Select(0) },
        WiredChip { logic: half(), addressing: ChipAddressing::SecondEnable },
    ]
}

/// Returns a KS0108 for every 64 columns. Three chips that have only two selects have a decoder.
fn ks0108_chips(size: PanelSize, wiring: &Wiring) -> Vec<WiredChip> {
    let count = size.width / 64;
    let has_decoder = count == 3 && !wiring.has(Signal::Select(2));
    let chip = |index| WiredChip {
        logic: Box::new(ks0108::SimKs0108::new(64 * index)),
        addressing: if has_decoder {
            ChipAddressing::Decoded(index)
        } else {
            ChipAddressing::Select(index)
        },
    };
    (0..count).map(chip).collect()
}

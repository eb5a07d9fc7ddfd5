//! One physical display module, as the configuration describes it.

use super::capabilities::{Capabilities, ChipLayout, Supply};
use super::panel::{Colours, PanelSize, Rom};
use super::table::Model;
use crate::hal::lines::Level;

/// A model together with the choices that the configuration can make about it.
#[derive(Clone, Copy, Debug)]
pub struct Module {
    pub model: &'static Model,
    pub size: PanelSize,
    pub rom: Rom,
    /// The level at which a chip select is active.
    pub select_active: Level,
    /// Whether a driven pixel is light on a dark background.
    pub negative: bool,
    pub supply: Supply,
    /// The column of an OLED's RAM at the panel's left edge, or `None` for the usual one.
    pub first_column: Option<usize>,
}

impl From<&'static Model> for Module {
    /// Returns the module with the model's defaults.
    fn from(model: &'static Model) -> Self {
        let &Model { sizes, rom, select_active, negative, .. } = model;
        let supply = model.family.capabilities().supply;
        Self { model, size: sizes[0], rom, select_active, negative, supply, first_column: None }
    }
}

impl Module {
    pub fn capabilities(&self) -> &'static Capabilities {
        self.model.family.capabilities()
    }

    pub fn is_graphic(&self) -> bool {
        self.capabilities().is_graphic
    }

    /// Returns how the panel is shared among chips. Only a parallel bus can reach several.
    pub fn chip_layout(&self) -> ChipLayout {
        self.capabilities().parallel.map_or(ChipLayout::Single, |parallel| parallel.chips)
    }

    /// Returns how many E pins the module has on a parallel bus.
    pub fn enable_count(&self) -> usize {
        match self.chip_layout() {
            ChipLayout::ByEnable { characters } => {
                (self.size.width * self.size.height).div_ceil(characters)
            }
            ChipLayout::Single | ChipLayout::BySelect { .. } => 1,
        }
    }

    /// Returns how many of the module's chips are told apart by selects.
    pub fn select_count(&self) -> usize {
        match self.chip_layout() {
            ChipLayout::BySelect { columns } => self.size.width / columns,
            ChipLayout::Single | ChipLayout::ByEnable { .. } => 0,
        }
    }

    /// Returns the model's colours, or common ones if the configuration has changed `negative`.
    pub fn colours(&self) -> Colours {
        if self.negative == self.model.negative {
            self.model.colours
        } else if self.negative {
            Colours::BLUE
        } else {
            Colours::YELLOW_GREEN
        }
    }
}

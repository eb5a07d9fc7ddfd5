//! What each family of controllers can do.

use std::time::Duration;

use crate::hal::lines::Level;
use crate::wiring::Signal;

/// Chooses the driver and the simulator. All else about a family is in its [`Abilities`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// With the ST7066U and their kin.
    Hd44780,
    /// With the NT7108.
    Ks0108,
    /// With the HD61830.
    Lc7981,
}

#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    pub is_graphic: bool,
    /// Its pins beside those of its bus. Each rests at one level unless it is given a line.
    pub spare_pins: &'static [Signal],
    /// The same, but few modules have them.
    pub rare_pins: &'static [Signal],
    /// Its contrast is set against a negative supply that the module makes.
    pub has_negative_supply: bool,
    pub parallel: Option<Parallel>,
    pub i2c: Option<OnI2c>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parallel {
    /// The least time between the halves of a byte; none if it has no 4-bit mode.
    pub four_bits: Option<Duration>,
    pub rs_for_instructions: Level,
    pub chips: Chips,
    /// None if lcdfs does not read it.
    pub busy_time: Option<BusyTime>,
}

/// How a large glass is shared among several chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chips {
    One,
    /// Each has an E of its own, and up to so many characters.
    ByEnable {
        characters: usize,
    },
    /// Each has a select of its own, and so many columns.
    BySelect {
        columns: usize,
    },
}

/// Whether one write keeps a controller busy as long as the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusyTime {
    Steady,
    Varying,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnI2c {
    ThroughABackpack,
}

const PARALLEL: Parallel = Parallel {
    four_bits: None,
    rs_for_instructions: Level::Low,
    chips: Chips::One,
    busy_time: Some(BusyTime::Steady),
};

const HD44780: Abilities = Abilities {
    is_graphic: false,
    spare_pins: &[],
    rare_pins: &[],
    has_negative_supply: false,
    parallel: Some(Parallel {
        four_bits: Some(Duration::ZERO),
        chips: Chips::ByEnable { characters: 80 },
        ..PARALLEL
    }),
    i2c: Some(OnI2c::ThroughABackpack),
};

const KS0108: Abilities = Abilities {
    is_graphic: true,
    spare_pins: &[Signal::Reset],
    rare_pins: &[Signal::DispOff],
    has_negative_supply: true,
    parallel: Some(Parallel {
        chips: Chips::BySelect { columns: 64 },
        busy_time: Some(BusyTime::Varying),
        ..PARALLEL
    }),
    i2c: None,
};

const LC7981: Abilities = Abilities {
    spare_pins: &[Signal::Reset, Signal::DispOff, Signal::Select(0)],
    rare_pins: &[],
    // The WG16080A's pin table has this the wrong way round.
    parallel: Some(Parallel { rs_for_instructions: Level::High, ..PARALLEL }),
    ..KS0108
};

impl Family {
    pub fn abilities(self) -> &'static Abilities {
        match self {
            Self::Hd44780 => &HD44780,
            Self::Ks0108 => &KS0108,
            Self::Lc7981 => &LC7981,
        }
    }
}

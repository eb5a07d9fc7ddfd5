//! The columns of the table of controller families. The rows are in `family.rs`.

use std::time::Duration;

use super::connector::Pin;
use super::symptoms::Symptom;
use crate::hal::lines::Level;
use crate::wiring::Signal;

/// All that the configuration, the buses, the commands and the tests know about one family of
/// controllers.
///
/// It has no default, so that a new family has to answer every question.
#[derive(Clone, Copy, Debug)]
pub struct Capabilities {
    /// Whether it shows pixels rather than characters.
    pub is_graphic: bool,
    /// Whether it is an OLED. An OLED has no backlight, and the file `backlight` dims its pixels.
    pub emits_light: bool,
    /// The default of the key `supply`.
    pub supply: Supply,
    /// The pins that its modules have besides those of their bus. Each may be given a line, and
    /// must otherwise be tied to its resting level.
    pub optional_pins: &'static [Signal],
    /// More optional pins, which few modules have. `lcdfs check` lists one only if it has a line.
    pub rare_pins: &'static [Signal],
    /// Whether its contrast is set against a negative supply that the module makes.
    pub has_negative_supply: bool,
    /// The columns of its RAM, or `None` if the key `first_column` does not apply.
    pub ram_columns: Option<RamColumns>,
    pub parallel: Option<ParallelSupport>,
    pub i2c: Option<I2cSupport>,
    pub spi: Option<SpiSupport>,
    /// The mean time that one controller needs for each byte that it is sent. The benchmark
    /// measures updates against it. It is zero if only the bus limits the speed.
    pub time_per_byte: Duration,
    /// The warnings that `lcdfs check` prints above the wiring.
    pub hazards: &'static [Hazard],
    /// The picture that `lcdfs doctor` shows.
    pub test_picture: TestPicture,
    /// The groups of symptoms that `lcdfs doctor` lists below the picture.
    pub symptoms: &'static [&'static [Symptom]],
}

impl Capabilities {
    /// Returns whether lcdfs can read this family's busy flag and RAM.
    pub fn can_be_read(&self) -> bool {
        self.parallel.is_some_and(|parallel| parallel.busy_time.is_some())
    }
}

/// The voltage of a module's logic supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    ThreeVolts,
    FiveVolts,
}

/// A way in which wiring a module can do damage, or fail for no visible reason.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    /// The supply with which it applies, or `None` if it does with either.
    pub supply: Option<Supply>,
    pub text: &'static str,
}

/// The width of an OLED controller's RAM, which may be more than its panel's.
#[derive(Clone, Copy, Debug)]
pub struct RamColumns {
    /// The number of column addresses.
    pub count: usize,
    /// How many pixels wide each of them is.
    pub pixels: usize,
}

/// How a family works on a 6800-style parallel bus: RS, R/W, E and the data lines.
#[derive(Clone, Copy, Debug)]
pub struct ParallelSupport {
    /// The least time between the two nibbles of a byte, or `None` if it has no 4-bit mode.
    pub nibble_gap: Option<Duration>,
    /// The level of RS that selects the instruction register.
    pub rs_for_instructions: Level,
    pub chips: ChipLayout,
    /// How its busy time behaves, or `None` if lcdfs never reads this family.
    pub busy_time: Option<BusyTime>,
}

/// How a large panel is shared among several controller chips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipLayout {
    /// One chip drives the whole panel.
    Single,
    /// Each chip has an E of its own, and drives up to this many characters.
    ByEnable { characters: usize },
    /// Each chip has a select of its own, and drives this many columns of pixels.
    BySelect { columns: usize },
}

/// Whether every write keeps a controller busy for the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusyTime {
    Steady,
    Varying,
}

/// How a family is reached over I2C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum I2cSupport {
    /// A backpack's port expander drives the controller's parallel bus in 4-bit mode.
    Backpack,
    /// The controller has an I2C port of its own.
    Native {
        /// The addresses that it can have. The first is the default.
        addresses: &'static [u8],
    },
}

/// How a family works on SPI.
#[derive(Clone, Copy, Debug)]
pub struct SpiSupport {
    pub framing: SpiFraming,
    /// The clock to use if the configuration gives none.
    pub default_hertz: u32,
    /// The fastest clock that the datasheet allows.
    pub max_hertz: u32,
    /// The module's pins when it is on SPI. They are numbered from 1 if the model has a connector.
    pub pins: &'static [Pin],
}

/// How a controller on SPI tells instructions from data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpiFraming {
    /// The level of a data/command line tells it.
    DcLine,
    /// A sync byte before each run tells it. The chip takes in whatever passes on the bus, so it
    /// cannot share one.
    SyncBytes {
        /// How long it needs to execute each byte. It has no buffer.
        byte_time: Duration,
    },
}

/// The pictures that `lcdfs doctor` can show. Each makes its families' usual faults visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestPicture {
    /// Numbered rows of letters, for a character module.
    Letters,
    /// Diagonals that cross every data line, for a graphic module that may be on a parallel bus.
    Diagonals,
    /// A border, a chequer and the size in figures, for a panel that is easily taken for another.
    SizeLabel,
}

//! The pins of a module's connector, from which `lcdfs check` prints its wiring table.

use crate::wiring::Signal;

/// What a pin of a module's connector is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    /// Ground.
    Vss,
    /// The logic supply.
    Vdd,
    /// The contrast voltage, from a potentiometer.
    V0,
    /// A negative supply that the module makes for that potentiometer.
    Vee,
    /// The backlight's anode.
    Anode,
    /// The backlight's cathode.
    Cathode,
    Unconnected,
    /// DB0 to DB7, which are eight pins in a row.
    DataBus,
    /// A pin that a GPIO line may drive.
    Signal(Signal),
    /// Any other pin, with the label that is printed beside it and where it must go.
    Labelled(&'static str, Net),
}

/// Something other than a GPIO line to which a pin can be connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Net {
    Ground,
    /// The rail that feeds the module, which is 3.3 V or 5 V as the key `supply` says.
    Supply,
    /// One end of the contrast potentiometer.
    Potentiometer,
    I2cData,
    I2cClock,
    SpiData,
    SpiClock,
    SpiSelect,
}

/// Returns a connector's pins with their numbers from 1, with the data bus as its eight pins.
pub fn numbered(connector: &[Pin]) -> impl Iterator<Item = (usize, Pin)> {
    let pins = connector.iter().flat_map(|&pin| match pin {
        Pin::DataBus => (0..8).map(|bit| Pin::Signal(Signal::Data(bit))).collect(),
        pin => vec![pin],
    });
    (1..).zip(pins)
}

// Short names for the tables.
pub(super) const RS: Pin = Pin::Signal(Signal::Rs);
pub(super) const DC: Pin = Pin::Signal(Signal::Dc);
pub(super) const RW: Pin = Pin::Signal(Signal::Rw);
pub(super) const E: Pin = Pin::Signal(Signal::E);
pub(super) const CS1: Pin = Pin::Signal(Signal::Select(0));
pub(super) const CS2: Pin = Pin::Signal(Signal::Select(1));
pub(super) const RESET: Pin = Pin::Signal(Signal::Reset);
pub(super) const DISPOFF: Pin = Pin::Signal(Signal::DispOff);

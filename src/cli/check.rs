//! `lcdfs check`: the wiring of a valid configuration, as a table.

use std::path::Path;

use anyhow::Result;

use crate::config::{Config, DisplayConfig};
use crate::daemon::inspection::Inspection;
use crate::hal::gpio::{LineAddress, LineName};
use crate::hal::lines::Level;
use crate::hal::system::PinFunction;
use crate::hal::{Platform, pi};
use crate::model::{self, Lead, Module, Pin};
use crate::screen::text::printable;
use crate::wiring::{Interface, Signal, TouchSource};

/// The warnings go to the log.
pub fn report(config: &Config, board: &dyn Platform) -> Result<String> {
    let mut inspection = Inspection::new(board);
    inspection.findings(config)?.log();
    let mut sections = Vec::new();
    for display in &config.displays {
        display.gid()?;
        let notes: String = notes(display).iter().map(|note| printable(note) + "\n").collect();
        sections.push(notes + "\n" + &Table::new(display, &mut inspection).text());
    }
    Ok(sections.join("\n"))
}

fn notes(display: &DisplayConfig) -> Vec<String> {
    let DisplayConfig { name, module, connections, mount, .. } = display;
    let mut notes =
        vec![format!("{name}: {} {} at {}", module.model.name, module.size, mount.display())];
    notes.extend(match &connections.interface {
        Interface::Parallel => None,
        Interface::Backpack(at, board) => Some(format!("Backpack: {}, {at}", board.name)),
        Interface::I2c(at) => Some(format!("I2C: {at}")),
        Interface::Spi(port) => Some(format!("SPI: {}", port.device.display())),
    });
    if let Some(pwm) = &connections.pwm {
        notes.push(format!("Backlight: {pwm}"));
    }
    notes.extend(connections.touch.iter().map(|source| match source {
        TouchSource::Ads7846(device) => {
            format!("Touch: ADS7846 or XPT2046 on {}", device.display())
        }
        TouchSource::Tsc2007(at) => format!("Touch: TSC2007, {at}"),
        TouchSource::Evdev(device) => {
            format!("Touch: the kernel's driver, at {}", device.display())
        }
    }));
    if connections.read {
        notes.push(
            "The module is read: without a level shifter, its 5 V destroys the board's pins."
                .into(),
        );
    }
    notes.extend(module.capabilities().hazards.iter().map(|&hazard| hazard.into()));
    notes
}

type Row = [String; 4];

struct Table<'a> {
    display: &'a DisplayConfig,
    inspection: &'a mut Inspection,
    /// Followed on another board, a Pi's pin numbers can reverse the supply.
    is_for_a_pi: bool,
}

impl<'a> Table<'a> {
    fn new(display: &'a DisplayConfig, inspection: &'a mut Inspection) -> Self {
        let wires = &display.connections.wiring.0;
        let is_for_a_pi = match wires[..] {
            [] => inspection.may_be_a_pi(),
            _ => wires.iter().any(|(_, spec)| inspection.on_the_header(&spec.address).is_some()),
        };
        Self { display, inspection, is_for_a_pi }
    }

    fn text(mut self) -> String {
        let last = if self.is_for_a_pi { "Pi header pin" } else { "Connect to" };
        let mut rows = vec![["Module pin", "Signal", "GPIO", last].map(String::from)];
        for (number, pin) in self.pins() {
            rows.push(self.row(number.map_or("-".into(), |number| number.to_string()), pin));
        }
        super::table(&rows)
    }

    /// The module's pins, with their numbers where those are known, and then all other wires.
    fn pins(&self) -> Vec<(Option<usize>, Pin)> {
        let DisplayConfig { module, connections, .. } = self.display;
        let i2c = |supply| {
            let (data, clock) = (Lead::I2cData, Lead::I2cClock);
            [("GND", Lead::Ground), ("VCC", supply), ("SDA", data), ("SCL", clock)]
                .map(|(label, lead)| Pin::Labelled(label, lead))
        };
        // A 40x4's connector is not the usual one.
        let is_known = !module.model.connector.is_empty() && module.enables() == 1;
        let (pins, is_numbered) = match (&connections.interface, module.capabilities().spi) {
            (Interface::Backpack(..), _) => (i2c(Lead::FiveVolts).into(), false),
            (Interface::I2c(_), _) => {
                ([&i2c(Lead::ThreeVolts)[..], &[Pin::Signal(Signal::Reset)]].concat(), false)
            }
            (Interface::Spi(_), Some(spi)) => (spi.pins.into(), is_known),
            _ if is_known => (module.model.connector.into(), true),
            _ => (to_be_tied(module), false),
        };
        let numbered = model::numbered(&pins).map(|(n, pin)| (is_numbered.then_some(n), pin));
        let mut pins: Vec<_> = numbered.collect();
        for &(signal, _) in &connections.wiring.0 {
            if pins.iter().all(|&(_, pin)| pin != Pin::Signal(signal)) {
                pins.push((None, Pin::Signal(signal)));
            }
        }
        pins
    }

    fn lead(&self, lead: Lead) -> String {
        let interface = &self.display.connections.interface;
        let on_the_bus = |function: fn(&Path) -> PinFunction, index: usize, name: &str| {
            let line = interface.device().and_then(|it| function(it).lines.get(index).copied());
            let place = line.and_then(pi::pin_of).map_or(name.into(), |pin| self.supply(pin, name));
            match interface {
                Interface::Backpack(..) => place + ", through a level shifter",
                _ => place,
            }
        };
        match lead {
            Lead::Ground => self.supply(6, "ground"),
            Lead::ThreeVolts => self.supply(1, "3.3 V"),
            Lead::FiveVolts => self.supply(2, "5 V"),
            Lead::Potentiometer => "none: for the potentiometer, if it is not on the board".into(),
            Lead::I2cData => on_the_bus(PinFunction::i2c, 0, "SDA"),
            Lead::I2cClock => on_the_bus(PinFunction::i2c, 1, "SCL"),
            Lead::SpiData => on_the_bus(PinFunction::spi, 1, "MOSI"),
            Lead::SpiClock => on_the_bus(PinFunction::spi, 2, "SCLK"),
            Lead::SpiSelect => on_the_bus(PinFunction::spi, 3, "CE"),
        }
    }

    fn row(&mut self, number: String, pin: Pin) -> Row {
        let (ground, five_volts) = (self.supply(6, "ground"), self.supply(2, "5 V"));
        let (name, to) = match pin {
            Pin::Signal(signal) => return self.signal_row(number, signal),
            Pin::Labelled(label, lead) => (label, self.lead(lead)),
            Pin::Ground => ("VSS", ground),
            Pin::Supply => ("VDD", five_volts),
            Pin::Contrast => ("V0", "none: the contrast potentiometer's wiper".into()),
            Pin::NegativeSupply => ("VEE", "none: negative, for the potentiometer only".into()),
            Pin::Anode => ("LED+", self.supply(4, "5 V") + ", through a resistor"),
            Pin::Cathode => ("LED-", self.supply(9, "ground") + ", or the backlight's transistor"),
            Pin::DataBus | Pin::Unconnected => ("NC", "none".into()),
        };
        [number, name.into(), "-".into(), to]
    }

    fn signal_row(&mut self, number: String, signal: Signal) -> Row {
        let DisplayConfig { module, connections, .. } = self.display;
        let name = match signal {
            Signal::Button(index) => format!("button {}", connections.buttons[index]),
            Signal::Select(_) if connections.interface.spi().is_some() => "CS".into(),
            _ => signal.to_string(),
        };
        let Some(spec) = connections.wiring.get(signal) else {
            let to = match signal {
                Signal::Data(_) => "none".into(),
                Signal::Reset if module.capabilities().emits_light => {
                    "if the module has this pin, a line named in `reset`".into()
                }
                Signal::Rw => self.supply(6, "ground"),
                Signal::Select(_) if module.select_active == Level::Low => self.supply(6, "ground"),
                _ => self.supply(2, "5 V"),
            };
            return [number, name, "-".into(), to];
        };
        let on_the_header = self.inspection.on_the_header(&spec.address);
        let line = match (&spec.address, on_the_header) {
            (LineAddress { name: LineName::Offset(offset), chip: Some(chip), .. }, None) => {
                format!("{offset} of {chip}")
            }
            (LineAddress { name, .. }, _) => name.to_string(),
        };
        let pin = on_the_header.and_then(pi::pin_of).map_or("-".into(), |pin| pin.to_string());
        [number, name, printable(&line), pin]
    }

    fn supply(&self, pi_pin: impl std::fmt::Display, name: &str) -> String {
        if self.is_for_a_pi { format!("{pi_pin} ({name})") } else { name.into() }
    }
}

/// For a module whose connector is not known. R/W is first: left floating, it means "read".
fn to_be_tied(module: &Module) -> Vec<Pin> {
    let signals = [Signal::Rw].iter().chain(module.capabilities().spare_pins);
    let mut pins: Vec<Pin> = signals.copied().map(Pin::Signal).collect();
    pins.extend([Pin::Ground, Pin::Supply, Pin::Contrast]);
    pins.extend(module.capabilities().has_negative_supply.then_some(Pin::NegativeSupply));
    pins.extend([Pin::Anode, Pin::Cathode]);
    pins
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::example;
    use crate::daemon::tests::{USUAL, beaglebone, board, config};
    use crate::model::Model;

    fn of_example(model: &str) -> String {
        let config = Config::parse("example", example(Model::find(model).unwrap()).as_bytes());
        report(&config.unwrap(), &board(&[&["pinctrl-rp1"]])).unwrap()
    }

    #[test]
    fn the_wiring_page_has_the_tables_that_check_prints() {
        let page = include_str!("../../docs/wiring.md");
        let parts = ["wh2004l-ct", "wh0802a-ct", "wdg0151", "agm12864a", "wg16080a"];
        for model in parts.into_iter().chain(["st7920", "ssd1306", "ssd1309"]) {
            let report = of_example(model);
            let table = report.split_once("\n\n").unwrap().1;
            assert!(page.contains(table), "docs/wiring.md should have:\n{table}");
        }
    }

    #[test]
    fn a_generic_modules_table_starts_with_what_must_be_tied() {
        let report = of_example("lc7981");
        assert_eq!(
            report.lines().skip(3).take(4).collect::<Vec<_>>(),
            [
                "-           R/W      -       6 (ground)",
                "-           RESET    -       2 (5 V)",
                "-           DISPOFF  -       2 (5 V)",
                "-           CS1      -       6 (ground)",
            ]
        );
    }

    #[test]
    fn header_pins_are_printed_only_for_a_pis_chip() {
        let (pi, desk, a20) = (board(&[&["pinctrl-bcm2711"]]), board(&[]), board(&[&["sunxi"]]));
        let on = |chip| format!("chip = '{chip}'\n{USUAL}");
        let cases = [
            (&pi, on("/dev/gpiochip0"), true),
            (&desk, USUAL.into(), true),
            (&desk, "i2c = {}".into(), true),
            (&desk, on("pinctrl-rp1"), true),
            (&desk, on("pinctrl-sunxi"), false),
            (&pi, on("gpio-0-31"), false),
            (&a20, USUAL.into(), false),
            (&a20, "i2c = {}".into(), false),
            (&beaglebone(), USUAL.into(), false),
        ];
        for (machine, keys, has_pins) in cases {
            let report = report(&config(&keys), machine).unwrap();
            assert_eq!(["Pi header", "2 (5 V)"].map(|pins| report.contains(pins)), [has_pins; 2]);
        }
    }
}

//! `lcdfs check`: validates the configuration, and prints each display's wiring as a table.

use anyhow::Result;

use crate::config::{Config, DisplayConfig};
use crate::daemon::inspection::Inspection;
use crate::hal::gpio::LineName;
use crate::hal::lines::{Level, Offset};
use crate::hal::system::{PiI2cLines, PiSpiLines};
use crate::hal::{Platform, pi};
use crate::model::{self, Module, Net, Pin, Supply};
use crate::screen::text::printable;
use crate::wiring::{BackpackId, Interface, Signal};

// The power pins of a Pi's header that the table advises.
const PI_3V3_PIN: u32 = 1;
const PI_5V_PIN: u32 = 2;
const PI_GROUND_PIN: u32 = 6;
const PI_BACKLIGHT_3V3_PIN: u32 = 17;
const PI_BACKLIGHT_5V_PIN: u32 = 4;
const PI_BACKLIGHT_GROUND_PIN: u32 = 9;

/// Returns the text that the command prints. Warnings go to the log.
pub fn report(config: &Config, platform: &dyn Platform) -> Result<String> {
    let mut inspection = Inspection::new(platform);
    inspection.findings(config)?.log();
    let mut sections = Vec::new();
    for display in &config.displays {
        display.gid()?;
        let notes: String = notes(display).iter().map(|note| printable(note) + "\n").collect();
        sections.push(notes + "\n" + &WiringTable::new(display, &mut inspection).render());
    }
    Ok(sections.join("\n"))
}

/// Returns the lines above a display's table: what it is, its devices, and its hazards.
fn notes(display: &DisplayConfig) -> Vec<String> {
    let DisplayConfig { name, module, connections, mount, .. } = display;
    let mut notes =
        vec![format!("{name}: {} {} at {}", module.model.name, module.size, mount.display())];
    match &connections.interface {
        Interface::Parallel => {}
        Interface::Backpack(address, board) => {
            notes.push(format!("Backpack: {}, {address}", board.name));
        }
        Interface::I2c(address) => notes.push(format!("I2C: {address}")),
        Interface::Spi(port) => notes.push(format!("SPI: {}", port.device.display())),
    }
    if let Some(pwm) = &connections.pwm {
        notes.push(format!("Backlight: {pwm}"));
    }
    if let Some(touch) = &connections.touch {
        notes.push(format!("Touch: {touch}"));
    }
    if connections.read && module.supply == Supply::FiveVolts {
        notes.push(
            "The module is read: without a level shifter, its 5 V destroys the board's pins."
                .into(),
        );
    }
    for hazard in module.capabilities().hazards {
        if hazard.supply.is_none_or(|supply| supply == module.supply) {
            notes.push(hazard.text.into());
        }
    }
    notes
}

/// One row of the table, without the module's pin number.
struct WiringRow {
    signal: String,
    /// The GPIO line, or a dash if there is none.
    gpio: String,
    /// The header pin, or in words what to connect.
    connect_to: String,
}

impl WiringRow {
    fn without_gpio(signal: &str, connect_to: String) -> Self {
        Self { signal: signal.into(), gpio: "-".into(), connect_to }
    }
}

/// Builds the table that says where each of one display's pins goes.
struct WiringTable<'a> {
    display: &'a DisplayConfig,
    inspection: &'a mut Inspection,
    /// Whether to print a Pi's pin numbers. On another board, following them can reverse the
    /// supply.
    is_for_a_pi: bool,
}

impl<'a> WiringTable<'a> {
    fn new(display: &'a DisplayConfig, inspection: &'a mut Inspection) -> Self {
        let wires = &display.connections.wiring.0;
        let is_for_a_pi = if wires.is_empty() {
            inspection.may_be_a_pi()
        } else {
            wires.iter().any(|(_, spec)| inspection.header_offset(&spec.address).is_some())
        };
        Self { display, inspection, is_for_a_pi }
    }

    fn render(mut self) -> String {
        let last = if self.is_for_a_pi { "Pi header pin" } else { "Connect to" };
        let mut rows = vec![["Module pin", "Signal", "GPIO", last].map(String::from)];
        let pins = self.module_pins();
        let is_numbered = self.are_pin_numbers_known();
        for (number, pin) in model::numbered(&pins) {
            let number = if is_numbered { number.to_string() } else { "-".into() };
            let row = self.row(pin);
            rows.push([number, row.signal, row.gpio, row.connect_to]);
        }
        // Then come the lines that are not among the module's pins, such as those of buttons.
        for &(signal, _) in &self.display.connections.wiring.0 {
            if model::numbered(&pins).all(|(_, pin)| pin != Pin::Signal(signal)) {
                let row = self.signal_row(signal);
                rows.push(["-".into(), row.signal, row.gpio, row.connect_to]);
            }
        }
        super::output::table(&rows)
    }

    /// Returns whether [`Self::module_pins`] is the module's real connector, in order.
    fn are_pin_numbers_known(&self) -> bool {
        let DisplayConfig { module, connections, .. } = self.display;
        // A 40x4's connector is not the usual one.
        let has_connector = !module.model.connector.is_empty() && module.enable_count() == 1;
        has_connector && connections.interface.i2c().is_none()
    }

    /// Returns the pins that the module has on its bus.
    fn module_pins(&self) -> Vec<Pin> {
        const I2C_PINS: [Pin; 4] = [
            Pin::Labelled("GND", Net::Ground),
            Pin::Labelled("VCC", Net::Supply),
            Pin::Labelled("SDA", Net::I2cData),
            Pin::Labelled("SCL", Net::I2cClock),
        ];
        let DisplayConfig { module, connections, .. } = self.display;
        let capabilities = module.capabilities();
        match connections.interface {
            Interface::Backpack(..) => I2C_PINS.into(),
            Interface::I2c(_) => {
                let optional = capabilities.optional_pins.iter().copied().map(Pin::Signal);
                I2C_PINS.into_iter().chain(optional).collect()
            }
            Interface::Spi(_) => {
                capabilities.spi.iter().flat_map(|spi| spi.pins).copied().collect()
            }
            Interface::Parallel if self.are_pin_numbers_known() => module.model.connector.into(),
            Interface::Parallel => pins_to_tie(module),
        }
    }

    fn row(&mut self, pin: Pin) -> WiringRow {
        let row = WiringRow::without_gpio;
        match pin {
            Pin::Signal(signal) => self.signal_row(signal),
            Pin::Labelled(label, net) => row(label, self.net(net)),
            Pin::Vss => row("VSS", self.net(Net::Ground)),
            Pin::Vdd => row("VDD", self.net(Net::Supply)),
            Pin::V0 => row("V0", "none: the contrast potentiometer's wiper".into()),
            Pin::Vee => row("VEE", "none: negative, for the potentiometer only".into()),
            Pin::Anode => {
                let supply = match self.display.module.supply {
                    Supply::ThreeVolts => self.header_pin(PI_BACKLIGHT_3V3_PIN, "3.3 V"),
                    Supply::FiveVolts => self.header_pin(PI_BACKLIGHT_5V_PIN, "5 V"),
                };
                row("LED+", supply + ", through a resistor")
            }
            Pin::Cathode => {
                let ground = self.header_pin(PI_BACKLIGHT_GROUND_PIN, "ground");
                row("LED-", ground + ", or the backlight's transistor")
            }
            Pin::DataBus | Pin::Unconnected => row("NC", "none".into()),
        }
    }

    fn signal_row(&mut self, signal: Signal) -> WiringRow {
        let connections = &self.display.connections;
        let name = match signal {
            Signal::Button(index) => format!("button {}", connections.buttons[index].name),
            Signal::Select(_) if connections.interface.spi().is_some() => "CS".into(),
            _ => signal.to_string(),
        };
        let Some(spec) = connections.wiring.get(signal) else {
            return WiringRow::without_gpio(&name, self.advice_without_a_line(signal));
        };
        let header_offset = self.inspection.header_offset(&spec.address);
        let line = match (&spec.address.name, &spec.address.chip, header_offset) {
            (LineName::Offset(offset), Some(chip), None) => format!("{offset} of {chip}"),
            (name, ..) => name.to_string(),
        };
        let pin = header_offset.and_then(pi::pin_of).map_or("-".into(), |pin| pin.to_string());
        WiringRow { signal: name, gpio: printable(&line), connect_to: pin }
    }

    /// Says what to do with a signal to which the configuration gives no line.
    fn advice_without_a_line(&self, signal: Signal) -> String {
        let module = &self.display.module;
        let tie = |level| self.net(if level == Level::High { Net::Supply } else { Net::Ground });
        match signal {
            // An OLED stays dark until its reset has been pulsed.
            Signal::Reset if module.capabilities().emits_light => {
                "if the module has this pin, a line named in `reset`".into()
            }
            Signal::Reset | Signal::DispOff => tie(Level::High),
            Signal::Rw => tie(Level::Low),
            Signal::Select(_) => tie(module.select_active),
            // DB0 to DB3 stay open on a 4-bit bus. The others are listed only if they have a line.
            Signal::Data(_)
            | Signal::Rs
            | Signal::Dc
            | Signal::E
            | Signal::E2
            | Signal::Backlight
            | Signal::Pen
            | Signal::Button(_)
            | Signal::KnobA
            | Signal::KnobB => "none".into(),
        }
    }

    /// Says where to connect a pin that goes to a power rail or to a line of its bus.
    fn net(&self, net: Net) -> String {
        let DisplayConfig { module, connections, .. } = self.display;
        let i2c = connections.interface.i2c().and_then(|address| PiI2cLines::of(&address.device));
        let spi = connections.interface.spi().and_then(PiSpiLines::of);
        match net {
            Net::Ground => self.header_pin(PI_GROUND_PIN, "ground"),
            Net::Supply => match module.supply {
                Supply::ThreeVolts => self.header_pin(PI_3V3_PIN, "3.3 V"),
                Supply::FiveVolts => self.header_pin(PI_5V_PIN, "5 V"),
            },
            Net::Potentiometer => "none: for the potentiometer, if it is not on the board".into(),
            Net::I2cData => self.bus_line(i2c.map(|lines| lines.sda), "SDA"),
            Net::I2cClock => self.bus_line(i2c.map(|lines| lines.scl), "SCL"),
            Net::SpiData => self.bus_line(spi.map(|lines| lines.mosi), "MOSI"),
            Net::SpiClock => self.bus_line(spi.map(|lines| lines.sclk), "SCLK"),
            Net::SpiSelect => self.bus_line(spi.map(|lines| lines.ce), "CE"),
        }
    }

    /// Names a line of the module's I2C or SPI bus, with its header pin if that is known.
    fn bus_line(&self, offset: Option<Offset>, name: &str) -> String {
        let DisplayConfig { module, connections, .. } = self.display;
        let mut text = match offset.and_then(pi::pin_of) {
            Some(pin) => self.header_pin(pin, name),
            None => name.into(),
        };
        // A module on 5 V pulls SDA and SCL up to 5 V. The plate is made for a Pi, and does not.
        let is_the_plate = matches!(connections.interface, Interface::Backpack(_, board) if board.id == BackpackId::AdafruitPlate);
        if connections.interface.i2c().is_some()
            && !is_the_plate
            && module.supply == Supply::FiveVolts
        {
            text += ", through a level shifter";
        }
        text
    }

    /// Names a header pin: as in `6 (ground)` on a Pi, and as in `ground` on another board.
    fn header_pin(&self, pi_pin: u32, name: &str) -> String {
        if self.is_for_a_pi { format!("{pi_pin} ({name})") } else { name.into() }
    }
}

/// Returns the pins that must be connected to something on a module whose connector is not known.
///
/// R/W comes first, because left floating it means "read".
fn pins_to_tie(module: &Module) -> Vec<Pin> {
    let capabilities = module.capabilities();
    let mut pins = vec![Pin::Signal(Signal::Rw)];
    pins.extend(capabilities.optional_pins.iter().copied().map(Pin::Signal));
    pins.extend([Pin::Vss, Pin::Vdd, Pin::V0]);
    if capabilities.has_negative_supply {
        pins.push(Pin::Vee);
    }
    pins.extend([Pin::Anode, Pin::Cathode]);
    pins
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::tests::{USUAL, beaglebone, board, config};
    use crate::model::{MODELS, Model};

    /// Returns what `check` prints for a model's example on a Pi 5.
    fn report_for_example(model: &str) -> String {
        let config = Config::parse("example", Model::find(model).unwrap().example.as_bytes());
        report(&config.unwrap(), &board(&[&["pinctrl-rp1"]])).unwrap()
    }

    #[test]
    fn the_wiring_page_has_the_tables_that_check_prints() {
        let page = include_str!("../../docs/wiring.md");
        let parts = ["wh2004l-ct", "wh0802a-ct", "wdg0151", "agm12864a", "wg16080a"];
        for model in parts.into_iter().chain(["st7920", "ssd1306", "ssd1309"]) {
            let report = report_for_example(model);
            let table = report.split_once("\n\n").unwrap().1;
            assert!(page.contains(table), "docs/wiring.md should have:\n{table}");
        }
    }

    #[test]
    fn a_generic_modules_table_starts_with_what_must_be_tied() {
        let report = report_for_example("lc7981");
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
    fn a_module_for_3_3_volts_is_never_sent_to_5() {
        for model in &MODELS {
            let text = format!("{}supply = '3.3V'", model.example);
            let config = Config::parse("example", text.as_bytes()).unwrap();
            let report = report(&config, &board(&[&["pinctrl-rp1"]])).unwrap();
            assert!(report.contains("1 (3.3 V)") && !report.contains("(5 V)"), "{report}");
            assert!(!report.contains("74HCT"), "{report}");
        }
    }

    #[test]
    fn header_pins_are_printed_only_for_a_pis_chip() {
        let pi = board(&[&["pinctrl-bcm2711"]]);
        let pc = board(&[]);
        let a20 = board(&[&["sunxi"]]);
        let on = |chip| format!("chip = '{chip}'\n{USUAL}");
        let cases = [
            (&pi, on("/dev/gpiochip0"), true),
            (&pc, USUAL.into(), true),
            (&pc, "i2c = {}".into(), true),
            (&pc, on("pinctrl-rp1"), true),
            (&pc, on("pinctrl-sunxi"), false),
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

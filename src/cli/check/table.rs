//! The table that says where each of a display's pins goes.

use crate::cli::output;
use crate::config::DisplayConfig;
use crate::daemon::inspection::Inspection;
use crate::hal::gpio::LineName;
use crate::hal::lines::{Level, Offset};
use crate::hal::pi;
use crate::hal::system::{PiI2cLines, PiSpiLines};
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

/// One row of the table, without the module's pin number.
struct WiringRow {
    signal: String,
    /// The GPIO line, or a dash if there is none.
    gpio: String,
    connect_to: Destination,
}

impl WiringRow {
    fn without_gpio(signal: &str, connect_to: Destination) -> Self {
        Self { signal: signal.into(), gpio: "-".into(), connect_to }
    }
}

/// What one of the module's pins is to be connected to.
struct Destination {
    /// The pin of a Pi's header, if it is one.
    header_pin: Option<u32>,
    /// What the table says.
    text: String,
    /// The part that must stand between the two pins, if there is one.
    through: Option<&'static str>,
}

impl Destination {
    fn in_words(text: &str) -> Self {
        Self { header_pin: None, text: text.into(), through: None }
    }

    fn followed_by(self, remark: &str) -> Self {
        Self { text: self.text + remark, ..self }
    }

    fn through(self, part: &'static str) -> Self {
        Self { through: Some(part), ..self }
    }
}

/// The finished table of one display.
pub struct RenderedTable {
    pub text: String,
    /// Each pin of a Pi's header that is used, with the name of the signal that goes to it.
    pub header_pins: Vec<(u32, String)>,
}

/// Builds the table that says where each of one display's pins goes.
pub struct WiringTable<'a> {
    display: &'a DisplayConfig,
    inspection: &'a mut Inspection,
    /// Whether to print a Pi's pin numbers. On another board, following them can reverse the
    /// supply.
    is_for_a_pi: bool,
}

impl<'a> WiringTable<'a> {
    pub fn new(display: &'a DisplayConfig, inspection: &'a mut Inspection) -> Self {
        let wires = &display.connections.wiring.0;
        let is_for_a_pi = if wires.is_empty() {
            inspection.may_be_a_pi()
        } else {
            wires.iter().any(|(_, spec)| inspection.header_offset(&spec.address).is_some())
        };
        Self { display, inspection, is_for_a_pi }
    }

    pub fn render(mut self) -> RenderedTable {
        let last = if self.is_for_a_pi { "Pi header pin" } else { "Connect to" };
        let pins = self.module_pins();
        let is_numbered = self.are_pin_numbers_known();
        let mut rows = Vec::new();
        for (number, pin) in model::numbered(&pins) {
            let number = if is_numbered { number.to_string() } else { "-".into() };
            rows.push((number, self.row(pin)));
        }
        // Then come the lines that are not among the module's pins, such as those of buttons.
        for &(signal, _) in &self.display.connections.wiring.0 {
            if model::numbered(&pins).all(|(_, pin)| pin != Pin::Signal(signal)) {
                rows.push(("-".into(), self.signal_row(signal)));
            }
        }

        let mut cells = vec![["Module pin", "Signal", "GPIO", last].map(String::from)];
        let mut header_pins = Vec::new();
        for (number, WiringRow { signal, gpio, connect_to }) in rows {
            // The drawing names the part too, since some people wire by the drawing alone.
            let through =
                connect_to.through.map_or(String::new(), |part| format!(", through {part}"));
            header_pins.extend(connect_to.header_pin.map(|pin| (pin, signal.clone() + &through)));
            cells.push([number, signal, gpio, connect_to.text + &through]);
        }
        RenderedTable { text: output::table(&cells), header_pins }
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
            Pin::V0 => row("V0", Destination::in_words("none: the contrast potentiometer's wiper")),
            Pin::Vee => {
                row("VEE", Destination::in_words("none: negative, for the potentiometer only"))
            }
            Pin::Anode => {
                let supply = match self.display.module.supply {
                    Supply::ThreeVolts => self.header_pin(PI_BACKLIGHT_3V3_PIN, "3.3 V"),
                    Supply::FiveVolts => self.header_pin(PI_BACKLIGHT_5V_PIN, "5 V"),
                };
                row("LED+", supply.through("a resistor"))
            }
            Pin::Cathode => {
                let ground = self.header_pin(PI_BACKLIGHT_GROUND_PIN, "ground");
                row("LED-", ground.followed_by(", or the backlight's transistor"))
            }
            Pin::DataBus | Pin::Unconnected => row("NC", Destination::in_words("none")),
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
        let header_pin = header_offset.and_then(pi::pin_of);
        let text = header_pin.map_or("-".into(), |pin| pin.to_string());
        WiringRow {
            signal: name,
            gpio: printable(&line),
            connect_to: Destination { header_pin, text, through: None },
        }
    }

    /// Says what to do with a signal to which the configuration gives no line.
    fn advice_without_a_line(&self, signal: Signal) -> Destination {
        let module = &self.display.module;
        let tie = |level| self.net(if level == Level::High { Net::Supply } else { Net::Ground });
        match signal {
            // An OLED stays dark until its reset has been pulsed.
            Signal::Reset if module.capabilities().emits_light => {
                Destination::in_words("if the module has this pin, a line named in `reset`")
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
            | Signal::KnobB => Destination::in_words("none"),
        }
    }

    /// Says where to connect a pin that goes to a power rail or to a line of its bus.
    fn net(&self, net: Net) -> Destination {
        let DisplayConfig { module, connections, .. } = self.display;
        let i2c = connections.interface.i2c().and_then(|address| PiI2cLines::of(&address.device));
        let spi = connections.interface.spi().and_then(PiSpiLines::of);
        match net {
            Net::Ground => self.header_pin(PI_GROUND_PIN, "ground"),
            Net::Supply => match module.supply {
                Supply::ThreeVolts => self.header_pin(PI_3V3_PIN, "3.3 V"),
                Supply::FiveVolts => self.header_pin(PI_5V_PIN, "5 V"),
            },
            Net::Potentiometer => {
                Destination::in_words("none: for the potentiometer, if it is not on the board")
            }
            Net::I2cData => self.bus_line(i2c.map(|lines| lines.sda), "SDA"),
            Net::I2cClock => self.bus_line(i2c.map(|lines| lines.scl), "SCL"),
            Net::SpiData => self.bus_line(spi.map(|lines| lines.mosi), "MOSI"),
            Net::SpiClock => self.bus_line(spi.map(|lines| lines.sclk), "SCLK"),
            Net::SpiSelect => self.bus_line(spi.map(|lines| lines.ce), "CE"),
        }
    }

    /// Names a line of the module's I2C or SPI bus, with its header pin if that is known.
    fn bus_line(&self, offset: Option<Offset>, name: &str) -> Destination {
        let DisplayConfig { module, connections, .. } = self.display;
        let line = match offset.and_then(pi::pin_of) {
            Some(pin) => self.header_pin(pin, name),
            None => Destination::in_words(name),
        };
        // A module on 5 V pulls SDA and SCL up to 5 V. The plate is made for a Pi, and does not.
        let is_the_plate = match connections.interface {
            Interface::Backpack(_, board) => board.id == BackpackId::AdafruitPlate,
            _ => false,
        };
        if connections.interface.i2c().is_some()
            && !is_the_plate
            && module.supply == Supply::FiveVolts
        {
            return line.through("a level shifter");
        }
        line
    }

    /// Names a header pin: as in `6 (ground)` on a Pi, and as in `ground` on another board.
    fn header_pin(&self, pi_pin: u32, name: &str) -> Destination {
        if !self.is_for_a_pi {
            return Destination::in_words(name);
        }
        Destination { header_pin: Some(pi_pin), text: format!("{pi_pin} ({name})"), through: None }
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

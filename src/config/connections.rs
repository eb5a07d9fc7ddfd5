//! Parses the keys that say what is connected where.

use std::fmt;
use std::path::{Path, PathBuf};

use super::error::ConfigError;
use super::interface::{self, DEFAULT_SPI_DEVICE};
use super::line::{LineSpec, WiringBuilder};
use super::value::{TomlTable, TomlValue};
use crate::hal::lines::Level;
use crate::model::Module;
use crate::wiring::{Interface, Signal, TouchSource, Wiring};

/// The most buttons on one display, which is the most lines that the kernel takes in one request.
const MAX_BUTTONS: usize = 64;
const DEFAULT_TSC2007_ADDRESS: u8 = 0x48;
const DEFAULT_KNOB_STEPS: u8 = 4;

/// One channel of a PWM chip in /sys/class/pwm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PwmChannel {
    pub chip: PathBuf,
    pub channel: u32,
}

impl fmt::Display for PwmChannel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "channel {} of {}", self.channel, self.chip.display())
    }
}

/// How one display's module, backlight and controls are connected to the board.
#[derive(Debug)]
pub struct Connections {
    /// The GPIO lines of the module and of everything else.
    pub wiring: Wiring<LineSpec>,
    /// Whether the module may be read.
    pub read: bool,
    pub interface: Interface,
    /// The level at which the backlight is on, whether a GPIO line or PWM drives it.
    pub backlight_active: Level,
    /// The PWM channel that dims the backlight, if there is one.
    pub pwm: Option<PwmChannel>,
    pub touch: Option<TouchSource>,
    /// The buttons on GPIO lines, indexed by the number in [`Signal::Button`].
    pub buttons: Vec<GpioButton>,
    /// The edges in one detent of the knob, or `None` if there is no knob.
    pub knob_steps: Option<u8>,
}

/// One entry of the key `buttons`, apart from its line.
#[derive(Debug)]
pub struct GpioButton {
    pub name: String,
    /// The level of its line while it is pressed.
    pub active: Level,
}

/// What the key `backlight` says, apart from a GPIO line.
struct BacklightKeys {
    active: Level,
    pwm: Option<PwmChannel>,
}

/// The kinds of touch converter that `touch.chip` can name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TouchChip {
    Ads7846,
    Tsc2007,
    Evdev,
}

impl Connections {
    /// Returns whether the display's brightness can be controlled, and so has the file `backlight`.
    pub fn has_backlight(&self, module: &Module) -> bool {
        module.capabilities().emits_light
            || matches!(self.interface, Interface::Backpack(..))
            || self.pwm.is_some()
            || self.wiring.has(Signal::Backlight)
    }

    /// Returns the names of all the display's buttons.
    pub fn button_names(&self) -> Vec<&str> {
        let on_gpio = self.buttons.iter().map(|button| button.name.as_str());
        self.interface.keys().iter().copied().chain(on_gpio).collect()
    }

    pub(super) fn parse(table: &TomlTable, module: &Module) -> Result<Self, ConfigError> {
        let default_chip = table.optional("chip", TomlValue::text)?;
        let mut lines = WiringBuilder { default_chip, wiring: Wiring(Vec::new()) };
        let read = table.optional("read", TomlValue::flag)?.unwrap_or(false);

        let interface = interface::parse_bus(table, module, &mut lines)?;
        if read && !module.capabilities().can_be_read() {
            table.forbid(&["read"], "lcdfs only writes to this module")?;
        }
        interface::parse_optional_pins(table, module, &mut lines)?;
        if read && !lines.wiring.has(Signal::Rw) {
            return Err(table.required("read", "true")?.location.error(
                "reading needs the R/W line; wire R/W and a level shifter and name the line in \
                 `rw`, or remove this key",
            ));
        }

        let backlight = parse_backlight(table.get("backlight"), &mut lines)?;
        let touch = table.optional("touch", |value| parse_touch(value, &mut lines))?;
        let buttons = table
            .optional("buttons", |value| parse_buttons(value, interface.keys(), &mut lines))?;
        let knob_steps = table.optional("knob", |value| parse_knob(value, &mut lines))?;
        Ok(Self {
            wiring: lines.wiring,
            read,
            interface,
            backlight_active: backlight.active,
            pwm: backlight.pwm,
            touch,
            buttons: buttons.unwrap_or_default(),
            knob_steps,
        })
    }
}

/// Parses `backlight`, which may be absent, a line, or a table for a line or for PWM.
fn parse_backlight(
    value: Option<&TomlValue>,
    lines: &mut WiringBuilder,
) -> Result<BacklightKeys, ConfigError> {
    let mut keys = BacklightKeys { active: Level::High, pwm: None };
    let Some(value) = value else { return Ok(keys) };
    if !value.is_table() {
        lines.add(Signal::Backlight, value)?;
        return Ok(keys);
    }
    let table = value.table("")?;
    table.allow_only(&["chip", "line", "active", "pwm", "channel"])?;
    keys.active = table.optional("active", TomlValue::level)?.unwrap_or(keys.active);
    if let Some(chip) = table.optional("pwm", TomlValue::text)? {
        table.forbid(&["chip", "line"], "with `pwm`, the kernel drives the pin")?;
        let channel = table
            .optional("channel", |value| value.integer(0..=1023, "a channel's number, from 0"))?;
        let chip = Path::new("/sys/class/pwm").join(chip);
        keys.pwm = Some(PwmChannel { chip, channel: channel.unwrap_or(0) });
    } else {
        table.forbid(&["channel"], "only `pwm` has a channel")?;
        let line = LineSpec::parse_table(&table, lines.default_chip)?;
        lines.wiring.0.push((Signal::Backlight, line));
    }
    Ok(keys)
}

fn parse_touch(value: &TomlValue, lines: &mut WiringBuilder) -> Result<TouchSource, ConfigError> {
    let table = value.table(r#"touch = { chip = "ads7846", device = "/dev/spidev0.0" }"#)?;
    table.allow_only(&["chip", "device", "address", "irq"])?;
    let chip = table.required("chip", r#""ads7846""#)?.keyword([
        ("ads7846", TouchChip::Ads7846),
        ("xpt2046", TouchChip::Ads7846),
        ("tsc2007", TouchChip::Tsc2007),
        ("evdev", TouchChip::Evdev),
    ])?;
    if chip != TouchChip::Tsc2007 {
        table.forbid(&["address"], "only a tsc2007 has an address")?;
    }
    let source = match chip {
        TouchChip::Ads7846 => {
            let device = table.optional("device", TomlValue::path)?;
            TouchSource::Ads7846(device.unwrap_or(DEFAULT_SPI_DEVICE.into()))
        }
        TouchChip::Tsc2007 => {
            TouchSource::Tsc2007(interface::parse_i2c_address(&table, DEFAULT_TSC2007_ADDRESS)?)
        }
        TouchChip::Evdev => {
            table.forbid(&["irq"], "with evdev, the kernel watches the pen line")?;
            TouchSource::Evdev(table.required("device", r#""/dev/input/event0""#)?.path()?)
        }
    };
    if let Some(irq) = table.get("irq") {
        lines.add(Signal::Pen, irq)?;
    }
    Ok(source)
}

/// Parses `buttons`. `keys` are the names that the backpack's own keys have taken.
fn parse_buttons(
    value: &TomlValue,
    keys: &[&str],
    lines: &mut WiringBuilder,
) -> Result<Vec<GpioButton>, ConfigError> {
    let mut buttons = Vec::new();
    for (name, line) in value.table("buttons = { ok = 5, back = 6 }")?.entries() {
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_-+".contains(c)) {
            return Err(line.location.error(
                "a script must read this name as one word; use letters, digits, _, - and +",
            ));
        }
        if keys.contains(&name) {
            return Err(line
                .location
                .error("one of the plate's keys has this name; choose another"));
        }
        if buttons.len() == MAX_BUTTONS {
            let message = format!("a display has at most {MAX_BUTTONS} buttons; remove some");
            return Err(line.location.error(message));
        }
        let signal = Signal::Button(buttons.len());
        let mut active = Level::Low;
        if line.is_table() {
            let table = line.table("")?;
            table.allow_only(&["chip", "line", "active"])?;
            active = table.optional("active", TomlValue::level)?.unwrap_or(active);
            lines.wiring.0.push((signal, LineSpec::parse_table(&table, lines.default_chip)?));
        } else {
            lines.add(signal, line)?;
        }
        buttons.push(GpioButton { name: name.into(), active });
    }
    Ok(buttons)
}

/// Parses `knob`, and returns the edges in one of its detents.
fn parse_knob(value: &TomlValue, lines: &mut WiringBuilder) -> Result<u8, ConfigError> {
    let table = value.table("knob = { a = 5, b = 6 }")?;
    table.allow_only(&["a", "b", "steps"])?;
    lines.add(Signal::KnobA, table.required("a", "5")?)?;
    lines.add(Signal::KnobB, table.required("b", "6")?)?;
    let Some(steps) = table.get("steps") else { return Ok(DEFAULT_KNOB_STEPS) };
    let expected = "1, 2 or 4: the edges in one detent";
    match steps.integer(1..=4, expected)? {
        3 => Err(steps.expected(expected)),
        count => Ok(count),
    }
}

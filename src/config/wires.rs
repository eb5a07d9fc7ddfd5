//! The keys that say what is connected where.

use std::fmt;
use std::path::{Path, PathBuf};

use super::entry::{Entry, Table};
use super::fault::ConfigError;
use super::interface::i2c_address;
use super::line::LineSpec;
use crate::hal::lines::Level;
use crate::model::Module;
use crate::wiring::{Interface, Signal, TouchSource, Wiring};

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

#[derive(Debug)]
pub struct Connections {
    /// A label or a path.
    pub chip: Option<String>,
    pub wiring: Wiring<LineSpec>,
    pub read: bool,
    pub interface: Interface,
    /// For [`Signal::Backlight`] and for `pwm`.
    pub backlight_active: Level,
    pub pwm: Option<PwmChannel>,
    pub touch: Option<TouchSource>,
    /// By the numbers in [`Signal::Button`].
    pub buttons: Vec<String>,
    /// The edges in one of its detents, if there is a knob.
    pub knob_steps: Option<u8>,
}

impl Connections {
    pub fn has_backlight(&self, module: &Module) -> bool {
        module.capabilities().emits_light
            || matches!(self.interface, Interface::Backpack(..))
            || self.pwm.is_some()
            || self.wiring.get(Signal::Backlight).is_some()
    }

    pub(super) fn read(table: &Table, module: &Module) -> Result<Self, ConfigError> {
        let mut this = Self {
            chip: table.optional("chip", Entry::text)?.map(String::from),
            wiring: Wiring(Vec::new()),
            read: table.optional("read", Entry::flag)?.unwrap_or(false),
            interface: Interface::Parallel,
            backlight_active: Level::High,
            pwm: None,
            touch: None,
            buttons: Vec::new(),
            knob_steps: None,
        };
        this.read_interface(table, module)?;
        table.optional("backlight", |entry| this.read_backlight(entry))?;
        table.optional("touch", |entry| this.read_touch(entry))?;
        table.optional("buttons", |entry| this.read_buttons(entry))?;
        table.optional("knob", |entry| this.read_knob(entry))?;
        Ok(this)
    }

    pub(super) fn wire(&mut self, signal: Signal, entry: &Entry) -> Result<(), ConfigError> {
        self.wiring.0.push((signal, LineSpec::read(entry, self.chip.as_deref())?));
        Ok(())
    }

    fn read_backlight(&mut self, entry: &Entry) -> Result<(), ConfigError> {
        if !entry.is_table() {
            return self.wire(Signal::Backlight, entry);
        }
        let table = entry.table("")?;
        table.allow_only(&["chip", "line", "active", "pwm", "channel"])?;
        self.backlight_active = table.optional("active", level)?.unwrap_or(Level::High);
        if let Some(pwm) = table.optional("pwm", Entry::text)? {
            table.forbid(&["chip", "line"], "with `pwm`, the kernel drives the pin")?;
            let channel = table.optional("channel", |entry| {
                entry.integer(0..=1023, "a channel's number, from 0")
            })?;
            self.pwm = Some(PwmChannel {
                chip: Path::new("/sys/class/pwm").join(pwm),
                channel: channel.unwrap_or(0),
            });
            return Ok(());
        }
        table.forbid(&["channel"], "only `pwm` has a channel")?;
        let line = LineSpec::read_keys(&table, self.chip.as_deref())?;
        self.wiring.0.push((Signal::Backlight, line));
        Ok(())
    }

    fn read_touch(&mut self, entry: &Entry) -> Result<(), ConfigError> {
        let table = entry.table(r#"touch = { chip = "ads7846", device = "/dev/spidev0.0" }"#)?;
        table.allow_only(&["chip", "device", "address", "irq"])?;
        let names = ["ads7846", "xpt2046", "tsc2007", "evdev"];
        let chip =
            table.required("chip", r#""ads7846""#)?.keyword(names.map(|name| (name, name)))?;
        if chip != "tsc2007" {
            table.forbid(&["address"], "only a tsc2007 has an address")?;
        }
        self.touch = Some(match chip {
            "tsc2007" => TouchSource::Tsc2007(i2c_address(&table, 0x48)?),
            "evdev" => {
                table.forbid(&["irq"], "with evdev, the kernel watches the pen line")?;
                TouchSource::Evdev(table.required("device", r#""/dev/input/event0""#)?.path()?)
            }
            _ => TouchSource::Ads7846(
                table.optional("device", Entry::path)?.unwrap_or("/dev/spidev0.0".into()),
            ),
        });
        table.optional("irq", |entry| self.wire(Signal::Pen, entry)).map(drop)
    }

    fn read_buttons(&mut self, entry: &Entry) -> Result<(), ConfigError> {
        for (index, (name, line)) in
            entry.table("buttons = { ok = 5, back = 6 }")?.entries().enumerate()
        {
            if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_-+".contains(c)) {
                return Err(line.place.fault(
                    "a script must read this name as one word; use letters, digits, _, - and +",
                ));
            }
            // The most that the kernel takes in one request.
            if index == 64 {
                return Err(line.place.fault("a display has at most 64 buttons; remove some"));
            }
            self.buttons.push(name.into());
            self.wire(Signal::Button(index), line)?;
        }
        Ok(())
    }

    fn read_knob(&mut self, entry: &Entry) -> Result<(), ConfigError> {
        let table = entry.table("knob = { a = 5, b = 6 }")?;
        table.allow_only(&["a", "b", "steps"])?;
        self.wire(Signal::KnobA, table.required("a", "5")?)?;
        self.wire(Signal::KnobB, table.required("b", "6")?)?;
        let steps = table.optional("steps", |entry| {
            let what = "1, 2 or 4: the edges in one detent";
            match entry.integer(1..=4, what)? {
                3 => Err(entry.expected(what)),
                steps => Ok(steps),
            }
        })?;
        self.knob_steps = Some(steps.unwrap_or(4));
        Ok(())
    }
}

pub(super) fn level(entry: &Entry) -> Result<Level, ConfigError> {
    entry.keyword([("high", Level::High), ("low", Level::Low)])
}

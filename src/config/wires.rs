//! The keys that say what is connected where.

use std::path::{Path, PathBuf};

use super::entry::{Entry, Table};
use super::fault::Fault;
use super::line::LineSpec;
use crate::hal::lines::Level;
use crate::model::{Family, Module};
use crate::wiring::{BACKPACK_BOARDS, BackpackBoard, I2cAddress, Signal, TouchSource, Wiring};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PwmChannel {
    pub chip: PathBuf,
    pub channel: u32,
}

#[derive(Debug)]
pub struct Connections {
    /// A label or a path.
    pub chip: Option<String>,
    pub wiring: Wiring<LineSpec>,
    pub read: bool,
    pub backpack: Option<(I2cAddress, &'static BackpackBoard)>,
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
    pub fn has_backlight(&self) -> bool {
        self.backpack.is_some()
            || self.pwm.is_some()
            || self.wiring.get(Signal::Backlight).is_some()
    }

    pub(super) fn read(table: &Table, module: &Module) -> Result<Self, Fault> {
        let mut this = Self {
            chip: table.optional("chip", Entry::text)?.map(String::from),
            wiring: Wiring(Vec::new()),
            read: table.optional("read", Entry::flag)?.unwrap_or(false),
            backpack: table.optional("i2c", |entry| backpack(entry, module))?,
            backlight_active: Level::High,
            pwm: None,
            touch: None,
            buttons: Vec::new(),
            knob_steps: None,
        };
        if this.backpack.is_some() {
            table.forbid(
                &["rs", "e", "data", "rw"],
                "with `i2c`, the backpack drives this signal",
            )?;
        } else {
            this.read_bus(table, module)?;
        }
        if let Some(read) = table.get("read").filter(|_| this.read && table.get("rw").is_none()) {
            let mend = "wire R/W and a level shifter and name the line in `rw`, or remove this key";
            return Err(read.place.fault(format!("reading needs the R/W line; {mend}")));
        }
        table.optional("backlight", |entry| this.read_backlight(entry))?;
        table.optional("touch", |entry| this.read_touch(entry))?;
        table.optional("buttons", |entry| this.read_buttons(entry))?;
        table.optional("knob", |entry| this.read_knob(entry))?;
        Ok(this)
    }

    fn wire(&mut self, signal: Signal, entry: &Entry) -> Result<(), Fault> {
        self.wiring.0.push((signal, LineSpec::read(entry, self.chip.as_deref())?));
        Ok(())
    }

    /// Wires a list of lines, which must be as many as the signals.
    fn wire_all(
        &mut self,
        signals: impl ExactSizeIterator<Item = Signal>,
        entry: &Entry,
        wanted: &str,
    ) -> Result<(), Fault> {
        let lines = entry.list();
        if lines.len() != signals.len() {
            return Err(entry
                .place
                .fault(format!("this names {} line(s); give {wanted}", lines.len())));
        }
        signals.zip(&lines).try_for_each(|(signal, line)| self.wire(signal, line))
    }

    fn read_bus(&mut self, table: &Table, module: &Module) -> Result<(), Fault> {
        let family = module.model.family;
        self.wire(Signal::Rs, table.required("rs", "25")?)?;

        let (enables, example, wanted): (&[_], _, _) = match has_two_controllers(module) {
            true => (
                &[Signal::E, Signal::E2],
                "[24, 18]",
                "two on a 40x4: the upper rows' E, then the lower rows'",
            ),
            false => (&[Signal::E], "24", "one"),
        };
        self.wire_all(enables.iter().copied(), table.required("e", example)?, wanted)?;

        let (example, wanted) = match family.is_graphic() {
            true => (
                "[5, 6, 12, 13, 16, 19, 20, 21]",
                "eight, DB0 to DB7: a graphic module has no 4-bit mode",
            ),
            false => ("[23, 17, 27, 22]", "four, DB4 to DB7, or eight, DB0 to DB7"),
        };
        let data = table.required("data", example)?;
        let first_bit = if data.list().len() == 4 && !family.is_graphic() { 4 } else { 0 };
        self.wire_all((first_bit..8).map(Signal::Data), data, wanted)?;

        if family == Family::Ks0108 {
            let cs = table.required("cs", "[26, 27]")?;
            let (count, wanted) = match module.size.width / 64 {
                2 => (2, "two, one for each half from the left"),
                _ => (
                    cs.list().len().clamp(2, 3),
                    "three, one for each third from the left, or two encoded ones",
                ),
            };
            self.wire_all((0..count).map(Signal::Select), cs, wanted)?;
        } else {
            table
                .optional("cs", |entry| self.wire_all((0..1).map(Signal::Select), entry, "one"))?;
        }
        for (key, signal) in
            [("rw", Signal::Rw), ("reset", Signal::Reset), ("dispoff", Signal::DispOff)]
        {
            table.optional(key, |entry| self.wire(signal, entry))?;
        }
        Ok(())
    }

    fn read_backlight(&mut self, entry: &Entry) -> Result<(), Fault> {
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

    fn read_touch(&mut self, entry: &Entry) -> Result<(), Fault> {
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

    fn read_buttons(&mut self, entry: &Entry) -> Result<(), Fault> {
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

    fn read_knob(&mut self, entry: &Entry) -> Result<(), Fault> {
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

pub(super) fn level(entry: &Entry) -> Result<Level, Fault> {
    entry.keyword([("high", Level::High), ("low", Level::Low)])
}

fn has_two_controllers(module: &Module) -> bool {
    module.model.family == Family::Hd44780 && module.size.width * module.size.height > 80
}

fn backpack(entry: &Entry, module: &Module) -> Result<(I2cAddress, &'static BackpackBoard), Fault> {
    if module.model.family.is_graphic() || has_two_controllers(module) {
        return Err(entry.place.fault(
            "a backpack has too few pins for this module; wire it \
             directly, with `rs`, `e` and `data`",
        ));
    }
    let table = entry.table("i2c = { address = 0x27 }")?;
    table.allow_only(&["device", "address", "board"])?;
    let boards = BACKPACK_BOARDS.iter().map(|board| (board.name, board));
    let board = table.optional("board", |entry| entry.keyword(boards))?;
    Ok((i2c_address(&table, 0x27)?, board.unwrap_or(&BACKPACK_BOARDS[0])))
}

fn i2c_address(table: &Table, default: u8) -> Result<I2cAddress, Fault> {
    let what = format!("an address from 0x08 to 0x77 without quotes, as in {default:#04x}");
    Ok(I2cAddress {
        device: table.optional("device", Entry::path)?.unwrap_or("/dev/i2c-1".into()),
        address: table
            .optional("address", |entry| entry.integer(0x08..=0x77, &what))?
            .unwrap_or(default),
    })
}

//! The keys that connect the module itself.

use super::entry::{Entry, Table};
use super::fault::ConfigError;
use super::wires::Connections;
use crate::model::{Capabilities, I2cSupport, Module, ParallelSupport, SpiFraming};
use crate::wiring::{BACKPACK_BOARDS, I2cAddress, Interface, Signal, SpiPort};

const SPARE_PINS: [(&str, Signal); 3] =
    [("reset", Signal::Reset), ("dispoff", Signal::DispOff), ("cs", Signal::Select(0))];

const PARALLEL_KEYS: [&str; 4] = ["rs", "e", "data", "rw"];
/// An ST7920's frame then takes 2 s, and a slower one would look like a stuck thread.
const SLOWEST_SPI: u32 = 10_000;

impl Connections {
    pub(super) fn read_interface(
        &mut self,
        table: &Table,
        module: &Module,
    ) -> Result<(), ConfigError> {
        match (table.get("i2c"), table.get("spi"), module.capabilities().parallel) {
            (Some(entry), ..) => {
                self.interface = on_i2c(entry, module)?;
                table.forbid(&["spi"], "the module is on `i2c`, and cannot be on both")?;
                table.forbid(&PARALLEL_KEYS, "with `i2c`, this signal needs no line")?;
            }
            (None, Some(entry), _) => self.read_spi(table, entry, module)?,
            (None, None, Some(family)) => self.read_parallel(table, module, family)?,
            (None, None, None) => {
                let mend = "add `i2c = {}`, or `spi = {}` and the line in `dc`";
                return Err(table.place.fault(format!("the module is not connected; {mend}")));
            }
        }
        if self.wiring.get(Signal::Dc).is_none() {
            table.forbid(&["dc"], "only an OLED on `spi` has this pin")?;
        }
        if self.read && module.capabilities().parallel.is_none_or(|bus| bus.busy_time.is_none()) {
            table.forbid(&["read"], "lcdfs only writes to this module")?;
        }
        let Capabilities { optional_pins, rare_pins, .. } = module.capabilities();
        for (key, signal) in SPARE_PINS {
            if optional_pins.contains(&signal) || rare_pins.contains(&signal) {
                table.optional(key, |entry| self.wire_all([signal].into_iter(), entry, "one"))?;
            } else if self.wiring.get(signal).is_none() {
                let keys = if key == "cs" { &["cs", "cs_active"][..] } else { &[key] };
                table.forbid(keys, "this module has no such pin")?;
            }
        }
        if let Some(read) = table.get("read").filter(|_| self.read && table.get("rw").is_none()) {
            let mend = "wire R/W and a level shifter and name the line in `rw`, or remove this key";
            return Err(read.place.fault(format!("reading needs the R/W line; {mend}")));
        }
        Ok(())
    }

    fn read_spi(
        &mut self,
        table: &Table,
        entry: &Entry,
        module: &Module,
    ) -> Result<(), ConfigError> {
        let Some(family) = module.capabilities().spi else {
            return Err(entry.place.fault("this module has no SPI; use `rs`, `e` and `data`"));
        };
        let keys = entry.table(r#"spi = { device = "/dev/spidev0.0" }"#)?;
        keys.allow_only(&["device", "hz"])?;
        let what =
            format!("a clock from {SLOWEST_SPI} to {} Hz, the chip's limit", family.max_hertz);
        let hertz =
            keys.optional("hz", |entry| entry.integer(SLOWEST_SPI..=family.max_hertz, &what))?;
        self.interface = Interface::Spi(SpiPort {
            device: keys.optional("device", Entry::path)?.unwrap_or("/dev/spidev0.0".into()),
            hertz: hertz.unwrap_or(family.default_hertz),
        });
        table.forbid(&PARALLEL_KEYS, "with `spi`, this signal needs no line")?;
        match family.framing {
            SpiFraming::DcLine => {
                table.forbid(&["cs"], "the select is the bus's own, which `spi.device` chooses")?;
                self.wire(Signal::Dc, table.required("dc", "24")?)
            }
            SpiFraming::SyncBytes { .. } => {
                table.forbid(&["cs_active"], "this module's select is always active high")?;
                let select = [Signal::Select(0)].into_iter();
                table.optional("cs", |entry| self.wire_all(select, entry, "one")).map(drop)
            }
        }
    }

    fn read_parallel(
        &mut self,
        table: &Table,
        module: &Module,
        family: ParallelSupport,
    ) -> Result<(), ConfigError> {
        self.wire(Signal::Rs, table.required("rs", "25")?)?;

        let (example, wanted) = match module.enable_count() {
            1 => ("24", "one"),
            _ => ("[24, 18]", "two on a 40x4: the upper rows' E, then the lower rows'"),
        };
        let enables = [Signal::E, Signal::E2].into_iter().take(module.enable_count());
        self.wire_all(enables, table.required("e", example)?, wanted)?;

        let (example, wanted) = match family.nibble_gap {
            Some(_) => ("[23, 17, 27, 22]", "four, DB4 to DB7, or eight, DB0 to DB7"),
            None => (
                "[5, 6, 12, 13, 16, 19, 20, 21]",
                "eight, DB0 to DB7: this module has no 4-bit mode",
            ),
        };
        let data = table.required("data", example)?;
        let first_bit = if data.list().len() == 4 && family.nibble_gap.is_some() { 4 } else { 0 };
        self.wire_all((first_bit..8).map(Signal::Data), data, wanted)?;

        if module.select_count() > 0 {
            let cs = table.required("cs", "[26, 27]")?;
            let (count, wanted) = match module.select_count() {
                2 => (2, "two, one for each half from the left"),
                _ => (
                    cs.list().len().clamp(2, 3),
                    "three, one for each third from the left, or two encoded ones",
                ),
            };
            self.wire_all((0..count).map(Signal::Select), cs, wanted)?;
        }
        table.optional("rw", |entry| self.wire(Signal::Rw, entry)).map(drop)
    }

    /// Wires a list of lines, which must be as many as the signals.
    fn wire_all(
        &mut self,
        signals: impl ExactSizeIterator<Item = Signal>,
        entry: &Entry,
        wanted: &str,
    ) -> Result<(), ConfigError> {
        let lines = entry.list();
        if lines.len() != signals.len() {
            let problem = format!("this names {} line(s); give {wanted}", lines.len());
            return Err(entry.place.fault(problem));
        }
        signals.zip(&lines).try_for_each(|(signal, line)| self.wire(signal, line))
    }
}

fn on_i2c(entry: &Entry, module: &Module) -> Result<Interface, ConfigError> {
    match module.capabilities().i2c.filter(|_| module.enable_count() == 1) {
        Some(I2cSupport::Backpack) => {
            let table = entry.table("i2c = { address = 0x27 }")?;
            table.allow_only(&["device", "address", "board"])?;
            let boards = BACKPACK_BOARDS.iter().map(|board| (board.name, board));
            let board = table.optional("board", |entry| entry.keyword(boards))?;
            let board = board.unwrap_or(&BACKPACK_BOARDS[0]);
Ok(Interface::Backpack(i2c_address(&table, board.default_address)?, board))
        }
        Some(I2cSupport::Native { addresses }) => {
            let table = entry.table("i2c = { address = 0x3c }")?;
            table.allow_only(&["device", "address"])?;
            Ok(Interface::I2c(i2c_address(&table, addresses[0])?))
        }
        None => Err(entry.place.fault(
            "a backpack has too few pins for this module; wire it directly, with `rs`, `e` and `data`",
        )),
    }
}

pub(super) fn i2c_address(table: &Table, default: u8) -> Result<I2cAddress, ConfigError> {
    let what = format!("an address from 0x08 to 0x77 without quotes, as in {default:#04x}");
    // As a datasheet has it, with the bit for reading or writing; and that, mistaken for decimal.
    if let Some(entry) = table.get("address") {
        let doubled = match entry.integer(0..=0xee_u8, "") {
            Ok(78) if default == 0x3c => Some(0x78),
            Ok(address @ 0x78..) if address % 2 == 0 => Some(address),
            _ => None,
        };
        if let Some(doubled) = doubled {
            return Err(entry.place.fault(format!(
                "boards print {doubled:#04x}, which is twice the address; write `address = {:#04x}`",
                doubled / 2
            )));
        }
    }
    Ok(I2cAddress {
        device: table.optional("device", Entry::path)?.unwrap_or("/dev/i2c-1".into()),
        address: table
            .optional("address", |entry| entry.integer(0x08..=0x77, &what))?
            .unwrap_or(default),
    })
}

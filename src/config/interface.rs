//! Parses the keys that connect the module itself: its bus and its optional pins.
//!
//! What a module may have is decided by its family's [`Capabilities`].

use super::error::ConfigError;
use super::line::WiringBuilder;
use super::value::{TomlTable, TomlValue};
use crate::model::{Capabilities, I2cSupport, Module, ParallelSupport, SpiFraming};
use crate::wiring::{BACKPACK_BOARDS, I2cAddress, Interface, Signal, SpiPort};

/// The key for each pin that a family may list as optional.
const OPTIONAL_PIN_KEYS: [(&str, Signal); 3] =
    [("reset", Signal::Reset), ("dispoff", Signal::DispOff), ("cs", Signal::Select(0))];

const PARALLEL_KEYS: [&str; 4] = ["rs", "e", "data", "rw"];
const DEFAULT_I2C_DEVICE: &str = "/dev/i2c-1";
pub const DEFAULT_SPI_DEVICE: &str = "/dev/spidev0.0";
/// The slowest SPI clock that is accepted. An ST7920's frame then takes 2 s, and a slower one would
/// look like a stuck thread.
const MIN_SPI_HERTZ: u32 = 10_000;

/// Returns the module's bus, and adds the lines of that bus to `lines`.
pub fn parse_bus(
    table: &TomlTable,
    module: &Module,
    lines: &mut WiringBuilder,
) -> Result<Interface, ConfigError> {
    let interface = if let Some(value) = table.get("i2c") {
        let interface = parse_i2c(value, module)?;
        table.forbid(&["spi"], "the module is on `i2c`, and cannot be on both")?;
        table.forbid(&PARALLEL_KEYS, "with `i2c`, this signal needs no line")?;
        interface
    } else if let Some(value) = table.get("spi") {
        Interface::Spi(parse_spi(table, value, module, lines)?)
    } else if let Some(parallel) = module.capabilities().parallel {
        parse_parallel(table, module, parallel, lines)?;
        Interface::Parallel
    } else {
        let keys = keys_to_connect(module.capabilities());
        return Err(table.location.error(format!("the module is not connected; add {keys}")));
    };
    if !lines.wiring.has(Signal::Dc) {
        table.forbid(&["dc"], "only an OLED on `spi` has this pin")?;
    }
    Ok(interface)
}

/// Names the keys with which a family can be connected, for a message. A parallel bus is preferred.
fn keys_to_connect(capabilities: &Capabilities) -> String {
    if capabilities.parallel.is_some() {
        return "`rs`, `e` and `data`".into();
    }
    let mut ways = Vec::new();
    if capabilities.i2c.is_some() {
        ways.push("`i2c = {}`");
    }
    if let Some(spi) = capabilities.spi {
        ways.push(match spi.framing {
            SpiFraming::DcLine => "`spi = {}` and the line in `dc`",
            SpiFraming::SyncBytes { .. } => "`spi = {}`",
        });
    }
    ways.join(", or ")
}

/// Adds the lines of the module's optional pins, and refuses the keys of pins that it lacks.
pub fn parse_optional_pins(
    table: &TomlTable,
    module: &Module,
    lines: &mut WiringBuilder,
) -> Result<(), ConfigError> {
    let Capabilities { optional_pins, rare_pins, .. } = module.capabilities();
    for (key, signal) in OPTIONAL_PIN_KEYS {
        if optional_pins.contains(&signal) || rare_pins.contains(&signal) {
            lines.add_optional(signal, table, key)?;
        } else if !lines.wiring.has(signal) {
            table.forbid(&[key], "this module has no such pin")?;
            if signal == Signal::Select(0) {
                table.forbid(&["cs_active"], "this module has no such pin")?;
            }
        }
    }
    Ok(())
}

fn parse_spi(
    table: &TomlTable,
    value: &TomlValue,
    module: &Module,
    lines: &mut WiringBuilder,
) -> Result<SpiPort, ConfigError> {
    let Some(spi) = module.capabilities().spi else {
        let keys = keys_to_connect(module.capabilities());
        return Err(value.location.error(format!("this module has no SPI; use {keys}")));
    };
    let keys = value.table(r#"spi = { device = "/dev/spidev0.0" }"#)?;
    keys.allow_only(&["device", "hz"])?;
    let expected =
        format!("a clock from {MIN_SPI_HERTZ} to {} Hz, the chip's limit", spi.max_hertz);
    let hertz =
        keys.optional("hz", |value| value.integer(MIN_SPI_HERTZ..=spi.max_hertz, &expected))?;
    let device = keys.optional("device", TomlValue::path)?;
    table.forbid(&PARALLEL_KEYS, "with `spi`, this signal needs no line")?;
    match spi.framing {
        SpiFraming::DcLine => {
            table.forbid(&["cs"], "the select is the bus's own, which `spi.device` chooses")?;
            lines.add(Signal::Dc, table.required("dc", "24")?)?;
        }
        SpiFraming::SyncBytes { .. } => {
            table.forbid(&["cs_active"], "this module's select is always active high")?;
            lines.add_optional(Signal::Select(0), table, "cs")?;
        }
    }
    Ok(SpiPort {
        device: device.unwrap_or(DEFAULT_SPI_DEVICE.into()),
        hertz: hertz.unwrap_or(spi.default_hertz),
    })
}

fn parse_parallel(
    table: &TomlTable,
    module: &Module,
    parallel: ParallelSupport,
    lines: &mut WiringBuilder,
) -> Result<(), ConfigError> {
    lines.add(Signal::Rs, table.required("rs", "25")?)?;

    if module.enable_count() == 1 {
        lines.add_list([Signal::E].into_iter(), table.required("e", "24")?, "one")?;
    } else {
        let expected = "two on a 40x4: the upper rows' E, then the lower rows'";
        let enables = [Signal::E, Signal::E2].into_iter();
        lines.add_list(enables, table.required("e", "[24, 18]")?, expected)?;
    }

    if parallel.nibble_gap.is_some() {
        let data = table.required("data", "[23, 17, 27, 22]")?;
        let first_bit = if data.list().len() == 4 { 4 } else { 0 };
        let expected = "four, DB4 to DB7, or eight, DB0 to DB7";
        lines.add_list((first_bit..8).map(Signal::Data), data, expected)?;
    } else {
        let data = table.required("data", "[5, 6, 12, 13, 16, 19, 20, 21]")?;
        let expected = "eight, DB0 to DB7: this module has no 4-bit mode";
        lines.add_list((0..8).map(Signal::Data), data, expected)?;
    }

    if module.select_count() > 0 {
        let cs = table.required("cs", "[26, 27]")?;
        if module.select_count() == 2 {
            lines.add_list(
                (0..2).map(Signal::Select),
                cs,
                "two, one for each half from the left",
            )?;
        } else {
            let count = cs.list().len().clamp(2, 3);
            let expected = "three, one for each third from the left, or two encoded ones";
            lines.add_list((0..count).map(Signal::Select), cs, expected)?;
        }
    }

    if let Some(rw) = table.get("rw") {
        lines.add(Signal::Rw, rw)?;
    }
    Ok(())
}

fn parse_i2c(value: &TomlValue, module: &Module) -> Result<Interface, ConfigError> {
    let capabilities = module.capabilities();
    match capabilities.i2c {
        Some(I2cSupport::Native { addresses }) => {
            let table = value.table(&format!("i2c = {{ address = {:#04x} }}", addresses[0]))?;
            table.allow_only(&["device", "address"])?;
            Ok(Interface::I2c(parse_i2c_address(&table, addresses[0])?))
        }
        Some(I2cSupport::Backpack) if module.enable_count() == 1 => {
            let table = value.table("i2c = { address = 0x27 }")?;
            table.allow_only(&["device", "address", "board"])?;
            let boards = BACKPACK_BOARDS.iter().map(|board| (board.name, board));
            let board = table.optional("board", |value| value.keyword(boards))?;
            let board = board.unwrap_or(&BACKPACK_BOARDS[0]);
            Ok(Interface::Backpack(parse_i2c_address(&table, board.default_address)?, board))
        }
        Some(I2cSupport::Backpack) | None => {
            let problem = if capabilities.parallel.is_some() {
                "a backpack has too few pins for this module; wire it directly, with"
            } else {
                "this module has no I2C; use"
            };
            Err(value.location.error(format!("{problem} {}", keys_to_connect(capabilities))))
        }
    }
}

/// Parses the keys `device` and `address` of a table.
pub fn parse_i2c_address(table: &TomlTable, default: u8) -> Result<I2cAddress, ConfigError> {
    if let Some(value) = table.get("address") {
        refuse_8_bit_address(value, default)?;
    }
    let device = table.optional("device", TomlValue::path)?;
    let expected = format!("an address from 0x08 to 0x77 without quotes, as in {default:#04x}");
    let address = table.optional("address", |value| value.integer(0x08..=0x77, &expected))?;
    Ok(I2cAddress {
        device: device.unwrap_or(DEFAULT_I2C_DEVICE.into()),
        address: address.unwrap_or(default),
    })
}

/// Fails, with the right address, if one is given as boards print it: shifted left by the R/W bit.
fn refuse_8_bit_address(value: &TomlValue, default: u8) -> Result<(), ConfigError> {
    let doubled = match value.integer(0..=0xee_u8, "") {
        // An OLED's 0x78 is printed without the 0x, and so is taken for decimal.
        Ok(78) if default == 0x3c => 0x78,
        Ok(address @ 0x78..) if address % 2 == 0 => address,
        _ => return Ok(()),
    };
    Err(value.location.error(format!(
        "boards print {doubled:#04x}, which is twice the address; write `address = {:#04x}`",
        doubled / 2
    )))
}

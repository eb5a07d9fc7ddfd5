//! The MCP23017 on Adafruit's LCD plate: its set-up, its backlight and its keys.
//!
//! The module is on port B, and is written as any backpack's is. That needs every byte of a message
//! to go to one register, which the chip does only with IOCON.BANK set. Other programs expect BANK
//! to be clear, so lcdfs clears it again when it stops.

use std::io;

use crate::hal::serial::I2c;

/// The registers' addresses while BANK is clear, as it is after power-on.
mod bank0 {
    pub const IODIRA: u8 = 0x00;
    pub const IODIRB: u8 = 0x01;
    pub const IPOLA: u8 = 0x02;
    pub const IOCON: u8 = 0x0a;
    pub const GPPUA: u8 = 0x0c;
    pub const OLATA: u8 = 0x14;
    pub const OLATB: u8 = 0x15;
}

/// The registers' addresses while BANK is set.
pub mod bank1 {
    pub const IODIRA: u8 = 0x00;
    pub const IOCON: u8 = 0x05;
    pub const GPIOA: u8 = 0x09;
    pub const OLATB: u8 = 0x1a;
}

// The bits of IOCON.
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;

/// The pins of port A that have keys, which are low while they are pressed.
const KEY_PINS: u8 = 0x1f;

/// Brings the chip from any state into bank 0, and returns the latch of port B.
pub fn read_port_b(i2c: &mut dyn I2c) -> io::Result<u8> {
    leave_bank_1(i2c)?;
    let mut latch = [0];
    i2c.write_read(&[bank0::OLATB], &mut latch)?;
    Ok(latch[0])
}

/// Sets up every pin of a chip that is in bank 0, and moves it to bank 1.
pub fn init(i2c: &mut dyn I2c, is_lit: bool, levels_of_port_b: u8) -> io::Result<()> {
    // The latches come before the directions, so that no pin starts at a wrong level.
    i2c.write(&[bank0::OLATB, levels_of_port_b])?;
    i2c.write(&[bank0::OLATA, 0])?;
    i2c.write(&[bank0::IPOLA, 0])?;
    i2c.write(&[bank0::GPPUA, KEY_PINS])?;
    i2c.write(&[bank0::IODIRB, 0])?;
    i2c.write(&[bank0::IODIRA, inputs_of_port_a(is_lit)])?;
    i2c.write(&[bank0::IOCON, BANK | SEQOP])
}

/// Clears BANK. If it is clear already, this disables port B's interrupts, which does no harm.
pub fn leave_bank_1(i2c: &mut dyn I2c) -> io::Result<()> {
    i2c.write(&[bank1::IOCON, 0])
}

/// Switches the part of the backlight that is on port A. The chip must be in bank 1.
pub fn set_backlight(i2c: &mut dyn I2c, is_lit: bool) -> io::Result<()> {
    i2c.write(&[bank1::IODIRA, inputs_of_port_a(is_lit)])
}

/// The value of IODIRA. The red and green LEDs, and a clone's backlight on A5, are lit while their
/// pins are outputs, since those are always low.
fn inputs_of_port_a(is_lit: bool) -> u8 {
    if is_lit { KEY_PINS } else { 0xff }
}

/// Reads the keys. Returns a set bit for each that is pressed.
pub fn read_keys(i2c: &mut dyn I2c) -> io::Result<u8> {
    let mut levels = [0];
    i2c.write_read(&[bank1::GPIOA], &mut levels)?;
    let pressed = !levels[0] & KEY_PINS;
    // During a repair and after a power cut, the chip is in bank 0. This address is then INTCONB,
    // which holds 0, and so looks as if every key were down.
    Ok(if pressed == KEY_PINS { 0 } else { pressed })
}

//! Finds out whether a chip answers at an I2C address, without changing anything in it.

use std::io;

use crate::hal::Platform;
use crate::wiring::I2cAddress;

/// The address of the ST7032 and the AiP31068, which are character controllers with I2C built in.
pub const NATIVE_LCD_ADDRESS: u8 = 0x3e;
/// What to tell an owner who has a chip at that address.
pub const NATIVE_LCD_ADVICE: &str =
    "a module at 0x3e is usually an ST7032 or an AiP31068, which lcdfs does not drive";

/// An OLED's control byte for commands, followed by its NOP.
const OLED_NOP: [u8; 2] = [0x00, 0xe3];

/// What may be at an address, which decides how it can be asked safely.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProbeTarget {
    /// It is only addressed. If the adapter refuses an empty write, it is sent a NOP.
    Oled,
    /// One byte is read from it, which moves none of its pins.
    Expander,
}

/// Returns whether a chip answers. It fails if the bus cannot be used.
pub fn answers(platform: &dyn Platform, at: &I2cAddress, target: ProbeTarget) -> io::Result<bool> {
    let mut chip = platform.i2c(&at.device, at.address);
    let mut outcome = match target {
        ProbeTarget::Oled => chip.write(&[]),
        ProbeTarget::Expander => chip.read(&mut [0]),
    };
    match (target, outcome.as_ref().map_err(io::Error::kind)) {
        (ProbeTarget::Oled, Err(io::ErrorKind::InvalidInput)) => outcome = chip.write(&OLED_NOP),
        // An ST7032 cannot be read, and so acknowledges only a write.
        (ProbeTarget::Expander, Err(io::ErrorKind::NotConnected))
            if at.address == NATIVE_LCD_ADDRESS =>
        {
            return Ok(chip.write(&[]).is_ok());
        }
        _ => {}
    }
    match outcome {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::NotConnected => Ok(false),
        Err(error) => Err(error),
    }
}

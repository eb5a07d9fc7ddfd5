//! Looks for a module on I2C that does not answer at its configured address.

use std::io::{self, ErrorKind};

use crate::config::DisplayConfig;
use crate::hal::Platform;
use crate::model::I2cSupport;
use crate::wiring::Interface;

/// Tries every address that the module's chip can have, and returns advice on what answered.
///
/// Returns `None` if the module is not on I2C, or unless its configured address gives no answer.
pub fn search(platform: &dyn Platform, display: &DisplayConfig) -> Option<String> {
    let interface = &display.connections.interface;
    let configured = interface.i2c()?;
    // An expander is asked for one byte, and a controller is only addressed. Neither moves a pin.
    let probe = |address| -> io::Result<()> {
        let mut chip = platform.i2c(&configured.device, address);
        if matches!(interface, Interface::Backpack(..)) {
            chip.read(&mut [0])
        } else {
            chip.write(&[])
        }
    };
    if !probe(configured.address).is_err_and(|error| error.kind() == ErrorKind::NotConnected) {
        return None;
    }
    let mut answers = Vec::new();
    for address in possible_addresses(display) {
        if probe(address).is_ok() {
            answers.push(format!("{address:#04x}"));
        }
    }
    Some(match &answers[..] {
        [] => format!(
            "nothing answers at any address that its chip can have on {}; check the power, \
             SDA and SCL",
            configured.device.display()
        ),
        [only] => format!("a chip answers at {only}; try `address = {only}`"),
        _ => format!("chips answer at {}; try each as `address`", answers.join(", ")),
    })
}

/// Returns the addresses that the display's backpack or controller can have.
fn possible_addresses(display: &DisplayConfig) -> Vec<u8> {
    if let Interface::Backpack(_, board) = display.connections.interface {
        return board.expander.addresses().iter().cloned().flatten().collect();
    }
    match display.module.capabilities().i2c {
        Some(I2cSupport::Native { addresses }) => addresses.into(),
        Some(I2cSupport::Backpack) | None => Vec::new(),
    }
}

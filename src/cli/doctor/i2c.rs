//! Looks for a module on I2C that does not answer at its configured address.

use crate::bus::probe::{self, NATIVE_LCD_ADDRESS, NATIVE_LCD_ADVICE, ProbeTarget};
use crate::config::DisplayConfig;
use crate::hal::Platform;
use crate::model::I2cSupport;
use crate::wiring::{I2cAddress, Interface};

/// Tries every address that the module's chip can have, and returns advice on what answered.
///
/// Returns `None` if the module is not on I2C, or unless its configured address gives no answer.
pub fn search(platform: &dyn Platform, display: &DisplayConfig) -> Option<String> {
    let interface = &display.connections.interface;
    let configured = interface.i2c()?;
    let is_a_backpack = matches!(interface, Interface::Backpack(..));
    let target = if is_a_backpack { ProbeTarget::Expander } else { ProbeTarget::Oled };
    let answers = |address, target| {
        probe::answers(platform, &I2cAddress { address, ..configured.clone() }, target).ok()
    };
    if answers(configured.address, target)? {
        return None;
    }
    let mut found = possible_addresses(display);
    found.retain(|&address| answers(address, target) == Some(true));
    let found = Vec::from_iter(found.iter().map(|address| format!("{address:#04x}")));
    let mut advice = match &found[..] {
        [] => format!(
            "nothing answers at any address that its chip can have on {}; check the power, \
             SDA and SCL",
            configured.device.display()
        ),
        [only] => format!("a chip answers at {only}; try `address = {only}`"),
        _ => format!("chips answer at {}; try each as `address`", found.join(", ")),
    };
    if answers(NATIVE_LCD_ADDRESS, ProbeTarget::Expander) == Some(true) {
        advice += &format!("; {NATIVE_LCD_ADVICE}");
    }
    Some(advice)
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

//! Looks for a module on I2C that does not answer where it should.

use std::io::ErrorKind;

use crate::hal::Platform;
use crate::wiring::Interface;

/// What answers at the addresses that its chip can have; none if its own is not silent.
pub fn search(board: &dyn Platform, interface: &Interface) -> Option<String> {
    let (at, ranges) = match interface {
        Interface::Backpack(at, backpack) => (at, backpack.expander.addresses()),
        Interface::I2c(at) => (at, &[0x3c..=0x3d][..]),
        Interface::Parallel | Interface::Spi(_) => return None,
    };
    // An expander is asked for one byte, and a module is only addressed. Neither moves a pin.
    let ask = |address| {
        let mut chip = board.i2c(&at.device, address);
        let answer = match interface {
            Interface::Backpack(..) => chip.read(&mut [0]),
            _ => chip.write(&[]),
        };
        answer.map_err(|error| error.kind())
    };
    if ask(at.address) != Err(ErrorKind::NotConnected) {
        return None;
    }
    let answers = ranges.iter().cloned().flatten().filter(|&address| ask(address).is_ok());
    let answers: Vec<String> = answers.map(|address| format!("{address:#04x}")).collect();
    Some(match &answers[..] {
        [] => format!(
            "nothing answers at any address that its chip can have on {}; check the power, \
             SDA and SCL",
            at.device.display()
        ),
        [only] => format!("a chip answers at {only}; try `address = {only}`"),
        _ => format!("chips answer at {}; try each as `address`", answers.join(", ")),
    })
}

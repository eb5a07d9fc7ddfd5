//! Looks for a backpack that does not answer where it should.

use std::io::ErrorKind;

use crate::hal::Board;
use crate::wiring::{BackpackBoard, I2cAddress};

/// What answers at the addresses that the expander can have; none if its own is not silent.
///
/// Each is asked for one byte, which moves no pin.
pub fn search(board: &dyn Board, at: &I2cAddress, backpack: &BackpackBoard) -> Option<String> {
    let ask = |address| board.i2c(&at.device, address).read(&mut [0]).map_err(|error| error.kind());
    if ask(at.address) != Err(ErrorKind::NotConnected) {
        return None;
    }
    let ranges = backpack.expander.addresses();
    let answers = ranges.iter().cloned().flatten().filter(|&address| ask(address).is_ok());
    let answers: Vec<String> = answers.map(|address| format!("{address:#04x}")).collect();
    Some(match &answers[..] {
        [] => format!(
            "nothing answers at any address that its expander can have on {}; check the power, \
             SDA and SCL",
            at.device.display()
        ),
        [only] => format!("a chip answers at {only}; try `address = {only}`"),
        _ => format!("chips answer at {}; try each as `address`", answers.join(", ")),
    })
}

//! Carries a driver's bytes to its controller, as edges or messages with the right timing.
//!
//! A driver sees only a [`Link`]. There is one kind of link for each kind of [`Interface`].

pub mod backlight;
mod backpack;
mod busy_timing;
mod i2c;
mod i2c_writer;
mod link;
pub mod parallel;
mod parallel_link;
pub mod plate;
pub mod probe;
mod serial;
mod spi;
mod trace;

use std::io;
use std::sync::Arc;

use parking_lot::Mutex;

pub use link::{Busy, Link, LinkOptions, Register};
pub use trace::TracingLink;

use crate::hal::Platform;
use crate::model::{I2cSupport, Module};
use crate::wiring::{Interface, Wiring};
use backpack::BackpackLink;
use i2c::I2cTransport;
use parallel::GpioBus;
use parallel_link::ParallelLink;
use serial::{ControlLines, SerialLink};
use spi::SpiTransport;

/// Creates the link to one module. `bus` holds the module's GPIO lines, if it has any.
///
/// It fails only if the module's family lacks this interface.
pub fn link(
    platform: &dyn Platform,
    bus: Arc<Mutex<GpioBus>>,
    module: &Module,
    interface: &Interface,
    wiring: &Wiring,
    options: LinkOptions,
) -> io::Result<Box<dyn Link>> {
    let clock = platform.clock();
    let capabilities = module.capabilities();
    Ok(match interface {
        Interface::Parallel => {
            let parallel = capabilities.parallel.ok_or(io::ErrorKind::Unsupported)?;
            Box::new(ParallelLink::new(bus, clock, module, parallel, wiring, options))
        }
        Interface::Backpack(address, board) => {
            Box::new(BackpackLink::new(platform, address, board, options))
        }
        Interface::I2c(address) => {
            let Some(I2cSupport::Native { addresses }) = capabilities.i2c else {
                return Err(io::ErrorKind::Unsupported.into());
            };
            let transport = I2cTransport::new(platform, address, addresses);
            let lines = ControlLines { bus, wiring: wiring.clone() };
            Box::new(SerialLink::new(transport, lines, clock, options))
        }
        Interface::Spi(port) => {
            let spi = capabilities.spi.ok_or(io::ErrorKind::Unsupported)?;
            let transport = SpiTransport::new(platform, port, spi.framing, options.wait_scale);
            let lines = ControlLines { bus, wiring: wiring.clone() };
            Box::new(SerialLink::new(transport, lines, clock, options))
        }
    })
}

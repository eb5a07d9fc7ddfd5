//! Runs of bytes over SPI. A line or a sync byte says what they are.

use std::io;

use super::Register;
use super::serial::{Lines, Transport};
use crate::hal::Platform;
use crate::hal::lines::Level;
use crate::hal::serial::Spi;
use crate::model::SpiFraming;
use crate::wiring::{Signal, SpiPort};

const SYNC_FOR_INSTRUCTIONS: u8 = 0xf8;
const SYNC_FOR_DATA: u8 = 0xfa;
/// With sync bytes, each half of a byte is followed by four zeros.
const CLOCKS_A_SYNCED_BYTE: u32 = 16;

pub struct OverSpi {
    spi: Box<dyn Spi>,
    framing: SpiFraming,
}

impl OverSpi {
    pub fn new(board: &dyn Platform, port: &SpiPort, framing: SpiFraming, wait_scale: f64) -> Self {
        let hertz = match framing {
            SpiFraming::DcLine => port.hertz,
            // The clock is slowed until it keeps the waits, so that the processor need not.
            SpiFraming::SyncBytes { byte_time } => {
                let clock_time = byte_time.mul_f64(wait_scale) / CLOCKS_A_SYNCED_BYTE;
                port.hertz.min((1.0 / clock_time.as_secs_f64()) as u32)
            }
        };
        Self { spi: board.spi(&port.device, hertz), framing }
    }
}

impl Transport for OverSpi {
    fn send(&mut self, register: Register, bytes: &[u8], lines: &Lines) -> io::Result<()> {
        let is_data = register == Register::Data;
        match self.framing {
            SpiFraming::DcLine => {
                lines.set(Signal::Dc, Level::High.when(is_data))?;
                self.spi.write(bytes)
            }
            SpiFraming::SyncBytes { .. } => {
                // Its select is active high, unlike the bus's own.
                lines.set(Signal::Select(0), Level::High)?;
                let mut frame = vec![if is_data { SYNC_FOR_DATA } else { SYNC_FOR_INSTRUCTIONS }];
                frame.extend(bytes.iter().flat_map(|byte| [byte & 0xf0, byte << 4]));
                self.spi.write(&frame)
            }
        }
    }
}

//! Sends runs of bytes to a controller's own SPI port.

use std::io;
use std::path::PathBuf;

use super::link::Register;
use super::serial::{ControlLines, Transport};
use crate::hal::Platform;
use crate::hal::lines::Level;
use crate::hal::serial::Spi;
use crate::model::SpiFraming;
use crate::wiring::{Signal, SpiPort};

/// The default size of spidev's buffer, which limits one transfer.
const MAX_TRANSFER_BYTES: usize = 4096;

// The ST7920's sync bytes are five ones, then R/W, RS and a zero.
const SYNC_BYTE_INSTRUCTIONS: u8 = 0xf8;
const SYNC_BYTE_DATA: u8 = 0xfa;
/// The clocks that a byte takes after a sync byte, where each nibble is followed by four zeros.
const CLOCKS_PER_SYNCED_BYTE: u32 = 16;

/// The transport to an OLED or an ST7920 on SPI.
pub struct SpiTransport {
    spi: Box<dyn Spi>,
    framing: SpiFraming,
    device: PathBuf,
    hertz: u32,
}

impl SpiTransport {
    pub fn new(
        platform: &dyn Platform,
        port: &SpiPort,
        framing: SpiFraming,
        wait_scale: f64,
    ) -> Self {
        let hertz = match framing {
            SpiFraming::DcLine => port.hertz,
            // The clock is slowed until a byte lasts as long as its execution, so that the
            // processor need not wait between bytes.
            SpiFraming::SyncBytes { byte_time } => {
                let clock_period = byte_time.mul_f64(wait_scale) / CLOCKS_PER_SYNCED_BYTE;
                port.hertz.min((1.0 / clock_period.as_secs_f64()) as u32)
            }
        };
        Self { spi: platform.spi(&port.device, hertz), framing, device: port.device.clone(), hertz }
    }
}

impl Transport for SpiTransport {
    fn send(&mut self, register: Register, bytes: &[u8], lines: &ControlLines) -> io::Result<()> {
        let is_data = register == Register::Data;
        match self.framing {
            SpiFraming::DcLine => {
                lines.set(Signal::Dc, Level::High.when(is_data))?;
                bytes.chunks(MAX_TRANSFER_BYTES).try_for_each(|part| self.spi.write(part))
            }
            SpiFraming::SyncBytes { .. } => {
                // The ST7920's select is active high, unlike the bus's own.
                lines.set(Signal::Select(0), Level::High)?;
                let mut frame = vec![if is_data { SYNC_BYTE_DATA } else { SYNC_BYTE_INSTRUCTIONS }];
                frame.extend(bytes.iter().flat_map(|byte| [byte & 0xf0, byte << 4]));
                self.spi.write(&frame)
            }
        }
    }

    fn describe(&self) -> String {
        format!("SPI, {}, mode 0 at {} Hz", self.device.display(), self.hertz)
    }
}

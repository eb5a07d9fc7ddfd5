//! The keys of Adafruit's LCD plate, which have no interrupt and so are polled.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::buttons::ButtonInputs;
use crate::bus::plate;
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::serial::I2c;
use crate::wiring::I2cAddress;

/// With the debouncing, this catches any press of 50 ms. A quick tap lasts about twice that.
const POLL_INTERVAL: Duration = Duration::from_millis(30);

/// Reads the keys through the plate's expander, which the display's link sets up.
pub struct PlateKeys {
    i2c: Box<dyn I2c>,
    clock: Arc<dyn Clock>,
}

impl PlateKeys {
    pub fn new(platform: &dyn Platform, at: &I2cAddress) -> Self {
        Self { i2c: platform.i2c(&at.device, at.address), clock: platform.clock() }
    }
}

impl ButtonInputs for PlateKeys {
    fn wait(&mut self, timeout: Option<Duration>) -> io::Result<()> {
        let time = timeout.unwrap_or(POLL_INTERVAL).min(POLL_INTERVAL);
        self.clock.sleep_until(self.clock.now() + time);
        Ok(())
    }

    fn read(&mut self) -> io::Result<Vec<bool>> {
        let pressed = plate::read_keys(&mut *self.i2c)?;
        Ok((0..8).map(|bit| pressed >> bit & 1 == 1).collect())
    }
}

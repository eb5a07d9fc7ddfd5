//! What /dev and /sys tell of the board, and of what else a Pi's pins are doing.

use std::fs;
use std::path::{Path, PathBuf};

use super::gpio::Chip;
use super::lines::Offset;
use super::pi::Generation;

/// Something that takes pins of a Pi's header away from GPIO.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: &'static str,
    /// Empty if they are not known.
    pub lines: Vec<Offset>,
}

impl Function {
    /// Other buses are wherever their overlays put them.
    pub fn i2c(device: &Path) -> Self {
        let lines = match device.to_str() {
            Some("/dev/i2c-0") => vec![0, 1],
            Some("/dev/i2c-1") => vec![2, 3],
            _ => vec![],
        };
        Self { name: "I2C", lines }
    }

    /// Without its input, which a board may then use for something else.
    pub fn spi_for_writing(device: &Path) -> Self {
        let Self { name, lines } = Self::spi(device);
        Self { name, lines: lines.into_iter().skip(1).collect() }
    }

    /// The input, the output, the clock, and the device's own select.
    pub fn spi(device: &Path) -> Self {
        let lines = match device.to_str() {
            Some("/dev/spidev0.0") => vec![9, 10, 11, 8],
            Some("/dev/spidev0.1") => vec![9, 10, 11, 7],
            Some("/dev/spidev1.0") => vec![19, 20, 21, 18],
            Some("/dev/spidev1.1") => vec![19, 20, 21, 17],
            Some("/dev/spidev1.2") => vec![19, 20, 21, 16],
            _ => vec![],
        };
        Self { name: "SPI", lines }
    }
}

pub struct System {
    /// None for a board of which nothing is known.
    pub root: Option<PathBuf>,
}

impl System {
    /// Anyone may read this, even without the right to open a GPIO chip. A PC has no such file.
    pub fn is_another_board_than_a_pi(&self) -> bool {
        let compatible = self.read("/sys/firmware/devicetree/base/compatible");
        compatible.is_some_and(|names| !String::from_utf8_lossy(&names).contains("raspberrypi"))
    }

    /// What is switched on, whoever uses it.
    pub fn functions(&self, header: &Chip) -> Vec<Function> {
        let mut functions = Vec::new();
        // A bus that only the kernel's drivers use has no file in /dev.
        if self.has("/dev/i2c-1") || self.has("/sys/bus/i2c/devices/i2c-1") {
            functions.push(Function::i2c(Path::new("/dev/i2c-1")));
        }
        for number in ["0.0", "0.1", "1.0", "1.1", "1.2"] {
            let device = format!("/dev/spidev{number}");
            if self.has(&device) || self.has(format!("/sys/bus/spi/devices/spi{number}")) {
                functions.push(Function::spi(Path::new(&device)));
            }
        }
        if self.has_a_uart_on(header) {
            functions.push(Function { name: "the UART", lines: vec![14, 15] });
        }
        functions.extend(self.pwm_overlay(header).map(|lines| Function { name: "PWM", lines }));
        functions
    }

    /// One channel. `header` is none if the Pi is not this machine.
    pub fn pwm(&self, header: Option<&Chip>, chip: &Path, channel: u32) -> Function {
        let maker = self.read(chip.join("device/of_node/compatible"));
        let is_the_pis = maker.is_none_or(|maker| {
            maker.starts_with(b"brcm,") || maker.starts_with(b"raspberrypi,rp1")
        });
        // The first is where `dtoverlay=pwm` or `pwm-2chan` puts it unless told otherwise.
        let possible: &[Offset] = match (header.and_then(Chip::pi), channel) {
            _ if !is_the_pis => &[],
            (Some(Generation::Pi5), 0) => &[12],
            (Some(Generation::Pi5), 1) => &[13],
            (_, 0) => &[18, 12],
            (_, 1) => &[19, 13],
            (_, 2) => &[18],
            (_, 3) => &[19],
            _ => &[],
        };
        let lines = match header.and_then(|header| self.pwm_overlay(header)) {
            Some(lines) => lines.into_iter().filter(|line| possible.contains(line)).collect(),
            None => possible.iter().copied().take(1).collect(),
        };
        Function { name: "PWM", lines }
    }

    fn pwm_overlay(&self, header: &Chip) -> Option<Vec<Offset>> {
        let chip = Path::new("/sys/bus/gpio/devices").join(header.path.file_name()?);
        let cells = self.read(chip.join("of_node/pwm_pins/brcm,pins"))?;
        let cells = cells.chunks(4).filter_map(|cell| cell.try_into().ok());
        Some(cells.map(Offset::from_be_bytes).collect())
    }

    fn has_a_uart_on(&self, header: &Chip) -> bool {
        // A Pi 5's serial0 is its debug connector, and the header's UART is always ttyAMA0.
        if header.pi() == Some(Generation::Pi5) {
            return self.has("/dev/ttyAMA0");
        }
        // Only Raspberry Pi OS has serial0, and it has that only while the UART is on.
        let consoles = self.read("/sys/class/tty/console/active").unwrap_or_default();
        let consoles = String::from_utf8_lossy(&consoles);
        self.has("/dev/serial0") || consoles.contains("ttyS") || consoles.contains("ttyAMA")
    }

    fn place(&self, path: impl AsRef<Path>) -> Option<PathBuf> {
        Some(self.root.as_ref()?.join(path.as_ref().strip_prefix("/").ok()?))
    }

    fn has(&self, path: impl AsRef<Path>) -> bool {
        self.place(path).is_some_and(|path| path.exists())
    }

    fn read(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        fs::read(self.place(path)?).ok()
    }
}

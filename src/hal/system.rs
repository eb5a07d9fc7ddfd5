//! What /dev, /sys and /proc tell about the machine, and about the other uses of a Pi's pins.

use std::fs;
use std::path::{Path, PathBuf};

use super::gpio::ChipInfo;
use super::lines::Offset;
use super::pi::PiGeneration;

/// The lines of an I2C bus on a Pi's header.
#[derive(Clone, Copy)]
pub struct PiI2cLines {
    pub sda: Offset,
    pub scl: Offset,
}

impl PiI2cLines {
    /// Returns the lines of a standard bus. Other buses are wherever their overlays put them.
    pub fn of(device: &Path) -> Option<Self> {
        match device.to_str()? {
            "/dev/i2c-0" => Some(Self { sda: 0, scl: 1 }),
            "/dev/i2c-1" => Some(Self { sda: 2, scl: 3 }),
            _ => None,
        }
    }
}

/// The lines of an SPI device on a Pi's header.
#[derive(Clone, Copy)]
pub struct PiSpiLines {
    pub miso: Offset,
    pub mosi: Offset,
    pub sclk: Offset,
    /// The device's own chip select.
    pub ce: Offset,
}

impl PiSpiLines {
    /// Returns the lines of a standard device. Others are wherever their overlays put them.
    pub fn of(device: &Path) -> Option<Self> {
        match device.to_str()? {
            "/dev/spidev0.0" => Some(Self { miso: 9, mosi: 10, sclk: 11, ce: 8 }),
            "/dev/spidev0.1" => Some(Self { miso: 9, mosi: 10, sclk: 11, ce: 7 }),
            "/dev/spidev1.0" => Some(Self { miso: 19, mosi: 20, sclk: 21, ce: 18 }),
            "/dev/spidev1.1" => Some(Self { miso: 19, mosi: 20, sclk: 21, ce: 17 }),
            "/dev/spidev1.2" => Some(Self { miso: 19, mosi: 20, sclk: 21, ce: 16 }),
            _ => None,
        }
    }
}

/// An alternative function, such as I2C, that takes pins of a Pi's header away from GPIO.
#[derive(Clone, Debug)]
pub struct PinFunction {
    /// What messages call the function.
    pub name: &'static str,
    /// The lines that it takes. The list is empty if they are not known.
    pub lines: Vec<Offset>,
}

impl PinFunction {
    pub fn i2c(device: &Path) -> Self {
        let lines = PiI2cLines::of(device).map(|bus| vec![bus.sda, bus.scl]);
        Self { name: "I2C", lines: lines.unwrap_or_default() }
    }

    pub fn spi(device: &Path) -> Self {
        let lines = PiSpiLines::of(device).map(|bus| vec![bus.miso, bus.mosi, bus.sclk, bus.ce]);
        Self { name: "SPI", lines: lines.unwrap_or_default() }
    }

    /// Returns an SPI device's lines without MISO, which a board may then use for something else.
    pub fn write_only_spi(device: &Path) -> Self {
        let lines = PiSpiLines::of(device).map(|bus| vec![bus.mosi, bus.sclk, bus.ce]);
        Self { name: "SPI", lines: lines.unwrap_or_default() }
    }
}

/// Reads facts about the machine from its system files.
pub struct SystemInfo {
    /// The folder that stands for `/`. It is `None` for a simulated board that has no such files.
    pub root: Option<PathBuf>,
}

impl SystemInfo {
    pub fn of_this_machine() -> Self {
        Self { root: Some("/".into()) }
    }

    /// Returns the files in /dev whose names start so, with low numbers first.
    pub fn devices_starting_with(&self, prefix: &str) -> Vec<PathBuf> {
        let entries = self.resolve("/dev").and_then(|folder| fs::read_dir(folder).ok());
        let names = entries.into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut names: Vec<String> = names.filter_map(|name| name.into_string().ok()).collect();
        names.retain(|name| name.starts_with(prefix));
        names.sort_by_key(|name| (name.len(), name.clone()));
        names.iter().map(|name| Path::new("/dev").join(name)).collect()
    }

    /// Returns the board's name: the device tree's model, or on a PC the firmware's product name.
    pub fn board_model(&self) -> Option<String> {
        self.read_text("/sys/firmware/devicetree/base/model")
            .or_else(|| self.read_text("/sys/class/dmi/id/product_name"))
    }

    /// Returns the name that an I2C bus's driver gives it.
    pub fn i2c_adapter_name(&self, device: &Path) -> Option<String> {
        self.read_text(&format!("/sys/class/i2c-dev/{}/name", device.file_name()?.to_str()?))
    }

    /// Returns what `uname -r` prints.
    pub fn kernel_release(&self) -> Option<String> {
        self.read_text("/proc/sys/kernel/osrelease")
    }

    /// Returns the distribution's name and version.
    pub fn os_name(&self) -> Option<String> {
        let text =
            self.read_text("/etc/os-release").or_else(|| self.read_text("/usr/lib/os-release"))?;
        let name = text.lines().find_map(|line| line.strip_prefix("PRETTY_NAME="))?;
        Some(name.trim_matches(['"', '\'']).into())
    }

    /// Returns whether the device tree says that this board is a Pi.
    pub fn is_known_to_be_a_pi(&self) -> bool {
        let compatible = self.read_text("/sys/firmware/devicetree/base/compatible");
        compatible.is_some_and(|names| names.contains("raspberrypi"))
    }

    /// Returns whether the device tree says that this board is not a Pi. A PC has no device tree.
    ///
    /// Anyone may read it, even without the right to open a GPIO chip.
    pub fn is_known_not_to_be_a_pi(&self) -> bool {
        let compatible = self.read_text("/sys/firmware/devicetree/base/compatible");
        compatible.is_some_and(|names| !names.contains("raspberrypi"))
    }

    /// Returns the functions that are switched on at a Pi's header, whoever uses them.
    pub fn enabled_functions(&self, header: &ChipInfo) -> Vec<PinFunction> {
        let mut functions = Vec::new();
        // A bus that only the kernel's drivers use has no file in /dev.
        if self.exists("/dev/i2c-1") || self.exists("/sys/bus/i2c/devices/i2c-1") {
            functions.push(PinFunction::i2c(Path::new("/dev/i2c-1")));
        }
        for number in ["0.0", "0.1", "1.0", "1.1", "1.2"] {
            let device = format!("/dev/spidev{number}");
            if self.exists(&device) || self.exists(format!("/sys/bus/spi/devices/spi{number}")) {
                functions.push(PinFunction::spi(Path::new(&device)));
            }
        }
        if self.is_uart_enabled(header) {
            functions.push(PinFunction { name: "the UART", lines: vec![14, 15] });
        }
        if let Some(lines) = self.pwm_overlay_lines(header) {
            functions.push(PinFunction { name: "PWM", lines });
        }
        functions
    }

    /// Returns the header line that one PWM channel takes.
    ///
    /// `header` is `None` if the configuration is for a Pi other than this machine.
    pub fn pwm_function(
        &self,
        header: Option<&ChipInfo>,
        chip: &Path,
        channel: u32,
    ) -> PinFunction {
        let compatible = self.read(chip.join("device/of_node/compatible"));
        let is_the_pis_own = compatible
            .is_none_or(|name| name.starts_with(b"brcm,") || name.starts_with(b"raspberrypi,rp1"));
        if !is_the_pis_own {
            return PinFunction { name: "PWM", lines: Vec::new() };
        }
        // The first is where `dtoverlay=pwm` or `pwm-2chan` puts the channel unless told otherwise.
        let possible: &[Offset] = match (header.and_then(ChipInfo::pi_generation), channel) {
            (Some(PiGeneration::Pi5), 0) => &[12],
            (Some(PiGeneration::Pi5), 1) => &[13],
            (_, 0) => &[18, 12],
            (_, 1) => &[19, 13],
            (_, 2) => &[18],
            (_, 3) => &[19],
            _ => &[],
        };
        let lines = match header.and_then(|header| self.pwm_overlay_lines(header)) {
            Some(lines) => lines.into_iter().filter(|line| possible.contains(line)).collect(),
            None => possible.iter().copied().take(1).collect(),
        };
        PinFunction { name: "PWM", lines }
    }

    /// Returns the lines that the PWM overlay has taken, or `None` if it is not loaded.
    fn pwm_overlay_lines(&self, header: &ChipInfo) -> Option<Vec<Offset>> {
        let chip = Path::new("/sys/bus/gpio/devices").join(header.path.file_name()?);
        let cells = self.read(chip.join("of_node/pwm_pins/brcm,pins"))?;
        let cells = cells.chunks(4).filter_map(|cell| cell.try_into().ok());
        Some(cells.map(Offset::from_be_bytes).collect())
    }

    fn is_uart_enabled(&self, header: &ChipInfo) -> bool {
        // A Pi 5's serial0 is its debug connector, and the header's UART is always ttyAMA0.
        if header.pi_generation() == Some(PiGeneration::Pi5) {
            return self.exists("/dev/ttyAMA0");
        }
        // Only Raspberry Pi OS has serial0, and it has that only while the UART is on.
        let consoles = self.read_text("/sys/class/tty/console/active").unwrap_or_default();
        self.exists("/dev/serial0") || consoles.contains("ttyS") || consoles.contains("ttyAMA")
    }

    /// Returns where an absolute path is under `root`.
    pub fn resolve(&self, path: impl AsRef<Path>) -> Option<PathBuf> {
        Some(self.root.as_ref()?.join(path.as_ref().strip_prefix("/").ok()?))
    }

    pub fn exists(&self, path: impl AsRef<Path>) -> bool {
        self.resolve(path).is_some_and(|path| path.exists())
    }

    fn read(&self, path: impl AsRef<Path>) -> Option<Vec<u8>> {
        fs::read(self.resolve(path)?).ok()
    }

    /// Reads a file as text, without its final newline or the device tree's final NUL.
    fn read_text(&self, path: &str) -> Option<String> {
        Some(String::from_utf8_lossy(&self.read(path)?).trim_end_matches(['\n', '\0']).into())
    }
}

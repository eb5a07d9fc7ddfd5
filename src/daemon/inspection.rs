//! Compares a configuration with the board, to find the mistakes that would leave a display blank
//! although no call fails.

use crate::config::{self, Config, ConfigError, DisplayConfig, LineSpec};
use crate::hal::Platform;
use crate::hal::gpio::{ChipInfo, FindError, LineAddress, LineFinder, LineName};
use crate::hal::lines::Offset;
use crate::hal::pi;
use crate::hal::system::{PinFunction, SystemInfo};
use crate::wiring::TouchSource;

/// A look at the board's GPIO chips and system files, against which a configuration is checked.
///
/// It claims no line, so it is safe while a daemon runs.
pub struct Inspection {
    finder: LineFinder,
    system: SystemInfo,
}

/// What an inspection found wrong with a configuration that is valid in itself.
#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<ConfigError>,
    /// The reason not to start at all: on a Pi, the first line that an I2C bus, an SPI bus or a PWM
    /// channel of the same configuration needs. There is a warning for that line too.
    pub refusal: Option<ConfigError>,
}

impl Findings {
    /// Writes the warnings to the log.
    pub fn log(&self) {
        for warning in &self.warnings {
            log::warn!("{warning}");
        }
    }
}

/// An alternative pin function, such as I2C, that a display of the configuration uses.
struct NeededFunction<'a> {
    function: PinFunction,
    display_name: &'a str,
}

/// A line that the configuration gives by a number on a Pi's header chip.
struct NumberedLine<'a> {
    spec: &'a LineSpec,
    number: u32,
}

impl Inspection {
    pub fn new(platform: &dyn Platform) -> Self {
        let finder = LineFinder::new(platform.gpio());
        let system = platform.system();
        if log::log_enabled!(log::Level::Debug) {
            log::debug!(
                "lcdfs {}; board {}; kernel {}; the clock ticks every {:?}",
                env!("CARGO_PKG_VERSION"),
                system.board_model().as_deref().unwrap_or("unknown"),
                system.kernel_release().as_deref().unwrap_or("unknown"),
                platform.clock().tick()
            );
            for chip in finder.chips() {
                log::debug!("{chip}: a GPIO chip with {} lines", chip.line_count);
            }
            if let Some(error) = finder.open_error() {
                log::debug!("{error}");
            }
        }
        Self { finder, system }
    }

    /// Checks a configuration. It fails if two keys turn out to be one line, or one key to be
    /// either of two lines.
    ///
    /// A line or a chip that the board lacks is only a warning, since the file may be meant for
    /// another board.
    pub fn findings(&mut self, config: &Config) -> Result<Findings, ConfigError> {
        config::check_line_conflicts(&config.displays, |spec| {
            self.finder.find(&spec.address).ok()
        })?;
        let needed: Vec<_> =
            config.displays.iter().flat_map(|display| self.needed_functions(display)).collect();
        let enabled = match self.header_chip() {
            Some(header) => self.system.enabled_functions(header),
            None => Vec::new(),
        };
        let mut findings = Findings::default();
        for display in &config.displays {
            findings.warnings.extend(self.check_lines_exist(display)?);
            findings.warnings.extend(self.check_for_pi_numbers_on_another_board(display));
            findings.warnings.extend(self.check_for_pin_numbers(display));
            for spec in line_specs(display) {
                self.check_other_functions(spec, &needed, &enabled, &mut findings);
            }
        }
        Ok(findings)
    }

    /// Adds to `findings` if a line belongs to a function that is needed or is switched on.
    fn check_other_functions(
        &mut self,
        spec: &LineSpec,
        needed: &[NeededFunction],
        enabled: &[PinFunction],
        findings: &mut Findings,
    ) {
        let Some(offset) = self.header_offset(&spec.address) else { return };
        let warning = |name: &str, how_used: &str| {
            spec.location.error(format!(
                "GPIO{offset} belongs to {name}, which {how_used}, and claiming it would \
                 break that until the next reboot; move the wire to a free line"
            ))
        };
        if let Some(needed) = needed.iter().find(|it| it.function.lines.contains(&offset)) {
            let name = needed.function.name;
            findings.warnings.push(warning(name, &format!("display {} uses", needed.display_name)));
            if self.header_chip().is_some() && findings.refusal.is_none() {
                let refusal = format!("GPIO{offset} is needed for {name}; move the wire");
                findings.refusal = Some(spec.location.error(refusal));
            }
        } else if let Some(function) = enabled.iter().find(|it| it.lines.contains(&offset)) {
            findings.warnings.push(warning(function.name, "is switched on"));
        }
    }

    /// Returns a line's offset, if it is on a Pi's header chip.
    ///
    /// If the line cannot be found, but its chip is named or this machine may stand in for a Pi,
    /// its spelling decides.
    pub fn header_offset(&mut self, address: &LineAddress) -> Option<Offset> {
        match self.finder.find(address) {
            Ok(line) if self.finder.chip_of(line)?.is_pi_header() => Some(line.offset),
            Err(_) if address.chip.is_some() || self.may_be_a_pi() => address.pi_header_offset(),
            Ok(_) | Err(_) => None,
        }
    }

    /// Returns whether this machine is a Pi, or says nothing about what it is.
    ///
    /// In that case it is taken to be a PC on which the wiring of a Pi is being planned.
    pub fn may_be_a_pi(&self) -> bool {
        let is_unknown = self.finder.chips().is_empty() && !self.system.is_known_not_to_be_a_pi();
        self.header_chip().is_some() || is_unknown
    }

    fn header_chip(&self) -> Option<&ChipInfo> {
        self.finder.chips().iter().find(|chip| chip.is_pi_header())
    }

    /// Returns the functions that a display's module, backlight and touch converter use.
    fn needed_functions<'a>(&self, display: &'a DisplayConfig) -> Vec<NeededFunction<'a>> {
        let connections = &display.connections;
        let mut functions = Vec::new();
        if let Some(address) = connections.interface.i2c() {
            functions.push(PinFunction::i2c(&address.device));
        }
        if let Some(device) = connections.interface.spi() {
            functions.push(PinFunction::write_only_spi(device));
        }
        if let Some(pwm) = &connections.pwm {
            functions.push(self.system.pwm_function(self.header_chip(), &pwm.chip, pwm.channel));
        }
        match &connections.touch {
            Some(TouchSource::Ads7846(device)) => functions.push(PinFunction::spi(device)),
            Some(TouchSource::Tsc2007(address)) => {
                functions.push(PinFunction::i2c(&address.device))
            }
            Some(TouchSource::Evdev(_)) | None => {}
        }
        let needed = |function| NeededFunction { function, display_name: &display.name };
        functions.into_iter().map(needed).collect()
    }

    /// Returns a warning for the first line that the board lacks. It fails if a line is ambiguous.
    fn check_lines_exist(
        &mut self,
        display: &DisplayConfig,
    ) -> Result<Option<ConfigError>, ConfigError> {
        let mut first = None;
        for spec in line_specs(display) {
            match self.finder.find(&spec.address) {
                Err(error) if error.is_ambiguity() => return Err(spec.location.error(error)),
                // These errors say that we cannot look, not that anything is wrong.
                Ok(_) | Err(FindError::NoChips | FindError::Denied(_)) => {}
                Err(error) => first = first.or(Some(spec.location.error(error))),
            }
        }
        Ok(first)
    }

    /// Returns a warning if bare numbers are used on a board whose only chip is not a Pi's.
    ///
    /// They may well be the example's, which are BCM numbers.
    fn check_for_pi_numbers_on_another_board(
        &self,
        display: &DisplayConfig,
    ) -> Option<ConfigError> {
        let is_bare_number = |spec: &&LineSpec| {
            spec.address.chip.is_none() && matches!(spec.address.name, LineName::Offset(_))
        };
        let spec = line_specs(display).find(is_bare_number)?;
        let [only] = self.finder.chips() else { return None };
        if only.is_pi_header() {
            return None;
        }
        Some(spec.location.error(format!(
            "this board's GPIO chip is {only}, but the example's numbers are a Raspberry Pi's, \
             and here they may be anything; look yours up with `gpioinfo`, and set `chip = \
             {:?}` to say that you have",
            only.label
        )))
    }

    /// Returns a warning if the numbers look like those of the header's pins, not BCM numbers.
    ///
    /// Many tutorials count the pins. That shows if one of the numbers is over 27.
    fn check_for_pin_numbers(&mut self, display: &DisplayConfig) -> Option<ConfigError> {
        let mut lines = Vec::new();
        for spec in line_specs(display) {
            if let LineName::Offset(_) = spec.address.name {
                let number = self.header_offset(&spec.address);
                lines.extend(number.map(|number| NumberedLine { spec, number }));
            }
        }
        let &NumberedLine { spec, number } =
            lines.iter().find(|line| pi::pin_of(line.number).is_none())?;
        let is_a_gpio_pin = |number| pi::offset_of(number).is_ok();
        let hint = if lines.iter().all(|line| is_a_gpio_pin(line.number)) {
            format!("if these are the header's pins, write {}", spell_as_pins(&lines))
        } else if is_a_gpio_pin(number) {
            format!("if this is the header's pin, write \"pin{number}\"")
        } else {
            "check the number".into()
        };
        Some(spec.location.error(format!(
            "a Pi's header ends at GPIO27, and only a Compute Module has GPIO{number}; {hint}"
        )))
    }
}

fn line_specs(display: &DisplayConfig) -> impl Iterator<Item = &LineSpec> {
    display.connections.wiring.0.iter().map(|(_, spec)| spec)
}

/// Rewrites the lines' keys with header pins, as in `rs = "pin37", data = ["pin33", "pin31"]`.
fn spell_as_pins(lines: &[NumberedLine]) -> String {
    let assignment = |same_key: &[NumberedLine]| {
        let key = &same_key[0].spec.location.key;
        let pins: Vec<_> = same_key.iter().map(|line| format!("\"pin{}\"", line.number)).collect();
        match &pins[..] {
            [pin] => format!("{key} = {pin}"),
            _ => format!("{key} = [{}]", pins.join(", ")),
        }
    };
    let keys = lines.chunk_by(|a, b| a.spec.location.key == b.spec.location.key);
    keys.map(assignment).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::daemon::tests::{USUAL, beaglebone, board, config};
    use crate::model::MODELS;
    use crate::sim::Bench;

    const PI_4: &[&str] = &["pinctrl-bcm2711"];

    /// Returns the warnings for a display with these keys, one on each line, and then any refusal.
    fn messages(bench: &Bench, keys: &str) -> String {
        let findings = Inspection::new(bench).findings(&config(keys)).unwrap();
        let refusal = findings.refusal.map(|error| format!("refused: {error}"));
        let lines: Vec<String> =
            findings.warnings.iter().map(ConfigError::to_string).chain(refusal).collect();
        lines.join("\n")
    }

    /// Returns a board with one GPIO chip and these system files, and the folder that holds them.
    fn board_with_files(chip: &[&str], files: &[(&str, &[u8])]) -> (Bench, tempfile::TempDir) {
        let mut bench = board(&[chip]);
        let root = tempfile::tempdir().unwrap();
        for (path, content) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        bench.root = Some(root.path().into());
        (bench, root)
    }

    #[test]
    fn no_example_gets_a_warning_on_a_pi_with_every_bus_on() {
        let buses = ["dev/i2c-1", "dev/spidev0.0", "dev/spidev0.1", "dev/serial0"];
        let (pi, _root) = board_with_files(PI_4, &buses.map(|path| (path, &b""[..])));
        for model in &MODELS {
            let config = Config::parse("example", model.example.as_bytes()).unwrap();
            assert!(Inspection::new(&pi).findings(&config).unwrap().warnings.is_empty());
        }
    }

    #[test]
    fn header_pins_typed_as_numbers_are_offered_as_pins() {
        let tutorial = "rs = 37\ne = 35\ndata = [33, 31, 29, 23]";
        for machine in [board(&[PI_4]), board(&[])] {
            assert_eq!(
                messages(&machine, tutorial),
                "lcdfs.toml:3: `rs`: a Pi's header ends at GPIO27, and only a Compute Module has \
                 GPIO37; if these are the header's pins, write rs = \"pin37\", e = \"pin35\", \
                 data = [\"pin33\", \"pin31\", \"pin29\", \"pin23\"]"
            );
            assert!(
                messages(&machine, &format!("{USUAL}\nbacklight = 32"))
                    .ends_with("write \"pin32\"")
            );
            assert!(
                messages(&machine, &format!("{USUAL}\nbacklight = 44")).ends_with("the number")
            );
        }
        assert_eq!(messages(&beaglebone(), &format!("chip = 'gpio-0-31'\n{tutorial}")), "");
    }

    #[test]
    fn a_line_that_the_same_configuration_needs_is_refused_on_a_pi() {
        let touch =
            "[display.b]\nmodel = 'lc7981'\nrs = 25\ne = 4\ndata = [5, 6, 12, 13, 23, 17, 27, 22]";
        let cases = [
            ("i2c = {}\nbuttons = { ok = 'pin5' }".into(), "GPIO3 is needed for I2C"),
            (
                format!("{USUAL}\nrw = 18\nbacklight = {{ pwm = 'pwmchip0' }}"),
                "GPIO18 is needed for PWM",
            ),
            (
                format!("{USUAL}\nrw = 8\n{touch}\ntouch = {{ chip = 'ads7846' }}"),
                "GPIO8 is needed for SPI",
            ),
            (
                format!("{USUAL}\nrw = 2\n{touch}\ntouch = {{ chip = 'tsc2007' }}"),
                "GPIO2 is needed for I2C",
            ),
        ];
        for (keys, refusal) in cases {
            let on_a_pi = messages(&board(&[PI_4]), &keys);
            let on_a_pc = messages(&board(&[]), &keys);
            assert!(on_a_pi.contains(refusal), "{on_a_pi}");
            assert_eq!(on_a_pc, on_a_pi.lines().next().unwrap());
        }
        assert_eq!(
            messages(&beaglebone(), "i2c = {}\nchip = 'gpio-0-31'\nbuttons = { ok = 2 }"),
            ""
        );
    }

    #[test]
    fn a_line_of_a_bus_is_warned_of_only_while_that_is_on() {
        let cases: [(&str, &[u8], u32, &str); 6] = [
            ("dev/i2c-1", b"", 2, "I2C"),
            ("dev/spidev0.1", b"", 7, "SPI"),
            ("sys/bus/spi/devices/spi0.1", b"", 10, "SPI"),
            ("dev/serial0", b"", 14, "the UART"),
            ("sys/class/tty/console/active", b"tty1 ttyS1\n", 15, "the UART"),
            (
                "sys/bus/gpio/devices/gpiochip0/of_node/pwm_pins/brcm,pins",
                &[0, 0, 0, 18],
                18,
                "PWM",
            ),
        ];
        for (file, content, line, name) in cases {
            let keys = format!("{USUAL}\nrw = {line}");
            let message = messages(&board_with_files(PI_4, &[(file, content)]).0, &keys);
            assert!(
                message.contains(&format!("belongs to {name}, which is switched on")),
                "{message}"
            );
            assert!(!message.contains("refused"));
            assert_eq!(messages(&board_with_files(PI_4, &[]).0, &keys), "");
        }
    }

    #[test]
    fn pwm_needs_the_line_that_its_overlay_and_the_board_give_it() {
        let refused = |chip, files, line| {
            let keys = format!("{USUAL}\nrw = {line}\nbacklight = {{ pwm = 'pwmchip0' }}");
            messages(&board_with_files(chip, files).0, &keys).contains("refused")
        };
        let moved: &[(&str, &[u8])] =
            &[("sys/bus/gpio/devices/gpiochip0/of_node/pwm_pins/brcm,pins", &[0, 0, 0, 12])];
        let on_i2c: &[(&str, &[u8])] =
            &[("sys/class/pwm/pwmchip0/device/of_node/compatible", b"nxp,pca9685-pwm\0")];
        assert_eq!([12, 18].map(|line| refused(PI_4, &[], line)), [false, true]);
        assert_eq!([12, 18].map(|line| refused(PI_4, moved, line)), [true, false]);
        assert_eq!([12, 18].map(|line| refused(&["pinctrl-rp1"], &[], line)), [true, false]);
        assert_eq!([12, 18].map(|line| refused(PI_4, on_i2c, line)), [false, false]);
    }

    #[test]
    fn a_pis_numbers_on_another_board_are_warned_of_until_the_chip_is_named() {
        let a20 = board(&[&["1c20800.pinctrl"]]);
        assert!(messages(&a20, USUAL).contains("the example's numbers are a Raspberry Pi's"));
        assert_eq!(messages(&a20, &format!("chip = '1c20800.pinctrl'\n{USUAL}")), "");
        assert!(messages(&beaglebone(), USUAL).contains("no GPIO chip is a Raspberry Pi's header"));
    }
}

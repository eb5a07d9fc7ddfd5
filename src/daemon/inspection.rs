//! Holds a configuration against the board, for the mistakes that would leave the glass blank with
//! no call failing. It claims no line.

use crate::config::{self, Config, ConfigError, DisplayConfig, LineSpec};
use crate::hal::Platform;
use crate::hal::gpio::{ChipInfo, FindError, Finder, LineAddress, LineName};
use crate::hal::lines::Offset;
use crate::hal::pi;
use crate::hal::system::{PinFunction, SystemInfo};
use crate::wiring::TouchSource;

pub struct Inspection {
    finder: Finder,
    system: SystemInfo,
}

#[derive(Default)]
pub struct Findings {
    pub warnings: Vec<ConfigError>,
    /// On a Pi, the first line that a bus of the same configuration needs. It is a warning too.
    pub refusal: Option<ConfigError>,
}

impl Findings {
    pub fn log(&self) {
        self.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    }
}

impl Inspection {
    pub fn new(board: &dyn Platform) -> Self {
        Self { finder: Finder::new(board.gpio()), system: board.system() }
    }

    /// What the board lacks is only a warning, since the file may be meant for another.
    pub fn findings(&mut self, config: &Config) -> Result<Findings, ConfigError> {
        config::check_line_conflicts(&config.displays, |spec| {
            self.finder.find(&spec.address).ok()
        })?;
        let mut findings = Findings::default();
        let needed: Vec<_> = config.displays.iter().flat_map(|d| self.needs(d)).collect();
        let switched_on = self.header().map(|header| self.system.enabled_functions(header));
        for display in &config.displays {
            let warnings = &mut findings.warnings;
            warnings.extend(self.missing_line(display)?);
            warnings.extend(self.numbers_of_a_pi(display));
            warnings.extend(self.numbers_of_pins(display));
            for spec in specs(display) {
                let Some(offset) = self.header_offset(&spec.address) else { continue };
                let has_it = |function: &PinFunction| function.lines.contains(&offset);
                let belongs = |name: &str, user: String| {
                    spec.location.error(format!(
                        "GPIO{offset} belongs to {name}, which {user}, and claiming it would \
                         break that until the next reboot; move the wire to a free line"
                    ))
                };
                if let Some((PinFunction { name, .. }, user)) =
                    needed.iter().find(|(f, _)| has_it(f))
                {
                    warnings.push(belongs(name, format!("display {user} uses")));
                    if self.header().is_some() && findings.refusal.is_none() {
                        let refusal = format!("GPIO{offset} is needed for {name}; move the wire");
                        findings.refusal = Some(spec.location.error(refusal));
                    }
                } else if let Some(function) = switched_on.iter().flatten().find(|f| has_it(f)) {
                    warnings.push(belongs(function.name, "is switched on".into()));
                }
            }
        }
        Ok(findings)
    }

    /// The line's offset, if it is on a Pi's header chip. Where the line cannot be found and the
    /// machine may stand in for a Pi, its spelling decides.
    pub fn header_offset(&mut self, address: &LineAddress) -> Option<Offset> {
        match self.finder.find(address) {
            Ok(line) => self.finder.chip_of(line)?.pi_generation().map(|_| line.offset),
            Err(_) if address.chip.is_some() || self.may_be_a_pi() => address.pi_header_offset(),
            Err(_) => None,
        }
    }

    /// A machine that tells nothing is taken to be the desk at which a Pi is planned.
    pub fn may_be_a_pi(&self) -> bool {
        let tells_nothing =
            self.finder.chips().is_empty() && !self.system.is_known_not_to_be_a_pi();
        self.header().is_some() || tells_nothing
    }

    fn header(&self) -> Option<&ChipInfo> {
        self.finder.chips().iter().find(|chip| chip.pi_generation().is_some())
    }

    fn needs<'a>(&self, display: &'a DisplayConfig) -> Vec<(PinFunction, &'a str)> {
        let connections = &display.connections;
        let module = connections.interface.i2c().map(|at| PinFunction::i2c(&at.device));
        let module = module.or(connections.interface.spi().map(PinFunction::write_only_spi));
        let pwm = connections.pwm.as_ref();
        let pwm = pwm.map(|pwm| self.system.pwm_function(self.header(), &pwm.chip, pwm.channel));
        let touch = match &connections.touch {
            Some(TouchSource::Ads7846(device)) => Some(PinFunction::spi(device)),
            Some(TouchSource::Tsc2007(at)) => Some(PinFunction::i2c(&at.device)),
            Some(TouchSource::Evdev(_)) | None => None,
        };
        let functions = [module, pwm, touch].into_iter().flatten();
        functions.map(|function| (function, display.name.as_str())).collect()
    }

    fn missing_line(
        &mut self,
        display: &DisplayConfig,
    ) -> Result<Option<ConfigError>, ConfigError> {
        let mut first = None;
        for spec in specs(display) {
            match self.finder.find(&spec.address) {
                Err(error) if error.is_ambiguity() => return Err(spec.location.error(error)),
                // These say that we cannot look, not that anything is wrong.
                Ok(_) | Err(FindError::NoChips | FindError::Denied(_)) => {}
                Err(error) => first = first.or(Some(spec.location.error(error))),
            }
        }
        Ok(first)
    }

    /// The example's numbers, left as they are on a board whose only chip is not a Pi's.
    fn numbers_of_a_pi(&self, display: &DisplayConfig) -> Option<ConfigError> {
        let is_bare_number = |spec: &&LineSpec| {
            spec.address.chip.is_none() && matches!(spec.address.name, LineName::Offset(_))
        };
        let spec = specs(display).find(is_bare_number)?;
        let [only] = self.finder.chips() else { return None };
        only.pi_generation().is_none().then(|| {
            spec.location.error(format!(
                "this board's GPIO chip is {only}, but the example's numbers are a Raspberry Pi's, \
                 and here they may be anything; look yours up with `gpioinfo`, and set `chip = \
                 {:?}` to say that you have",
                only.label
            ))
        })
    }

    /// Many tutorials count the header's pins. That shows if one of the numbers is over 27.
    fn numbers_of_pins(&mut self, display: &DisplayConfig) -> Option<ConfigError> {
        let numbered =
            specs(display).filter(|spec| matches!(spec.address.name, LineName::Offset(_)));
        let numbers: Vec<(&LineSpec, u32)> =
            numbered.filter_map(|spec| Some((spec, self.header_offset(&spec.address)?))).collect();
        let &(spec, number) = numbers.iter().find(|&&(_, number)| pi::pin_of(number).is_none())?;
        let is_a_pin = |number| pi::offset_of(number).is_ok();
        let mend = if numbers.iter().all(|&(_, number)| is_a_pin(number)) {
            format!("if these are the header's pins, write {}", as_pins(&numbers))
        } else if is_a_pin(number) {
            format!("if this is the header's pin, write \"pin{number}\"")
        } else {
            "check the number".into()
        };
        Some(spec.location.error(format!(
            "a Pi's header ends at GPIO27, and only a Compute Module has GPIO{number}; {mend}"
        )))
    }
}

fn specs(display: &DisplayConfig) -> impl Iterator<Item = &LineSpec> {
    display.connections.wiring.0.iter().map(|(_, spec)| spec)
}

/// As in `rs = "pin37", data = ["pin33", "pin31"]`.
fn as_pins(numbers: &[(&LineSpec, u32)]) -> String {
    let assignment = |same_key: &[(&LineSpec, u32)]| {
        let pins: Vec<String> = same_key.iter().map(|(_, pin)| format!("\"pin{pin}\"")).collect();
        match &pins[..] {
            [pin] => format!("{} = {pin}", same_key[0].0.location.key),
            _ => format!("{} = [{}]", same_key[0].0.location.key, pins.join(", ")),
        }
    };
    let keys = numbers.chunk_by(|(a, _), (b, _)| a.location.key == b.location.key);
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

    /// The warnings, a line each, then the refusal.
    fn said(bench: &Bench, keys: &str) -> String {
        let findings = Inspection::new(bench).findings(&config(keys)).unwrap();
        let refusal = findings.refusal.map(|error| format!("refused: {error}"));
        let lines: Vec<String> =
            findings.warnings.iter().map(ConfigError::to_string).chain(refusal).collect();
        lines.join("\n")
    }

    fn with_files(chip: &[&str], files: &[(&str, &[u8])]) -> (Bench, tempfile::TempDir) {
        let (mut bench, root) = (board(&[chip]), tempfile::tempdir().unwrap());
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
        let (pi, _root) = with_files(PI_4, &buses.map(|path| (path, &b""[..])));
        for model in &MODELS {
            let config = Config::parse("example", config::example(model).as_bytes()).unwrap();
            assert!(Inspection::new(&pi).findings(&config).unwrap().warnings.is_empty());
        }
    }

    #[test]
    fn header_pins_typed_as_numbers_are_offered_as_pins() {
        let tutorial = "rs = 37\ne = 35\ndata = [33, 31, 29, 23]";
        for machine in [board(&[PI_4]), board(&[])] {
            assert_eq!(
                said(&machine, tutorial),
                "lcdfs.toml:3: `rs`: a Pi's header ends at GPIO27, and only a Compute Module has \
                 GPIO37; if these are the header's pins, write rs = \"pin37\", e = \"pin35\", \
                 data = [\"pin33\", \"pin31\", \"pin29\", \"pin23\"]"
            );
            assert!(
                said(&machine, &format!("{USUAL}\nbacklight = 32")).ends_with("write \"pin32\"")
            );
            assert!(said(&machine, &format!("{USUAL}\nbacklight = 44")).ends_with("the number"));
        }
        assert_eq!(said(&beaglebone(), &format!("chip = 'gpio-0-31'\n{tutorial}")), "");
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
            let (on_a_pi, at_a_desk) = (said(&board(&[PI_4]), &keys), said(&board(&[]), &keys));
            assert!(on_a_pi.contains(refusal), "{on_a_pi}");
            assert_eq!(at_a_desk, on_a_pi.lines().next().unwrap());
        }
        assert_eq!(said(&beaglebone(), "i2c = {}\nchip = 'gpio-0-31'\nbuttons = { ok = 2 }"), "");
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
            let message = said(&with_files(PI_4, &[(file, content)]).0, &keys);
            assert!(
                message.contains(&format!("belongs to {name}, which is switched on")),
                "{message}"
            );
            assert!(!message.contains("refused"));
            assert_eq!(said(&with_files(PI_4, &[]).0, &keys), "");
        }
    }

    #[test]
    fn pwm_needs_the_line_that_its_overlay_and_the_board_give_it() {
        let refused = |chip, files, line| {
            let keys = format!("{USUAL}\nrw = {line}\nbacklight = {{ pwm = 'pwmchip0' }}");
            said(&with_files(chip, files).0, &keys).contains("refused")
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
        assert!(said(&a20, USUAL).contains("the example's numbers are a Raspberry Pi's"));
        assert_eq!(said(&a20, &format!("chip = '1c20800.pinctrl'\n{USUAL}")), "");
        assert!(said(&beaglebone(), USUAL).contains("no GPIO chip is a Raspberry Pi's header"));
    }
}

//! `lcdfs check`: validates the configuration, and prints each display's wiring.

mod header;
mod table;

use anyhow::Result;

use crate::config::{Config, DisplayConfig};
use crate::daemon::inspection::Inspection;
use crate::hal::Platform;
use crate::model::Supply;
use crate::screen::text::printable;
use crate::wiring::Interface;
use table::WiringTable;

/// Returns the text that the command prints. Warnings go to the log.
pub fn report(config: &Config, platform: &dyn Platform) -> Result<String> {
    let mut inspection = Inspection::new(platform);
    inspection.findings(config)?.log();
    let mut sections = Vec::new();
    for display in &config.displays {
        display.gid()?;
        let notes: String = notes(display).iter().map(|note| printable(note) + "\n").collect();
        let table = WiringTable::new(display, &mut inspection).render();
        sections.push(notes + "\n" + &table.text);
        if !table.header_pins.is_empty() {
            sections.push(header::draw(&table.header_pins));
        }
    }
    Ok(sections.join("\n"))
}

/// Returns the lines above a display's table: what it is, its devices, and its hazards.
fn notes(display: &DisplayConfig) -> Vec<String> {
    let DisplayConfig { name, module, connections, mount, .. } = display;
    let mut notes =
        vec![format!("{name}: {} {} at {}", module.model.name, module.size, mount.display())];
    match &connections.interface {
        Interface::Parallel => {}
        Interface::Backpack(address, board) => {
            notes.push(format!("Backpack: {}, {address}", board.name));
        }
        Interface::I2c(address) => notes.push(format!("I2C: {address}")),
        Interface::Spi(port) => notes.push(format!("SPI: {}", port.device.display())),
    }
    if let Some(pwm) = &connections.pwm {
        notes.push(format!("Backlight: {pwm}"));
    }
    if let Some(touch) = &connections.touch {
        notes.push(format!("Touch: {touch}"));
    }
    if connections.read && module.supply == Supply::FiveVolts {
        notes.push(
            "The module is read: without a level shifter, its 5 V destroys the board's pins."
                .into(),
        );
    }
    for hazard in module.capabilities().hazards {
        if hazard.supply.is_none_or(|supply| supply == module.supply) {
            notes.push(hazard.text.into());
        }
    }
    notes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::tests::{USUAL, beaglebone, board, config};
    use crate::model::{MODELS, Model};

    /// Returns what `check` prints for a model's example on a Pi 5.
    fn report_for_example(model: &str) -> String {
        let config = Config::parse("example", Model::find(model).unwrap().example.as_bytes());
        report(&config.unwrap(), &board(&[&["pinctrl-rp1"]])).unwrap()
    }

    #[test]
    fn the_wiring_page_has_the_tables_that_check_prints() {
        let page = include_str!("../../../docs/wiring.md");
        let parts = ["wh2004l-ct", "wh0802a-ct", "wdg0151", "agm12864a", "wg16080a"];
        for model in parts.into_iter().chain(["st7920", "ssd1306", "ssd1309"]) {
            let report = report_for_example(model);
            let table = report.split("\n\n").nth(1).unwrap();
            assert!(page.contains(table), "docs/wiring.md should have:\n{table}");
        }
    }

    #[test]
    fn a_generic_modules_table_starts_with_what_must_be_tied() {
        let report = report_for_example("lc7981");
        assert_eq!(
            report.lines().skip(3).take(4).collect::<Vec<_>>(),
            [
                "-           R/W      -       6 (ground)",
                "-           RESET    -       2 (5 V)",
                "-           DISPOFF  -       2 (5 V)",
                "-           CS1      -       6 (ground)",
            ]
        );
    }

    #[test]
    fn a_module_for_3_3_volts_is_never_sent_to_5() {
        for model in &MODELS {
            let text = format!("{}supply = '3.3V'", model.example);
            let config = Config::parse("example", text.as_bytes()).unwrap();
            let report = report(&config, &board(&[&["pinctrl-rp1"]])).unwrap();
            assert!(report.contains("1 (3.3 V)") && !report.contains("(5 V)"), "{report}");
            assert!(!report.contains("74HCT"), "{report}");
        }
    }

    #[test]
    fn the_drawing_names_a_part_that_protects_a_pin() {
        assert!(report_for_example("hd44780").contains("[ 4] LED+, through a resistor"));
        let backpack = report(&config("i2c = {}"), &board(&[])).unwrap();
        assert!(backpack.contains("SDA, through a level shifter [ 3]"), "{backpack}");
    }

    #[test]
    fn header_pins_are_printed_only_for_a_pis_chip() {
        let pi = board(&[&["pinctrl-bcm2711"]]);
        let pc = board(&[]);
        let a20 = board(&[&["sunxi"]]);
        let on = |chip| format!("chip = '{chip}'\n{USUAL}");
        let cases = [
            (&pi, on("/dev/gpiochip0"), true),
            (&pc, USUAL.into(), true),
            (&pc, "i2c = {}".into(), true),
            (&pc, on("pinctrl-rp1"), true),
            (&pc, on("pinctrl-sunxi"), false),
            (&pi, on("gpio-0-31"), false),
            (&a20, USUAL.into(), false),
            (&a20, "i2c = {}".into(), false),
            (&beaglebone(), USUAL.into(), false),
        ];
        for (machine, keys, has_pins) in cases {
            let report = report(&config(&keys), machine).unwrap();
            assert_eq!(
                ["Pi header", "2 (5 V)", "[ 2]"].map(|pins| report.contains(pins)),
                [has_pins; 3]
            );
        }
    }
}

//! Tests of finding a configuration's lines on several kinds of board, and fixtures for such tests.

use std::time::Duration;

use super::hardware::{self, LocatedDisplay};
use super::inspection::Inspection;
use crate::config::{Config, ConfigError};
use crate::hal::lines::ChipId;
use crate::input::InputEvent;
use crate::screen::Screen;
use crate::screen::frame::Brightness;
use crate::sim::gpio::{GpioCallModel, SimChip};
use crate::sim::{Bench, time::SimTime};

/// The keys for a character module on a Pi, as the examples have them.
pub const USUAL: &str = "rs = 25\ne = 24\ndata = [23, 17, 27, 22]";

/// Returns a board with these GPIO chips. Each is given as its label, then the names of its lines.
pub fn board(chips: &[&[&str]]) -> Bench {
    let bench = Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
    let chip = |(number, words): (usize, &&[&str])| {
        let mut chip = SimChip::new(words[0], format!("/dev/gpiochip{number}"));
        chip.names = (0..).zip(words[1..].iter().map(|&name| name.into())).collect();
        chip
    };
    *bench.gpio.chips.lock() = chips.iter().enumerate().map(chip).collect();
    bench
}

/// Returns a board that has several chips with named lines, as a BeagleBone has.
pub fn beaglebone() -> Bench {
    board(&[
        &["gpio-0-31", "P8_25 [mmc1_dat0]", "P8_24 [mmc1_dat1]", "NC"],
        &["gpio-32-63", "NC", "P8_7", "P8_8"],
        &["gpio-64-95", "P9_15A", "pin11"],
    ])
}

/// Returns a configuration of one HD44780 with these keys.
pub fn config(keys: &str) -> Config {
    Config::parse("lcdfs.toml", format!("[display.lcd]\nmodel = 'hd44780'\n{keys}").as_bytes())
        .unwrap()
}

/// Returns where the line with this spelling is found, as `chip/offset`, or else the error.
fn find_rs(bench: &Bench, chip: Option<&str>, spelling: &str) -> String {
    let chip = chip.map(|chip| format!("chip = '{chip}'")).unwrap_or_default();
    let others = "{ chip = 'gpiochip0', line = 90 }";
    let data = [1, 2, 3, 4].map(|n| others.replace("90", &format!("9{n}"))).join(", ");
    let config = config(&format!("{chip}\nrs = {spelling}\ne = {others}\ndata = [{data}]"));
    let findings = Inspection::new(bench).findings(&config).map_err(anyhow::Error::from);
    match findings.and_then(|_| hardware::locate(&config, bench)) {
        Ok(displays) => {
            let line = displays[0].wiring.0[0].1;
            format!("{}/{}", line.chip.0, line.offset)
        }
        Err(error) if error.is::<ConfigError>() => format!("fault: {error}"),
        Err(error) => format!("{error:#}"),
    }
}

#[test]
fn a_line_is_found_however_it_is_spelt() {
    let bone = beaglebone();
    let pi_5 = board(&[&["gpio-brcmstb"], &["pinctrl-rp1"]]);
    let cases = [
        (&pi_5, None, "17", "1/17"),
        (&pi_5, None, "'pin11'", "1/17"),
        (&pi_5, Some("gpio-brcmstb"), "'Pin 11'", "1/17"),
        (&pi_5, Some("gpio-brcmstb"), "'GPIO17'", "0/17"),
        (&bone, None, "'P8_8'", "1/2"),
        (&bone, None, "'P8_24'", "0/1"),
        (&bone, None, "'pin11'", "2/1"),
        (&bone, Some("gpio-0-31"), "'P9_15A'", "2/0"),
        (&bone, Some("gpio-32-63"), "'NC'", "1/0"),
        (&bone, Some("gpio-32-63"), "{ line = 12 }", "1/12"),
        (&bone, None, "{ chip = 'gpio-64-95', line = 12 }", "2/12"),
        (&bone, None, "{ chip = 'gpiochip1', line = 'NC' }", "1/0"),
        (&bone, None, "{ chip = '/dev/gpiochip2', line = 'GPIO3' }", "2/3"),
    ];
    for (bench, chip, spelling, wanted) in cases {
        assert_eq!(find_rs(bench, chip, spelling), wanted, "{spelling}");
    }
}

#[test]
fn a_line_that_is_missing_or_could_be_two_is_refused() {
    let bone = beaglebone();
    let twins = board(&[&["pinctrl-bcm2711"], &["mcp23017"], &["mcp23017"]]);
    let cases = [
        (&bone, None, "17", "lcd: no GPIO chip is a Raspberry Pi's header; set `chip` to one of"),
        (&bone, None, "'pin13'", "fault: lcdfs.toml:4: `rs`: \"pin13\" means a pin of a Raspberry"),
        (&bone, None, "'P8_99'", "fault: lcdfs.toml:4: `rs`: there is no line \"P8_99\""),
        (&bone, None, "'NC'", "(/dev/gpiochip0), \"gpio-32-63\" (/dev/gpiochip1); say which"),
        (&bone, None, "{ chip = 'gpiochip0', line = 'P8_7' }", "no line \"P8_7\" on \"gpio-0-31\""),
        (&bone, Some("gpio-0-31"), "90", "`e.line`: GPIO90 is also `rs`"),
        (&twins, Some("mcp23017"), "1", "label: \"mcp23017\" (/dev/gpiochip1), \"mcp23017\" (/dev"),
    ];
    for (bench, chip, spelling, wanted) in cases {
        let message = find_rs(bench, chip, spelling);
        assert!(message.contains(wanted), "{message}");
    }
    assert_eq!(find_rs(&twins, Some("gpiochip2"), "1"), "2/1");
}

#[test]
fn an_adapter_is_found_by_its_label_when_it_comes_back_under_another_number() {
    let bench = board(&[&["pinctrl-bcm2711"], &["cp2112_gpio"]]);
    let config = config(&format!("chip = 'cp2112_gpio'\n{USUAL}\nbacklight = 7"));
    let displays = hardware::locate(&config, &bench).unwrap();
    let LocatedDisplay { config: display, wiring, .. } = &displays[0];
    let probe = bench.attach(display.module, wiring.clone());
    let mut panel =
        hardware::panels(&[(&displays[0], Brightness::FULL)], &bench).unwrap().remove(0);
    let frame = Screen::new(display.module, display.rotation, display.font).frame(bench.time.now());
    panel.show(&frame).unwrap();

    bench.gpio.unplug(ChipId(1));
    probe.lcd().power_cycle(bench.time.now());
    assert!(panel.repair().is_err() && panel.show(&frame).is_err());
    bench.gpio.with_chip(ChipId(1), |chip| chip.path = Some("/dev/gpiochip7".into()));
    panel.show(&frame).unwrap();
    assert_eq!(probe.visible_frame(), frame);
}

#[test]
fn a_button_on_a_missing_chip_does_not_keep_the_display_from_starting() {
    let bench = board(&[&["pinctrl-bcm2711"]]);
    let config = config(&format!("{USUAL}\nbuttons = {{ ok = {{ chip = 'usb', line = 1 }} }}"));
    assert_eq!(hardware::locate(&config, &bench).unwrap()[0].wiring.0.len(), 6);

    let (_, mut buttons) = hardware::sensors(&config.displays[0], &bench).remove(0);
    let mut reports = Vec::new();
    buttons.step(&mut |report| reports.push(report));
    bench.gpio.chips.lock().push(SimChip::new("usb", "/dev/gpiochip1"));
    buttons.step(&mut |report| reports.push(report));
    assert!(matches!(reports[..], [InputEvent::Health(Err(_)), InputEvent::Health(Ok(()))]));
}

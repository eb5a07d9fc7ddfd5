//! Tests of a bus on several GPIO chips, and of chips that are unplugged.

use super::fixture::{PanelFixture, READABLE_MODELS, TestSetup};
use crate::hal::lines::{ChipId, Level};
use crate::wiring::Signal;

/// Plugs a chip in again, with another label if one is given.
fn plug_in(fixture: &PanelFixture, chip: ChipId, label: Option<&str>) {
    fixture.bench.gpio.with_chip(chip, |sim| {
        sim.path = Some(format!("/dev/gpiochip{}", chip.0).into());
        sim.label = label.map_or(sim.label.clone(), String::from);
    });
}

#[test]
fn every_rule_holds_with_each_wire_on_a_chip_of_its_own_and_writes_that_queue() {
    for model in READABLE_MODELS {
        for reads in [false, true] {
            let setup = TestSetup {
                reads,
                gpio_chips: 32,
                posted_writes: true,
                gpio_call_ns: 300,
                ..TestSetup::of(model)
            };
            let mut fixture = setup.fixture();
            fixture.show(&fixture.text("21.5°C\neverywhere"));
            assert_eq!(fixture.repair(), 0);
            assert_eq!(fixture.probe.lcd().take_counts().reads > 0, reads);
        }
    }
}

#[test]
fn e_is_low_before_the_lines_of_other_chips_are_claimed() {
    let setup = TestSetup { gpio_chips: 4, ..TestSetup::of("wh2004l-ct") };
    let bench = setup.bench();
    // A program that was killed in the middle of a read would leave these lines high.
    let left = setup.wiring().lines([Signal::Rs, Signal::Rw, Signal::E]);
    let left = left.into_iter().map(|line| (line, Some(Level::High)));
    bench.gpio.circuit.lock().drive(left, bench.time.now());
    let mut fixture = setup.fixture_on(bench);
    fixture.show(&fixture.text("taken over"));
}

#[test]
fn whichever_chip_goes_and_comes_back_the_display_is_restored() {
    for model in READABLE_MODELS {
        for chip in (0..5).map(ChipId) {
            let mut fixture =
                TestSetup { reads: true, gpio_chips: 5, ..TestSetup::of(model) }.fixture();
            if fixture.probe.lcd().wiring.0.iter().all(|(_, line)| line.chip != chip) {
                continue;
            }
            fixture.show(&fixture.text("before"));
            fixture.bench.gpio.unplug(chip);
            let error = fixture.panel.repair().unwrap_err().to_string();
            assert!(error.ends_with("has gone"), "{error}");
            assert!(fixture.panel.show(&fixture.text("meanwhile")).is_err());

            plug_in(&fixture, chip, None);
            fixture.probe.lcd().power_cycle(fixture.bench.time.now());
            fixture.show(&fixture.text("after"));
        }
    }
}

#[test]
fn another_kind_of_chip_in_its_place_is_not_driven() {
    let mut fixture = TestSetup::of("wh2004l-ct").fixture();
    fixture.show(&fixture.text("before"));
    fixture.bench.gpio.unplug(ChipId(0));
    assert!(fixture.panel.show(&fixture.text("gone")).is_err());
    plug_in(&fixture, ChipId(0), Some("relay-board"));
    let calls = fixture.probe.circuit.lock().calls;
    let error = fixture.panel.show(&fixture.text("wrong")).unwrap_err().to_string();
    assert!(error.contains("\"relay-board\" (/dev/gpiochip0) is where"), "{error}");
    assert_eq!(fixture.probe.circuit.lock().calls, calls);
}

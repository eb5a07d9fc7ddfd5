//! Tests of reading the busy flag and RAM.

use std::time::Duration;

use super::fixture::{FrameCost, PanelFixture, READABLE_MODELS, TestSetup};
use crate::hal::lines::Level;
use crate::screen::frame::Frame;
use crate::sim::module::BadWire;

fn fixture_with_reads(model: &str) -> PanelFixture {
    TestSetup { reads: true, ..TestSetup::of(model) }.fixture()
}

/// Returns a frame that is filled with one character.
fn filled_frame(fixture: &PanelFixture, filler: &str) -> Frame {
    fixture.text(&(filler.repeat(26) + "\n").repeat(8))
}

#[test]
fn a_module_is_never_read_unless_that_is_allowed() {
    for model in READABLE_MODELS {
        let mut fixture = TestSetup::of(model).fixture();
        fixture.panel.show(&fixture.text("safe")).unwrap();
        fixture.repair();
        assert_eq!(fixture.probe.lcd().take_counts().reads, 0);
        assert_eq!(fixture.panel.test_ram(&[1]).unwrap(), None);
    }
}

#[test]
fn a_very_slow_chip_needs_no_setting() {
    for model in READABLE_MODELS {
        for gpio_call_ns in [0, 1500, 20_000] {
            let mut fixture =
                TestSetup { reads: true, gpio_call_ns, ..TestSetup::of(model) }.fixture();
            fixture.probe.lcd().set_busy_scale(if model == "wdg0151" { 2.0 } else { 2.5 });
            fixture.show(&filled_frame(&fixture, "a"));
            fixture.repair();
            fixture.show(&filled_frame(&fixture, "M"));
        }
    }
}

#[test]
fn a_fast_chip_is_measured_and_then_timed() {
    for model in ["wh2004l-ct", "wg16080a"] {
        let [unmeasured, measured] = [false, true].map(|reads| {
            let mut fixture = TestSetup { reads, ..TestSetup::of(model) }.fixture();
            fixture.probe.lcd().set_busy_scale(0.5);
            fixture.show(&filled_frame(&fixture, "a"));
            let FrameCost { counts, time } = fixture.show(&filled_frame(&fixture, "M"));
            assert_eq!(counts.reads, 0);
            time
        });
        assert!(measured < unmeasured * 3 / 4, "{model}: {measured:?} against {unmeasured:?}");
    }
}

#[test]
fn a_ks0108_is_never_hurried_however_quick_it_seems() {
    for busy_scale in [0.2, 0.5, 1.0] {
        let mut fixture =
            TestSetup { reads: true, gpio_call_ns: 0, ..TestSetup::of("wdg0151") }.fixture();
        fixture.probe.lcd().set_busy_scale(busy_scale);
        fixture.show(&filled_frame(&fixture, "a"));
        fixture.repair();
        fixture.probe.lcd().set_busy_scale(1.0);
        let FrameCost { counts, time } = fixture.show(&filled_frame(&fixture, "M"));
        assert!(time > counts.bytes as u32 / 2 * Duration::from_micros(20), "{time:?}");
    }
}

#[test]
fn a_slow_ks0108_is_given_its_longest_busy_time() {
    for (gpio_call_ns, busy_scale) in [0, 300, 1500, 5000].into_iter().zip([3.0, 1.5, 4.0, 2.2]) {
        let mut fixture =
            TestSetup { reads: true, gpio_call_ns, ..TestSetup::of("wdg0151") }.fixture();
        fixture.probe.lcd().set_busy_scale(busy_scale);
        for filler in ["a", "M"].repeat(10) {
            fixture.show(&filled_frame(&fixture, filler));
            fixture.repair();
        }
    }
}

#[test]
fn a_repair_counts_the_bytes_that_were_damaged() {
    for model in READABLE_MODELS {
        let mut fixture = fixture_with_reads(model);
        fixture.show(&filled_frame(&fixture, "°"));
        assert_eq!(fixture.repair(), 0);
        for index in [2, 3, 17] {
            fixture.probe.lcd().damage_ram(index, 0x11);
        }
        assert_eq!((fixture.repair(), fixture.repair()), (3, 0), "{model}");
    }
}

#[test]
fn reads_that_give_nothing_or_a_stuck_flag_fall_back_to_timed_waits() {
    for model in READABLE_MODELS {
        for level in [Level::Low, Level::High] {
            let mut fixture = fixture_with_reads(model);
            fixture.probe.lcd().bad_reads = Some(BadWire::Stuck(7, level));
            fixture.show(&filled_frame(&fixture, "a"));
            fixture.repair();
            assert_eq!(fixture.probe.lcd().take_counts().reads, 0);
            fixture.show(&filled_frame(&fixture, "M"));
        }
    }
}

//! Tests that frames are shown correctly, and at what cost.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use proptest::prelude::*;

use super::fixture::{FrameCost, RandomFrames, TestSetup, seeded};
use crate::hal::lines::Level::{High, Low};
use crate::hal::lines::{ChipId, Line};
use crate::screen::bitmap::Bitmap;
use crate::screen::frame::{Cell, FrameData};
use crate::sim::controller::ActivityCounts;

/// Returns a strategy for the seeds of a short sequence of frames.
fn seeds() -> impl Strategy<Value = Vec<u64>> {
    prop::collection::vec(any::<u64>(), 1..12)
}

#[test]
fn after_any_frames_the_display_shows_the_last_and_no_rule_is_broken() {
    for setup in TestSetup::all() {
        proptest!(seeded(6), |(setup in setup.variations(), seeds in seeds())| {
            let mut fixture = setup.fixture();
            let mut frames = RandomFrames::new(setup.module);
            for seed in seeds {
                fixture.show(&frames.after(seed));
            }
            prop_assert_eq!(&fixture.probe.circuit.lock().broken, &[]);
        });
    }
}

#[test]
fn only_what_changed_is_sent_and_nothing_is_cleared() {
    for (model, bytes) in [
        ("wh2004l-ct", 2),
        ("agm12864a", 3),
        ("wg16080a", 6),
        ("st7920", 4),
        ("ssd1306", 7),
        ("sh1106", 4),
    ] {
        let mut fixture = TestSetup::of(model).fixture();
        let mut frame = fixture.text("12:00:00");
        fixture.show(&frame);
        assert_eq!(fixture.show(&frame).counts, ActivityCounts::default());

        match &mut frame.data {
            FrameData::Cells(rows, _) => rows[0][7] = Cell::Rom(b'1'),
            FrameData::Pixels(pixels) => pixels.set(70, 30, true),
        }
        assert_eq!(
            fixture.show(&frame).counts,
            ActivityCounts { bytes, ram_changes: 1, ..ActivityCounts::default() },
            "{model}"
        );
    }
}

#[test]
fn a_full_20x4_is_one_run_at_two_calls_a_pulse() {
    let mut fixture = TestSetup::of("wh2004l-ct").fixture();
    fixture.show(&fixture.text(""));
    fixture.probe.circuit.lock().calls = 0;
    assert_eq!(fixture.show(&fixture.text(&"abcdefghijklmnopqrst\n".repeat(4))).counts.bytes, 81);
    // There is one more call each time that RS changes.
    assert_eq!(fixture.probe.circuit.lock().calls, 81 * 4 + 1);
}

#[test]
fn the_chips_of_a_ks0108_work_side_by_side() {
    let mut fixture = TestSetup { gpio_call_ns: 0, ..TestSetup::of("wdg0151") }.fixture();
    fixture.show(&fixture.text(""));
    let FrameCost { counts, time } =
        fixture.show(&FrameData::Pixels(Bitmap::from_fn(128, 64, |_, _| true)).into());
    assert_eq!(counts.bytes, 2 * 528);
    assert!(time < 528 * Duration::from_micros(21), "{time:?}");
}

#[test]
fn where_calls_are_slow_a_ks0108_takes_two_for_a_byte() {
    let mut fixture =
        TestSetup { gpio_call_ns: 20_000, clock_tick_ns: 1000, ..TestSetup::of("wdg0151") }
            .fixture();
    fixture.show(&fixture.text(""));
    fixture.probe.circuit.lock().calls = 0;
    fixture.show(&FrameData::Pixels(Bitmap::from_fn(128, 64, |_, _| true)).into());
    // There is one more call each time that RS changes.
    assert_eq!(fixture.probe.circuit.lock().calls, 2 * 1056 + 2 * 16);
}

#[test]
fn a_ks0108_scrolls_a_log_by_its_start_line() {
    let mut fixture = TestSetup::of("agm12864a").fixture();
    let mut random = fastrand::Rng::with_seed(1);
    let log: Vec<String> =
        (0..40).map(|_| (0..20).map(|_| random.alphanumeric()).collect()).collect();
    fixture.show(&fixture.text(&log[..6].join("\n")));
    for lines in log.windows(6).skip(1) {
        let frame = fixture.text(&lines.join("\n"));
        let bytes = fixture.show(&frame).counts.bytes;
        assert!(bytes < 400, "{bytes}");
        fixture.repair();
        fixture.assert_shows(&frame);
    }
}

#[test]
fn two_encoded_selects_reach_the_thirds_of_a_192x64() {
    let mut fixture =
        TestSetup { encoded_selects: true, ..TestSetup::sized("ks0108", "192x64") }.fixture();
    fixture.show(&fixture.text(""));
    for (x, levels) in [(63, [Low, Low]), (127, [High, Low]), (191, [Low, High])] {
        fixture.show(&FrameData::Pixels(Bitmap::from_fn(192, 64, |left, _| left <= x)).into());
        let circuit = fixture.probe.circuit.lock();
        assert_eq!([26, 4].map(|line| circuit.level(Line::from(line)).unwrap()), levels);
    }
}

#[test]
fn no_cell_ever_shows_a_shape_from_neither_frame() {
    proptest!(seeded(40), |(seeds in seeds())| watch_every_call(&seeds));
}

/// Shows these frames, and checks after every GPIO call that each cell is old, new or blank.
fn watch_every_call(seeds: &[u64]) {
    let mut fixture = TestSetup::of("wh0802a-ct").fixture();
    let mut frames = RandomFrames::new(fixture.module);
    let mut old = fixture.text("");
    fixture.show(&old);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let watcher = seen.clone();
    fixture.probe.circuit.lock().on_call = Some(Box::new(move |lcd| {
        watcher.lock().push(lcd.visible_frame().cells().unwrap().concat())
    }));
    for &seed in seeds {
        let new = frames.after(seed);
        fixture.show(&new);
        for cells in seen.lock().drain(..) {
            for ((cell, old), new) in cells
                .into_iter()
                .zip(old.cells().unwrap().concat())
                .zip(new.cells().unwrap().concat())
            {
                assert!(cell == old || cell == new || (old != new && cell == Cell::Rom(b' ')));
            }
        }
        old = new;
    }
}

#[test]
fn a_module_left_with_half_a_byte_starts_all_the_same() {
    for nibble in 0..16 {
        for rs in [false, true] {
            let setup = TestSetup::of("wh2004l-ct");
            let mut fixture = setup.fixture();
            fixture.show(&fixture.text("before"));
            fixture.probe.lcd().stray_strobe(rs, nibble << 4, fixture.bench.time.now());
            drop(fixture.panel);
            fixture.panel = setup.panel(&fixture.bench);
            fixture.show(&fixture.text("after"));
        }
    }
}

#[test]
fn wait_scale_serves_a_slow_clone() {
    let outcome = |wait_scale| {
        let mut fixture = TestSetup { wait_scale, ..TestSetup::of("wh2004l-ct") }.fixture();
        fixture.probe.lcd().set_busy_scale(3.0);
        fixture.panel.show(&fixture.text("slow")).is_ok()
    };
    assert_eq!((outcome(1.0), outcome(3.0)), (false, true));
}

#[test]
fn reading_back_keeps_a_pi_5_from_bunching_the_edges() {
    let works = |label: &str| {
        let setup =
            TestSetup { posted_writes: true, gpio_call_ns: 300, ..TestSetup::of("agm12864a") };
        let bench = setup.bench();
        bench.gpio.with_chip(ChipId(0), |chip| chip.label = label.into());
        let mut fixture = setup.fixture_on(bench);
        let frame = fixture.text("Pi 5");
        fixture.panel.show(&frame).is_ok() && fixture.probe.visible_frame() == frame
    };
    assert_eq!(["pinctrl-bcm2711", "pinctrl-rp1", "unknown"].map(works), [false, true, true]);
}

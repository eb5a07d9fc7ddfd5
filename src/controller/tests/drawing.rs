use parking_lot::Mutex;

use super::*;
use crate::hal::lines::Level::{High, Low};
use crate::hal::lines::Line;
use crate::screen::frame::Cell;

fn seeds() -> impl Strategy<Value = Vec<u64>> {
    prop::collection::vec(any::<u64>(), 1..12)
}

#[test]
fn after_any_frames_the_glass_shows_the_last_and_no_rule_is_broken() {
    for setup in Setup::all() {
        proptest!(seeded(6), |(setup in setup.variations(), seeds in seeds())| {
            let (mut rig, mut frames) = (setup.rig(), Frames::new(setup.module));
            for seed in seeds {
                rig.show(&frames.after(seed));
            }
            prop_assert_eq!(&rig.probe.circuit.lock().broken, &[]);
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
        let mut rig = Setup::of(model).rig();
        let mut frame = rig.text("12:00:00");
        rig.show(&frame);
        assert_eq!(rig.show(&frame).0, ActivityCounts::default());

        match &mut frame.data {
            FrameData::Cells(rows, _) => rows[0][7] = Cell::Rom(b'1'),
            FrameData::Pixels(pixels) => pixels.set(70, 30, true),
        }
        assert_eq!(
            rig.show(&frame).0,
            ActivityCounts { bytes, ram_changes: 1, ..ActivityCounts::default() },
            "{model}"
        );
    }
}

#[test]
fn a_full_20x4_is_one_run_at_two_calls_a_pulse() {
    let mut rig = Setup::of("wh2004l-ct").rig();
    rig.show(&rig.text(""));
    rig.probe.circuit.lock().calls = 0;
    assert_eq!(rig.show(&rig.text(&"abcdefghijklmnopqrst\n".repeat(4))).0.bytes, 81);
    // And one each time that RS changes.
    assert_eq!(rig.probe.circuit.lock().calls, 81 * 4 + 1);
}

#[test]
fn the_chips_of_a_ks0108_work_side_by_side() {
    let mut rig = Setup { call_ns: 0, ..Setup::of("wdg0151") }.rig();
    rig.show(&rig.text(""));
    let (counts, time) = rig.show(&FrameData::Pixels(Bitmap::from_fn(128, 64, |_, _| true)).into());
    assert_eq!(counts.bytes, 2 * 528);
    assert!(time < 528 * Duration::from_micros(21), "{time:?}");
}

#[test]
fn where_calls_are_slow_a_ks0108_takes_two_for_a_byte() {
    let mut rig = Setup { call_ns: 20_000, tick_ns: 1000, ..Setup::of("wdg0151") }.rig();
    rig.show(&rig.text(""));
    rig.probe.circuit.lock().calls = 0;
    rig.show(&FrameData::Pixels(Bitmap::from_fn(128, 64, |_, _| true)).into());
    // And one each time that RS changes.
    assert_eq!(rig.probe.circuit.lock().calls, 2 * 1056 + 2 * 16);
}

#[test]
fn a_ks0108_scrolls_a_log_by_its_start_line() {
    let mut rig = Setup::of("agm12864a").rig();
    let mut random = fastrand::Rng::with_seed(1);
    let log: Vec<String> =
        (0..40).map(|_| (0..20).map(|_| random.alphanumeric()).collect()).collect();
    rig.show(&rig.text(&log[..6].join("\n")));
    for lines in log.windows(6).skip(1) {
        let frame = rig.text(&lines.join("\n"));
        let bytes = rig.show(&frame).0.bytes;
        assert!(bytes < 400, "{bytes}");
        rig.repair();
        rig.assert_shows(&frame);
    }
}

#[test]
fn two_encoded_selects_reach_the_thirds_of_a_192x64() {
    let mut rig = Setup { encoded_selects: true, ..Setup::sized("ks0108", "192x64") }.rig();
    rig.show(&rig.text(""));
    for (x, levels) in [(63, [Low, Low]), (127, [High, Low]), (191, [Low, High])] {
        rig.show(&FrameData::Pixels(Bitmap::from_fn(192, 64, |left, _| left <= x)).into());
        let circuit = rig.probe.circuit.lock();
        assert_eq!([26, 4].map(|line| circuit.level(Line::from(line)).unwrap()), levels);
    }
}

#[test]
fn no_cell_ever_shows_a_shape_from_neither_frame() {
    proptest!(seeded(40), |(seeds in seeds())| watch_every_call(&seeds));
}

fn watch_every_call(seeds: &[u64]) {
    let mut rig = Setup::of("wh0802a-ct").rig();
    let (mut frames, mut old) = (Frames::new(rig.module), rig.text(""));
    rig.show(&old);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let watcher = seen.clone();
    rig.probe.circuit.lock().on_call = Some(Box::new(move |lcd| {
        watcher.lock().push(lcd.visible_frame().cells().unwrap().concat())
    }));
    for &seed in seeds {
        let new = frames.after(seed);
        rig.show(&new);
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
    for (rs, nibble) in (0..16).flat_map(|nibble| [(false, nibble), (true, nibble)]) {
        let setup = Setup::of("wh2004l-ct");
        let mut rig = setup.rig();
        rig.show(&rig.text("before"));
        rig.probe.lcd().stray_strobe(rs, nibble << 4, rig.bench.time.now());
        drop(rig.panel);
        rig.panel = setup.panel(&rig.bench);
        rig.show(&rig.text("after"));
    }
}

#[test]
fn wait_scale_serves_a_slow_clone() {
    let outcome = |wait_scale| {
        let mut rig = Setup { wait_scale, ..Setup::of("wh2004l-ct") }.rig();
        rig.probe.lcd().set_busy_scale(3.0);
        rig.panel.show(&rig.text("slow")).is_ok()
    };
    assert_eq!((outcome(1.0), outcome(3.0)), (false, true));
}

#[test]
fn reading_back_keeps_a_pi_5_from_bunching_the_edges() {
    let works = |label: &str| {
        let setup = Setup { posted: true, call_ns: 300, ..Setup::of("agm12864a") };
        let bench = setup.bench();
        bench.gpio.with_chip(ChipId(0), |chip| chip.label = label.into());
        let probe = bench.attach(setup.module, setup.wiring());
        let mut rig = Rig { panel: setup.panel(&bench), module: setup.module, bench, probe };
        let frame = rig.text("Pi 5");
        rig.panel.show(&frame).is_ok() && rig.probe.visible_frame() == frame
    };
    assert_eq!(["pinctrl-bcm2711", "pinctrl-rp1", "unknown"].map(works), [false, true, true]);
}

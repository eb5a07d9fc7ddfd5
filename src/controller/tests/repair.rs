//! Tests that a repair undoes any damage, and is not seen on a healthy display.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use proptest::prelude::*;

use super::fixture::{RandomFrames, TestSetup, seeded};
use crate::controller::panel::RepairProgress;
use crate::hal::lines::Level;
use crate::model::Model;
use crate::sim::controller::ActivityCounts;

/// Something that can happen to a display between two repairs.
#[derive(Clone, Debug)]
enum Mishap {
    /// A new frame is shown, made from this seed.
    Write(u64),
    /// A spike on E latches this RS and this byte.
    StrayStrobe(bool, u8),
    /// In the byte of RAM with this index, these bits flip.
    DamagedRam(usize, u8),
    PowerCut,
    /// Calls fail after this many more, until the next write.
    FailingCalls(usize),
    PartOfARepair,
    /// The daemon is restarted.
    Restart,
}

fn mishaps() -> impl Strategy<Value = Vec<Mishap>> {
    let mishap = prop_oneof![
        4 => any::<u64>().prop_map(Mishap::Write),
        5 => any::<(bool, u8)>().prop_map(|(rs, bus)| Mishap::StrayStrobe(rs, bus)),
        2 => any::<(usize, u8)>().prop_map(|(index, bits)| Mishap::DamagedRam(index, bits)),
        1 => Just(Mishap::PowerCut),
        2 => (0..60_usize).prop_map(Mishap::FailingCalls),
        2 => Just(Mishap::PartOfARepair),
        1 => Just(Mishap::Restart),
    ];
    prop::collection::vec(mishap, 1..14)
}

#[test]
fn after_any_mishaps_one_repair_restores_the_display() {
    for setup in TestSetup::all() {
        proptest!(seeded(8), |(setup in setup.variations(), mishaps in mishaps())| {
            let mut fixture = setup.fixture();
            let mut frames = RandomFrames::new(setup.module);
            let mut frame = fixture.text("21.5°C");
            let mut is_repairing = false;
            fixture.show(&frame);
            // Out of step, a byte can turn into a Clear, which no driver could know to wait for.
            fixture.probe.circuit.lock().lenient = true;
            for mishap in mishaps {
                fixture.bench.time.advance(Duration::from_millis(50));
                let now = fixture.bench.time.now();
                match mishap {
                    Mishap::Write(seed) => frame = frames.after(seed),
                    Mishap::StrayStrobe(rs, bus) => fixture.probe.lcd().stray_strobe(rs, bus, now),
                    Mishap::DamagedRam(index, bits) => fixture.probe.lcd().damage_ram(index, bits),
                    Mishap::PowerCut => fixture.probe.lcd().power_cycle(now),
                    Mishap::FailingCalls(calls) => {
                        fixture.probe.circuit.lock().fails_after = Some(calls);
                        frame = frames.after(calls as u64);
                        is_repairing &= fixture.panel.show(&frame).is_ok();
                        fixture.probe.circuit.lock().fails_after = None;
                    }
                    Mishap::PartOfARepair => {
                        is_repairing = fixture.panel.repair().unwrap() == RepairProgress::Continues;
                    }
                    Mishap::Restart => {
                        drop(fixture.panel);
                        fixture.panel = setup.panel(&fixture.bench);
                        is_repairing = false;
                    }
                }
                fixture.panel.show(&frame).unwrap();
            }
            if is_repairing {
                fixture.repair();
            }
            if fixture.probe.lcd().needs_a_reset() {
                fixture.probe.lcd().power_cycle(fixture.bench.time.now());
            }
            fixture.bench.time.advance(Duration::from_millis(50));
            fixture.probe.circuit.lock().lenient = false;
            fixture.repair();
            fixture.assert_shows(&frame);
        });
    }
}

#[test]
fn every_stray_instruction_is_undone() {
    let usual = TestSetup::of("wh2004l-ct");
    let one_line = TestSetup::sized("hd44780", "8x1");
    let slow = [usual, one_line].map(|setup| TestSetup { wait_scale: 8.0, ..setup });
    for setup in [usual, TestSetup { is_4bit: false, ..usual }].into_iter().chain(slow) {
        let mut fixture = setup.fixture();
        fixture.probe.lcd().set_busy_scale(setup.wait_scale);
        let frame =
            fixture.text(if setup.module.size.height == 1 { "°" } else { "21.5°C\n\n\nlast" });
        fixture.show(&frame);
        for instruction in 0..=u8::MAX {
            for pulse in
                [instruction, instruction << 4].into_iter().take(1 + usize::from(setup.is_4bit))
            {
                fixture.probe.lcd().stray_strobe(false, pulse, fixture.bench.time.now());
            }
            // Every other time, it is left with half a byte as well.
            fixture.bench.time.advance(Duration::from_millis(30));
            if instruction % 2 == 1 {
                fixture.probe.lcd().stray_strobe(false, instruction << 3, fixture.bench.time.now());
            }
            fixture.bench.time.advance(Duration::from_millis(30));
            fixture.repair();
            fixture.assert_shows(&frame);
        }
    }
}

#[test]
fn the_repair_of_a_healthy_display_is_invisible_and_comes_in_short_steps() {
    for setup in TestSetup::all() {
        let mut fixture = setup.fixture();
        let frame = fixture.text("21.5°C\\\nstill here");
        fixture.show(&frame);
        let mut progress = RepairProgress::Continues;
        while progress == RepairProgress::Continues {
            let start = fixture.bench.time.now();
            progress = fixture.panel.repair().unwrap();
            let limit =
                if frame.cells().is_some_and(|rows| rows.concat().len() > 80) { 20 } else { 10 };
            assert!(fixture.bench.time.now() - start < Duration::from_millis(limit), "{setup:?}");
            fixture.assert_shows(&frame);
        }
        let counts = fixture.probe.lcd().take_counts();
        assert!(counts.bytes > 8);
        assert_eq!(
            counts,
            ActivityCounts { bytes: counts.bytes, ..ActivityCounts::default() },
            "{setup:?}"
        );
    }
}

#[test]
fn the_resync_spends_under_a_millisecond_in_a_wrong_mode() {
    for size in Model::find("hd44780").unwrap().sizes {
        for wait_scale in [1.0, 3.0, 3.1, 9.0, 20.0] {
            for unwired_data in [Level::High, Level::Low] {
                let setup =
                    TestSetup { wait_scale, ..TestSetup::sized("hd44780", &size.to_string()) };
                let wrong = time_wrong_during_a_repair(setup, unwired_data);
                let chips = (size.width * size.height).div_ceil(80) as u32;
                assert!(
                    wrong < chips * Duration::from_millis(1),
                    "{size} at {wait_scale}: {wrong:?}"
                );
            }
        }
    }
}

/// Repairs a healthy character module, and returns for how long it showed something else.
fn time_wrong_during_a_repair(setup: TestSetup, unwired_data: Level) -> Duration {
    let mut fixture = setup.fixture();
    fixture.probe.lcd().unwired_data = unwired_data;
    fixture.probe.lcd().set_busy_scale(setup.wait_scale.min(9.0));
    let frame = fixture.text(&"12345678\n".repeat(setup.module.size.height));
    fixture.show(&frame);

    let total = Arc::new(Mutex::new(Duration::ZERO));
    let hook_total = total.clone();
    let time = fixture.bench.time.clone();
    let mut wrong_since = None;
    fixture.probe.circuit.lock().on_call = Some(Box::new(move |module| {
        if let Some(since) = wrong_since {
            *hook_total.lock() += time.now() - since;
        }
        wrong_since = if module.visible_frame() == frame { None } else { Some(time.now()) };
    }));
    fixture.repair();
    *total.lock()
}

#[test]
fn a_call_that_fails_at_any_point_is_recovered_from_with_no_rule_broken() {
    for (model, reads) in
        [("wh0802a-ct", false), ("wh0802a-ct", true), ("wdg0151", true), ("wg16080a", false)]
    {
        let mut fixture = TestSetup { reads, ..TestSetup::of(model) }.fixture();
        for calls in 0..24 {
            fixture.show(&fixture.text("before"));
            fixture.probe.circuit.lock().fails_after = Some(calls);
            assert!((0..9).any(|_| fixture.panel.repair().is_err()));
            fixture.probe.circuit.lock().fails_after = None;
            assert_eq!(fixture.show(&fixture.text("after")).counts.clears, 0);
        }
    }
}

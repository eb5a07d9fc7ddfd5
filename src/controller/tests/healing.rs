use parking_lot::Mutex;

use super::*;
use crate::hal::lines::Level;

#[derive(Clone, Debug)]
enum Event {
    Write(u64),
    StrayStrobe(bool, u8),
    DamagedRam(usize, u8),
    PowerCut,
    /// Calls fail after this many more, until the next write.
    FailingCalls(usize),
    PartOfARepair,
    Restart,
}

fn events() -> impl Strategy<Value = Vec<Event>> {
    let event = prop_oneof![
        4 => any::<u64>().prop_map(Event::Write),
        5 => any::<(bool, u8)>().prop_map(|(rs, bus)| Event::StrayStrobe(rs, bus)),
        2 => any::<(usize, u8)>().prop_map(|(index, bits)| Event::DamagedRam(index, bits)),
        1 => Just(Event::PowerCut),
        2 => (0..60_usize).prop_map(Event::FailingCalls),
        2 => Just(Event::PartOfARepair),
        1 => Just(Event::Restart),
    ];
    prop::collection::vec(event, 1..14)
}

#[test]
fn after_any_mishaps_one_repair_restores_the_glass() {
    for setup in Setup::all() {
        proptest!(seeded(8), |(setup in setup.variations(), events in events())| {
            let (mut rig, mut frames) = (setup.rig(), Frames::new(setup.module));
            let (mut frame, mut is_repairing) = (rig.text("21.5°C"), false);
            rig.show(&frame);
            // Out of step, a byte can turn into a Clear, which no driver could know to wait for.
            rig.probe.circuit.lock().lenient = true;
            for event in events {
                rig.bench.time.advance(Duration::from_millis(50));
                let now = rig.bench.time.now();
                match event {
                    Event::Write(seed) => frame = frames.after(seed),
                    Event::StrayStrobe(rs, bus) => rig.probe.lcd().stray_strobe(rs, bus, now),
                    Event::DamagedRam(index, bits) => rig.probe.lcd().damage_ram(index, bits),
                    Event::PowerCut => rig.probe.lcd().power_cycle(now),
                    Event::FailingCalls(calls) => {
                        rig.probe.circuit.lock().fails_after = Some(calls);
                        frame = frames.after(calls as u64);
                        is_repairing &= rig.panel.show(&frame).is_ok();
                        rig.probe.circuit.lock().fails_after = None;
                    }
                    Event::PartOfARepair => {
                        is_repairing = rig.panel.repair().unwrap() == Progress::Continues;
                    }
                    Event::Restart => {
                        drop(rig.panel);
                        (rig.panel, is_repairing) = (setup.panel(&rig.bench), false);
                    }
                }
                rig.panel.show(&frame).unwrap();
            }
            if is_repairing {
                rig.repair();
            }
            if rig.probe.lcd().needs_a_reset() {
                rig.probe.lcd().power_cycle(rig.bench.time.now());
            }
            rig.bench.time.advance(Duration::from_millis(50));
            rig.probe.circuit.lock().lenient = false;
            rig.repair();
            rig.assert_shows(&frame);
        });
    }
}

#[test]
fn every_stray_instruction_is_undone() {
    let (usual, one_line) = (Setup::of("wh2004l-ct"), Setup::sized("hd44780", "8x1"));
    let slow = [usual, one_line].map(|setup| Setup { wait_scale: 8.0, ..setup });
    for setup in [usual, Setup { narrow: false, ..usual }].into_iter().chain(slow) {
        let mut rig = setup.rig();
        rig.probe.lcd().set_busy_scale(setup.wait_scale);
        let frame =
            rig.text(if setup.module.size.height == 1 { "°" } else { "21.5°C\n\n\nlast" });
        rig.show(&frame);
        for instruction in 0..=u8::MAX {
            for pulse in
                [instruction, instruction << 4].into_iter().take(1 + usize::from(setup.narrow))
            {
                rig.probe.lcd().stray_strobe(false, pulse, rig.bench.time.now());
            }
            // Every other time, it is left with half a byte as well.
            rig.bench.time.advance(Duration::from_millis(30));
            if instruction % 2 == 1 {
                rig.probe.lcd().stray_strobe(false, instruction << 3, rig.bench.time.now());
            }
            rig.bench.time.advance(Duration::from_millis(30));
            rig.repair();
            rig.assert_shows(&frame);
        }
    }
}

#[test]
fn the_repair_of_a_healthy_display_is_invisible_and_comes_in_short_steps() {
    for setup in Setup::all() {
        let mut rig = setup.rig();
        let frame = rig.text("21.5°C\\\nstill here");
        rig.show(&frame);
        let mut progress = Progress::Continues;
        while progress == Progress::Continues {
            let start = rig.bench.time.now();
            progress = rig.panel.repair().unwrap();
            let limit =
                if frame.cells().is_some_and(|rows| rows.concat().len() > 80) { 20 } else { 10 };
            assert!(rig.bench.time.now() - start < Duration::from_millis(limit), "{setup:?}");
            rig.assert_shows(&frame);
        }
        let counts = rig.probe.lcd().take_counts();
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
    let cases = [1.0, 3.0, 3.1, 9.0, 20.0].map(|scale| [(scale, Level::High), (scale, Level::Low)]);
    let sizes = Model::find("hd44780").unwrap().sizes.iter();
    for (&size, (wait_scale, unwired)) in
        sizes.flat_map(|size| cases.concat().into_iter().map(move |case| (size, case)))
    {
        let mut rig = Setup { wait_scale, ..Setup::sized("hd44780", &size.to_string()) }.rig();
        rig.probe.lcd().unwired_data = unwired;
        rig.probe.lcd().set_busy_scale(wait_scale.min(9.0));
        let frame = rig.text(&"12345678\n".repeat(size.height));
        rig.show(&frame);
        let wrong = Arc::new(Mutex::new((Duration::ZERO, None::<Instant>)));
        let (watcher, time) = (wrong.clone(), rig.bench.time.clone());
        rig.probe.circuit.lock().on_call = Some(Box::new(move |lcd| {
            let (total, since) = &mut *watcher.lock();
            *total += since.map_or(Duration::ZERO, |since| time.now() - since);
            *since = (lcd.visible_frame() != frame).then(|| time.now());
        }));
        rig.repair();
        let chips = (size.width * size.height).div_ceil(80) as u32;
        let wrong = wrong.lock().0;
        assert!(wrong < chips * Duration::from_millis(1), "{size} at {wait_scale}: {wrong:?}");
    }
}

#[test]
fn a_call_that_fails_at_any_point_is_outlived_with_no_rule_broken() {
    for (model, reads) in
        [("wh0802a-ct", false), ("wh0802a-ct", true), ("wdg0151", true), ("wg16080a", false)]
    {
        let mut rig = Setup { reads, ..Setup::of(model) }.rig();
        for calls in 0..24 {
            rig.show(&rig.text("before"));
            rig.probe.circuit.lock().fails_after = Some(calls);
            assert!((0..9).any(|_| rig.panel.repair().is_err()));
            rig.probe.circuit.lock().fails_after = None;
            assert_eq!(rig.show(&rig.text("after")).0.clears, 0);
        }
    }
}

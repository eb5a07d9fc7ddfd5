use super::*;
use crate::hal::lines::Level;
use crate::sim::module::BadWire;

const THREE: [&str; 3] = ["wh2004l-ct", "wdg0151", "wg16080a"];

fn reading(model: &str) -> Rig {
    Setup { reads: true, ..Setup::of(model) }.rig()
}

fn full(rig: &Rig, filler: &str) -> Frame {
    rig.text(&(filler.repeat(26) + "\n").repeat(8))
}

#[test]
fn a_module_is_never_read_unless_that_is_allowed() {
    for model in THREE {
        let mut rig = Setup::of(model).rig();
        rig.panel.show(&rig.text("safe")).unwrap();
        rig.repair();
        assert_eq!(rig.probe.lcd().take_counts().reads, 0);
        assert_eq!(rig.panel.test_ram(&[1]).unwrap(), None);
    }
}

#[test]
fn a_very_slow_chip_needs_no_setting() {
    for (model, call_ns) in
        THREE.into_iter().flat_map(|model| [(model, 0), (model, 1500), (model, 20_000)])
    {
        let mut rig = Setup { reads: true, call_ns, ..Setup::of(model) }.rig();
        rig.probe.lcd().set_busy_scale(if model == "wdg0151" { 2.0 } else { 2.5 });
        rig.show(&full(&rig, "a"));
        rig.repair();
        rig.show(&full(&rig, "M"));
    }
}

#[test]
fn a_fast_chip_is_measured_and_then_timed() {
    for model in ["wh2004l-ct", "wg16080a"] {
        let [blind, measured] = [false, true].map(|reads| {
            let mut rig = Setup { reads, ..Setup::of(model) }.rig();
            rig.probe.lcd().set_busy_scale(0.5);
            rig.show(&full(&rig, "a"));
            let (counts, time) = rig.show(&full(&rig, "M"));
            assert_eq!(counts.reads, 0);
            time
        });
        assert!(measured < blind * 3 / 4, "{model}: {measured:?} against {blind:?}");
    }
}

#[test]
fn a_ks0108_is_never_hurried_however_quick_it_seems() {
    for slowness in [0.2, 0.5, 1.0] {
        let mut rig = Setup { reads: true, call_ns: 0, ..Setup::of("wdg0151") }.rig();
        rig.probe.lcd().set_busy_scale(slowness);
        rig.show(&full(&rig, "a"));
        rig.repair();
        rig.probe.lcd().set_busy_scale(1.0);
        let (counts, time) = rig.show(&full(&rig, "M"));
        assert!(time > counts.bytes as u32 / 2 * Duration::from_micros(20), "{time:?}");
    }
}

#[test]
fn a_slow_ks0108_is_given_its_longest_busy_time() {
    for (call_ns, slowness) in [0, 300, 1500, 5000].into_iter().zip([3.0, 1.5, 4.0, 2.2]) {
        let mut rig = Setup { reads: true, call_ns, ..Setup::of("wdg0151") }.rig();
        rig.probe.lcd().set_busy_scale(slowness);
        for filler in ["a", "M"].repeat(10) {
            rig.show(&full(&rig, filler));
            rig.repair();
        }
    }
}

#[test]
fn a_repair_counts_the_bytes_that_were_damaged() {
    for model in THREE {
        let mut rig = reading(model);
        rig.show(&full(&rig, "°"));
        assert_eq!(rig.repair(), 0);
        for index in [2, 3, 17] {
            rig.probe.lcd().damage_ram(index, 0x11);
        }
        assert_eq!((rig.repair(), rig.repair()), (3, 0), "{model}");
    }
}

#[test]
fn reads_that_give_nothing_or_a_stuck_flag_fall_back_to_timed_waits() {
    for (model, level) in
        THREE.into_iter().flat_map(|model| [(model, Level::Low), (model, Level::High)])
    {
        let mut rig = reading(model);
        rig.probe.lcd().bad_reads = Some(BadWire::Stuck(7, level));
        rig.show(&full(&rig, "a"));
        rig.repair();
        assert_eq!(rig.probe.lcd().take_counts().reads, 0);
        rig.show(&full(&rig, "M"));
    }
}

//! A bus on several GPIO chips, and chips that go away.

use super::*;
use crate::hal::lines::Level;

const THREE: [&str; 3] = ["wh2004l-ct", "wdg0151", "wg16080a"];

fn plug_in(rig: &Rig, chip: ChipId, label: Option<&str>) {
    rig.bench.gpio.with_chip(chip, |sim| {
        sim.path = Some(format!("/dev/gpiochip{}", chip.0).into());
        sim.label = label.map_or(sim.label.clone(), String::from);
    });
}

#[test]
fn every_rule_holds_with_each_wire_on_a_chip_of_its_own_and_writes_that_queue() {
    for (model, reads) in THREE.into_iter().flat_map(|model| [(model, false), (model, true)]) {
        let setup = Setup { reads, chips: 32, posted: true, call_ns: 300, ..Setup::of(model) };
        let mut rig = setup.rig();
        rig.show(&rig.text("21.5°C\neverywhere"));
        assert_eq!(rig.repair(), 0);
        assert_eq!(rig.probe.lcd().take_counts().reads > 0, reads);
    }
}

#[test]
fn e_is_low_before_the_lines_of_other_chips_are_claimed() {
    let setup = Setup { chips: 4, ..Setup::of("wh2004l-ct") };
    let bench = setup.bench();
    // As a program that was killed in the middle of a read would leave them.
    let left = setup.wiring().lines([Signal::Rs, Signal::Rw, Signal::E]);
    let left = left.into_iter().map(|line| (line, Some(Level::High)));
    bench.gpio.circuit.lock().drive(left, bench.time.now());
    let probe = bench.attach(setup.module, setup.wiring());
    let mut rig = Rig { panel: setup.panel(&bench), module: setup.module, bench, probe };
    rig.show(&rig.text("taken over"));
}

#[test]
fn whichever_chip_goes_and_comes_back_the_glass_is_restored() {
    for (model, chip) in THREE.into_iter().flat_map(|model| (0..5).map(move |n| (model, ChipId(n))))
    {
        let mut rig = Setup { reads: true, chips: 5, ..Setup::of(model) }.rig();
        if rig.probe.lcd().wiring.0.iter().all(|(_, line)| line.chip != chip) {
            continue;
        }
        rig.show(&rig.text("before"));
        rig.bench.gpio.unplug(chip);
        let error = rig.panel.repair().unwrap_err().to_string();
        assert!(error.ends_with("has gone"), "{error}");
        assert!(rig.panel.show(&rig.text("meanwhile")).is_err());

        plug_in(&rig, chip, None);
        rig.probe.lcd().power_cycle(rig.bench.time.now());
        rig.show(&rig.text("after"));
    }
}

#[test]
fn another_kind_of_chip_in_its_place_is_not_driven() {
    let mut rig = Setup::of("wh2004l-ct").rig();
    rig.show(&rig.text("before"));
    rig.bench.gpio.unplug(ChipId(0));
    assert!(rig.panel.show(&rig.text("gone")).is_err());
    plug_in(&rig, ChipId(0), Some("relay-board"));
    let calls = rig.probe.circuit.lock().calls;
    let error = rig.panel.show(&rig.text("wrong")).unwrap_err().to_string();
    assert!(error.contains("\"relay-board\" (/dev/gpiochip0) is where"), "{error}");
    assert_eq!(rig.probe.circuit.lock().calls, calls);
}

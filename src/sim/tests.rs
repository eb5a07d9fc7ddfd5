//! The simulator catches each rule that it claims to, and passes the waveform that just keeps it.

use std::time::{Duration, Instant};

use super::circuit::Circuit;
use super::controller::Violation;
use crate::hal::lines::{Level, Line};
use crate::model::Model;
use crate::wiring::{Signal, Wiring};

const HD44780: &str = "wh2004l-ct";
const KS0108: &str = "agm12864a";
const LC7981: &str = "wg16080a";

/// The outcome of a waveform.
struct Playback {
    circuit: Circuit,
    /// The byte that each `read` found on the data lines.
    reads: Vec<u8>,
}

/// Plays a waveform to a module that is switched on and selected.
///
/// In a waveform such as `rs=1 +60 e=1`, `+60` waits 60 ns. `db=3f` sets the data lines, `db=z`
/// stops driving them, and `read` reads them.
fn play(model: &str, waveform: &str) -> Playback {
    // These are on lines 8 to 13. The data is on lines 0 to 7.
    const NAMES: [&str; 6] = ["rs", "e", "rw", "cs1", "cs2", "reset"];
    let module = crate::model::Module::from(Model::find(model).unwrap());
    let mut wiring = Wiring::parallel(8, 9, &[0, 1, 2, 3, 4, 5, 6, 7]).with(Signal::Rw, 10);
    if model != HD44780 {
        wiring =
            wiring.with(Signal::Select(0), 11).with(Signal::Select(1), 12).with(Signal::Reset, 13);
    }
    let mut now = Instant::now();
    let mut reads = Vec::new();
    let mut circuit = Circuit::default();
    circuit.lenient = true;
    circuit.attach(module, wiring, now);
    let cs1 = u8::from(module.select_active == Level::High);
    let waveform = format!("rs=0 e=0 rw=0 cs1={cs1} cs2=0 reset=1 db=0 +40000000 {waveform}");
    let level = |value: &str, bit| {
        u8::from_str_radix(value, 16).ok().map(|value| Level::High.when(value >> bit & 1 == 1))
    };
    for step in waveform.split_whitespace() {
        if let Some(value) = step.strip_prefix("db=") {
            let levels = (0..8).map(|bit| (Line::from(bit), level(value, bit)));
            circuit.call(|circuit| circuit.drive(levels, now)).unwrap();
        } else if let Some((name, value)) = step.split_once('=') {
            let offset = 8 + NAMES.iter().position(|&known| known == name).unwrap() as u32;
            let change = (Line::from(offset), level(value, 0));
            circuit.call(|circuit| circuit.drive([change], now)).unwrap();
        } else if step == "read" {
            reads.push(circuit.call(|circuit| read_data_lines(circuit, now)).unwrap());
        } else {
            now += Duration::from_nanos(step.parse().unwrap());
        }
    }
    Playback { circuit, reads }
}

fn read_data_lines(circuit: &mut Circuit, now: Instant) -> u8 {
    (0..8)
        .map(|bit| u8::from(circuit.sense(Line::from(bit), now) == Some(Level::High)) << bit)
        .sum()
}

/// Returns the rules that a waveform breaks.
fn broken(model: &str, waveform: &str) -> Vec<Violation> {
    let mut violations = play(model, waveform).circuit.broken;
    violations.dedup();
    violations
}

/// Asserts that the waveform breaks no rule when `T` is each model's least time in nanoseconds, and
/// that it breaks just this rule at one nanosecond less.
#[track_caller]
fn assert_limit(rule: Violation, waveform: &str, models: &[(&str, u64)]) {
    for &(model, least) in models {
        let with = |time: u64| broken(model, &waveform.replace('T', &time.to_string()));
        assert_eq!((with(least), with(least - 1)), (vec![], vec![rule]), "{model}");
    }
}

#[test]
fn address_setup_and_hold() {
    let setup = [(HD44780, 60), (KS0108, 140), (LC7981, 140)];
    assert_limit(Violation::AddressSetup, "rs=1 +T e=1 +500 e=0", &setup);
    assert_limit(Violation::AddressSetup, "db=3f cs2=1 +T e=1 +500 e=0", &[(KS0108, 140)]);
    let hold = [(HD44780, 20), (KS0108, 10), (LC7981, 10)];
    assert_limit(Violation::AddressHold, "db=3f e=1 +500 e=0 +T rs=1", &hold);
    assert_limit(Violation::AddressHold, "db=3f e=1 +500 e=0 +T rw=1", &hold);
    assert_eq!(broken(HD44780, "e=1 +250 rs=1 +250 e=0"), [Violation::AddressHold]);
}

#[test]
fn data_setup_and_hold() {
    assert_limit(
        Violation::DataSetup,
        "e=1 +500 db=3f +T e=0",
        &[(HD44780, 195), (KS0108, 200), (LC7981, 220)],
    );
    assert_limit(
        Violation::DataHold,
        "db=3f e=1 +500 e=0 +T db=0",
        &[(HD44780, 10), (KS0108, 10), (LC7981, 20)],
    );
}

#[test]
fn the_widths_and_the_cycle_of_e() {
    assert_limit(
        Violation::HighWidth,
        "db=3f e=1 +T e=0",
        &[(HD44780, 480), (KS0108, 450), (LC7981, 450)],
    );
    assert_limit(Violation::LowWidth, "db=3f e=1 +900 e=0 +T e=1", &[(KS0108, 450), (LC7981, 450)]);
    assert_limit(
        Violation::Cycle,
        "db=3f e=1 +500 e=0 +T e=1",
        &[(HD44780, 700), (KS0108, 500), (LC7981, 500)],
    );
}

#[test]
fn a_write_while_busy() {
    let twice = |first: &str| format!("{first} +500 e=1 +500 e=0 +T e=1 +500 e=0");
    assert_limit(
        Violation::Busy,
        &twice("db=3f"),
        &[(HD44780, 54_500), (KS0108, 18_499), (LC7981, 35_700)],
    );
    assert_limit(Violation::Busy, &twice("rs=1"), &[(HD44780, 60_500), (KS0108, 18_499)]);
    assert_limit(Violation::Busy, &twice("db=01"), &[(HD44780, 2_169_500)]);
    let mut circuit = play(KS0108, "db=3f e=1 +500 e=0 +500 db=3e e=1 +500 e=0").circuit;
    assert_eq!(circuit.modules[0].take_counts().bytes, 1, "the second is lost");
}

#[test]
fn reads_need_a_free_bus_and_time() {
    assert_limit(
        Violation::ReadDelay,
        "db=z rw=1 +140 e=1 +T read",
        &[(HD44780, 360), (KS0108, 320)],
    );
    assert_eq!(broken(HD44780, "rw=1 +140 e=1"), [Violation::Contention]);
    assert_eq!(broken(HD44780, "db=z rw=1 +140 e=1 +400 db=0"), [Violation::Contention]);
    assert_eq!(broken(KS0108, "db=z rw=1 cs2=1 +140 e=1 +400 read"), [Violation::Contention]);
    assert_eq!(broken(LC7981, "db=z +500 e=1 +500 e=0"), [Violation::Floating]);
}

#[test]
fn the_busy_flag_is_db7() {
    let poll = "+700 e=1 +500 read e=0";
    let waveform = format!("db=85 e=1 +500 e=0 +20 db=z rw=1 {poll} +55000 {poll}");
    assert_eq!(play(HD44780, &waveform).reads, [0x85, 0x05]);
}

#[test]
fn reset_must_be_long_enough_and_over() {
    assert_limit(Violation::ResetWidth, "reset=0 +T reset=1", &[(KS0108, 1000), (LC7981, 1000)]);
    assert_eq!(broken(KS0108, "reset=0 db=3f e=1 +500 e=0"), [Violation::InReset]);
}

#[test]
fn an_instruction_that_does_not_exist() {
    assert_eq!(broken(KS0108, "db=01 e=1 +500 e=0"), [Violation::UnknownInstruction]);
    let waveform = "rs=1 db=05 +140 e=1 +500 e=0 +20 rs=0 +500 e=1 +500 e=0";
    assert_eq!(broken(LC7981, waveform), [Violation::UnknownInstruction]);
}

#[test]
fn a_module_starts_blank_with_noise_in_its_memory() {
    let frame = play(KS0108, "").circuit.modules[0].visible_frame();
    let driven = frame.pixels().unwrap().to_string().matches('#').count();
    assert!(!frame.power && (3500..4700).contains(&driven), "{driven} of 8192");
}

#[test]
fn a_broken_rule_fails_the_call_that_broke_it() {
    let mut circuit = play(HD44780, "e=1").circuit;
    circuit.lenient = false;
    let error =
        circuit.call(|c| c.drive([(Line::from(9), Some(Level::Low))], Instant::now())).unwrap_err();
    assert_eq!(error.to_string(), "the simulator says: E was high too briefly");
}

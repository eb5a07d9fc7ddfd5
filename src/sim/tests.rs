//! The simulator catches each rule that it claims to, and passes the waveform that just keeps it.

use std::time::{Duration, Instant};

use super::circuit::Circuit;
use super::ic::Rule;
use crate::hal::lines::{Level, Line};
use crate::model::Model;
use crate::wiring::{Signal, Wiring};

const HD44780: &str = "wh2004l-ct";
const KS0108: &str = "agm12864a";
const LC7981: &str = "wg16080a";

/// Plays a waveform such as `rs=1 +60 e=1`, where `+60` waits 60 ns, `db=3f` sets the data,
/// `db=z` lets go of it and `read` senses it. It starts with a module that is up and selected.
fn play(model: &str, waveform: &str) -> (Circuit, Vec<u8>) {
    const NAMES: [&str; 6] = ["rs", "e", "rw", "cs1", "cs2", "reset"];
    let module = crate::model::Module::from(Model::find(model).unwrap());
    let mut wiring = Wiring::parallel(8, 9, &[0, 1, 2, 3, 4, 5, 6, 7]).with(Signal::Rw, 10);
    if model != HD44780 {
        wiring =
            wiring.with(Signal::Select(0), 11).with(Signal::Select(1), 12).with(Signal::Reset, 13);
    }
    let (mut circuit, mut now, mut read) = (Circuit::default(), Instant::now(), Vec::new());
    circuit.lenient = true;
    circuit.attach(module, wiring, now);
    let cs1 = u8::from(module.select_active == Level::High);
    let waveform = format!("rs=0 e=0 rw=0 cs1={cs1} cs2=0 reset=1 db=0 +40000000 {waveform}");
    for step in waveform.split_whitespace() {
        let level = |value: &str, bit| {
            u8::from_str_radix(value, 16).ok().map(|value| Level::High.when(value >> bit & 1 == 1))
        };
        let mut call = |job: &mut dyn FnMut(&mut Circuit)| circuit.call(job).unwrap();
        match step.split_once('=') {
            Some(("db", value)) => {
                call(&mut |c| c.drive((0..8).map(|bit| (Line::from(bit), level(value, bit))), now))
            }
            Some((name, value)) => {
                let line =
                    Line::from(8 + NAMES.iter().position(|&known| known == name).unwrap() as u32);
                call(&mut |c| c.drive([(line, level(value, 0))], now));
            }
            None if step == "read" => call(&mut |c| {
                read.push(
                    (0..8)
                        .map(|bit| {
                            u8::from(c.sense(Line::from(bit), now) == Some(Level::High)) << bit
                        })
                        .sum(),
                );
            }),
            None => now += Duration::from_nanos(step.parse().unwrap()),
        }
    }
    (circuit, read)
}

fn broken(model: &str, waveform: &str) -> Vec<Rule> {
    let mut rules = play(model, waveform).0.broken;
    rules.dedup();
    rules
}

/// The waveform is lawful when `T` is `least` nanoseconds, and breaks just this rule one sooner.
#[track_caller]
fn limit(rule: Rule, waveform: &str, models: &[(&str, u64)]) {
    for &(model, least) in models {
        let with = |time: u64| broken(model, &waveform.replace('T', &time.to_string()));
        assert_eq!((with(least), with(least - 1)), (vec![], vec![rule]), "{model}");
    }
}

#[test]
fn address_set_up_and_hold() {
    let set_up = [(HD44780, 60), (KS0108, 140), (LC7981, 140)];
    limit(Rule::AddressSetUp, "rs=1 +T e=1 +500 e=0", &set_up);
    limit(Rule::AddressSetUp, "db=3f cs2=1 +T e=1 +500 e=0", &[(KS0108, 140)]);
    let hold = [(HD44780, 20), (KS0108, 10), (LC7981, 10)];
    limit(Rule::AddressHold, "db=3f e=1 +500 e=0 +T rs=1", &hold);
    limit(Rule::AddressHold, "db=3f e=1 +500 e=0 +T rw=1", &hold);
    assert_eq!(broken(HD44780, "e=1 +250 rs=1 +250 e=0"), [Rule::AddressHold]);
}

#[test]
fn data_set_up_and_hold() {
    limit(
        Rule::DataSetUp,
        "e=1 +500 db=3f +T e=0",
        &[(HD44780, 195), (KS0108, 200), (LC7981, 220)],
    );
    limit(
        Rule::DataHold,
        "db=3f e=1 +500 e=0 +T db=0",
        &[(HD44780, 10), (KS0108, 10), (LC7981, 20)],
    );
}

#[test]
fn the_widths_and_the_cycle_of_e() {
    limit(Rule::HighWidth, "db=3f e=1 +T e=0", &[(HD44780, 480), (KS0108, 450), (LC7981, 450)]);
    limit(Rule::LowWidth, "db=3f e=1 +900 e=0 +T e=1", &[(KS0108, 450), (LC7981, 450)]);
    limit(
        Rule::Cycle,
        "db=3f e=1 +500 e=0 +T e=1",
        &[(HD44780, 700), (KS0108, 500), (LC7981, 500)],
    );
}

#[test]
fn a_write_while_busy() {
    let twice = |first: &str| format!("{first} +500 e=1 +500 e=0 +T e=1 +500 e=0");
    limit(Rule::Busy, &twice("db=3f"), &[(HD44780, 54_500), (KS0108, 18_499), (LC7981, 35_700)]);
    limit(Rule::Busy, &twice("rs=1"), &[(HD44780, 60_500), (KS0108, 18_499)]);
    limit(Rule::Busy, &twice("db=01"), &[(HD44780, 2_169_500)]);
    let (mut circuit, _) = play(KS0108, "db=3f e=1 +500 e=0 +500 db=3e e=1 +500 e=0");
    assert_eq!(circuit.lcds[0].take_counts().bytes, 1, "the second is lost");
}

#[test]
fn reads_need_a_free_bus_and_time() {
    limit(Rule::ReadDelay, "db=z rw=1 +140 e=1 +T read", &[(HD44780, 360), (KS0108, 320)]);
    assert_eq!(broken(HD44780, "rw=1 +140 e=1"), [Rule::Contention]);
    assert_eq!(broken(HD44780, "db=z rw=1 +140 e=1 +400 db=0"), [Rule::Contention]);
    assert_eq!(broken(KS0108, "db=z rw=1 cs2=1 +140 e=1 +400 read"), [Rule::Contention]);
    assert_eq!(broken(LC7981, "db=z +500 e=1 +500 e=0"), [Rule::Floating]);
}

#[test]
fn the_busy_flag_is_db7() {
    let poll = "+700 e=1 +500 read e=0";
    let waveform = format!("db=85 e=1 +500 e=0 +20 db=z rw=1 {poll} +55000 {poll}");
    assert_eq!(play(HD44780, &waveform).1, [0x85, 0x05]);
}

#[test]
fn reset_must_be_long_enough_and_over() {
    limit(Rule::ResetWidth, "reset=0 +T reset=1", &[(KS0108, 1000), (LC7981, 1000)]);
    assert_eq!(broken(KS0108, "reset=0 db=3f e=1 +500 e=0"), [Rule::InReset]);
}

#[test]
fn an_instruction_that_does_not_exist() {
    assert_eq!(broken(KS0108, "db=01 e=1 +500 e=0"), [Rule::UnknownInstruction]);
    let waveform = "rs=1 db=05 +140 e=1 +500 e=0 +20 rs=0 +500 e=1 +500 e=0";
    assert_eq!(broken(LC7981, waveform), [Rule::UnknownInstruction]);
}

#[test]
fn a_module_starts_blank_with_noise_in_its_memory() {
    let glass = play(KS0108, "").0.lcds[0].visible_frame();
    let driven = glass.pixels().unwrap().to_string().matches('#').count();
    assert!(!glass.power && (3500..4700).contains(&driven), "{driven} of 8192");
}

#[test]
fn a_broken_rule_fails_the_call_that_broke_it() {
    let (mut circuit, _) = play(HD44780, "e=1");
    circuit.lenient = false;
    let error =
        circuit.call(|c| c.drive([(Line::from(9), Some(Level::Low))], Instant::now())).unwrap_err();
    assert_eq!(error.to_string(), "the simulator says: E was high too briefly");
}

//! Tests of character modules behind I2C backpacks.

use std::sync::Arc;
use std::time::Duration;

use super::fixture::{FrameCost, PanelFixture, RandomFrames, TestSetup};
use crate::bus::parallel::GpioBus;
use crate::bus::{self, LinkOptions, plate};
use crate::controller::panel::Panel;
use crate::hal::Platform;
use crate::hal::gpio::LineFinder;
use crate::hal::serial::I2c;
use crate::screen::frame::{Brightness, Frame};
use crate::sim::backpack::SimBackpack;
use crate::wiring::{BACKPACK_BOARDS, BackpackBoard, Expander, I2cAddress, Interface, Wiring};

/// Returns a 20x4 behind this backpack, on an I2C bus with this clock.
fn behind(board: &'static BackpackBoard, hertz: u32) -> (PanelFixture, SimBackpack) {
    let TestSetup { module, .. } = TestSetup::of("wh2004l-ct");
    let bench = TestSetup::of("wh2004l-ct").bench();
    let at = I2cAddress { device: "/dev/i2c-1".into(), address: 0x27 };
    let backpack = bench.attach_backpack(at.clone(), board.id, module);
    let probe = backpack.probe();
    backpack.chip.lock().hertz = hertz;
    let bus = GpioBus::claim(&LineFinder::new(bench.gpio()), &[], bench.clock()).unwrap();
    let options = LinkOptions { wait_scale: 1.0, may_read: false, backlight: None };
    let interface = Interface::Backpack(at, board);
    let wiring = Wiring(Vec::new());
    let link = bus::link(&bench, Arc::new(bus.into()), &module, &interface, &wiring, options);
    (
        PanelFixture { panel: Panel::new("lcd", &module, link.unwrap()), module, bench, probe },
        backpack,
    )
}

#[test]
fn every_board_shows_every_frame_at_every_speed() {
    for board in &BACKPACK_BOARDS {
        for hertz in [100_000, 400_000, 1_000_000] {
            let (mut fixture, _) = behind(board, hertz);
            let mut frames = RandomFrames::new(fixture.module);
            for seed in 0..12 {
                let frame = frames.after(seed);
                fixture.show(&frame);
                fixture.repair();
                fixture.assert_shows(&frame);
            }
        }
    }
}

#[test]
fn a_usb_adapter_gets_messages_as_short_as_it_needs() {
    let adapters = [(61, 100_000), (61, 400_000), (16, 400_000), (2, 100_000), (8, 1_000_000)];
    for board in &BACKPACK_BOARDS {
        for (max_message_length, hertz) in adapters {
            let (mut fixture, backpack) = behind(board, hertz);
            backpack.chip.lock().max_message_length = max_message_length;
            backpack.chip.lock().latency = Duration::from_millis(1);
            let frame = fixture.text(&"abcdefghijklmnopqrs°\n".repeat(4));
            fixture.show(&frame);
            fixture.repair();
            fixture.assert_shows(&frame);
        }
    }
}

#[test]
fn no_answer_suggests_only_addresses_that_the_expander_can_have() {
    for board in &BACKPACK_BOARDS {
        let (mut fixture, backpack) = behind(board, 100_000);
        backpack.chip.lock().plugged_in = false;
        let message = fixture.panel.show(&fixture.text("")).unwrap_err().to_string();
        assert!(message.contains("`address = 0x20`"), "{message}");
        assert_eq!(message.contains("0x3f"), board.expander == Expander::Pcf8574, "{message}");
    }
}

#[test]
fn a_repaint_is_a_few_transfers_of_four_bytes_a_character() {
    let (mut fixture, _) = behind(&BACKPACK_BOARDS[0], 100_000);
    fixture.show(&fixture.text(""));
    fixture.probe.circuit.lock().calls = 0;
    let FrameCost { time, .. } = fixture.show(&fixture.text(&"abcdefghijklmnopqrst\n".repeat(4)));
    assert_eq!(fixture.probe.circuit.lock().calls, 3);
    assert!(time < (81 * 4 + 8) * Duration::from_micros(90), "{time:?}");
}

#[test]
fn the_backlight_follows_the_frame_and_never_flickers() {
    for board in &BACKPACK_BOARDS {
        let (mut fixture, backpack) = behind(board, 100_000);
        for backlight in [Brightness::OFF, Brightness::FULL] {
            fixture.show(&Frame { backlight, ..fixture.text("first") });
            backpack.chip.lock().backlight_changes = 0;
            fixture.show(&Frame { backlight, ..fixture.text("second") });
            fixture.repair();
            let chip = backpack.chip.lock();
            let is_lit = backlight == Brightness::FULL;
            assert!(chip.lamps().iter().all(|&lamp| lamp == is_lit), "{}", board.name);
            assert_eq!(chip.backlight_changes, 0, "{}", board.name);
        }
    }
}

#[test]
fn a_missing_board_is_named_and_comes_up_when_plugged_in() {
    let (mut fixture, backpack) = behind(&BACKPACK_BOARDS[0], 100_000);
    backpack.chip.lock().plugged_in = false;
    let message = fixture.panel.show(&fixture.text("late")).unwrap_err().to_string();
    assert!(message.contains("no answer") && message.contains("`address = 0x3f`"), "{message}");
    backpack.chip.lock().plugged_in = true;
    fixture.show(&fixture.text("late"));
}

fn plate() -> (PanelFixture, SimBackpack) {
    behind(BACKPACK_BOARDS.iter().find(|board| board.name == "adafruit-plate").unwrap(), 100_000)
}

#[test]
fn the_plate_starts_from_any_bank_and_is_left_in_the_usual_one() {
    for iocon in [0x00, 0x20, 0x80, 0xa0] {
        let (mut fixture, mut backpack) = plate();
        backpack.write(&[0x0a, iocon]).unwrap();
        fixture.show(&fixture.text("any bank"));
        drop(fixture);
        assert!(!backpack.chip.lock().expander.is_in_bank_1());
    }
}

#[test]
fn a_power_cut_presses_none_of_the_plates_keys_and_a_repair_brings_them_back() {
    let (mut fixture, mut backpack) = plate();
    let frame = fixture.text("keys");
    fixture.show(&frame);
    backpack.chip.lock().expander.power_cycle();
    assert_eq!(plate::read_keys(&mut backpack).unwrap(), 0);
    // The module's pins float while the expander has no outputs.
    fixture.probe.circuit.lock().lenient = true;
    fixture.repair();
    fixture.assert_shows(&frame);
    for keys in [0, 0b00001, 0b10100] {
        backpack.chip.lock().expander.grounded_pins = keys.into();
        assert_eq!(plate::read_keys(&mut backpack).unwrap(), keys);
    }
}

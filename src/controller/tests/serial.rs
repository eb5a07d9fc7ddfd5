//! What is special to the OLEDs and the ST7920.

use parking_lot::Mutex;

use super::*;
use crate::screen::frame::Brightness;
use crate::sim::serial::SimSerial;

fn new_ones() -> impl Iterator<Item = Setup> {
    let is_new = |setup: &Setup| setup.module.capabilities().spi.is_some();
    Setup::all().into_iter().filter(is_new)
}

impl Rig {
    fn serial(&self) -> SimSerial {
        self.bench.serial_port(|_| true).unwrap()
    }

    fn noise(&self, seed: u64) -> Frame {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = self.module.size;
        FrameData::Pixels(Bitmap::from_fn(size.width, size.height, |_, _| random.bool())).into()
    }
}

#[test]
fn the_noise_in_ram_is_never_seen_at_start_or_after_a_power_cut() {
    for setup in new_ones() {
        let mut rig = setup.rig();
        let (frame, seen) = (rig.text("clean"), Arc::new(Mutex::new(0)));
        let (wanted, looks) = (frame.clone(), seen.clone());
        rig.probe.circuit.lock().on_call = Some(Box::new(move |lcd| {
            // Drawing the glass is slow, and a parallel bus makes thousands of calls.
            *looks.lock() += 1;
            if setup.way != Way::Parallel || *looks.lock() % 50 == 0 {
                let glass = lcd.visible_frame();
                assert!(!glass.power || glass == wanted, "{setup:?}");
            }
        }));
        rig.show(&frame);
        rig.probe.lcd().power_cycle(rig.bench.time.now());
        rig.bench.time.advance(Duration::from_millis(50));
        rig.repair();
        rig.assert_shows(&frame);
        assert!(*seen.lock() > 4);
    }
}

#[test]
fn every_stray_or_cut_off_command_is_undone_or_known_to_need_a_reset() {
    let mut beyond_repair = Vec::new();
    for setup in new_ones().filter(|setup| setup.module.size.height == 64) {
        let mut rig = setup.rig();
        let frame = rig.noise(1);
        rig.show(&frame);
        // With no parameter, and with the two that change the most bits.
        for stray in (0..=u8::MAX).flat_map(|code| [vec![code], vec![code, 0x00], vec![code, 0xff]])
        {
            if stray.len() > 1 && !setup.module.capabilities().emits_light {
                continue;
            }
            let pulses = stray.iter().flat_map(|&byte| {
                [byte, byte << 4].into_iter().take(1 + usize::from(setup.narrow))
            });
            for pulse in pulses {
                rig.probe.lcd().stray_strobe(false, pulse, rig.bench.time.now());
                rig.bench.time.advance(Duration::from_millis(2));
            }
            if rig.probe.lcd().needs_a_reset() {
                beyond_repair.push(format!("{} {stray:02x?}", setup.module.model.name));
                rig.probe.lcd().power_cycle(rig.bench.time.now());
                rig.bench.time.advance(Duration::from_millis(50));
            }
            // A cut-off ADH takes its parameter from the repair, while the display is on.
            rig.probe.circuit.lock().lenient = stray == [0xad];
            rig.repair();
            assert!(rig.probe.visible_frame() == frame, "{setup:?} after {stray:02x?}");
        }
    }
    beyond_repair.sort();
    beyond_repair.dedup();
    assert_eq!(
        beyond_repair,
        ["sh1106 [ad, 00]", "st7920 [04]", "st7920 [05]", "st7920 [06]", "st7920 [07]"]
    );
}

#[test]
fn backlight_is_an_oleds_contrast_and_0_is_dark() {
    let mut rig = Setup::of("ssd1306").rig();
    let contrasts = [100, 50, 1, 0].map(|percent| {
        let frame = Frame { backlight: Brightness::new(percent).unwrap(), ..rig.text("dim") };
        rig.panel.show(&frame).unwrap();
        let lcd = rig.probe.lcd();
        lcd.contrast().filter(|_| lcd.visible_frame().power)
    });
    assert_eq!(contrasts, [Some(0xcf), Some(0x26), Some(1), None]);
}

#[test]
fn nothing_holds_an_i2c_bus_for_over_15_ms_at_any_speed() {
    for (model, hertz) in
        ["ssd1306", "sh1106"].into_iter().zip([20_000, 100_000]).chain([("ssd1306", 400_000)])
    {
        let mut rig = Setup::of(model).rig();
        rig.serial().state.lock().hertz = hertz;
        rig.show(&rig.noise(1));
        // As when a Pi's core clock drops from 400 MHz to 250.
        rig.serial().state.lock().hertz = (hertz * 5 / 8).max(20_000);
        rig.repair();
        rig.show(&rig.noise(2));
        let hold = rig.serial().state.lock().longest_transfer;
        assert!(hold <= Duration::from_millis(15), "{model} at {hertz}: {hold:?}");
    }
}

#[test]
fn a_frame_is_one_rectangle_and_a_digit_is_few_bytes() {
    let mut rig = Setup::of("ssd1306").rig();
    let mut bytes_for = |frame: fn(&Rig) -> Frame| {
        rig.show(&frame(&rig));
        std::mem::take(&mut rig.serial().state.lock().bytes)
    };
    bytes_for(|rig| rig.noise(1));
    assert_eq!(bytes_for(|rig| rig.noise(2)), 8 + 1024 + 3 * 2);
    bytes_for(|rig| rig.text("\n\n12:00:00"));
    assert_eq!(bytes_for(|rig| rig.text("\n\n12:00:01")), 8 + 2 + 2 * 5);
}

#[test]
fn a_usb_adapter_gets_an_oleds_commands_in_pieces() {
    let mut rig = Setup::of("ssd1309").rig();
    rig.serial().state.lock().max_message_length = 5;
    rig.show(&rig.noise(1));
}

#[test]
fn an_oled_that_is_unplugged_is_a_fault_and_is_reset_when_it_is_back() {
    let mut rig = Setup::of("ssd1309").rig();
    rig.show(&rig.text("before"));
    rig.serial().state.lock().plugged_in = false;
    let error = rig.panel.repair().unwrap_err().to_string();
    assert!(error.ends_with("or try `address = 0x3d`"), "{error}");

    rig.serial().state.lock().plugged_in = true;
    rig.probe.lcd().power_cycle(rig.bench.time.now());
    assert_eq!(rig.show(&rig.text("after")).0.resets, 1);
}

#[test]
fn an_st7920_is_clocked_no_faster_than_it_executes() {
    let outcome = |wait_scale, slowness| {
        let mut rig =
            Setup { wait_scale, way: Way::Spi, narrow: false, ..Setup::of("st7920") }.rig();
        rig.probe.lcd().set_busy_scale(slowness);
        rig.panel.show(&rig.noise(1)).is_ok()
    };
    assert_eq!([outcome(1.0, 1.0), outcome(1.0, 1.1), outcome(3.0, 3.0)], [true, false, true]);
}

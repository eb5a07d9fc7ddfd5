//! Tests of what is special to the OLEDs and the ST7920.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::fixture::{PanelFixture, TestBus, TestSetup};
use crate::model::MODELS;
use crate::screen::bitmap::Bitmap;
use crate::screen::frame::{Brightness, Frame, FrameData};
use crate::sim::serial::SimSerial;

/// Returns the setups of every family that has a serial port, those on a parallel bus included.
fn serial_capable_setups() -> impl Iterator<Item = TestSetup> {
    let is_first_of_its_family = |setup: &TestSetup| {
        let first = MODELS.iter().find(|model| model.family == setup.module.model.family);
        first.is_some_and(|first| first.name == setup.module.model.name)
    };
    let setups = TestSetup::all().into_iter().filter(is_first_of_its_family);
    setups.filter(|setup| setup.module.capabilities().spi.is_some())
}

impl PanelFixture {
    /// Returns the simulated module's I2C or SPI port.
    fn serial(&self) -> SimSerial {
        self.bench.serial_port(|_| true).unwrap()
    }

    /// Returns a frame of random pixels.
    fn noise(&self, seed: u64) -> Frame {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = self.module.size;
        FrameData::Pixels(Bitmap::from_fn(size.width, size.height, |_, _| random.bool())).into()
    }
}

#[test]
fn the_noise_in_ram_is_never_seen_at_start_or_after_a_power_cut() {
    for setup in serial_capable_setups() {
        let mut fixture = setup.fixture();
        let frame = fixture.text("clean");
        let calls = Arc::new(Mutex::new(0));
        let wanted = frame.clone();
        let hook_calls = calls.clone();
        fixture.probe.circuit.lock().on_call = Some(Box::new(move |lcd| {
            // Drawing the panel is slow, and a parallel bus makes thousands of calls.
            *hook_calls.lock() += 1;
            if setup.bus != TestBus::Parallel || *hook_calls.lock() % 50 == 0 {
                let visible = lcd.visible_frame();
                assert!(!visible.power || visible == wanted, "{setup:?}");
            }
        }));
        fixture.show(&frame);
        fixture.probe.lcd().power_cycle(fixture.bench.time.now());
        fixture.bench.time.advance(Duration::from_millis(50));
        fixture.repair();
        fixture.assert_shows(&frame);
        assert!(*calls.lock() > 4);
    }
}

#[test]
fn every_stray_or_cut_off_command_is_undone_or_known_to_need_a_reset() {
    let mut beyond_repair = Vec::new();
    for setup in serial_capable_setups().filter(|setup| setup.module.size.height == 64) {
        let mut fixture = setup.fixture();
        let frame = fixture.noise(1);
        fixture.show(&frame);
        let contrast = fixture.probe.lcd().contrast();
        // Each command is tried with no parameter, and with the two that change the most bits.
        for stray in (0..=u8::MAX).flat_map(|code| [vec![code], vec![code, 0x00], vec![code, 0xff]])
        {
            // The others take their parameters as data, or have none.
            let has_i2c = setup.module.capabilities().i2c.is_some();
            if stray.len() > 1 && !has_i2c {
                continue;
            }
            let pulses = stray.iter().flat_map(|&byte| {
                [byte, byte << 4].into_iter().take(1 + usize::from(setup.is_4bit))
            });
            for pulse in pulses {
                fixture.probe.lcd().stray_strobe(false, pulse, fixture.bench.time.now());
                fixture.bench.time.advance(Duration::from_millis(2));
            }
            if fixture.probe.lcd().needs_a_reset() {
                beyond_repair.push(format!("{} {stray:02x?}", setup.module.model.name));
                fixture.probe.lcd().power_cycle(fixture.bench.time.now());
                fixture.bench.time.advance(Duration::from_millis(50));
            }
            // A cut-off ADH takes its parameter from the repair, while the display is on.
            fixture.probe.circuit.lock().lenient = stray == [0xad];
            fixture.repair();
            assert!(fixture.probe.visible_frame() == frame, "{setup:?} after {stray:02x?}");
            assert_eq!(fixture.probe.lcd().contrast(), contrast, "{setup:?} after {stray:02x?}");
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
fn an_ssd1322s_stray_parameters_and_its_lock_are_undone() {
    let mut fixture = TestSetup::of("ssd1322").fixture();
    let frame = fixture.noise(1);
    fixture.show(&frame);
    let look = |fixture: &PanelFixture| {
        let lcd = fixture.probe.lcd();
        (lcd.visible_frame(), lcd.contrast())
    };
    let wanted = look(&fixture);
    for command in [0xa0, 0xa1, 0xa2, 0xa8, 0xb8, 0xc1, 0xc7, 0xca] {
        let now = fixture.bench.time.now();
        fixture.probe.lcd().stray_strobe(false, command, now);
        for _ in 0..15 {
            fixture.probe.lcd().stray_strobe(true, 0x05, now);
        }
        fixture.probe.lcd().stray_strobe(false, 0xfd, now);
        fixture.probe.lcd().stray_strobe(true, 0x16, now);
        assert!(look(&fixture) != wanted, "{command:02x} has done no harm");
        fixture.repair();
        assert!(look(&fixture) == wanted, "{command:02x}");
    }
}

#[test]
fn a_panel_may_start_at_any_column_that_fits() {
    for mut setup in serial_capable_setups() {
        let Some(ram) = setup.module.capabilities().ram_columns else { continue };
        for first_column in [0, ram.count - setup.module.size.width / ram.pixels] {
            setup.module.first_column = Some(first_column);
            let mut fixture = setup.fixture();
            fixture.show(&fixture.noise(1));
        }
    }
}

#[test]
fn backlight_is_an_oleds_contrast_and_0_is_dark() {
    let mut fixture = TestSetup::of("ssd1306").fixture();
    let contrasts = [100, 50, 1, 0].map(|percent| {
        let frame = Frame { backlight: Brightness::new(percent).unwrap(), ..fixture.text("dim") };
        fixture.panel.show(&frame).unwrap();
        let lcd = fixture.probe.lcd();
        if lcd.visible_frame().power { lcd.contrast() } else { None }
    });
    assert_eq!(contrasts, [Some(0xcf), Some(0x26), Some(1), None]);
}

#[test]
fn nothing_holds_an_i2c_bus_for_over_15_ms_at_any_speed() {
    for (model, hertz) in [("ssd1306", 20_000), ("sh1106", 100_000), ("ssd1306", 400_000)] {
        let mut fixture = TestSetup::of(model).fixture();
        fixture.serial().state.lock().hertz = hertz;
        fixture.show(&fixture.noise(1));
        // The bus slows down like this when a Pi's core clock drops from 400 MHz to 250.
        fixture.serial().state.lock().hertz = (hertz * 5 / 8).max(20_000);
        fixture.repair();
        fixture.show(&fixture.noise(2));
        let hold = fixture.serial().state.lock().longest_transfer;
        assert!(hold <= Duration::from_millis(15), "{model} at {hertz}: {hold:?}");
    }
}

#[test]
fn a_frame_is_one_rectangle_and_a_digit_is_few_bytes() {
    let mut fixture = TestSetup::of("ssd1306").fixture();
    let mut bytes_for = |frame: fn(&PanelFixture) -> Frame| {
        fixture.show(&frame(&fixture));
        std::mem::take(&mut fixture.serial().state.lock().bytes)
    };
    bytes_for(|fixture| fixture.noise(1));
    assert_eq!(bytes_for(|fixture| fixture.noise(2)), 8 + 1024 + 3 * 2);
    bytes_for(|fixture| fixture.text("\n\n12:00:00"));
    assert_eq!(bytes_for(|fixture| fixture.text("\n\n12:00:01")), 8 + 2 + 2 * 5);
}

#[test]
fn a_usb_adapter_gets_an_oleds_commands_in_pieces() {
    let mut fixture =
        TestSetup { bus: TestBus::I2cWithReset, ..TestSetup::of("ssd1309") }.fixture();
    fixture.serial().state.lock().max_message_length = 5;
    fixture.show(&fixture.noise(1));
}

#[test]
fn an_oled_that_is_unplugged_is_a_fault_and_is_reset_when_it_is_back() {
    let mut fixture =
        TestSetup { bus: TestBus::I2cWithReset, ..TestSetup::of("ssd1309") }.fixture();
    fixture.show(&fixture.text("before"));
    fixture.serial().state.lock().plugged_in = false;
    let error = fixture.panel.repair().unwrap_err().to_string();
    assert!(error.ends_with("or try `address = 0x3d`"), "{error}");

    fixture.serial().state.lock().plugged_in = true;
    fixture.probe.lcd().power_cycle(fixture.bench.time.now());
    assert_eq!(fixture.show(&fixture.text("after")).counts.resets, 1);
}

#[test]
fn an_st7920_is_clocked_no_faster_than_it_executes() {
    let outcome = |wait_scale, busy_scale| {
        let mut fixture =
            TestSetup { wait_scale, bus: TestBus::Spi, is_4bit: false, ..TestSetup::of("st7920") }
                .fixture();
        fixture.probe.lcd().set_busy_scale(busy_scale);
        fixture.panel.show(&fixture.noise(1)).is_ok()
    };
    assert_eq!([outcome(1.0, 1.0), outcome(1.0, 1.1), outcome(3.0, 3.0)], [true, false, true]);
}

//! When the light is on: `sleep_after`, `night`, `brightness` and `at_stop`.

use super::*;
use crate::input::Phase;
use crate::screen::frame::Brightness;

impl Fixture {
    /// One that has just fallen asleep, after 10 s.
    fn asleep() -> Self {
        let mut lcd = Self::new("agm12864a");
        let state = lcd.files.lock().state().clone();
        let after = Some(Duration::from_secs(10));
        let display = Display::new(state, lcd.now).with_sleep_timeout(after);
        lcd.files.update(|files| files.display = display);
        lcd.put("backlight", "60\n").unwrap();
        lcd.wait(10_000);
        lcd
    }

    fn light(&self) -> u8 {
        self.files.frame(self.now).frame.backlight.percent()
    }
}

#[test]
fn the_light_goes_out_on_time_and_its_file_reads_what_was_written() {
    let mut lcd = Fixture::asleep();
    assert_eq!((lcd.light(), lcd.cat("backlight")), (0, "60\n".into()));
    lcd.put("power", "on\n").unwrap();
    assert_eq!(lcd.files.frame(lcd.now).changes_at, Some(lcd.now + Duration::from_secs(10)));
    lcd.wait(9_999);
    assert_eq!(lcd.light(), 60);
    lcd.wait(1);
    assert_eq!((lcd.light(), lcd.files.frame(lcd.now).changes_at), (0, None));
}

#[test]
fn an_alert_or_a_setting_wakes_it_but_content_does_not() {
    let writes = [
        ("alert", "Fire\n", 60),
        ("power", "on\n", 60),
        ("backlight", "60\n", 60),
        ("page", "main\n", 60),
        ("page", "next\n", 60),
        ("line1", "12:34\n", 0),
        ("font", "5x8\n", 0),
        ("alert", "\n", 0),
    ];
    for (file, value, light) in writes {
        let lcd = Fixture::asleep();
        let before = lcd.files.version();
        lcd.put(file, value).unwrap();
        assert!(lcd.light() == light && lcd.files.version() > before, "{value:?} > {file}");
    }
}

#[test]
fn the_press_that_wakes_it_does_nothing_else() {
    let lcd = Fixture::asleep();
    lcd.put("text", "main").unwrap();
    lcd.mkdir("other").unwrap();
    lcd.put("pages/other/text", "other").unwrap();
    let reader = lcd.reader("buttons");
    let before = lcd.files.version();
    lcd.files.update(|files| files.press("next", lcd.now));
    assert!(lcd.files.version() > before);
    assert_eq!((lcd.light(), lcd.drain(reader).len(), lcd.cat("page")), (60, 0, "other\n".into()));
    lcd.files.update(|files| files.press("next", lcd.now));
    assert_eq!((lcd.drain(reader).len(), lcd.cat("page")), (2, "main\n".into()));
}

#[test]
fn nor_does_the_touch() {
    let lcd = Fixture::asleep();
    let reader = lcd.reader("touch");
    for events in [0, 3] {
        lcd.touch(0, 0, Phase::Down);
        lcd.touch(999, 0, Phase::Move);
        lcd.touch(999, 0, Phase::Up);
        assert_eq!((lcd.light(), lcd.drain(reader).len()), (60, events));
    }
}

#[test]
fn a_light_that_is_switched_off_swallows_no_press() {
    let mut lcd = Fixture::asleep();
    lcd.put("backlight", "off\n").unwrap();
    lcd.wait(20_000);
    let reader = lcd.reader("buttons");
    lcd.files.update(|files| files.press("ok", lcd.now));
    assert_eq!((lcd.light(), lcd.drain(reader).len()), (0, 2));
}

#[test]
fn at_night_it_sleeps_after_ten_seconds_and_it_wakes_in_the_morning() {
    let mut lcd = Fixture::new("ssd1306");
    lcd.put("line1", "a line that is so long that it has to scroll").unwrap();
    lcd.wait(3_600_000);
    lcd.files.update(|files| files.set_night(true, lcd.now));
    assert_eq!((lcd.light(), lcd.files.frame(lcd.now).changes_at), (0, None));
    lcd.put("alert", "Leak\n").unwrap();
    lcd.wait(9_999);
    assert_eq!(lcd.light(), 100);
    lcd.wait(1);
    assert_eq!(lcd.light(), 0);

    let before = lcd.files.version();
    lcd.files.update(|files| files.set_night(false, lcd.now));
    assert!(lcd.files.version() > before);
    lcd.wait(3_600_000);
    assert_eq!(lcd.light(), 100);
}

#[test]
fn on_means_the_configured_brightness() {
    let config = FilesConfig { brightness: Brightness::new(30).unwrap(), ..FilesConfig::default() };
    let lcd = Fixture::with("ssd1306", Rotation::None, config);
    for (value, light) in [("off", 0), ("on", 30), ("100", 100), ("yes", 30), ("1", 1)] {
        lcd.put("backlight", value).unwrap();
        assert_eq!(lcd.light(), light, "{value}");
    }
}

#[test]
fn a_display_that_is_switched_off_at_a_stop_is_lit_after_the_next_start() {
    let mut lcd = Fixture::new("ssd1306");
    lcd.files.update(|files| files.stop(AtStop::Off, lcd.now));
    assert_eq!((lcd.files.frame(lcd.now).frame.power, lcd.light()), (false, 0));
    lcd.restart();
    assert_eq!((lcd.files.frame(lcd.now).frame.power, lcd.light()), (true, 100));
}

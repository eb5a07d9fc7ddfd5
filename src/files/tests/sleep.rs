//! `sleep_after`.

use super::*;
use crate::input::Phase;

impl Fixture {
    /// One that has just fallen asleep, after 10 s.
    fn asleep() -> Self {
        let mut lcd = Self::new("agm12864a");
        let state = lcd.files.lock().state().clone();
        let after = Some(Duration::from_secs(10));
        let display = Display::new(state, lcd.now).with_sleep_timeout(after, lcd.now);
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

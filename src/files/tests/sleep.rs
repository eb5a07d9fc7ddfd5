//! `sleep_after`.

use super::*;
use crate::input::Phase;

impl Desk {
    /// One that has just fallen asleep, after 10 s.
    fn asleep() -> Self {
        let mut desk = Self::new("agm12864a");
        let state = desk.files.lock().state().clone();
        let after = Some(Duration::from_secs(10));
        desk.files.lock().display = Display::new(state, desk.now).sleeping_after(after, desk.now);
        desk.put("backlight", "60\n").unwrap();
        desk.wait(10_000);
        desk
    }

    fn light(&self) -> u8 {
        self.files.frame(self.now).0.backlight.percent()
    }
}

#[test]
fn the_light_goes_out_on_time_and_its_file_reads_what_was_written() {
    let mut desk = Desk::asleep();
    assert_eq!((desk.light(), desk.cat("backlight")), (0, "60\n".into()));
    desk.put("power", "on\n").unwrap();
    assert_eq!(desk.files.frame(desk.now).2, Some(desk.now + Duration::from_secs(10)));
    desk.wait(9_999);
    assert_eq!(desk.light(), 60);
    desk.wait(1);
    assert_eq!((desk.light(), desk.files.frame(desk.now).2), (0, None));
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
        let desk = Desk::asleep();
        let before = desk.files.version();
        desk.put(file, value).unwrap();
        assert!(desk.light() == light && desk.files.version() > before, "{value:?} > {file}");
    }
}

#[test]
fn the_press_that_wakes_it_does_nothing_else() {
    let desk = Desk::asleep();
    desk.put("text", "main").unwrap();
    desk.mkdir("other").unwrap();
    desk.put("pages/other/text", "other").unwrap();
    let (reader, before) = (desk.reader("buttons"), desk.files.version());
    desk.files.lock().press("next", desk.now);
    assert!(desk.files.version() > before);
    assert_eq!(
        (desk.light(), desk.drain(reader).len(), desk.cat("page")),
        (60, 0, "other\n".into())
    );
    desk.files.lock().press("next", desk.now);
    assert_eq!((desk.drain(reader).len(), desk.cat("page")), (2, "main\n".into()));
}

#[test]
fn nor_does_the_touch() {
    let desk = Desk::asleep();
    let reader = desk.reader("touch");
    for events in [0, 3] {
        desk.touch(0, 0, Phase::Down);
        desk.touch(999, 0, Phase::Move);
        desk.touch(999, 0, Phase::Up);
        assert_eq!((desk.light(), desk.drain(reader).len()), (60, events));
    }
}

#[test]
fn a_light_that_is_switched_off_swallows_no_press() {
    let mut desk = Desk::asleep();
    desk.put("backlight", "off\n").unwrap();
    desk.wait(20_000);
    let reader = desk.reader("buttons");
    desk.files.lock().press("ok", desk.now);
    assert_eq!((desk.light(), desk.drain(reader).len()), (0, 2));
}

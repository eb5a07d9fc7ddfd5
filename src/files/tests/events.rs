//! Readers of `touch`, `touch_raw` and `buttons`.

use super::*;
use crate::input::{InputEvent, Phase, RawPoint};

impl Fixture {
    pub(super) fn touch(&self, x: u16, y: u16, phase: Phase) {
        self.files.update(|files| {
            files.input(Component::Touch, InputEvent::Touch(RawPoint { x, y }, phase), self.now)
        });
    }

    pub(super) fn button(&self, name: &str, phase: Phase) {
        self.files.update(|files| {
            files.input(Component::Buttons, InputEvent::Button(name.into(), phase), self.now)
        });
    }

    pub(super) fn drain(&self, reader: Handle) -> Vec<String> {
        let line = || self.files.update(|files| files.read(reader, 0, 4096, self.now)).ok();
        std::iter::from_fn(line).take(10_000).map(|line| String::from_utf8(line).unwrap()).collect()
    }
}

#[test]
fn each_reader_gets_every_event_since_it_opened_the_file() {
    let lcd = Fixture::new("agm12864a");
    let early = lcd.reader("touch");
    let raw = lcd.reader("touch_raw");
    lcd.touch(1040, 3100, Phase::Down);
    let late = lcd.reader("touch");
    lcd.touch(1050, 3130, Phase::Move);
    lcd.touch(4095, 0, Phase::Move);
    lcd.touch(4095, 0, Phase::Up);
    assert_eq!(lcd.drain(early), ["32 48 down\n", "127 0 move\n", "127 0 up\n"]);
    assert_eq!(lcd.drain(late), ["127 0 move\n", "127 0 up\n"]);
    assert_eq!(lcd.drain(raw)[0], "1040 3100 down\n");
}

#[test]
fn touches_follow_the_calibration_and_then_the_rotation() {
    let lcd = Fixture::with("agm12864a", Rotation::Quarter, FilesConfig::default());
    lcd.put("calibration", "0 0.03125 0 -0.015625 0 64\n").unwrap();
    assert_eq!(lcd.put("calibration", "0 0 0 0 0 0\n"), Err(Errno::EINVAL));
    let reader = lcd.reader("touch");
    lcd.touch(1000, 3210, Phase::Down);
    assert_eq!(lcd.drain(reader), ["48 27 down\n"]);
}

#[test]
fn a_stalled_reader_loses_moves_first_and_then_whole_presses() {
    let lcd = Fixture::new("agm12864a");
    for (presses, downs) in [(200, 200), (2000, 256)] {
        let reader = lcd.reader("touch");
        for _ in 0..presses {
            [(0, Phase::Down), (999, Phase::Move), (0, Phase::Move), (0, Phase::Up)]
                .into_iter()
                .for_each(|(x, phase)| lcd.touch(x, 0, phase));
        }
        let mut lines = lcd.drain(reader);
        assert!(lines.len() <= 512);
        lines.retain(|line| !line.contains("move"));
        assert_eq!(lines.concat(), "0 0 down\n0 0 up\n".repeat(downs));
    }
}

#[test]
fn a_wait_ends_with_an_event_an_interrupt_or_the_daemon() {
    let lcd = Fixture::new("wh0802a-ct");
    let reader = lcd.reader("buttons");
    let wait = |request, size| {
        let (reply, answer) = reply();
        lcd.files.update(|files| files.await_event(reader, size, RequestId(request), reply));
        answer
    };
    let first = wait(1, 99);
    let second = wait(2, 3);
    lcd.files.update(|files| files.interrupt(RequestId(1)));
    lcd.button("ok", Phase::Down);
    assert_eq!(lcd.drain(reader), ["down\n"]);
    let third = wait(3, 99);
    lcd.files.update(|files| files.stop(AtStop::Keep, lcd.now));
    assert_eq!(
        [first, second, third].map(|answer| answer.try_recv().unwrap()),
        [Err(Errno::EINTR), Ok(b"ok ".into()), Ok(vec![])]
    );
}

#[test]
fn a_failing_converter_shows_in_status_and_leaves_the_display_working() {
    let lcd = Fixture::new("agm12864a");
    let failure = InputEvent::Health(Err(io::Error::other("no answer")));
    lcd.files.update(|files| files.input(Component::Touch, failure, lcd.now));
    lcd.paint();
    assert!(lcd.cat("status").contains("state=fault\ndisplay=ok\ntouch=fault\n"));
    assert_eq!(
        (lcd.sync(lcd.reader("text")).try_recv(), lcd.error()),
        (Ok(Ok(vec![])), "touch: no answer".into())
    );
    assert_eq!(lcd.try_open("touch", Access::Write(WriteMode::InPlace)), Err(Errno::EACCES));
}

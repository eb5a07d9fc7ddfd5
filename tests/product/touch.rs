//! Reading `touch`, and calibrating it.

use std::fs;

use lcdfs::sim::touch::TouchOrientation;
use nix::sys::signal::Signal;

use crate::support::{Home, Lcd, Process, until};

/// The position of the next `down`.
fn next_down(reader: &mut Process) -> (i32, i32) {
    loop {
        if let [x, y, "down"] = reader.line().split(' ').collect::<Vec<_>>()[..] {
            return (x.parse().unwrap(), y.parse().unwrap());
        }
    }
}

fn reader(home: &Home, command: &str) -> Process {
    let mut reader = home.spawn(&format!("exec < touch; echo open; {command}"));
    reader.line();
    reader
}

#[test]
fn every_kind_of_reader_gets_the_tap() {
    let lcd = Lcd::new("agm12864a", "");
    let commands = [
        "exec cat",
        "head -n1 2> /dev/null",
        "while read -r event; do echo $event; done",
        "exec sh -c 'read event; echo $event'",
    ];
    let mut readers = commands.map(|command| reader(&lcd, command));
    lcd.sh("echo 100 20 > touch");
    assert_eq!(readers.each_mut().map(Process::line), ["100 20 down"; 4]);
    assert_eq!(readers[0].line(), "100 20 up");
}

/// The regression test for `src/fuse/interrupt.rs`. Twice, because it is the second interrupt that
/// the kernel withholds.
#[test]
fn a_signal_ends_a_waiting_reader() {
    let home = Home::new("agm12864a", "");
    let _daemon = home.run();
    for signal in [Signal::SIGKILL, Signal::SIGTERM, Signal::SIGKILL] {
        let mut cat = reader(&home, "exec cat");
        let stat = format!("/proc/{}/stat", cat.child.id());
        until("it waits, and not in D state", || {
            fs::read_to_string(&stat).unwrap().contains("(cat) S").then_some(())
        });
        home.sh("echo not stalled > line1");
        assert_eq!(cat.end(Some(signal)), None);
    }
}

#[test]
fn the_second_reader_of_one_descriptor_can_be_killed() {
    let home = Home::new("agm12864a", "");
    let _daemon = home.run();
    let waits = |cat: &Process| {
        let stat = format!("/proc/{}/stat", cat.child.id());
        until("it waits", || fs::read_to_string(&stat).unwrap().contains("(cat) S").then_some(()));
    };
    let touch = fs::File::open(home.mount().join("touch")).unwrap();
    let cat = || Process::new(std::process::Command::new("cat").stdin(touch.try_clone().unwrap()));
    let first = cat();
    let mut second = cat();
    [&first, &second].into_iter().for_each(waits);
    assert_eq!(second.end(Some(Signal::SIGKILL)), None);
}

#[test]
fn poll_and_o_nonblock_work() {
    use nix::poll::{PollFd, PollFlags, poll};
    use std::io::{ErrorKind, Read};
    use std::os::{fd::AsFd, unix::fs::OpenOptionsExt};

    // The daemon is another process here, so this one may open the file itself.
    let home = Home::new("agm12864a", "");
    let _daemon = home.run();
    let file = fs::File::options()
        .read(true)
        .custom_flags(nix::libc::O_NONBLOCK)
        .open(home.mount().join("touch"))
        .unwrap();
    let is_readable =
        |millis: u16| poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], millis) == Ok(1);
    let mut line = [0; 64];
    assert_eq!(
        (is_readable(0), (&file).read(&mut line).unwrap_err().kind()),
        (false, ErrorKind::WouldBlock)
    );
    let _tapper = home.spawn("echo 64 32 > touch");
    assert!(is_readable(30_000));
    let length = (&file).read(&mut line).unwrap();
    assert_eq!(&line[..length], b"64 32 down\n");
}

/// Runs `lcdfs calibrate`, tapping where `aim` says for each cross. Returns its exit status.
fn calibrate(home: &Home, aim: impl Fn(&str) -> &str) -> Option<i32> {
    let mut command = home.spawn("exec lcdfs calibrate . 2>&1");
    for _ in 0..5 {
        let line = command.line();
        home.sh(&format!("echo {} > touch", aim(line.split_once(", at ").unwrap().1)));
    }
    command.end(None)
}

#[test]
fn calibration_is_right_in_all_eight_orientations_and_under_rotate() {
    std::thread::scope(|scope| {
        for case in 0..8 {
            scope.spawn(move || {
                let lcd = Lcd::new("agm12864a", &format!("rotate = {}", case % 4 * 90));
                let orientation = TouchOrientation {
                    swapped: case & 4 != 0,
                    mirrored: [case & 2 != 0, (case ^ case >> 2) & 1 != 0],
                };
                lcd.simulation.displays[0].panel.as_ref().unwrap().state.lock().orientation =
                    orientation;
                lcd.sh("echo kept > line2");
                let before = lcd.frame(0);
                assert_eq!(calibrate(&lcd, |cross| cross), Some(0));
                until("the screen is back", || (lcd.frame(0) == before).then_some(()));

                let mut touches = reader(&lcd, "exec cat");
                for (x, y) in [(5, 9), (58, 20), (30, 55)] {
                    lcd.sh(&format!("echo {x} {y} > touch"));
                    let (found_x, found_y) = next_down(&mut touches);
                    assert!(
                        (found_x - x).abs() <= 1 && (found_y - y).abs() <= 1,
                        "{orientation:?}: {found_x} {found_y}"
                    );
                }
            });
        }
    });
}

#[test]
fn five_taps_on_one_spot_or_a_signal_keep_the_old_calibration_and_the_screen() {
    let lcd = Lcd::new("agm12864a", "");
    let state = || lcd.sh("cat calibration line1");
    lcd.sh("echo kept > line1");
    let before = state();
    assert_eq!(calibrate(&lcd, |_| "64 32"), Some(1));
    assert_eq!(state(), before);

    let mut interrupted = lcd.spawn("exec lcdfs calibrate . 2>&1");
    interrupted.line();
    interrupted.end(Some(Signal::SIGKILL));
    until("its page has gone", || (lcd.sh("ls pages") == "main\n").then_some(()));
    assert_eq!(state(), before);
}

#[test]
fn the_button_script_in_the_manual_works() {
    let page = include_str!("../../docs/touch.md");
    let script = page.split_once("```sh\n#!/bin/sh\n").unwrap().1.split_once("```").unwrap().0;
    let lcd = Lcd::new("agm12864a", "");
    fs::write(lcd.path().join("buttons.sh"), script).unwrap();
    let _script = lcd.spawn("exec sh ../buttons.sh $LCD");
    let shows = |count: &str| {
        until("the count shows", || (lcd.sh("cat line2").trim() == count).then_some(()))
    };
    shows("0");
    lcd.sh("printf '110 55\n110 55\n110 5\n' > touch");
    shows("2");
    lcd.sh("echo 10 55 > touch");
    shows("1");
}

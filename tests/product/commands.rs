//! The commands that need no daemon, and the demo.

use std::os::fd::AsFd;
use std::process::Command;
use std::time::Instant;

use lcdfs::model::{BOARDS, Board, MODELS};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::Signal;

use crate::support::{BINARY, Home, Process, TIMEOUT, output, until};

fn outcome(command: &mut Command) -> (Option<i32>, String) {
    let output = output(command);
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn every_model_and_board_is_listed_and_its_example_checks_and_runs() {
    let (_, list) = outcome(Command::new(BINARY).arg("models"));
    assert_eq!(list.lines().count(), MODELS.len() + BOARDS.len() + 1);
    for model in list.lines().skip(1).filter_map(|line| line.split(' ').next()) {
        let (status, example) =
            outcome(Command::new(BINARY).args(["example", &model.to_uppercase()]));
        let is_its_own =
            Board::find(model).is_some() || example.contains(&format!("model = \"{model}\""));
        assert!(status == Some(0) && is_its_own);
        let home = Home::new(model, "");
        assert_eq!(outcome(&mut home.lcdfs(&["check"])).0, Some(0));
        let _daemon = home.run();
        assert_eq!(
            home.sh("echo hello > line1; sync line1; cat line1; grep ^state status"),
            "hello\nstate=ok\n"
        );
    }
}

#[test]
fn check_run_and_doctor_give_the_same_warning_and_go_on() {
    let home = Home::new("wh0802a-ct", "backlight = { chip = 'pinctrl-bcm2711', line = 32 }");
    let warning = |log: &str| {
        log.lines()
            .find(|line| line.starts_with("warning:") && line.contains("pin32"))
            .map(String::from)
    };
    let (status, checked) = outcome(&mut home.lcdfs(&["check"]));
    assert!(status == Some(0) && warning(&checked).is_some(), "{checked}");
    let (_daemon, log) = home.run();
    assert_eq!(warning(&log), warning(&checked));
    assert_eq!(warning(&outcome(&mut home.lcdfs(&["doctor"])).1), warning(&checked));
}

#[test]
fn the_exit_status_tells_the_kind_of_failure() {
    let faulty = Home::new("wh0802a-ct", "wait_scale = 0");
    for command in ["check", "run"] {
        let (status, message) = outcome(&mut faulty.lcdfs(&[command]));
        assert!(
            status == Some(78)
                && message.contains("lcdfs.toml:")
                && message.contains("`wait_scale`"),
            "{message}"
        );
    }
    let (status, message) = outcome(Command::new(BINARY).args(["example", "wh2004"]));
    assert!(status == Some(2) && message.contains("did you mean `wh2004l-ct`?"), "{message}");
    let (status, message) =
        outcome(&mut Home::new("wh0802a-ct", "chip = '/dev/null'").lcdfs(&["run"]));
    assert!(
        status == Some(1) && message.contains("/dev/null") && message.contains("set `chip`"),
        "{message}"
    );
}

#[test]
fn off_a_terminal_the_demo_prints_each_new_screen() {
    let home = Home::new("wh0802a-ct", "");
    let mut demo = Process::new(
        Command::new(BINARY).args(["demo", "wh0802a-ct", "--mount"]).arg(home.mount()),
    );
    let mut lines = |count| (0..count).map(|_| demo.line()).collect::<Vec<_>>();
    assert!(lines(3)[1].contains(&format!("echo hello > {}/line1", home.mount().display())));
    assert_eq!(lines(4), ["+--------+", "| Hello  |", "| lcdfs  |", "+--------+"]);
    home.sh("echo Привет° > line2");
    assert_eq!(lines(4), ["+--------+", "|        |", "|Привет° |", "+--------+"]);
    assert_eq!(demo.end(Some(Signal::SIGINT)), Some(0));
    assert!(!home.mount().exists());
}

#[test]
fn on_a_terminal_a_click_is_a_touch_and_a_key_is_a_button() {
    use std::io::{Read, Write};

    let home = Home::new("agm12864a", "");
    let size = nix::pty::Winsize { ws_row: 40, ws_col: 130, ws_xpixel: 0, ws_ypixel: 0 };
    let terminal = nix::pty::openpty(&size, None).unwrap();
    let mut command = Command::new("setsid");
    command
        .args(["--ctty", BINARY, "demo", "agm12864a", "--mount"])
        .arg(home.mount())
        .env("TERM", "xterm");
    let mut demo =
        command.stdin(terminal.slave.try_clone().unwrap()).stdout(terminal.slave).spawn().unwrap();
    drop(command);
    let keyboard = std::fs::File::from(terminal.master);
    let await_text = |wanted: &str| {
        let mut seen = Vec::new();
        let deadline = Instant::now() + TIMEOUT;
        while !String::from_utf8_lossy(&seen).contains(wanted) {
            let left = PollTimeout::try_from(deadline - Instant::now()).unwrap();
            let ready =
                poll(&mut [PollFd::new(keyboard.as_fd(), PollFlags::POLLIN)], left).unwrap();
            assert!(ready > 0 && Instant::now() < deadline, "timed out waiting for {wanted:?}");
            let mut more = [0; 4096];
            let length = (&keyboard).read(&mut more).unwrap();
            seen.extend(&more[..length]);
        }
    };
    await_text("Click or drag");
    // xterm's reports: the button, then the column and the row from 1.
    for (report, event) in
        [("0;41;12M", "40 20 down"), ("32;61;12M", "60 20 move"), ("0;61;12m", "60 20 up")]
    {
        write!(&keyboard, "\x1b[<{report}").unwrap();
        await_text(event);
    }
    home.sh("mkdir pages/b; echo 600 | tee pages/{main,b}/seconds; echo a > text; echo b > pages/b/text");
    await_text("Page: b.");
    write!(&keyboard, "\x1b[C").unwrap();
    await_text("Page: main.");
    write!(&keyboard, "q").unwrap();
    assert!(until("it quits", || demo.try_wait().unwrap()).success());
}

//! Starting, stopping, and what comes back.

use std::fs;
use std::os::unix::net::UnixDatagram;

use nix::sys::signal::Signal;

use crate::support::{Home, Process, output, until};

#[test]
fn a_signal_stops_it_cleanly_while_files_are_held_open() {
    let home = Home::new("agm12864a", "");
    for (round, signal) in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP].into_iter().enumerate()
    {
        let (mut daemon, _) = home.run();
        assert_eq!(home.sh("cat line1"), ["\n", "0\n", "1\n"][round]);
        let mut client = home.spawn(&format!(
            "exec 3> line1 < touch; echo {round} >&3; echo open; exec cat 2> /dev/null"
        ));
        client.line();
        assert_eq!(daemon.end(Some(signal)), Some(0));
        client.end(None);
        assert!(!home.mount().exists());
    }
}

#[test]
fn after_a_kill_the_stale_mount_goes_and_everything_comes_back() {
    let scripts = [
        (
            "wh2004l-ct",
            "printf '#.#.#\n%.0s' {1..8} > glyphs/A; printf 'Ab\nc' > text; echo \
             40 > bar3; echo line > cursor; echo 7 > backlight",
        ),
        (
            "agm12864a",
            "echo 0 1 0 1 0 0 > calibration; head -c 1024 /dev/urandom > fb; echo \
             9x15 > font; echo Ab > line2; echo 7 > backlight",
        ),
    ];
    for (model, script) in scripts {
        let home = Home::new(model, "backlight = 18\nhello = 'hi'");
        let everything = || {
            home.sh("for file in line* bar* text backlight screen.png glyphs/* cursor font \
                     calibration; do [ ! -e $file ] || cksum $file; done")
        };
        let (mut daemon, _) = home.run();
        assert_eq!(home.sh("cat line1"), "hi\n");
        home.sh(script);
        let before = everything();
        until("it is saved", || {
            fs::read_to_string(home.path().join("run/lcd.simulated.screen"))
                .ok()
                .filter(|saved| saved.contains("backlight = 7"))
        });
        daemon.end(Some(Signal::SIGKILL));

        let (mut daemon, log) = home.run();
        assert_eq!((everything(), log.lines().count()), (before, 1), "{log}");
        daemon.end(Some(Signal::SIGTERM));
        assert!(!home.mount().exists());
    }
}

#[test]
fn an_animation_plays_on_after_a_restart_until_something_else_is_written() {
    let home = Home::new("agm12864a", "");
    let mut gif = gif::Encoder::new(Vec::new(), 2, 1, &[0, 0, 0, 255, 255, 255]).unwrap();
    for pixels in [[0, 1], [1, 0]] {
        gif.write_frame(&gif::Frame::from_indexed_pixels(2, 1, pixels, None)).unwrap();
    }
    fs::write(home.path().join("blink.gif"), gif.into_inner().unwrap()).unwrap();
    let first_byte = "head -c1 pages/a/fb | od -An -tx1";
    let saved = home.path().join("run/lcd.simulated.animations/a.frames");

    let (mut daemon, _) = home.run();
    home.sh("mkdir pages/a; cp ../blink.gif pages/a/image");
    daemon.end(Some(Signal::SIGTERM));
    let (mut daemon, _) = home.run();
    for byte in [" 00\n", " ff\n", " 00\n"] {
        home.await_output(first_byte, byte);
    }
    daemon.end(Some(Signal::SIGTERM));

    fs::write(&saved, &fs::read(&saved).unwrap()[..2000]).unwrap();
    let (mut daemon, log) = home.run();
    assert!(log.contains("a.frames: it is damaged"), "{log}");
    assert_eq!(home.sh(first_byte), " ff\n");
    home.sh("echo still > pages/a/line1");
    daemon.end(Some(Signal::SIGTERM));
    assert!(!saved.exists());
}

#[test]
fn damaged_saves_give_a_warning_and_the_defaults() {
    let home = Home::new("agm12864a", "");
    for file in ["run/lcd.simulated.screen", "state/lcd.simulated.calibration"]
        .map(|file| home.path().join(file))
    {
        fs::create_dir(file.parent().unwrap()).unwrap();
        fs::write(file, b"\x1b[2J\xff").unwrap();
    }
    let (_daemon, log) = home.run();
    assert_eq!(log.matches("warning: ignoring").count(), 2, "{log}");
    assert_eq!(home.sh("cat calibration"), "0.03125 0 0 0 0.015625 0\n");
}

#[test]
fn a_state_folder_that_cannot_be_written_does_not_stop_the_display() {
    let home = Home::new("wh0802a-ct", "");
    fs::write(home.path().join("run"), "not a folder").unwrap();
    let _daemon = home.run();
    home.sh("echo shown > line1");
    until("it warns", || home.sh("cat status").contains("last_error=cannot save").then_some(()));
    assert_eq!(home.sh("grep ^state status; cat line1"), "state=ok\nshown\n");
}

#[test]
fn a_second_daemon_leaves_the_first_alone() {
    let home = Home::new("wh0802a-ct", "");
    let _daemon = home.run();
    home.sh("echo first > line1");
    let second = output(&mut home.lcdfs(&["run", "--simulate"]));
    assert_eq!(second.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&second.stderr).contains("served by another lcdfs"));
    assert_eq!(home.sh("cat line1"), "first\n");
}

#[test]
fn a_frozen_daemon_is_reported_and_not_waited_for() {
    let home = Home::new("agm12864a", "");
    let (daemon, _) = home.run();
    daemon.signal(Signal::SIGSTOP);
    let scripts =
        ["doctor --config lcdfs.toml", "run --simulate --config lcdfs.toml", "calibrate lcd"];
    let start = |script| {
        Process::new(home.command(&format!("exec lcdfs {script} 2>&1")).env("LCD", home.path()))
    };
    for mut command in scripts.map(start) {
        // `doctor` describes the machine first.
        while !command.line().contains("does not answer") {}
        assert_eq!(command.end(None), Some(1));
    }
}

#[test]
fn fsync_fails_if_the_calibration_cannot_be_stored() {
    let home = Home::new("agm12864a", "");
    fs::write(home.path().join("state"), "not a folder").unwrap();
    let _daemon = home.run();
    let script = "echo 0 1 0 1 0 0 > calibration; sync calibration";
    assert!(!home.attempt(script).status.success());
    fs::remove_file(home.path().join("state")).unwrap();
    home.sh(script);
    assert!(home.path().join("state/lcd.simulated.calibration").exists());
}

#[test]
fn losing_its_mount_ends_the_daemon() {
    let home = Home::new("wh0802a-ct", "");
    let (mut daemon, _) = home.run();
    lcdfs::fuse::mountpoint::unmount(&home.mount()).unwrap();
    assert_eq!(daemon.end(None), Some(1));
}

#[test]
fn systemd_hears_that_it_is_ready_and_alive() {
    let home = Home::new("wh0802a-ct", "");
    let socket = UnixDatagram::bind(home.path().join("notify")).unwrap();
    let await_message = |wanted: &str| {
        let mut message = [0; 256];
        until(wanted, || {
            socket
                .recv(&mut message)
                .ok()
                .filter(|&length| message[..length].starts_with(wanted.as_bytes()))
        });
    };
    socket.set_nonblocking(true).unwrap();
    let start = || {
        let script = "export NOTIFY_SOCKET=$PWD/notify WATCHDOG_USEC=30000 WATCHDOG_PID=$$ \
                      RUNTIME_DIRECTORY=$PWD; exec lcdfs run --simulate --config lcdfs.toml 2>&1";
        Process::new(home.command(script).env("LCD", home.path()))
    };
    let mut daemon = start();
    await_message("READY=1");
    assert_eq!(home.sh("grep ^model status"), "model=wh0802a-ct\n");
    await_message("WATCHDOG=1");
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(daemon.child.id() as i32), Signal::SIGTERM)
        .unwrap();
    await_message("STOPPING=1");
    daemon.end(None);

    fs::write(home.config(), include_str!("../../config/lcdfs.toml")).unwrap();
    let mut fresh_install = start();
    await_message("READY=1");
    assert!(fresh_install.line().contains("no display is configured"));
    assert_eq!(fresh_install.end(None), Some(0));
}

#[test]
fn as_a_service_the_monitor_waits_for_a_display_that_is_not_there_yet() {
    let home = Home::new("wh2004l-ct", "");
    let unit = include_str!("../../systemd/lcdfs-monitor@.service");
    let variable = unit.lines().find_map(|line| line.strip_prefix("Environment=")).unwrap();
    let script = format!("exec env {variable} lcdfs monitor lcd 2>&1");
    let mut monitor = Process::new(home.command(&script).env("LCD", home.path()));
    assert!(monitor.line().contains("waiting for lcdfs to mount it"));
    let _daemon = home.run();
    home.await_output("grep -o ^monitor page", "monitor\n");
}

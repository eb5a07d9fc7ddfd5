//! Runs `lcdfs monitor` and `lcdfs menu` against a simulated display.

use std::fs;

use nix::sys::signal::Signal;

use crate::support::{Home, Lcd, until};

/// A line of configuration that gives the display three buttons.
const BUTTONS: &str = "buttons = { ok = 2, down = 3, back = 4 }";

#[test]
fn the_monitor_yields_to_an_echo_outlives_the_daemon_and_leaves_no_page() {
    let home = Home::new("wh2004l-ct", "");
    let (mut daemon, _) = home.run();
    let mut monitor = home.spawn("cd /; exec lcdfs monitor $LCD --pages network,system");
    let hostname = nix::unistd::gethostname().unwrap().into_string().unwrap();
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        home.await_output("ls pages", "main\nmonitor-network\nmonitor-system\n");
        home.await_output("grep -o RAM pages/monitor-system/text", "RAM\n");
        assert!(home.sh("cat pages/monitor-network/text").starts_with(&hostname[..1]));
        daemon.end(Some(signal));
        daemon = home.run().0;
    }
    home.await_output("cut -c-8 page", "monitor-\n");
    assert_eq!(home.sh("echo mine > line1; cat page"), "main\n");
    assert_eq!(monitor.end(Some(Signal::SIGKILL)), None);
    home.await_output("ls pages", "main\n");
}

#[test]
fn the_monitors_options_set_its_pages_and_a_bad_one_lists_what_exists() {
    let lcd = Lcd::new("wh2004l-ct", "");
    let options = "--pages clock,disk,warnings --seconds 9 --priority 6 --disks /=System";
    let _monitor = lcd.spawn(&format!("exec lcdfs monitor $LCD {options}"));
    lcd.await_output(
        "cat pages/monitor-{clock,disk}/{order,seconds,priority} | xargs",
        "50 9 6 51 9 6\n",
    );
    lcd.await_output("grep -o System pages/monitor-disk/text", "System\n");

    for (options, message) in [
        (
            "--disks /no/such/disk",
            "nothing is mounted at /no/such/disk; the disks are mounted at /",
        ),
        ("--disks /=a,/proc=a", "/proc repeats an earlier mount point or name"),
        ("--interfaces nosuch0", "there is no \"nosuch0\"; the interfaces are lo"),
        ("--pages weather", "overview, system, network, disk, clock, warnings"),
    ] {
        let output = lcd.attempt(&format!("lcdfs monitor $LCD {options}"));
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && said.contains(message), "{said}");
    }
}

#[test]
fn the_clock_is_in_the_local_time_zone() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let _monitor = lcd.spawn("TZ=XYZ-5:45 exec lcdfs monitor $LCD --pages clock");
    let script = "grep -c $(TZ=XYZ-5:45 date +%H:%M) pages/monitor-clock/text";
    lcd.await_output(script, "1\n");
}

#[test]
fn the_chosen_item_is_printed_byte_for_byte() {
    let lcd = Lcd::new("wh0802a-ct", BUTTONS);
    lcd.sh("echo under > text");
    let mut menu = lcd.spawn(r"printf 'a\n\n b\t\033[2J\377\n' | lcdfs menu . | od -An -tx1");
    lcd.await_row(">a");
    lcd.sh("echo down > buttons");
    until("it has moved", || (lcd.rows(0) == [" a      ", "> b ?   "]).then_some(()));
    lcd.sh("echo ok > buttons");
    assert_eq!(menu.line(), " 20 62 09 1b 5b 32 4a ff 0a");
    lcd.await_row("under");
}

#[test]
fn the_page_under_a_menu_returns_however_the_menu_ends() {
    let lcd = Lcd::new("wh0802a-ct", BUTTONS);
    lcd.sh("echo under > text");
    for (signal, exit_code) in [(None, Some(1)), (Some(Signal::SIGKILL), None)] {
        let mut menu = lcd.spawn("exec lcdfs menu . Yes");
        lcd.await_row(">Yes");
        if signal.is_none() {
            lcd.sh("echo back > buttons");
        }
        assert_eq!(menu.end(signal), exit_code);
        lcd.await_row("under");
    }
    let timed_out = lcd.attempt("lcdfs menu . --timeout 0.01 Yes");
    assert_eq!(timed_out.status.code(), Some(1));
    assert_eq!(timed_out.stdout, b"");
    assert_eq!(timed_out.stderr, b"");
}

#[test]
fn a_menu_responds_to_a_knobs_gpio_lines_and_to_a_tap() {
    let lcd = Lcd::new("agm12864a", "knob = { a = 2, b = 3 }\nbuttons = { push = 14 }");
    for (choose, wanted) in [("echo push > buttons", "c"), ("echo 40 3 > touch", "a")] {
        let mut menu = lcd.spawn("exec lcdfs menu . a b c d");
        lcd.await_output("cat pages/menu-*/line1", "▶a\n");
        lcd.simulation.displays[0].knob.as_ref().unwrap().turn(2);
        lcd.await_output("cat pages/menu-*/line3", "▶c\n");
        lcd.sh(choose);
        assert_eq!(menu.line(), wanted);
        assert_eq!(menu.end(None), Some(0));
        lcd.await_output("ls pages", "main\n");
    }
}

#[test]
fn a_menu_keeps_its_selection_across_a_restart() {
    let home = Home::new("wh0802a-ct", BUTTONS);
    let (mut daemon, _) = home.run();
    let mut menu = home.spawn("cd /; exec lcdfs menu $LCD a b");
    home.await_output("cat pages/menu-*/text", ">a\n b\n");
    home.await_output("echo down > buttons; cat pages/menu-*/text", " a\n>b\n");
    daemon.end(Some(Signal::SIGKILL));
    let _daemon = home.run();
    home.await_output("cat pages/menu-*/text", " a\n>b\n");
    home.sh("echo ok > buttons");
    assert_eq!(menu.line(), "b");
}

#[test]
fn a_menu_that_could_not_be_answered_is_an_error() {
    let cases = [
        ("", "a", "has no input; add `buttons`"),
        ("knob = { a = 2, b = 3 }", "a", "nothing to choose with"),
        (BUTTONS, "", "there are no items"),
    ];
    for (config, items, message) in cases {
        let output = Lcd::new("wh0802a-ct", config).attempt(&format!("lcdfs menu $LCD {items}"));
        assert!(!output.status.success());
        assert!(String::from_utf8(output.stderr).unwrap().contains(message));
    }
}

#[test]
fn the_shutdown_button_asks_first_and_one_button_is_enough() {
    let lcd = Lcd::new("wh2004l-ct", "buttons = { power = 2 }");
    let recipe = include_str!("../../docs/programs.md").split_once("#!/bin/sh\n").unwrap().1;
    let recipe = recipe.split_once("```").unwrap().0.replace("poweroff", "echo off");
    fs::write(lcd.path().join("recipe"), recipe.replace("sleep 1", "true")).unwrap();
    let mut script = lcd.spawn("exec sh ../recipe $LCD");
    // The press must come once the script is listening.
    lcd.await_output("ls -l /proc/[0-9]*/fd | grep -c \"$LCD/buttons\"", "1\n");
    lcd.sh("echo power > buttons");
    lcd.await_row("Shut down?");
    lcd.sh("echo power > buttons");
    lcd.await_output("cat pages/menu-*/line3", ">Yes\n");
    lcd.simulation.bench.gpio.switches.set(2.into(), true);
    assert_eq!(script.line(), "off");
}

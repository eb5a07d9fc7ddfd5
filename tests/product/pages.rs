//! Pages, through the kernel and with the usual tools.

use std::fs;

use nix::sys::signal::Signal;

use crate::support::{Lcd, Process};

const BUTTONS: &str = "buttons = { ok = 2, next = 3 }";

/// Starts one of the scripts in the manual.
fn recipe(lcd: &Lcd, number: usize) -> Process {
    let rest = include_str!("../../docs/pages.md").split("```sh\n#!/bin/sh\n").nth(number).unwrap();
    fs::write(lcd.path().join("recipe"), rest.split_once("```").unwrap().0).unwrap();
    lcd.spawn("exec sh ../recipe $LCD")
}

#[test]
fn the_cron_job_leaves_a_page_that_will_expire() {
    let lcd = Lcd::new("wh2004l-ct", "");
    for _ in 0..2 {
        assert_eq!(recipe(&lcd, 1).end(None), Some(0));
        assert_eq!(lcd.sh("cat page pages/disk/expires"), "disk\n900\n");
        assert!(lcd.rows(0)[0].starts_with("Disk "));
    }
}

#[test]
fn the_question_interrupts_until_it_is_answered_or_killed() {
    let lcd = Lcd::new("wh0802a-ct", BUTTONS);
    lcd.sh("echo usual > text");
    for (button, status) in [(Some("ok"), Some(0)), (Some("next"), Some(1)), (None, None)] {
        let mut question = recipe(&lcd, 2);
        lcd.await_row("Back up?");
        match button {
            Some(button) => drop(lcd.sh(&format!("echo {button} > buttons"))),
            None => question.signal(Signal::SIGKILL),
        }
        assert_eq!(question.end(None), status);
        lcd.await_row("usual");
        assert_eq!(lcd.sh("ls pages"), "main\n");
    }
}

#[test]
fn the_usual_tools_list_and_remove_pages() {
    let lcd = Lcd::new("wh0802a-ct", BUTTONS);
    lcd.sh("mkdir pages/{a,b,c}; for page in a b c; do echo $page > pages/$page/text; done");
    assert_eq!(
        lcd.sh("ls -lR > /dev/null; find pages -type d"),
        "pages\npages/main\npages/a\npages/b\npages/c\n"
    );
    assert_eq!(
        lcd.sh("compgen -f pages/a/l | sort"),
        "pages/a/lease\npages/a/line1\npages/a/line2\n"
    );
    assert_eq!(lcd.sh("rm -r pages/c; rmdir pages/a; ls pages"), "b\nmain\n");
    assert_eq!(lcd.rows(0), ["b       ", "        "]);
    assert!(!lcd.attempt("rm -rf pages/*").status.success());
    assert_eq!(lcd.sh("ls pages; ls pages/main/text"), "main\npages/main/text\n");
}

#[test]
fn a_name_that_is_made_again_is_a_new_page() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let script = "mkdir pages/a; exec 3> pages/a/line1; old=$(stat -c %i pages/a)
        rmdir pages/a; mkdir pages/a; test $old != $(stat -c %i pages/a)
        echo stale 2>&1 >&3 | grep -o 'No such file'; cat pages/a/line1";
    assert_eq!(lcd.sh(script), "No such file\n\n");
}

#[test]
fn poll_tells_when_another_page_shows() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let follow = r#"$| = 1; open my $page, "<", "page";
        while (1) {
            sysseek $page, 0, 0; sysread $page, my $name, 99; print $name;
            vec(my $urgent = "", fileno $page, 1) = 1; select undef, undef, $urgent, undef;
        }"#;
    let mut follower = lcd.spawn(&format!("exec perl -e '{follow}'"));
    assert_eq!(follower.line(), "main");
    lcd.sh("echo no change > text; mkdir pages/a; echo a > pages/a/text");
    assert_eq!(follower.line(), "a");
    lcd.sh("rmdir pages/a");
    assert_eq!(follower.line(), "main");
}

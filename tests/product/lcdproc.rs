//! Runs `lcdfs lcdproc` against a simulated display, with clients on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;

use nix::sys::signal::Signal;

use crate::support::{Home, Lcd, Process, TIMEOUT};

/// Starts the server on a free port, and returns it with the address that it listens on.
fn start_server(home: &Home) -> (Process, String) {
    let mut server = home.spawn("cd /; exec lcdfs lcdproc $LCD --listen 0 2>&1");
    let address = server.line().rsplit(' ').next().unwrap().into();
    (server, address)
}

/// A connection to the server, as an LCDproc client would make it.
struct TestClient(BufReader<TcpStream>);

impl TestClient {
    /// Connects, and exchanges the greeting.
    fn new(address: &str) -> Self {
        let socket = TcpStream::connect(address).unwrap();
        socket.set_read_timeout(Some(TIMEOUT)).unwrap();
        socket.set_write_timeout(Some(TIMEOUT)).unwrap();
        let mut client = Self(BufReader::new(socket));
        client.send("hello");
        assert!(client.line().starts_with("connect LCDproc 0.5.9 protocol 0.3 lcd wid "));
        client
    }

    /// Sends commands, which are separated by `; `.
    fn send(&mut self, commands: &str) {
        writeln!(self.0.get_mut(), "{}", commands.replace("; ", "\n")).unwrap();
    }

    /// Reads the next line. It is empty once the server has closed the connection.
    fn line(&mut self) -> String {
        let mut line = String::new();
        let _ = self.0.read_line(&mut line);
        line.trim_end().into()
    }

    /// Reads the next line that is not `success`.
    fn event(&mut self) -> String {
        std::iter::repeat_with(|| self.line()).find(|line| line != "success").unwrap()
    }

    /// Adds the screen `s` with this text and these `screen_set` options, and waits until it shows.
    fn show(&mut self, text: &str, options: &str) {
        self.send(&format!(
            "screen_add s; screen_set s {options}; widget_add s w string; widget_set s w 1 1 {text}"
        ));
        assert_eq!(self.event(), "listen s");
    }
}

#[test]
fn clients_share_the_display_with_each_other_and_with_echo() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let (_server, address) = start_server(&lcd);
    lcd.sh("echo mine > line1");
    let mut first = TestClient::new(&address);
    let mut second = TestClient::new(&address);
    first.show("Björk", "priority foreground");
    lcd.await_row("Bj");
    second.show("../alarm", "priority alert timeout 1");
    assert_eq!(
        [first.event(), second.event(), first.event()],
        ["ignore s", "ignore s", "listen s"]
    );
    drop(first);
    lcd.await_row("mine");
    lcd.await_output("ls pages", "main\n");
}

#[test]
fn the_newest_screen_shows_however_the_commands_arrive() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let (_server, address) = start_server(&lcd);
    let mut client = TestClient::new(&address);
    client
        .send("screen_add a; screen_set a duration 8000; screen_add b; screen_set b duration 8000");
    let mut event = client.event();
    if event == "listen a" {
        assert_eq!(client.event(), "ignore a");
        event = client.event();
    }
    assert_eq!(event, "listen b");
}

#[test]
fn a_blank_screen_gets_its_turn() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let (_server, address) = start_server(&lcd);
    let mut client = TestClient::new(&address);
    client.send("screen_add a; screen_set a duration 1; screen_add b; screen_set b duration 1");
    let turns = std::iter::repeat_with(|| client.event()).skip_while(|event| event != "listen a");
    assert_eq!(Vec::from_iter(turns.take(4)), ["listen a", "ignore a", "listen b", "ignore b"]);
}

#[test]
fn a_reserved_key_goes_to_its_client_and_another_still_turns_the_page() {
    let lcd = Lcd::new("wh0802a-ct", "buttons = { next = 2, previous = 3 }");
    let (_server, address) = start_server(&lcd);
    lcd.sh("echo mine > line1");
    let mut client = TestClient::new(&address);
    client.send("client_add_key Down");
    client.show("keys", "priority input");
    lcd.sh("echo next > buttons");
    assert_eq!(client.event(), "key Down");
    lcd.sh("echo previous > buttons");
    assert_eq!(client.event(), "ignore s");
}

#[test]
fn the_users_backlight_level_is_restored() {
    let lcd = Lcd::new("wh0802a-ct", "backlight = 18");
    let (mut server, address) = start_server(&lcd);
    lcd.sh("echo 60 > backlight");
    let mut client = TestClient::new(&address);
    client.show("dark", "backlight off");
    for (command, level) in [("", "0\n"), ("backlight on", "60\n"), ("backlight off", "0\n")] {
        client.send(command);
        lcd.await_output("cat backlight", level);
    }
    assert_eq!(server.end(Some(Signal::SIGTERM)), Some(0));
    assert_eq!(lcd.sh("cat backlight"), "60\n");
}

#[test]
fn clients_stay_connected_while_the_daemon_restarts() {
    let home = Home::new("wh0802a-ct", "");
    let (mut daemon, _) = home.run();
    let (_server, address) = start_server(&home);
    let mut client = TestClient::new(&address);
    client.show("before", "name x");
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        daemon.end(Some(signal));
        assert_eq!(client.event(), "ignore s");
        client.send(&format!("widget_set s w 1 1 {signal}"));
        assert_eq!(client.line(), "success");
        daemon = home.run().0;
        assert_eq!(client.event(), "listen s");
        assert_eq!(home.sh("cat pages/lcdproc-*/line1"), format!("{signal}\n"));
    }
}

#[test]
fn an_abusive_client_is_dropped_and_harms_no_other() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let (mut server, address) = start_server(&lcd);
    let mut well_behaved = TestClient::new(&address);
    let abuses = [
        ("x".into(), "a line of over 8191 bytes"),
        ("GET / HTTP/1.1\n".into(), "no command"),
        ("\n".into(), "too fast"),
        (format!("test_func{}\n", " x".repeat(38)), "does not read"),
    ];
    for (line, reason) in abuses {
        let mut abusive = TestClient::new(&address);
        let deadline = Instant::now() + TIMEOUT;
        while abusive.0.get_mut().write_all(line.repeat(1000).as_bytes()).is_ok() {
            assert!(Instant::now() < deadline, "the server has not dropped the client");
        }
        let logged = server.line();
        assert!(
            logged.starts_with("warning: dropped a client") && logged.contains(reason),
            "{logged}"
        );
    }
    let _silent = Vec::from_iter((0..70).map(|_| TcpStream::connect(&address).unwrap()));
    drop(TestClient::new(&address));
    well_behaved.show("polite", "name x");
    lcd.await_row("polite");
}

#[test]
fn a_port_that_is_taken_is_a_clear_error() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let lcdd = TcpListener::bind("127.0.0.1:0").unwrap();
    let output = lcd.attempt(&format!("lcdfs lcdproc . --listen {}", lcdd.local_addr().unwrap()));
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("if it is LCDd, stop it"));
}

#[test]
fn an_alert_wakes_the_display_and_its_page_has_the_chosen_font() {
    let lcd = Lcd::new("ssd1306", "sleep_after = 2");
    let mut server = lcd.spawn("cd /; exec lcdfs lcdproc $LCD --listen 0 --font 6x13 2>&1");
    let mut client = TestClient::new(server.line().rsplit(' ').next().unwrap());
    client.show("calm", "priority info");
    assert_eq!(lcd.sh("cat pages/lcdproc-*/font font"), "6x13\n6x10\n");
    // The picture of a sleeping OLED is the same as that of one that is switched off.
    lcd.sh("echo off > power; cp screen.png ../dark.png; echo on > power");
    lcd.await_output("cmp -s screen.png ../dark.png && echo dark", "dark\n");
    client.send("screen_set s priority alert");
    lcd.await_output("cmp -s screen.png ../dark.png || echo lit", "lit\n");
}

#[test]
fn moving_text_goes_on_from_where_its_last_turn_ended() {
    let lcd = Lcd::new("wh0802a-ct", "");
    let (_server, address) = start_server(&lcd);
    let mut client = TestClient::new(&address);
    client.send("screen_add a; screen_set a duration 2; widget_add a w scroller");
    client.send("widget_set a w 1 1 8 1 h 1 {a text that ends with END}");
    client.send("screen_add b; screen_set b duration 1");
    lcd.await_output("cat pages/lcdproc-*/line1 | grep -o EN", "EN\n");
}

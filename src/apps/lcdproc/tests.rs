//! Commands in; replies and pictures of the glass out.

use super::draw::draw;
use super::protocol::{ClientId, Server};
use crate::apps::page::Drawing;
use crate::model::Rom;
use crate::screen::fonts::{self, charset, glyph::Glyph};
use crate::screen::frame::Cell;
use crate::screen::geometry::Geometry;

struct Desk(Server, ClientId);

impl Desk {
    fn on(glass: Geometry) -> Self {
        let mut server = Server::new(glass);
        let client = server.welcome();
        let mut desk = Self(server, client);
        desk.send("hello; screen_add s");
        desk
    }

    fn new(columns: usize, rows: usize) -> Self {
        Self::on(Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() })
    }

    fn send_as(&mut self, client: ClientId, commands: &str) -> String {
        for command in commands.split(';') {
            self.0.obey(client, command.as_bytes());
        }
        let output = std::mem::take(&mut self.0.clients.get_mut(&client).unwrap().output);
        Vec::from_iter(String::from_utf8(output).unwrap().lines()).join("; ")
    }

    fn send(&mut self, commands: &str) -> String {
        self.send_as(self.1, commands)
    }

    /// Each is a type and its arguments.
    fn with(mut self, widgets: &[&str]) -> Self {
        for (id, widget) in widgets.iter().enumerate() {
            let (kind, arguments) = widget.split_once(' ').unwrap();
            let replies =
                self.send(&format!("widget_add s {id} {kind}; widget_set s {id} {arguments}"));
            assert_eq!(replies, "success; success", "{widget}");
        }
        self
    }

    fn drawing(&self, frame: u64) -> (Drawing, Option<u64>) {
        draw(&self.0.clients[&self.1].screens[0], &self.0.glass, frame)
    }

    fn rows(&self, frame: u64) -> Vec<String> {
        match self.drawing(frame).0 {
            Drawing::Rows(rows) | Drawing::Lines(rows) => rows,
            Drawing::Pixels(pixels) => pixels.to_string().lines().map(String::from).collect(),
        }
    }

    fn film(&self, frames: impl Iterator<Item = u64>) -> String {
        Vec::from_iter(frames.map(|frame| self.rows(frame).join("/"))).join("|")
    }
}

#[test]
fn each_command_gets_lcdds_reply() {
    let mut desk = Desk::new(20, 4);
    let cases = [
        ("hello", "connect LCDproc 0.5.9 protocol 0.3 lcd wid 20 hgt 4 cellwid 5 cellhgt 8"),
        (";  ;noop", "noop complete"),
        ("client_set name {a b}; output 0x1f; backlight dim", "success; success; success"),
        ("screen_add s", "huh? Screen already exists"),
        ("screen_set s -name x priority 64 -wid 0", "success; success; success"),
        ("screen_set s colour red", "huh? invalid parameter; huh? invalid parameter"),
        ("screen_set s -duration", "huh? -duration requires a parameter"),
        ("screen_set s -priority top", "huh? invalid argument at -priority"),
        ("screen_set s -cursor_x 21", "huh? Cursor position outside screen"),
        ("screen_del", "huh? Usage: screen_del <screenid>"),
        ("widget_add t w string", "huh? Invalid screen id"),
        ("widget_add s w pbar", "huh? Invalid widget type"),
        ("widget_add s w icon; widget_add s v icon -in w", "success; huh? Error finding frame"),
        ("widget_set s w -1 1 STOP", "huh? Invalid coordinates"),
        ("widget_set s w 1 1 SMILE", "huh? Invalid icon name"),
        ("widget_set s w 1 1", "huh? Wrong number of arguments"),
        ("widget_add s n num; widget_set s n 1 x", "success; huh? Invalid number; success"),
        ("screen_set s backlight dim", "huh? unknown backlight mode; success"),
        ("sleep 99", "sleeping 60 seconds; huh? ignored (not fully implemented)"),
        ("widget_del s w; widget_del s w", "success; huh? Invalid widget id"),
        ("menu_add_item {} a action", "huh? lcdfs serves no menus"),
        (r"dance\nsuccess", "huh? Invalid command \"dance success\""),
        ("widget_set s w {", "huh? Could not parse command"),
    ];
    for (commands, replies) in cases {
        assert_eq!(desk.send(commands), replies);
    }
    let stranger = desk.0.welcome();
    assert_eq!(desk.send_as(stranger, "noop"), "huh? Function returned error \"noop\"");
}

#[test]
fn listen_and_ignore_follow_the_screen_that_shows() {
    let mut desk = Desk::new(20, 4);
    desk.send(r"screen_add a\nkey");
    for number in [2, 2, 3] {
        desk.0.announce(Some(number));
    }
    assert_eq!(
        desk.send(r"screen_del a\nkey"),
        "listen s; ignore s; listen a key; ignore a key; success"
    );
}

#[test]
fn a_shared_key_goes_with_the_screen_and_an_exclusive_one_always() {
    let mut desk = Desk::new(20, 4);
    let other = desk.0.welcome();
    desk.send("client_add_key Up Enter");
    desk.send_as(other, "hello");
    assert_eq!(
        desk.send_as(other, "client_add_key -exclusively Enter Escape red"),
        "huh? Could not reserve key \"Enter\"; success"
    );
    let buttons = ["previous", "ok", "back", "red", "down"];
    assert_eq!(buttons.map(|button| desk.0.press(button)), [false, false, true, true, false]);
    desk.0.announce(Some(2));
    assert_eq!(buttons.map(|button| desk.0.press(button)), [true, true, true, true, false]);
    assert_eq!(desk.send(""), "listen s; key Up; key Enter");
}

#[test]
#[rustfmt::skip]
fn bars_big_digits_and_icons_share_a_character_display() {
    let desk = Desk::new(20, 4).with(&[
        "num 1 4", "num 4 2", "num 7 10", "string 9 1 {0%    100%}", "hbar 11 1 12", "vbar 9 4 11",
        "icon 11 3 play", "string 99 4 far", "string 0 2 hidden", "hbar 11 4 -5",
    ]);
    assert_eq!(desk.rows(0), [
        "▐ ▌ ▔▌  0%██▍ 100%",
        "▐▂▌ ▂▌·",
        "  ▌▐  · ▃ ▶",
        "  ▌▐▂   █          f",
    ]);
    let cells = Vec::from_iter(desk.rows(0).concat().chars());
    let shown = charset::encode(&cells, Rom::Japanese, &charset::UserGlyphs::new());
    let look = |wanted| shown[cells.iter().position(|&cell| cell == wanted).unwrap()];
    assert_eq!(look('▍'), Cell::Drawn(Glyph([0b11000; 8])));
    assert_eq!(look('▃'), Cell::Drawn(Glyph([0, 0, 0, 0, 0, 31, 31, 31])));
    assert!(!shown.contains(&Cell::Rom(b'?')) && desk.drawing(0).1.is_none());
}

#[test]
fn each_height_of_a_vertical_bar_is_exact() {
    for pixels in 1..8 {
        let cell = Desk::new(8, 1).with(&[&format!("vbar 1 1 {pixels}")]).rows(0)[0].chars().next();
        let rows = std::array::from_fn(|row| if row >= 8 - pixels { 31 } else { 0 });
        assert_eq!(cell.and_then(Glyph::of), Some(Glyph(rows)));
    }
}

#[test]
#[rustfmt::skip]
fn on_graphic_glass_bars_are_exact_to_the_dot_and_cover_their_cells() {
    let desk = Desk::on(Geometry::Pixels { width: 16, height: 12, font: &fonts::FONTS[0] });
    assert_eq!(desk.with(&["string 1 1 ██", "hbar 1 1 5", "vbar 4 2 7", "string 1 2 L"]).rows(0), [
        "................",
        "#####...........",
        "#####...........",
        "#####...........",
        "#####...........",
        "............###.",
        "#...........###.",
        "#...........###.",
        "#...........###.",
        "#...........###.",
        "###.........###.",
        "............###.",
    ]);
}

#[test]
fn titles_and_scrollers_move_as_in_lcdd() {
    let film = |widget, frames| Desk::new(10, 2).with(&[widget]).film(0..frames).replace('/', "");
    assert_eq!(film("title Hi", 1), "██ Hi ████");
    assert_eq!(
        film("title abcde", 7).replace(['█', ' '], ""),
        "abcd|bcde|bcde|bcde|bcde|bcde|abcd"
    );
    assert_eq!(film("scroller 1 1 3 1 h 1 abcde", 7), "abc|bcd|cde|cde|bcd|abc|abc");
    assert_eq!(film("scroller 1 1 3 1 m -2 abcd", 3), "abc|cd| ab");
    assert_eq!(film("scroller 1 1 2 2 v 1 abcde", 4), "abcd|cde|cde|abcd");
    assert_eq!(film("scroller 1 1 3 1 h 0 abcde", 2), "abc|abc");
    let next_move = |widget| Desk::new(10, 2).with(&[widget]).drawing(5).1;
    assert_eq!(
        ["scroller 1 1 3 1 h 4 abcde", "scroller 1 1 5 1 m 1 abcde"].map(next_move),
        [Some(8), None]
    );
}

#[test]
fn a_frame_and_a_tall_screen_scroll_by_rows() {
    let mut desk = Desk::new(8, 2).with(&["frame 2 2 8 2 7 3 v 2", "string 1 1 top"]);
    for row in 1..=3 {
        desk.send(&format!("widget_add s r{row} string -in 0; widget_set s r{row} 1 {row} {row}"));
    }
    assert_eq!(desk.film((0..8).step_by(2)), "top/ 1|top/ 2|top/ 3|top/ 1");
    let mut desk = Desk::new(8, 2).with(&["string 1 1 a", "string 1 3 c"]);
    desk.send("screen_set s hgt 3 duration 12");
    assert_eq!(desk.film([3, 4].into_iter()), "a/|/c");
}

#[test]
fn text_stays_in_its_widget_and_a_blank_screen_is_content() {
    let mut desk = Desk::new(12, 2);
    assert_eq!(desk.drawing(0).0, Drawing::Lines(vec![String::new(); 2]));
    desk = desk.with(&["string 1 1 {a\\n\x1b[2J\\tЖ and more}", "string 1 2 ok"]);
    assert_eq!(desk.rows(0), ["a  [2J Ж and", "ok"]);
    desk.send("screen_set s cursor under cursor_x 3");
    assert_eq!(desk.rows(0)[1], "ok\x1b[1;3H");
}

#[test]
fn what_a_client_may_make_is_limited() {
    let first_refusal = |command: &dyn Fn(usize) -> String| {
        let mut desk = Desk::new(20, 4).with(&["frame 1 1 9 4 9 9 v 1"]);
        let replies = (1..).map(|number| (number, desk.send(&command(number))));
        let (number, reply) =
            replies.into_iter().find(|(_, reply)| reply.contains("huh?")).unwrap();
        format!("{number}: {}", reply.rsplit("; ").next().unwrap())
    };
    let long = "x".repeat(8000);
    assert_eq!(first_refusal(&|n| format!("screen_add {n}")), "32: huh? Too many screens");
    assert_eq!(first_refusal(&|n| format!("widget_add s {n} hbar")), "2048: huh? Too many widgets");
    assert_eq!(
        first_refusal(&|n| format!("widget_add s {n} frame in {}", n - 1)),
        "9: huh? Too many frames in frames"
    );
    assert_eq!(
        first_refusal(&|n| format!("widget_add s {n} title; widget_set s {n} {long}")),
        "33: huh? Too much text"
    );
}

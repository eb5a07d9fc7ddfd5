//! Sends commands to the protocol's state, and checks the replies and the rendered screens.

use super::protocol::{ClientId, Server};
use super::render::{RenderedScreen, render};
use crate::apps::page::Drawing;
use crate::model::Rom;
use crate::screen::fonts::{self, charset, glyph::Glyph};
use crate::screen::frame::Cell;
use crate::screen::geometry::Geometry;

/// A server with one client, which has said `hello` and has added the screen `s`.
struct ProtocolFixture {
    server: Server,
    client: ClientId,
}

impl ProtocolFixture {
    fn with_geometry(geometry: Geometry) -> Self {
        let mut server = Server::new(geometry);
        let client = server.add_client();
        let mut fixture = Self { server, client };
        fixture.send("hello; screen_add s");
        fixture
    }

    /// Creates the fixture for a character display.
    fn new(columns: usize, rows: usize) -> Self {
        let rom = Rom::Japanese;
        Self::with_geometry(Geometry::Characters { columns, rows, rom, own_glyphs: [].into() })
    }

    /// Runs `commands` for a client, and returns all of its output. In both, `;` separates lines.
    fn send_as(&mut self, client: ClientId, commands: &str) -> String {
        for command in commands.split(';') {
            let _ = self.server.handle_line(client, command.as_bytes());
        }
        let output = std::mem::take(&mut self.server.clients.get_mut(&client).unwrap().output);
        Vec::from_iter(String::from_utf8(output).unwrap().lines()).join("; ")
    }

    /// Calls [`Self::send_as`] for the fixture's own client.
    fn send(&mut self, commands: &str) -> String {
        self.send_as(self.client, commands)
    }

    /// Adds widgets to the screen `s`, with the ids 0, 1 and so on. Each is given as its type,
    /// followed by the arguments for `widget_set`.
    fn with_widgets(mut self, widgets: &[&str]) -> Self {
        for (id, widget) in widgets.iter().enumerate() {
            let (kind, arguments) = widget.split_once(' ').unwrap();
            let replies =
                self.send(&format!("widget_add s {id} {kind}; widget_set s {id} {arguments}"));
            assert_eq!(replies, "success; success", "{widget}");
        }
        self
    }

    fn render(&self, tick: u64) -> RenderedScreen {
        render(&self.server.clients[&self.client].screens[0], &self.server.geometry, tick)
    }

    /// Returns the screen's rows of text, or on a graphic display its rows of `#` and `.`.
    fn rows(&self, tick: u64) -> Vec<String> {
        match self.render(tick).drawing {
            Drawing::Rows(rows) | Drawing::Lines(rows) => rows,
            Drawing::Pixels(pixels) => pixels.to_string().lines().map(String::from).collect(),
        }
    }

    /// Returns the screen at each of `ticks`, with `/` between rows and `|` between ticks.
    fn animation(&self, ticks: impl Iterator<Item = u64>) -> String {
        Vec::from_iter(ticks.map(|tick| self.rows(tick).join("/"))).join("|")
    }
}

#[test]
fn each_command_gets_lcdds_reply() {
    let mut fixture = ProtocolFixture::new(20, 4);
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
        assert_eq!(fixture.send(commands), replies);
    }
    let stranger = fixture.server.add_client();
    assert_eq!(fixture.send_as(stranger, "noop"), "huh? Function returned error \"noop\"");
}

#[test]
fn listen_and_ignore_follow_the_screen_that_shows() {
    let mut fixture = ProtocolFixture::new(20, 4);
    fixture.send(r"screen_add a\nkey");
    for number in [2, 2, 3] {
        fixture.server.set_showing(Some(number));
    }
    assert_eq!(
        fixture.send(r"screen_del a\nkey"),
        "listen s; ignore s; listen a key; ignore a key; success"
    );
}

#[test]
fn a_shared_key_needs_a_showing_screen_and_an_exclusive_key_does_not() {
    let mut fixture = ProtocolFixture::new(20, 4);
    let other = fixture.server.add_client();
    fixture.send("client_add_key Up Enter");
    fixture.send_as(other, "hello");
    assert_eq!(
        fixture.send_as(other, "client_add_key -exclusively Enter Escape red"),
        "huh? Could not reserve key \"Enter\"; success"
    );
    let buttons = ["previous", "ok", "back", "red", "down"];
    assert_eq!(
        buttons.map(|button| fixture.server.deliver_press(button)),
        [false, false, true, true, false]
    );
    fixture.server.set_showing(Some(2));
    assert_eq!(
        buttons.map(|button| fixture.server.deliver_press(button)),
        [true, true, true, true, false]
    );
    assert_eq!(fixture.send(""), "listen s; key Up; key Enter");
}

#[test]
#[rustfmt::skip]
fn bars_big_digits_and_icons_share_a_character_display() {
    let fixture = ProtocolFixture::new(20, 4).with_widgets(&[
        "num 1 4", "num 4 2", "num 7 10", "string 9 1 {0%    100%}", "hbar 11 1 12", "vbar 9 4 11",
        "icon 11 3 play", "string 99 4 far", "string 0 2 hidden", "hbar 11 4 -5",
    ]);
    assert_eq!(fixture.rows(0), [
        "▐ ▌ ▔▌  0%██▍ 100%",
        "▐▂▌ ▂▌·",
        "  ▌▐  · ▃ ▶",
        "  ▌▐▂   █          f",
    ]);
    let cells = Vec::from_iter(fixture.rows(0).concat().chars());
    let shown = charset::encode(&cells, Rom::Japanese, &charset::UserGlyphs::new());
    let cell_for = |wanted| shown[cells.iter().position(|&cell| cell == wanted).unwrap()];
    assert_eq!(cell_for('▍'), Cell::Drawn(Glyph([0b11000; 8])));
    assert_eq!(cell_for('▃'), Cell::Drawn(Glyph([0, 0, 0, 0, 0, 31, 31, 31])));
    assert!(!shown.contains(&Cell::Rom(b'?')));
    assert_eq!(fixture.render(0).next_move, None);
}

#[test]
fn each_height_of_a_vertical_bar_is_exact() {
    for pixels in 1..8 {
        let cell =
            ProtocolFixture::new(8, 1).with_widgets(&[&format!("vbar 1 1 {pixels}")]).rows(0)[0]
                .chars()
                .next();
        let rows = std::array::from_fn(|row| if row >= 8 - pixels { 31 } else { 0 });
        assert_eq!(cell.and_then(Glyph::of), Some(Glyph(rows)));
    }
}

#[test]
#[rustfmt::skip]
fn on_a_graphic_display_bars_are_exact_to_the_pixel_and_cover_their_cells() {
    let geometry = Geometry::Pixels { width: 16, height: 12, font: &fonts::FONTS[0] };
    let widgets = ["string 1 1 ██", "hbar 1 1 5", "vbar 4 2 7", "string 1 2 L"];
    assert_eq!(ProtocolFixture::with_geometry(geometry).with_widgets(&widgets).rows(0), [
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
    let animation = |widget, ticks| {
        ProtocolFixture::new(10, 2).with_widgets(&[widget]).animation(0..ticks).replace('/', "")
    };
    assert_eq!(animation("title Hi", 1), "██ Hi ████");
    assert_eq!(
        animation("title abcde", 7).replace(['█', ' '], ""),
        "abcd|bcde|bcde|bcde|bcde|bcde|abcd"
    );
    assert_eq!(animation("scroller 1 1 3 1 h 1 abcde", 7), "abc|bcd|cde|cde|bcd|abc|abc");
    assert_eq!(animation("scroller 1 1 3 1 m -2 abcd", 3), "abc|cd| ab");
    assert_eq!(animation("scroller 1 1 2 2 v 1 abcde", 4), "abcd|cde|cde|abcd");
    assert_eq!(animation("scroller 1 1 3 1 h 0 abcde", 2), "abc|abc");
    let next_move =
        |widget| ProtocolFixture::new(10, 2).with_widgets(&[widget]).render(5).next_move;
    assert_eq!(
        ["scroller 1 1 3 1 h 4 abcde", "scroller 1 1 5 1 m 1 abcde"].map(next_move),
        [Some(8), None]
    );
}

#[test]
fn a_frame_and_a_tall_screen_scroll_by_rows() {
    let mut fixture =
        ProtocolFixture::new(8, 2).with_widgets(&["frame 2 2 8 2 7 3 v 2", "string 1 1 top"]);
    for row in 1..=3 {
        fixture
            .send(&format!("widget_add s r{row} string -in 0; widget_set s r{row} 1 {row} {row}"));
    }
    assert_eq!(fixture.animation((0..8).step_by(2)), "top/ 1|top/ 2|top/ 3|top/ 1");
    let mut fixture = ProtocolFixture::new(8, 2).with_widgets(&["string 1 1 a", "string 1 3 c"]);
    fixture.send("screen_set s hgt 3 duration 12");
    assert_eq!(fixture.animation([3, 4].into_iter()), "a/|/c");
}

#[test]
fn text_stays_in_its_widget_and_a_blank_screen_is_content() {
    let mut fixture = ProtocolFixture::new(12, 2);
    assert_eq!(fixture.render(0).drawing, Drawing::Lines(vec![String::new(); 2]));
    fixture = fixture.with_widgets(&["string 1 1 {a\\n\x1b[2J\\tЖ and more}", "string 1 2 ok"]);
    assert_eq!(fixture.rows(0), ["a  [2J Ж and", "ok"]);
    fixture.send("screen_set s cursor under cursor_x 3");
    assert_eq!(fixture.rows(0)[1], "ok\x1b[1;3H");
}

#[test]
fn screens_widgets_nesting_and_text_are_limited() {
    // Sends `command(1)`, `command(2)` and so on. Returns the first error with its number.
    let first_error = |command: &dyn Fn(usize) -> String| {
        let mut fixture = ProtocolFixture::new(20, 4).with_widgets(&["frame 1 1 9 4 9 9 v 1"]);
        let replies = (1..).map(|number| (number, fixture.send(&command(number))));
        let (number, reply) =
            replies.into_iter().find(|(_, reply)| reply.contains("huh?")).unwrap();
        format!("{number}: {}", reply.rsplit("; ").next().unwrap())
    };
    let long = "x".repeat(8000);
    assert_eq!(first_error(&|n| format!("screen_add {n}")), "32: huh? Too many screens");
    assert_eq!(first_error(&|n| format!("widget_add s {n} hbar")), "2048: huh? Too many widgets");
    assert_eq!(
        first_error(&|n| format!("widget_add s {n} frame in {}", n - 1)),
        "9: huh? Too many frames in frames"
    );
    assert_eq!(
        first_error(&|n| format!("widget_add s {n} title; widget_set s {n} {long}")),
        "33: huh? Too much text"
    );
}

#[test]
fn left_right_and_select_go_by_lcdprocs_names_or_else_their_own() {
    let mut fixture = ProtocolFixture::new(20, 4);
    fixture.send("client_add_key -exclusively Left left right Enter");
    for button in ["left", "right", "select"] {
        fixture.server.deliver_press(button);
    }
    assert_eq!(fixture.send(""), "key Left; key right; key Enter");
}

#[test]
fn text_that_is_not_utf_8_is_read_in_the_chosen_encoding() {
    let mut fixture = ProtocolFixture::new(8, 2).with_widgets(&["string 1 1 x", "string 1 2 é"]);
    fixture.server.legacy_encoding = Some(encoding_rs::WINDOWS_1251);
    let _ = fixture.server.handle_line(fixture.client, b"widget_set s 0 1 1 \xc6\xf3\xea");
    assert_eq!(fixture.rows(0), ["Жук", "é"]);
}

//! Text and escapes in, the terminal's rows out.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::screen::text::CONTINUATION;
use crate::screen::text::escape::EscapeParser;

/// The rows of a terminal of eight columns after this input, joined by `|`.
///
/// A 1 in `pinned` marks a row that a line has taken. `東` takes two cells.
fn written<const ROWS: usize>(mode: TextMode, pinned: [u8; ROWS], input: &str) -> String {
    let mut terminal = Terminal::new(8, ROWS);
    let width_of = |character| if "東バ".contains(character) { 2 } else { 1 };
    let pinned = pinned.map(|pin| (pin == 1).then(|| Vec::from_iter("title".chars())));
    let mut writer = TerminalWriter::new(&mut terminal, mode, pinned.into(), &width_of);
    writer.apply_all(&actions_of(&mut EscapeParser::new(None), input.as_bytes()));
    let text = |row| String::from_iter(terminal.row(row)).trim_end().replace(CONTINUATION, "_");
    (0..ROWS).map(text).collect::<Vec<_>>().join("|")
}

fn actions_of(parser: &mut EscapeParser, bytes: &[u8]) -> Vec<Action> {
    let mut actions = Vec::new();
    parser.parse(bytes, |action| actions.push(action));
    actions
}

fn after(input: &str) -> String {
    written(TextMode::Replace, [0; 2], input)
}

fn appended<const ROWS: usize>(pinned: [u8; ROWS], input: &str) -> String {
    written(TextMode::Append, pinned, input)
}

#[test]
fn wrapping_and_scrolling_wait_for_the_next_character() {
    assert_eq!(after("12345678\nabcdefgh\n"), "12345678|abcdefgh");
    assert_eq!(after("12345678\r\nabcdefgh\r\n"), "12345678|abcdefgh");
    assert_eq!(after("12345678abcdefgh!"), "abcdefgh|!");
}

#[test]
fn trailing_blanks_push_nothing_off_the_panel() {
    assert_eq!(after("one           \ntwo           \n"), "one|two");
    assert_eq!(after("one\ntwo\n\n   \n\t\n"), "one|two");
    assert_eq!(after("one\ntwo\n\n  x"), "|  x");
    assert_eq!(appended([0; 2], "one\ntwo\n\n"), "two|");
}

#[test]
fn an_append_goes_round_pinned_rows_and_scrolls_the_others() {
    assert_eq!(appended([1, 0, 0, 0], "\x1b[Ka\n"), "|a||");
    assert_eq!(appended([1, 0, 0, 0], "a\nb\nc\nd\n"), "|b|c|d");
    assert_eq!(appended([0, 1, 0, 1], "a\nb\nc\n"), "b||c|");
}

#[test]
fn controls_move_the_cursor() {
    assert_eq!(after("10%\r99"), "99%|");
    assert_eq!(after("ab\x08c\td"), "ac  d|");
    assert_eq!(after("old\nold\x0cnew"), "new|");
}

#[test]
fn escapes_position_and_erase() {
    assert_eq!(after("old\nold\n\x1b[H\x1b[2J\x1b[3Jnew"), "new|");
    assert_eq!(after("\x1b[2;6Hend\x1b[99A\x1b[3Gx"), "  x|     end");
    assert_eq!(after("abcdef\x1b[3D\x1b[K\nabcdef\x1b[3D\x1b[1K"), "abc|    ef");
    assert_eq!(after("a\x1b7\nb\x1b8c"), "ac|b");
}

/// Each case has its capability's name in terminfo.
#[test]
fn whatever_xterm_and_linux_have_that_changes_the_text_is_followed() {
    let cases = [
        ("rep", "10\x1b[4b B", "100000 B||"),
        ("rep", "x\x1b[65535b", "xxxxxxxx|xxxxxxxx|xxxxxxxx"),
        ("smacs", "\x1b(0lqk\x1b(Bq", "┌─┐q||"),
        ("smacs of linux", "\x1b)0q\x0emvj\x0fq", "q└┴┘q||"),
        ("dch", "abcdef\r\x1b[2P", "cdef||"),
        ("ich", "abcdefg\r\x1b[2@", "  abcdef||"),
        ("ech", "abcdef\x1b[2G\x1b[3X", "a   ef||"),
        ("smir", "ad\x08\x1b[4hbc\x1b[4lx", "abcx||"),
        ("dl", "a\nb\nc\x1b[H\x1b[M", "b|c|"),
        ("il", "a\nb\nc\x1b[2H\x1b[Lx", "a|x|b"),
        ("indn", "a\nb\nc\x1b[2S", "c||"),
        ("rin", "a\nb\nc\x1b[T", "|a|b"),
        ("ri", "a\nb\x1b[H\x1bMx", "x|a|b"),
        ("nel", "a\x1bEb\x1bDc", "a|b| c"),
        ("csr", "top\x1b[2;3r\x1b[2Ha\nb\nc", "top|b|c"),
        ("ht", "\x1b[1;3ra\tb", "a|b|"),
        ("cbt", "abcdef\x1b[Zx", "abcdxf||"),
        ("tbc, hts", "\x1b[3g\x1b[3G\x1bH\ra\tb", "a b||"),
        ("rmam", "\x1b[?7l123456789\x1b[?7hx", "12345679|x|"),
        ("invis", "a\x1b[38;5;8mb\x1b[1;8msecret\x1b[m\nc", "ab|c|"),
        ("mc5", "a\x1b[5iprinted\x1b[4ib", "ab||"),
        ("smcup", "old\x1b[?1049hnew\x1b[?1049l", "new||"),
        ("rs1 of linux", "\x1b(0\x1bc\x1b]Rq\x1b]P1ff0000q", "qq||"),
        ("smglr", "a\x1b[sb\x1b[1;8s\x1b[uc", "ac||"),
    ];
    for (name, input, wanted) in cases {
        assert_eq!(written(TextMode::Replace, [0; 3], input), wanted, "{name}");
    }
}

#[test]
fn other_escapes_and_controls_are_dropped() {
    assert_eq!(after("\x1b[1;32mOK\x1b[0m\x1b]0;title\x07\x1b[?25l\0\x7f\u{202e}!"), "OK!|");
    assert_eq!(after("\x1b]0;never ends\nnext"), "|next");
}

#[test]
fn a_character_of_several_cells_is_never_split() {
    assert_eq!(after("1234567и\u{306}東x\u{20dd}"), "1234567й|東_x");
    assert_eq!(after("1234567東"), "1234567|東_");
    assert_eq!(after("1234567ハ\u{3099}"), "1234567|バ_");
    assert_eq!(after("東東\rx\n東\x08x"), "x 東_| x");
}

#[test]
fn spaces_past_the_edge_count_only_if_a_character_follows() {
    let four_rows = |input: &str| written(TextMode::Replace, [0; 4], input);
    assert_eq!(four_rows(&format!("{:>8}{:>8}{:^8}", 1, 2, 3)), "       1|       2|   3|");
    assert_eq!(four_rows(&format!("{:8}{:8}{:8}{:8}", "a", "", "c", "d")), "a||c|d");
    assert_eq!(four_rows(&format!("{:30}\r\n{:10}\x1b[K\n{:99}", "a", "b", "c")), "a|b|c|");
    assert_eq!(four_rows("12345678 \x1b[1m  \x08\u{301}x"), "12345678|  x||");
    assert_eq!(appended([1, 0, 0], &format!("{:>8}{:>8}{:>8}", 1, 2, 3)), "|       2|       3");
}

#[test]
fn a_repeated_character_leaves_what_printing_it_that_often_does() {
    for start in ["", "a\nb\nccc", "\x1b[2;3r\x1b[2;4H", "old\x1b[H\x1b[4h", "\x1b[?7l"] {
        for character in [" ", "x", "東"] {
            for count in (1..100).chain([1000, 1001]) {
                let repeated = format!("{start}{character}\x1b[{count}b!");
                let printed = format!("{start}{}!", character.repeat(count + 1));
                for (mode, pinned) in [(TextMode::Replace, [0; 3]), (TextMode::Append, [0, 1, 0])] {
                    let expected = written(mode, pinned, &printed);
                    assert_eq!(written(mode, pinned, &repeated), expected, "{repeated:?}");
                }
            }
        }
    }
}

fn piece_of_a_log() -> impl Strategy<Value = &'static str> {
    let lines = ["a\n", "bc\n", "d東e\n", "f\r\n", "0123456789\n", "g\x1b[20b\n", "\x1b[45b"];
    let plain =
        ["\n", "h", "東", "  ", "          ", "\u{301}", "\t", "\r", "\x08", "\x1b[K", "\x1b[2K"];
    let others = ["\x1b[H", "\x1b7", "\x1b8", "\x1b[2;3r", "\x1b[4h", "\x1b[?7l", "\x1b[A"];
    prop_oneof![
        12 => prop::sample::select(lines.to_vec()),
        12 => prop::sample::select(plain.to_vec()),
        1 => prop::sample::select(others.to_vec()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_long_write_leaves_what_its_bytes_do_one_at_a_time(
        pieces in prop::collection::vec(piece_of_a_log(), 0..80),
        mode in prop::sample::select(vec![TextMode::Replace, TextMode::Append]),
        pinned: [bool; 3],
    ) {
        let text = pieces.concat();
        let [at_once, bytewise] = [text.len().max(1), 1].map(|write_length| {
            let mut terminal = Terminal::new(8, 3);
            let width_of = |character| if character == '東' { 2 } else { 1 };
            let pinned = pinned.map(|pin| (pin && mode == TextMode::Append).then(|| vec!['t']));
            let mut writer = TerminalWriter::new(&mut terminal, mode, pinned.into(), &width_of);
            let mut parser = EscapeParser::new(None);
            for bytes in text.as_bytes().chunks(write_length) {
                writer.apply_all(&actions_of(&mut parser, bytes));
            }
            let dirty_rows = writer.dirty_rows;
            format!("{terminal:?} {dirty_rows:?}")
        });
        prop_assert_eq!(at_once, bytewise);
    }
}

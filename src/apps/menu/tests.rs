//! Tests of the menu's layout and controls, without a display.

use std::time::{Duration, Instant};

use super::controls::{ButtonControls, MenuAction, MenuInputs};
use super::list::{Choice, MenuList};
use crate::coords::Point;
use crate::input::Phase;
use crate::model::Rom;
use crate::screen::fonts;
use crate::screen::geometry::Geometry;

fn graphic_128x64() -> Geometry {
    Geometry::Pixels { width: 128, height: 64, font: &fonts::FONTS[2] }
}

fn characters(columns: usize, rows: usize) -> Geometry {
    Geometry::Characters { columns, rows, rom: Rom::Japanese, own_glyphs: [].into() }
}

/// Splits `text` into items at each `|`.
fn items(text: &str) -> Vec<Vec<u8>> {
    text.split('|').map(Vec::from).collect()
}

/// Returns the display's rows, joined with `|`.
fn shown(list: &MenuList, now: Instant) -> String {
    list.view(now).rows.join("|")
}

#[test]
fn a_long_list_scrolls_under_its_title_and_stops_at_its_ends() {
    let items = items("one|two|three|four");
    let now = Instant::now();
    let mut list = MenuList::new(characters(8, 3), Some("Pick"), &items, now);
    let mut after = |actions: &[MenuAction]| {
        for &action in actions {
            assert_eq!(list.handle_action(action, now), None);
        }
        shown(&list, now)
    };
    assert_eq!(after(&[MenuAction::Up]), "Pick|>one| two   ↓");
    assert_eq!(after(&[MenuAction::Down; 2]), "Pick| two   ↑|>three ↓");
    assert_eq!(after(&[MenuAction::Down; 5]), "Pick| three ↑|>four");
    assert_eq!(list.handle_action(MenuAction::Choose, now), Some(Choice::Item(3)));
    list.wraps = true;
    list.handle_action(MenuAction::Down, now);
    assert_eq!(shown(&list, now), "Pick|>one| two   ↓");
}

#[test]
fn only_the_selected_item_scrolls_and_its_marker_stays() {
    let items = items("Shut down now|Reboot at once");
    let now = Instant::now();
    let list = MenuList::new(characters(8, 2), None, &items, now);
    assert_eq!(shown(&list, now), ">Shut do| Reboot");
    assert_eq!(list.view(now).next_change, Some(now + ms(1500)));
    assert_eq!(shown(&list, now + ms(3000)), ">own now| Reboot");
}

#[test]
fn on_one_row_the_title_comes_first_and_an_arrow_points_to_the_other_items() {
    let items = items("No|Yes");
    let now = Instant::now();
    let mut list = MenuList::new(characters(8, 1), Some("Reboot?"), &items, now);
    assert_eq!([0, 1500].map(|age| shown(&list, now + ms(age))), ["Reboot?", ">No    ↓"]);
    list.handle_action(MenuAction::Down, now);
    assert_eq!(shown(&list, now), ">Yes   ↑");
}

#[test]
fn escapes_controls_and_bad_bytes_in_an_item_show_as_plain_text() {
    let mut items = items("a\tb|\x1b[2J\x1b[1;1Hc\x1b[I|d\ne\r|한글");
    items[2].push(0xff);
    let now = Instant::now();
    let list = MenuList::new(characters(12, 5), Some("\x1b]0;x\x07\0t"), &items, now);
    assert_eq!(shown(&list, now), "t|>a b| c| d e ?| hangeul");
}

#[test]
fn a_tap_chooses_the_nearest_item_unless_it_slides_off() {
    let items = items("Start|Stop");
    let now = Instant::now();
    let mut list = MenuList::new(graphic_128x64(), Some("Pump"), &items, now);
    list.has_touch = true;
    assert_eq!(shown(&list, now), "Pump|▶Start|| Stop");
    let mut tap = |from, to| {
        list.handle_touch(Point::new(40, from), Phase::Down, now);
        list.handle_touch(Point::new(40, to), Phase::Up, now)
    };
    assert_eq!([tap(24, 24), tap(26, 30)], [Some(Choice::Item(0)), Some(Choice::Item(1))]);
    assert_eq!([tap(2, 2), tap(60, 60), tap(22, 28)], [None; 3]);
}

#[test]
fn a_drag_or_a_tap_on_an_arrow_scrolls_and_chooses_nothing() {
    let items = items("a|b|c|d|e|f|g|h|i|j|k|l|m|n|o");
    let now = Instant::now();
    let mut list = MenuList::new(graphic_128x64(), None, &items, now);
    let mut gesture = |x, ys: &[usize]| {
        for (index, &y) in ys.iter().enumerate() {
            let phase = if index == 0 { Phase::Down } else { Phase::Move };
            assert_eq!(list.handle_touch(Point::new(x, y), phase, now), None);
        }
        assert_eq!(list.handle_touch(Point::new(x, ys[ys.len() - 1]), Phase::Up, now), None);
        shown(&list, now).replace([' ', '|'], "")
    };
    assert_eq!(gesture(40, &[55, 20, 55]), "abcde▶f↓");
    assert_eq!(gesture(40, &[55, 30]), "c↑de▶fgh↓");
    assert_eq!(gesture(120, &[50]), "▶i↑jklmn↓");
    assert_eq!(gesture(120, &[50]), "▶j↑klmno");
    assert_eq!(gesture(120, &[5]), "d↑efgh▶i↓");
}

#[test]
fn any_set_of_buttons_can_move_and_choose() {
    // Each case has the buttons, then for each button the actions of a short and a long press.
    let cases = [
        ("up down ok back x", "Up/Up Down/Down Choose/Choose Back/Back -/-"),
        ("ok", "Down/Choose"),
        ("back", "Down/Choose"),
        ("ok back", "Down/Choose Back/Choose"),
        ("previous next", "Up/Choose Down/Choose"),
        ("push next previous", "Choose/Choose Down/Down Up/Up"),
        ("up down left right select", "Up/Up Down/Down Back/Back Choose/Choose Choose/Choose"),
        ("left right select", "Up/Up Down/Down Choose/Choose"),
        ("left right", "Up/Choose Down/Choose"),
        ("left", "Down/Choose"),
    ];
    for (names, wanted) in cases {
        let names: Vec<&str> = names.split(' ').collect();
        let press = |name: &str, millis| {
            let mut controls =
                ButtonControls::new(MenuInputs { buttons: &names, has_touch: false });
            let now = Instant::now();
            let down = controls.handle_button(name, Phase::Down, now);
            let held = controls.take_long_press(now + ms(millis));
            let up = controls.handle_button(name, Phase::Up, now + ms(millis));
            let actions = [down, held, up].into_iter().flatten();
            actions.map(|action| format!("{action:?}")).reduce(|a, b| a + &b).unwrap_or("-".into())
        };
        let done = names.iter().map(|name| format!("{}/{}", press(name, 699), press(name, 700)));
        assert_eq!(Vec::from_iter(done).join(" "), wanted);
    }
}

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

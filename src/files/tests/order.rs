//! Writes take effect in the order in which they were made.

use proptest::prelude::*;

use super::*;
use crate::controller::tests::seeded;

impl Fixture {
    /// `printf BYTES >> text`
    fn append(&self, bytes: &str) {
        let handle = self.open("text", WriteMode::Append);
        self.write(handle, bytes).unwrap();
        self.close(handle).unwrap();
    }
}

#[test]
fn an_older_write_never_replaces_a_newer_one() {
    let cases = [
        ("line1", "older\n", "newer\n"),
        ("power", "off\n", "on\n"),
        ("alert", "older\n", "newer\n"),
    ];
    for (path, older, newer) in cases.into_iter().chain([("line1", "", "newer\n")]) {
        let mut lcd = Fixture::new("wh0802a-ct");
        let slow = lcd.open(path, WriteMode::Truncate);
        if !older.is_empty() {
            lcd.write(slow, older).unwrap();
        }
        lcd.put(path, newer).unwrap();
        lcd.wait(1000);
        lcd.close(slow).unwrap();
        assert_eq!(lcd.cat(path), newer);
    }
}

#[test]
fn a_slow_writer_of_text_spares_what_was_written_later() {
    let mut lcd = Fixture::new("wh2004l-ct");
    let slow = lcd.open("text", WriteMode::Truncate);
    lcd.write(slow, "log 1\n").unwrap();
    lcd.put("line4", "status").unwrap();
    lcd.append("appended\n");
    lcd.wait(1000);
    lcd.write(slow, "log 2\n").unwrap();
    lcd.wait(50);
    assert_eq!(lcd.glass(), "log 1|appended|log 2|status");

    lcd.put("text", "").unwrap();
    lcd.write(slow, "log 3\n").unwrap();
    lcd.close(slow).unwrap();
    assert_eq!(lcd.glass(), "log 3|||");
}

#[test]
fn two_screens_that_are_written_at_once_do_not_mix() {
    let lcd = Fixture::new("wh0802a-ct");
    let [a, b] = [(); 2].map(|()| lcd.open("text", WriteMode::Truncate));
    for (handle, line) in [(a, "a1\n"), (b, "b1\n"), (b, "b2\n"), (a, "a2\n")] {
        lcd.write(handle, line).unwrap();
    }
    lcd.close(a).unwrap();
    lcd.close(b).unwrap();
    assert_eq!(lcd.glass(), "a1|a2");
}

#[test]
fn appending_goes_on_below_what_lines_have_taken() {
    let lcd = Fixture::new("wh2004l-ct");
    lcd.put("line1", "Title").unwrap();
    lcd.append("one\n");
    assert_eq!(lcd.glass(), "Title|one||");
    lcd.put("bar4", "10").unwrap();
    lcd.append("two\nthree\n");
    assert_eq!(lcd.glass(), "Title|two|three|██");
    lcd.put("line2", "B").unwrap();
    lcd.put("line3", "C").unwrap();
    lcd.append("four\n");
    assert_eq!(lcd.glass(), "B|C|██|four");
}

#[test]
fn a_flood_beside_a_slow_writer_keeps_the_order_and_shows_it_no_sooner() {
    let lcd = Fixture::new("wh2004l-ct");
    let slow = lcd.open("text", WriteMode::Truncate);
    lcd.write(slow, "1\n2\n3\n").unwrap();
    lcd.put("line2", "newer").unwrap();
    (0..2000).for_each(|count| lcd.put("line4", count.to_string()).unwrap());
    assert_eq!(lcd.glass(), "|newer||1999");
    // These cannot be folded into one, so the slow writer's turn comes early.
    (0..2000).for_each(|_| lcd.append("\r"));
    assert_eq!(lcd.glass(), "1|newer|3|1999");
}

#[test]
fn a_picture_keeps_its_place_while_it_is_decoded() {
    let lcd = Fixture::new("agm12864a");
    let picture = lcd.open("image", WriteMode::Truncate);
    lcd.write(picture, "P1 2 1 1 1\n").unwrap();
    lcd.put("line1", "").unwrap();
    lcd.close(picture).unwrap();
    assert_eq!(lcd.bytes("fb"), [&[0; 160][..], &[0xff; 864]].concat());
}

#[test]
fn a_lasting_writer_goes_on_in_a_new_font() {
    let mut lcd = Fixture::new("agm12864a");
    let log = lcd.open("text", WriteMode::Truncate);
    lcd.write(log, "one\n").unwrap();
    lcd.put("font", "10x20").unwrap();
    lcd.write(log, "twelve cells wide\n").unwrap();
    lcd.wait(1000);
    assert_eq!(lcd.glass(), "one|twelve cells|wide");
}

#[test]
fn a_change_through_mmap_touches_no_other_byte() {
    let lcd = Fixture::new("agm12864a");
    let mapping = lcd.open("fb", WriteMode::InPlace);
    let mut page = lcd.files.update(|files| files.read_mapped(PageId::MAIN, 0, 4096)).unwrap();
    lcd.put("line1", "later").unwrap();
    let mut wanted = lcd.bytes("fb");
    (page[1000], wanted[1000]) = (7, 7);
    lcd.files.update(|files| files.write_mapped(mapping, 0, &page, lcd.now)).unwrap();
    lcd.close(mapping).unwrap();
    assert_eq!(lcd.bytes("fb"), wanted);
}

const PATHS: [(&str, WriteMode); 7] = [
    ("line1", WriteMode::Truncate),
    ("line2", WriteMode::Truncate),
    ("line4", WriteMode::Append),
    ("backlight", WriteMode::Truncate),
    ("text", WriteMode::Truncate),
    ("text", WriteMode::Append),
    ("text", WriteMode::Append),
];

#[derive(Clone, Debug)]
enum Step {
    /// By the writer of this one of the paths, which opens it if need be.
    Write(usize),
    Close(usize),
    Sync(usize),
    /// With `>`, by a writer that closes at once.
    Put(usize),
    ClearText,
    Wait(u64),
}

/// A 20x4 on which every write takes effect at once.
#[derive(Default)]
struct Model {
    text: [String; 4],
    lines: [Option<String>; 4],
    cursor: usize,
    backlight: Option<String>,
}

impl Model {
    fn clear(&mut self) {
        *self = Self { backlight: self.backlight.take(), ..Self::default() };
    }

    fn write(&mut self, (path, start): (&str, WriteMode), value: String) {
        match path.strip_prefix("line") {
            Some(row) => self.lines[row.parse::<usize>().unwrap() - 1] = Some(value),
            None if path == "backlight" => self.backlight = Some(value),
            None => self.print(value, start == WriteMode::Append),
        }
    }

    /// Row 3 is never taken by a line, so there is always a free one.
    fn print(&mut self, value: String, appends: bool) {
        let free: Vec<usize> =
            (0..4).filter(|&row| !appends || self.lines[row].is_none()).collect();
        let row = free.iter().copied().find(|&row| row >= self.cursor).unwrap_or_else(|| {
            for pair in free.windows(2) {
                self.text.swap(pair[0], pair[1]);
            }
            free.iter().for_each(|&row| self.lines[row] = None);
            free[free.len() - 1]
        });
        (self.text[row], self.lines[row], self.cursor) = (value, None, row + 1);
    }

    fn glass(&self) -> String {
        let row = |row: usize| self.lines[row].clone().unwrap_or(self.text[row].clone());
        [0, 1, 2, 3].map(row).join("|")
    }
}

#[test]
fn with_any_writers_in_any_order_the_glass_ends_as_if_each_write_had_shown_at_once() {
    let path = || 0..PATHS.len();
    let step = prop_oneof![
        8 => path().prop_map(Step::Write),
        2 => path().prop_map(Step::Close),
        1 => path().prop_map(Step::Sync),
        3 => (0..4_usize).prop_map(Step::Put),
        1 => Just(Step::ClearText),
        3 => prop::sample::select(vec![10, 49, 50, 250, 1000]).prop_map(Step::Wait),
    ];
    proptest!(seeded(400), |(steps in prop::collection::vec(step, 1..40))| follow(&steps));
}

fn follow(steps: &[Step]) {
    let (mut lcd, mut model) = (Fixture::new("wh2004l-ct"), Model::default());
    let mut handles = [None; PATHS.len()];
    for (number, step) in (10..).zip(steps) {
        match *step {
            Step::Write(index) => {
                let (path, start) = PATHS[index];
                if handles[index].is_none() && PATHS[index] == ("text", WriteMode::Truncate) {
                    model.clear();
                }
                let handle = *handles[index].get_or_insert_with(|| lcd.open(path, start));
                lcd.write(handle, format!("{number}\n")).unwrap();
                model.write(PATHS[index], number.to_string());
            }
            Step::Close(index) => {
                handles[index].take().into_iter().for_each(|handle| lcd.close(handle).unwrap())
            }
            Step::Sync(index) => {
                handles[index].into_iter().for_each(|handle| drop(lcd.sync(handle)))
            }
            Step::Put(index) => {
                lcd.put(PATHS[index].0, number.to_string()).unwrap();
                model.write(PATHS[index], number.to_string());
            }
            Step::ClearText => {
                lcd.put("text", "").unwrap();
                model.clear();
            }
            Step::Wait(millis) => lcd.wait(millis),
        }
        if matches!(step, Step::Wait(1000)) {
            assert_eq!(lcd.glass(), model.glass());
        }
    }
    handles.into_iter().rev().flatten().for_each(|handle| lcd.close(handle).unwrap());
    assert_eq!(lcd.glass(), model.glass());
    assert_eq!(lcd.cat("backlight").trim_end(), model.backlight.as_deref().unwrap_or("100"));
}

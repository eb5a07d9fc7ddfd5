//! With any writers in any order, the files end up as if each write had shown at once.
//!
//! Random steps are applied both to the product and to a reference model that has no timers, no
//! journal and no decoder. They cover two pages, pictures, and every file that holds a value.

use proptest::prelude::*;

use super::*;
use crate::controller::tests::seeded;
use WriteMode::{Append, InPlace, Truncate};

/// The height of the graphic display, and the length of one row of its frame.
const HEIGHT: usize = 64;
const STRIDE: usize = 16;

/// A file, and how its writer opens it. A `*` stands for each of the two pages in turn.
type FileToWrite = (&'static str, WriteMode);

/// No writer takes row 3, so that `>> text` always has a row to itself.
const ON_EVERY_DISPLAY: [FileToWrite; 14] = [
    ("*/line1", Truncate),
    ("*/line2", Truncate),
    ("*/line4", Append),
    ("*/bar2", Truncate),
    ("*/text", Truncate),
    ("*/text", Append),
    ("*/text", Append),
    ("*/priority", Truncate),
    ("*/order", Truncate),
    ("*/seconds", Truncate),
    ("*/expires", Truncate),
    ("alert", Truncate),
    ("backlight", Truncate),
    ("power", Truncate),
];
const ON_A_CHARACTER_DISPLAY: [FileToWrite; 2] = [("*/cursor", Truncate), ("glyphs/A", Truncate)];
const ON_A_GRAPHIC_DISPLAY: [FileToWrite; 7] = [
    ("*/image", Truncate),
    ("*/image", Truncate),
    ("*/fb", Truncate),
    ("*/fb", InPlace),
    ("*/big", Truncate),
    ("*/font", Truncate),
    ("calibration", Truncate),
];

/// One thing that happens. A number chooses among the files of the run.
#[derive(Clone, Debug)]
enum WriterStep {
    /// The file's lasting writer writes a new value, and opens the file first if need be.
    Write(usize),
    Close(usize),
    Sync(usize),
    /// Another writer opens the file, writes a new value and closes it.
    WriteOnce(usize),
    /// `: > text`, on the page of that file.
    Clear(usize),
    Decode,
    Wait(u64),
}

/// One row of a [`ModelPage`].
#[derive(Clone, Default)]
struct ModelRow {
    /// What `text` has put there.
    text: String,
    /// The file that has taken the row, `line` or `bar`, and what was written to it.
    overlay: Option<(&'static str, String)>,
}

/// A page on which every write takes effect at once.
struct ModelPage {
    rows: Vec<ModelRow>,
    /// The row on which `text` continues.
    cursor: usize,
    big: Option<String>,
    /// The first byte of each row of pixels, or `None` where text or big digits have been drawn.
    pixels: [Option<u8>; HEIGHT],
    font_height: usize,
}

impl ModelPage {
    fn new(rows: usize, font_height: usize) -> Self {
        let rows = vec![ModelRow::default(); rows];
        Self { rows, cursor: 0, big: None, pixels: [Some(0); HEIGHT], font_height }
    }

    /// Clears the text, and gives every row of pixels this first byte.
    fn fill(&mut self, byte: Option<u8>) {
        *self = Self { pixels: [byte; HEIGHT], ..Self::new(self.rows.len(), self.font_height) };
    }

    fn write(&mut self, file: &str, mode: WriteMode, value: &str, number: u8) {
        match file {
            "text" => self.print(value, mode),
            "image" => self.fill(Some(if number % 2 == 0 { 0 } else { 0xff })),
            "fb" if mode == Truncate => self.fill(Some(number)),
            "fb" => {
                self.pixels[usize::from(number) % HEIGHT] = Some(number);
                self.big = None;
            }
            "big" => {
                self.fill(None);
                self.big = Some(value.into());
            }
            "font" => self.set_font(if value == "5x8" { 8 } else { 10 }),
            "line1" => self.set_overlay(0, "line", value),
            "line2" => self.set_overlay(1, "line", value),
            "line4" => self.set_overlay(3, "line", value),
            "bar2" => self.set_overlay(1, "bar", value),
            _ => {}
        }
    }

    fn set_overlay(&mut self, row: usize, file: &'static str, value: &str) {
        self.rows[row].overlay = Some((file, value.into()));
        self.draw(row);
    }

    fn draw(&mut self, row: usize) {
        self.pixels[row * self.font_height..][..self.font_height].fill(None);
        self.big = None;
    }

    /// Adds a line of text. With `>>` it goes round the rows that lines and bars have taken.
    fn print(&mut self, value: &str, mode: WriteMode) {
        let is_free = |&row: &usize| mode != Append || self.rows[row].overlay.is_none();
        let free: Vec<usize> = (0..self.rows.len()).filter(is_free).collect();
        let next = free.iter().copied().find(|&row| row >= self.cursor);
        if next.is_none() {
            for pair in free.windows(2) {
                self.rows.swap(pair[0], pair[1]);
            }
            for &row in &free {
                self.rows[row].overlay = None;
                self.draw(row);
            }
        }
        let row = next.unwrap_or(free[free.len() - 1]);
        self.rows[row] = ModelRow { text: value.into(), overlay: None };
        self.draw(row);
        self.cursor = row + 1;
    }

    fn set_font(&mut self, height: usize) {
        if height == self.font_height {
            return;
        }
        self.font_height = height;
        self.rows.resize(HEIGHT / height, ModelRow::default());
        self.cursor = self.cursor.min(self.rows.len());
        // The text is drawn again in other places, and what lines and bars hid is lost.
        self.pixels = [None; HEIGHT];
        for row in self.rows.iter_mut().filter(|row| row.overlay.is_some()) {
            row.text.clear();
        }
    }

    #[track_caller]
    fn compare(&self, lcd: &Fixture, folder: &str, is_graphic: bool) {
        let cat = |file: &str| lcd.cat(&format!("{folder}/{file}")).trim_end().to_owned();
        for (number, row) in (1..).zip(&self.rows) {
            let (file, value) = row.overlay.clone().unwrap_or(("line", row.text.clone()));
            assert_eq!(cat(&format!("{file}{number}")), value, "{folder}/{file}{number}");
        }
        assert_eq!(cat("big"), self.big.clone().unwrap_or_default());
        if is_graphic {
            let frame = lcd.bytes(&format!("{folder}/fb"));
            for (y, expected) in self.pixels.iter().enumerate() {
                assert!(expected.is_none_or(|byte| byte == frame[y * STRIDE]), "{folder}, y={y}");
            }
        }
    }
}

/// The product and the reference model, side by side.
struct WriterRun {
    lcd: Fixture,
    is_graphic: bool,
    files: Vec<(String, WriteMode)>,
    /// The lasting writer of each of `files`, while it has the file open.
    handles: Vec<Option<Handle>>,
    /// The model's pages, by their folders.
    pages: BTreeMap<&'static str, ModelPage>,
    /// What the model's other files hold, by their paths.
    settings: BTreeMap<String, String>,
}

impl WriterRun {
    /// Starts a run in which only the chosen files are written, so that their writers often meet.
    fn new(model: &str, chosen: &[usize]) -> Self {
        let screen =
            Screen::new(Model::find(model).unwrap().into(), Rotation::None, fonts::DEFAULT);
        let is_graphic = screen.font().is_some();
        let rows = screen.content.rows();
        let state = State::new(screen, Duration::from_secs(9999));
        let lcd = Fixture::showing(state, FilesConfig::default(), Instant::now());
        lcd.mkdir("other").unwrap();

        let folders = ["pages/main", "pages/other"];
        let own = if is_graphic { &ON_A_GRAPHIC_DISPLAY[..] } else { &ON_A_CHARACTER_DISPLAY[..] };
        let all = [&ON_EVERY_DISPLAY[..], own].concat();
        let mut files = Vec::new();
        for (index, &(path, mode)) in all.iter().enumerate() {
            if chosen.iter().any(|choice| choice % all.len() == index) {
                let copies = if path.starts_with('*') { &folders[..] } else { &folders[..1] };
                files.extend(copies.iter().map(|folder| (path.replace('*', folder), mode)));
            }
        }
        Self {
            lcd,
            is_graphic,
            handles: vec![None; files.len()],
            files,
            pages: folders.map(|folder| (folder, ModelPage::new(rows, 10))).into(),
            settings: BTreeMap::new(),
        }
    }

    /// Takes a step. `number` differs from step to step, and the value written is made from it.
    fn take(&mut self, step: &WriterStep, number: u8) {
        let count = self.files.len();
        match *step {
            WriterStep::Write(choice) => {
                let (path, mode) = self.files[choice % count].clone();
                let handle = self.handles[choice % count].unwrap_or_else(|| self.open(&path, mode));
                self.handles[choice % count] = Some(handle);
                self.write(handle, &path, mode, number);
            }
            WriterStep::WriteOnce(choice) => {
                let (path, mode) = self.files[choice % count].clone();
                // Which of two `> text` writers keeps its earlier lines depends on the timing.
                if !(path.ends_with("/text") && mode == Truncate) {
                    let handle = self.open(&path, mode);
                    self.write(handle, &path, mode, number);
                    self.lcd.close(handle).unwrap();
                }
            }
            WriterStep::Close(choice) => {
                if let Some(handle) = self.handles[choice % count].take() {
                    self.lcd.close(handle).unwrap();
                }
            }
            WriterStep::Sync(choice) => {
                if let Some(handle) = self.handles[choice % count] {
                    self.lcd.sync(handle);
                }
            }
            WriterStep::Clear(choice) => {
                let (folder, page) = self.pages.iter_mut().nth(choice % 2).unwrap();
                self.lcd.put(&format!("{folder}/text"), "").unwrap();
                page.fill(Some(0));
            }
            WriterStep::Decode => self.lcd.decode(),
            WriterStep::Wait(millis) => {
                self.lcd.wait(millis);
                // After a second, every writer has been committed.
                if millis == 1000 {
                    self.lcd.decode();
                    self.compare();
                }
            }
        }
    }

    fn open(&mut self, path: &str, mode: WriteMode) -> Handle {
        if let (Some(folder), Truncate) = (path.strip_suffix("/text"), mode) {
            self.pages.get_mut(folder).unwrap().fill(Some(0));
        }
        self.lcd.open(path, mode)
    }

    fn write(&mut self, handle: Handle, path: &str, mode: WriteMode, number: u8) {
        let (folder, file) = path.rsplit_once('/').unwrap_or(("", path));
        let either = |even: &str, odd: &str| if number % 2 == 0 { even } else { odd }.to_owned();
        let value = match file {
            "priority" => (number % 10).to_string(),
            "expires" => format!("{number}000"),
            "power" => either("on", "off"),
            "cursor" => either("line", "block"),
            "font" => either("5x8", "6x10"),
            "image" => either("P1 2 1 0 0", "P1 2 1 1 1"),
            "calibration" => format!("1 0 {number} 0 1 0"),
            "A" => [either("#....", "....#").as_str(); 8].join("\n"),
            _ => number.to_string(),
        };
        let result = match file {
            "fb" if mode == Truncate => self.lcd.write_at(handle, 1, [number; STRIDE * HEIGHT]),
            "fb" => {
                let offset = usize::from(number) % HEIGHT * STRIDE;
                self.lcd.write_at(handle, offset as u64, [number])
            }
            // All the lines of these files make one value, so the writer seeks back for a new one.
            "alert" | "A" => self.lcd.write_at(handle, 0, format!("{value}\n")),
            _ => self.lcd.write_at(handle, 1, format!("{value}\n")),
        };
        result.unwrap();

        if let Some(page) = self.pages.get_mut(folder) {
            page.write(file, mode, &value, number);
        }
        let is_content = ["line", "bar", "text", "image", "fb", "big"].map(|s| file.starts_with(s));
        if !is_content.contains(&true) {
            self.settings.insert(path.into(), value);
        }
    }

    fn finish(mut self) {
        while let Some(handle) = self.handles.pop() {
            if let Some(handle) = handle {
                self.lcd.close(handle).unwrap();
            }
        }
        self.compare();
    }

    fn compare(&self) {
        for (folder, page) in &self.pages {
            page.compare(&self.lcd, folder, self.is_graphic);
        }
        for (path, value) in &self.settings {
            assert_eq!(self.lcd.cat(path).trim_end(), value, "{path}");
        }
    }
}

#[test]
fn the_files_end_up_as_if_each_write_had_shown_at_once() {
    let choice = || 0..1000_usize;
    for model in ["wh2004l-ct", "agm12864a"] {
        let step = prop_oneof![
            10 => choice().prop_map(WriterStep::Write),
            2 => choice().prop_map(WriterStep::Close),
            1 => choice().prop_map(WriterStep::Sync),
            4 => choice().prop_map(WriterStep::WriteOnce),
            1 => choice().prop_map(WriterStep::Clear),
            1 => Just(WriterStep::Decode),
            3 => prop::sample::select(vec![10, 49, 50, 250, 1000]).prop_map(WriterStep::Wait),
        ];
        let files = prop::collection::vec(choice(), 2..9);
        proptest!(seeded(500), |(files in files, steps in prop::collection::vec(step, 1..60))| {
            let mut run = WriterRun::new(model, &files);
            for (number, step) in (10..).zip(&steps) {
                run.take(step, number);
            }
            run.finish();
        });
    }
}

//! The SSD1306, the SSD1309 and the SH1106: a byte for every eight dots downwards.
//!
//! The mirror has the pages that the glass shows, from the top, each as wide as the glass.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::mirror::Mirror;
use super::{Controller, Occasion, Power, columns};
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
use crate::screen::frame::{Brightness, Frame};

const COLUMN_LOW: u8 = 0x00;
const COLUMN_HIGH: u8 = 0x10;
const START_LINE: u8 = 0x40;
const CONTRAST: u8 = 0x81;
const COLUMNS_MIRRORED: u8 = 0xa1;
const FOLLOW_RAM: u8 = 0xa4;
const NOT_INVERTED: u8 = 0xa6;
const ROWS: u8 = 0xa8;
const DISPLAY_OFF: u8 = 0xae;
const DISPLAY_ON: u8 = 0xaf;
const PAGE: u8 = 0xb0;
const ROWS_MIRRORED: u8 = 0xc8;
const ROW_OFFSET: u8 = 0xd3;
const OSCILLATOR: u8 = 0xd5;
const PRECHARGE: u8 = 0xd9;
const ROW_PINS: u8 = 0xda;
const DESELECT_LEVEL: u8 = 0xdb;
const NOTHING: u8 = 0xe3;

// The SSD1306's and the SSD1309's.
const BY_RECTANGLES: [u8; 2] = [0x20, 0x00];
const BY_PAGES: [u8; 2] = [0x20, 0x02];
const COLUMN_RANGE: u8 = 0x21;
const PAGE_RANGE: u8 = 0x22;
const NO_SCROLLING: [u8; 4] = [0x2e, 0xa3, 0, 64];
// The SSD1306's.
const NO_FADE_OR_ZOOM: [u8; 4] = [0x23, 0, 0xd6, 0];
const PUMP_ON: [u8; 2] = [0x8d, 0x14];
const OWN_CURRENT_REFERENCE: [u8; 2] = [0xad, 0x30];
// The SSD1309's.
const UNLOCK: [u8; 2] = [0xfd, 0x12];
const USUAL_GPIO: [u8; 2] = [0xdc, 0x02];
// The SH1106's.
const END_READ_MODIFY_WRITE: u8 = 0xee;
const EIGHT_VOLTS: u8 = 0x32;
const CONVERTER_ON: [u8; 2] = [0xad, 0x8b];

/// The SH1106's sheet, for its converter to settle before the display is switched on.
const CONVERTER_WAIT: Duration = Duration::from_millis(100);
/// An address is up to six bytes, and on I2C the two messages that it brings have two more each.
const ADDRESS_COST: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chip {
    Ssd1306,
    Ssd1309,
    Sh1106,
}

/// How a glass is wired to its chip, and the current that it is made for.
struct Glass {
    first_column: usize,
    row_pins: u8,
    full_contrast: u8,
    needs_own_reference: bool,
}

impl Glass {
    /// The sheets describe no glass. These are the values on which u8g2 and other drivers agree.
    fn of(chip: Chip, size: PanelSize) -> Self {
        const IN_TURN: u8 = 0x12;
        const IN_ORDER: u8 = 0x02;
        let (first_column, row_pins, full_contrast) = match (chip, size.width, size.height) {
            (Chip::Sh1106, ..) => (2, IN_TURN, 0xcf),
            (Chip::Ssd1309, ..) => (0, IN_TURN, 0x6f),
            (_, 128, 32) => (0, IN_ORDER, 0x8f),
            (_, 96, _) => (0, IN_ORDER, 0xaf),
            (_, 72, _) => (28, IN_TURN, 0xaf),
            (_, 64, _) => (32, IN_TURN, 0xcf),
            _ => (0, IN_TURN, 0xcf),
        };
        Self { first_column, row_pins, full_contrast, needs_own_reference: size.width == 72 }
    }
}

pub struct Oled {
    chip: Chip,
    size: PanelSize,
    glass: Glass,
    mirror: Mirror,
    power: Power,
    wanted_contrast: u8,
    sent_contrast: Option<u8>,
}

struct Rectangle {
    columns: Range<usize>,
    pages: Range<usize>,
}

impl Rectangle {
    fn cost(&self) -> usize {
        ADDRESS_COST + self.columns.len() * self.pages.len()
    }
}

impl Oled {
    pub fn new(chip: Chip, size: PanelSize) -> Self {
        Self {
            chip,
            size,
            glass: Glass::of(chip, size),
            mirror: Mirror::new(size.width * size.height / 8, size.width),
            power: Power::default(),
            wanted_contrast: 0,
            sent_contrast: None,
        }
    }

    fn switch(&mut self, link: &mut dyn Link, on: bool) -> io::Result<()> {
        if self.power.is_due(on) {
            tell(link, &[if on { DISPLAY_ON } else { DISPLAY_OFF }])?;
            self.power.sent = Some(on);
        }
        Ok(())
    }

    /// The runs of each page, or one rectangle round them all if that is cheaper.
    fn plan(&self) -> Vec<Rectangle> {
        let (width, mut runs) = (self.size.width, Vec::new());
        for (page, first) in (0..self.mirror.wanted.len()).step_by(width).enumerate() {
            runs.extend(self.mirror.runs(first..first + width, ADDRESS_COST).map(|run| {
                Rectangle { columns: run.start - first..run.end - first, pages: page..page + 1 }
            }));
        }
        let (Some(top), Some(bottom)) = (runs.first(), runs.last()) else { return runs };
        let left = runs.iter().map(|run| run.columns.start).fold(width, usize::min);
        let right = runs.iter().map(|run| run.columns.end).fold(0, usize::max);
        let whole = Rectangle { columns: left..right, pages: top.pages.start..bottom.pages.end };
        let is_cheaper = whole.cost() < runs.iter().map(Rectangle::cost).sum();
        if is_cheaper && self.chip != Chip::Sh1106 { vec![whole] } else { runs }
    }

    fn store(
        &self,
        link: &mut dyn Link,
        Rectangle { columns, pages }: Rectangle,
    ) -> io::Result<()> {
        let [left, right] =
            [columns.start, columns.end - 1].map(|x| (self.glass.first_column + x) as u8);
        let [top, bottom] = [pages.start, pages.end - 1].map(|page| page as u8);
        match self.chip {
            Chip::Sh1106 => {
                tell(link, &[PAGE | top, COLUMN_LOW | left & 15, COLUMN_HIGH | left >> 4])?
            }
            _ => tell(link, &[COLUMN_RANGE, left, right, PAGE_RANGE, top, bottom])?,
        }
        let places =
            pages.flat_map(|page| columns.clone().map(move |x| page * self.size.width + x));
        let bytes: Vec<u8> = places.map(|place| self.mirror.byte(place)).collect();
        link.write_all(0, Register::Data, &bytes, Busy::Never)
    }
}

/// Parameters go as instructions too.
fn tell(link: &mut dyn Link, instructions: &[u8]) -> io::Result<()> {
    link.write_all(0, Register::Instruction, instructions, Busy::Never)
}

impl Controller for Oled {
    fn set_up(&mut self, link: &mut dyn Link, occasion: Occasion) -> io::Result<()> {
        // A command that was cut off waits for up to seven parameters. Whatever these then set is
        // undone below.
        tell(link, &[NOTHING; 7])?;
        let (effects, [oscillator, precharge, deselect_level]) = match self.chip {
            Chip::Ssd1306 => ([&NO_SCROLLING[..], &NO_FADE_OR_ZOOM].concat(), [0x80, 0xf1, 0x40]),
            Chip::Ssd1309 => {
                ([&UNLOCK[..], &NO_SCROLLING, &USUAL_GPIO].concat(), [0xa0, 0xd3, 0x20])
            }
            Chip::Sh1106 => (vec![END_READ_MODIFY_WRITE], [0x50, 0x22, 0x35]),
        };
        tell(link, &effects)?;
        if occasion == Occasion::Start {
            tell(link, &[DISPLAY_OFF])?;
            self.power.sent = Some(false);
        }
        tell(
            link,
            &[OSCILLATOR, oscillator, PRECHARGE, precharge, DESELECT_LEVEL, deselect_level],
        )?;
        tell(link, &[ROWS, self.size.height as u8 - 1, ROW_PINS, self.glass.row_pins])?;
        tell(link, &[ROW_OFFSET, 0, START_LINE, COLUMNS_MIRRORED, ROWS_MIRRORED])?;
        tell(link, &[FOLLOW_RAM, NOT_INVERTED])?;
        self.sent_contrast = None;
        if self.glass.needs_own_reference {
            tell(link, &OWN_CURRENT_REFERENCE)?;
        }
        match (self.chip, occasion) {
            (Chip::Ssd1306, _) => tell(link, &[PUMP_ON, BY_RECTANGLES].concat()),
            (Chip::Ssd1309, _) => tell(link, &BY_RECTANGLES),
            // Its converter may be switched only while the display is off.
            (Chip::Sh1106, Occasion::Repair) => tell(link, &[EIGHT_VOLTS]),
            (Chip::Sh1106, Occasion::Start) => {
                // It tolerates the first two. With them, an SSD1306 that was taken for an SH1106
                // shows a shifted picture, which tells its owner more than none.
                tell(link, &[PUMP_ON, BY_PAGES, CONVERTER_ON].concat())?;
                tell(link, &[EIGHT_VOLTS])?;
                link.drain(CONVERTER_WAIT)
            }
        }
    }

    fn want(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.wanted = frame.power && frame.backlight != Brightness::OFF;
        // Some panels are dark at 0.
        let contrast = frame.backlight.share_of_light() * f64::from(self.glass.full_contrast);
        self.wanted_contrast = (contrast.round() as u8).max(1);
        self.mirror.want_columns(columns(pixels));
    }

    fn send(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch(link, false)?;
        if self.sent_contrast.replace(self.wanted_contrast) != Some(self.wanted_contrast) {
            tell(link, &[CONTRAST, self.wanted_contrast])?;
        }
        self.plan().into_iter().try_for_each(|rectangle| self.store(link, rectangle))?;
        self.mirror.commit(0..self.mirror.wanted.len());
        self.switch(link, true)
    }

    fn mirror(&mut self) -> &mut Mirror {
        &mut self.mirror
    }

    fn doubt_mode(&mut self) {
        self.power.sent = None;
    }
}

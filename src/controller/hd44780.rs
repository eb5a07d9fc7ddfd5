//! The HD44780 and the ST7066U.
//!
//! For each chip, the mirror has the 80 places of DDRAM in the order that its address counter
//! takes them, then the 64 of CGRAM.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::mirror::Mirror;
use super::slots::Slots;
use super::{Controller, Occasion, read};
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
use crate::screen::fonts::charset::SLOTS;
use crate::screen::fonts::glyph;
use crate::screen::frame::{Cursor, CursorShape, Frame, FrameData};
use crate::screen::text::terminal::Position;

const CLEAR: u8 = 0x01;
const HOME: u8 = 0x02;
const INCREMENT: u8 = 0x06;
const DISPLAY_OFF: u8 = 0x08;
const DISPLAY_ON: u8 = 0x0c;
const UNDERLINE: u8 = 0x02;
const BLINK: u8 = 0x01;
const FOUR_BITS: u8 = 0x20;
const EIGHT_BITS: u8 = 0x30;
const TWO_LINES: u8 = 0x08;
const CGRAM_ADDRESS: u8 = 0x40;
const DDRAM_ADDRESS: u8 = 0x80;

/// The datasheet's 37 µs and tADD, at 190 kHz instead of 270, come to 61 µs.
const WAIT: Duration = Duration::from_micros(65);
/// Its 1.52 ms for Clear and Home come to 2.17 ms.
const LONG_WAIT: Duration = Duration::from_micros(2500);
/// Its 4.1 ms and 100 µs for "initializing by instruction", for a clone a third as fast.
const FIRST_RESYNC_WAIT: Duration = Duration::from_millis(6);
const RESYNC_WAIT: Duration = Duration::from_micros(200);
/// With the pulses around it, this stays under 1 ms. Prusa's users saw 4.5 ms as a flicker.
const LONGEST_IN_A_WRONG_MODE: Duration = Duration::from_micros(600);

const DDRAM: usize = 80;
const LINE: usize = DDRAM / 2;
const PER_CHIP: usize = DDRAM + SLOTS * glyph::HEIGHT;
/// Setting the address is one instruction.
const ADDRESS_COST: usize = 1;

pub struct Hd44780 {
    size: PanelSize,
    chips: Vec<Chip>,
    mirror: Mirror,
    slots: Slots,
    /// The mirror's `wanted`, while a glyph is being taken off the glass.
    set_aside: Vec<Option<u8>>,
}

#[derive(Clone, Default)]
struct Chip {
    wanted_control: u8,
    sent_control: Option<u8>,
    /// The cursor shows wherever the address counter points.
    wanted_cursor: Option<usize>,
    sent_cursor: Option<usize>,
}

impl Hd44780 {
    pub fn new(size: PanelSize) -> Self {
        let chips = (size.width * size.height).div_ceil(DDRAM);
        let mirror = Mirror::new(chips * PER_CHIP, PER_CHIP / 3);
        Self {
            size,
            chips: vec![Chip::default(); chips],
            set_aside: mirror.wanted.clone(),
            mirror,
            slots: Slots::default(),
        }
    }

    fn has_two_lines(&self) -> bool {
        self.size.height > 1 || self.size.split
    }

    fn place(&self, Position { row, column }: Position) -> usize {
        let PanelSize { width, height, split } = self.size;
        let rows_a_chip = height / self.chips.len();
        let (chip, row) = (row / rows_a_chip, row % rows_a_chip);
        let (line, along) = if split {
            (column / (width / 2), column % (width / 2))
        } else {
            (row % 2, row / 2 * width + column)
        };
        chip * PER_CHIP + line * LINE + along
    }

    fn set_address(&mut self, link: &mut dyn Link, place: usize) -> io::Result<()> {
        self.chips[place / PER_CHIP].sent_cursor = Some(place);
        link.write(place / PER_CHIP, Register::Instruction, self.address(place), Busy::For(WAIT))
    }

    fn address(&self, place: usize) -> u8 {
        match place % PER_CHIP {
            place @ DDRAM.. => CGRAM_ADDRESS | (place - DDRAM) as u8,
            place @ LINE.. if self.has_two_lines() => DDRAM_ADDRESS | (0x40 + place - LINE) as u8,
            place => DDRAM_ADDRESS | place as u8,
        }
    }

    /// Brings DDRAM or CGRAM of one chip up to date.
    ///
    /// A run may go on from 27H to 40H, as the datasheet says. It does not say what follows 67H.
    fn store(&mut self, link: &mut dyn Link, ram: Range<usize>) -> io::Result<()> {
        let chip = ram.start / PER_CHIP;
        for run in self.mirror.runs(ram.clone(), ADDRESS_COST) {
            self.chips[chip].sent_cursor = None;
            link.write(chip, Register::Instruction, self.address(run.start), Busy::For(WAIT))?;
            for place in run {
                link.write(chip, Register::Data, self.mirror.byte(place), Busy::RamWrite(WAIT))?;
            }
        }
        self.mirror.commit(ram);
        Ok(())
    }

    /// Takes off the glass every glyph whose slot is about to be redrawn as another.
    fn vacate_slots(&mut self, link: &mut dyn Link, ddram: Range<usize>) -> io::Result<()> {
        let Mirror { wanted, believed, .. } = &mut self.mirror;
        let is_redrawn: [bool; SLOTS] = std::array::from_fn(|slot| {
            let mut rows = (0..glyph::HEIGHT).map(|row| ddram.end + slot * glyph::HEIGHT + row);
            rows.any(|place| {
                wanted[place].zip(believed[place]).is_some_and(|(new, old)| new != old)
            })
        });
        let is_unsafe = |code: Option<u8>| {
            code.is_some_and(|code| is_redrawn.get(usize::from(code)) == Some(&true))
        };
        if !is_redrawn.contains(&true) {
            return Ok(());
        }
        self.set_aside.copy_from_slice(wanted);
        for place in ddram.clone() {
            let is_loaded = wanted[place].is_some_and(|code| usize::from(code) >= SLOTS);
            wanted[place] = match is_unsafe(believed[place]) {
                true if is_loaded => wanted[place],
                true => Some(b' '),
                false => believed[place],
            };
        }
        let outcome = self.store(link, ddram);
        self.mirror.wanted.copy_from_slice(&self.set_aside);
        outcome
    }

    /// The pulses that bring a chip into step with the bus from any state, each with its wait.
    ///
    /// On a 4-bit bus that leads through 8-bit mode, where the unwired DB3 picks one line or two.
    fn resync(&self, link: &dyn Link, occasion: Occasion) -> Vec<(u8, Duration)> {
        let [first, step, wait] =
            [FIRST_RESYNC_WAIT, RESYNC_WAIT, WAIT].map(|wait| wait.mul_f64(link.wait_scale()));
        let eight_bits = EIGHT_BITS | self.lines();
        // Three of these reach 8-bit mode from any state. If the chip held half a byte, the first
        // completes an instruction, which at worst is Home.
        let by_the_datasheet =
            |step| vec![(eight_bits, first), (eight_bits, step), (eight_bits, step)];
        if !link.is_4bit() {
            return by_the_datasheet(step);
        }
        let (mut pulses, last_wait) = match occasion {
            Occasion::Start => (by_the_datasheet(step), step),
            Occasion::Repair if wait <= RESYNC_WAIT => (by_the_datasheet(RESYNC_WAIT), RESYNC_WAIT),
            // Three such waits would show. Here a healthy chip sees 83H, 88H and a Function Set
            // with its own lines, and so is in a wrong mode for the last wait alone. One that is
            // half a byte out sees 38H. A single line is asked for by 31H, since in 8-bit mode a
            // nibble of 0 could switch the display on.
            Occasion::Repair => {
                let nibbles = [8, 3, 8, 8, 3, self.lines().max(1)];
                (
                    nibbles.map(|nibble| (nibble << 4, wait)).into(),
                    wait.min(LONGEST_IN_A_WRONG_MODE),
                )
            }
        };
        pulses.push((FOUR_BITS, last_wait));
        pulses
    }

    /// For Function Set.
    fn lines(&self) -> u8 {
        if self.has_two_lines() { TWO_LINES } else { 0 }
    }

    fn set_control(&mut self, link: &mut dyn Link, chip: usize) -> io::Result<()> {
        let Chip { wanted_control, sent_control, .. } = &mut self.chips[chip];
        if sent_control.replace(*wanted_control) == Some(*wanted_control) {
            return Ok(());
        }
        link.write(chip, Register::Instruction, *wanted_control, Busy::For(WAIT))
    }
}

impl Controller for Hd44780 {
    fn set_up(&mut self, link: &mut dyn Link, occasion: Occasion) -> io::Result<()> {
        let (resync, lines) = (self.resync(link, occasion), self.lines());
        for (index, chip) in self.chips.iter_mut().enumerate() {
            for &(instruction, wait) in &resync {
                link.pulse(index, instruction, wait)?;
            }
            let width = if link.is_4bit() { FOUR_BITS } else { EIGHT_BITS };
            // Home undoes a shift of the display, and unlike Clear it leaves the text alone.
            for (instruction, wait) in [(width | lines, WAIT), (INCREMENT, WAIT), (HOME, LONG_WAIT)]
            {
                link.write(index, Register::Instruction, instruction, Busy::For(wait))?;
            }
            chip.sent_cursor = None;
        }
        Ok(())
    }

    fn clear(&mut self, link: &mut dyn Link) -> io::Result<()> {
        (0..self.chips.len()).try_for_each(|chip| {
            link.write(chip, Register::Instruction, CLEAR, Busy::For(LONG_WAIT))
        })
    }

    fn want(&mut self, frame: &Frame) {
        let FrameData::Cells(rows, Cursor { shape, at }) = &frame.data else { return };
        self.slots.assign(rows);
        for (row, cells) in rows.iter().enumerate() {
            for (column, &cell) in cells.iter().enumerate() {
                let place = self.place(Position { row, column });
                self.mirror.wanted[place] = Some(self.slots.code(cell));
            }
        }
        let cursor = self.place(*at);
        for (index, (chip, ram)) in
            self.chips.iter_mut().zip(self.mirror.wanted.chunks_mut(PER_CHIP)).enumerate()
        {
            for (slot, rows) in ram[DDRAM..].chunks_mut(glyph::HEIGHT).enumerate() {
                rows.copy_from_slice(
                    &self
                        .slots
                        .needed(slot)
                        .map_or([None; glyph::HEIGHT], |glyph| glyph.0.map(Some)),
                );
            }
            let shape = if cursor / PER_CHIP == index { *shape } else { CursorShape::Off };
            chip.wanted_cursor = (shape != CursorShape::Off).then_some(cursor);
            chip.wanted_control = match shape {
                _ if !frame.power => DISPLAY_OFF,
                CursorShape::Off => DISPLAY_ON,
                CursorShape::Line => DISPLAY_ON | UNDERLINE,
                CursorShape::Block => DISPLAY_ON | BLINK,
            };
        }
    }

    fn send(&mut self, link: &mut dyn Link) -> io::Result<()> {
        for chip in 0..self.chips.len() {
            if self.chips[chip].wanted_control == DISPLAY_OFF {
                self.set_control(link, chip)?;
            }
            let (first, cgram) = (chip * PER_CHIP, chip * PER_CHIP + DDRAM);
            self.vacate_slots(link, first..cgram)?;
            self.store(link, cgram..first + PER_CHIP)?;
            self.store(link, first..cgram)?;
            let Chip { wanted_cursor, sent_cursor, .. } = self.chips[chip];
            if let Some(place) = wanted_cursor.filter(|_| wanted_cursor != sent_cursor) {
                self.set_address(link, place)?;
            }
            self.set_control(link, chip)?;
        }
        Ok(())
    }

    fn mirror(&mut self) -> &mut Mirror {
        &mut self.mirror
    }

    fn doubt_mode(&mut self) {
        for chip in &mut self.chips {
            (chip.sent_control, chip.sent_cursor) = (None, None);
        }
    }

    fn fetch(&mut self, link: &mut dyn Link, places: Range<usize>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for place in places.clone() {
            if place == places.start || [0, DDRAM].contains(&(place % PER_CHIP)) {
                self.set_address(link, place)?;
            }
            self.chips[place / PER_CHIP].sent_cursor = None;
            // Clones do not all keep the three bits of CGRAM that have no dots.
            let mask = if place % PER_CHIP < DDRAM { 0xff } else { 0x1f };
            bytes.push(read(link, place / PER_CHIP, WAIT)? & mask);
        }
        Ok(bytes)
    }
}

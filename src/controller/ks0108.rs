//! The KS0108 and the NT7108: a chip for every 64 columns, a byte for every eight dots downwards.
//!
//! The mirror has the eight pages from the top, each as wide as the glass.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::mirror::Mirror;
use super::{Controller, Occasion, Power, read};
use crate::bus::{Busy, Link, Register};
use crate::model::Size;
use crate::screen::frame::Frame;

const DISPLAY_OFF: u8 = 0x3e;
const DISPLAY_ON: u8 = 0x3f;
const COLUMN: u8 = 0x40;
const PAGE: u8 = 0xb8;
const START_LINE: u8 = 0xc0;

/// The modules' sheets give no busy time. Samsung's is one to three clocks, and the slowest
/// KS0107 gives the chip 157 kHz: 19 µs.
const WAIT: Duration = Duration::from_micros(20);

const COLUMNS: usize = 64;
const PAGES: usize = 8;
/// Within a page, setting the address is one instruction.
const ADDRESS_COST: usize = 1;

pub struct Ks0108 {
    width: usize,
    mirror: Mirror,
    power: Power,
}

impl Ks0108 {
    pub fn new(size: Size) -> Self {
        Self {
            width: size.width,
            mirror: Mirror::new(size.width * PAGES, 2 * size.width),
            power: Power::default(),
        }
    }

    fn tell_all(&self, link: &mut dyn Link, instruction: u8) -> io::Result<()> {
        (0..self.width / COLUMNS).try_for_each(|chip| {
            link.write(chip, Register::Instruction, instruction, Busy::For(WAIT))
        })
    }

    fn switch(&mut self, link: &mut dyn Link, on: bool) -> io::Result<()> {
        if self.power.is_due(on) {
            self.tell_all(link, if on { DISPLAY_ON } else { DISPLAY_OFF })?;
            self.power.sent = Some(on);
        }
        Ok(())
    }

    /// What one chip needs. No run goes past column 63: sources differ on where that leads.
    fn updates(&self, chip: usize) -> impl Iterator<Item = (Register, u8)> {
        let pages = if chip < self.width / COLUMNS { 0..PAGES } else { 0..0 };
        pages.flat_map(move |page| {
            let first = page * self.width + chip * COLUMNS;
            self.mirror.runs(first..first + COLUMNS, ADDRESS_COST).enumerate().flat_map(
                move |(index, run)| {
                    let address = (index == 0)
                        .then_some(PAGE | page as u8)
                        .into_iter()
                        .chain([COLUMN | (run.start - first) as u8]);
                    let address = address.map(|instruction| (Register::Instruction, instruction));
                    address.chain(run.map(|place| (Register::Data, self.mirror.byte(place))))
                },
            )
        })
    }

    /// The chips take turns, so that each does its work while another is written.
    fn store(&self, link: &mut dyn Link) -> io::Result<()> {
        let mut queues = [0, 1, 2].map(|chip| self.updates(chip).peekable());
        while queues.iter_mut().any(|queue| queue.peek().is_some()) {
            for (chip, queue) in queues.iter_mut().enumerate() {
                match queue.next() {
                    Some((Register::Data, byte)) => {
                        link.write(chip, Register::Data, byte, Busy::Storing(WAIT))?
                    }
                    Some((register, byte)) => link.write(chip, register, byte, Busy::For(WAIT))?,
                    None => {}
                }
            }
        }
        Ok(())
    }
}

impl Controller for Ks0108 {
    fn set_up(&mut self, link: &mut dyn Link, _: Occasion) -> io::Result<()> {
        self.tell_all(link, START_LINE)
    }

    fn want(&mut self, frame: &Frame) {
        let Some(dots) = frame.dots() else { return };
        self.power.wanted = frame.power;
        let stride = self.width / 8;
        for (page, rows) in
            self.mirror.wanted.chunks_mut(self.width).zip(dots.bytes().chunks(8 * stride))
        {
            for (x, byte) in page.iter_mut().enumerate() {
                // Bit 0 is the top row.
                *byte =
                    Some((0..8).fold(0, |byte, y| {
                        byte | (rows[y * stride + x / 8] >> (7 - x % 8) & 1) << y
                    }));
            }
        }
    }

    fn send(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch(link, false)?;
        self.store(link)?;
        self.mirror.commit(0..self.width * PAGES);
        self.switch(link, true)
    }

    fn mirror(&mut self) -> &mut Mirror {
        &mut self.mirror
    }

    fn doubt_mode(&mut self) {
        self.power.sent = None;
    }

    fn fetch(&mut self, link: &mut dyn Link, places: Range<usize>) -> io::Result<Vec<u8>> {
        // A read gives the byte that the one before it fetched.
        let mut bytes = Vec::new();
        for place in places.clone() {
            let (page, chip, column) =
                (place / self.width, place % self.width / COLUMNS, place % COLUMNS);
            if place == places.start || column == 0 {
                for instruction in [PAGE | page as u8, COLUMN | column as u8] {
                    link.write(chip, Register::Instruction, instruction, Busy::For(WAIT))?;
                }
                read(link, chip, WAIT)?;
            }
            bytes.push(read(link, chip, WAIT)?);
        }
        Ok(bytes)
    }
}

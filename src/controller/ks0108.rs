//! The KS0108 and the NT7108: a chip for every 64 columns, a byte for every eight dots downwards.
//!
//! The mirror has the eight pages of RAM, each as wide as the glass. The glass shows them from the
//! start line on, going round; so a picture that has moved up or down need not be sent again.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::time::Duration;

use super::mirror::Mirror;
use super::{Controller, Occasion, Power, columns, read};
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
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
    start_line: u8,
    sent_start_line: Option<u8>,
}

impl Ks0108 {
    pub fn new(size: PanelSize) -> Self {
        Self {
            width: size.width,
            mirror: Mirror::new(size.width * PAGES, 2 * size.width),
            power: Power::default(),
            start_line: 0,
            sent_start_line: None,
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
    fn updates(&self, chip: usize) -> VecDeque<(Register, u8)> {
        let mut updates = VecDeque::new();
        for page in 0..PAGES {
            let first = page * self.width + chip * COLUMNS;
            for (index, run) in self.mirror.runs(first..first + COLUMNS, ADDRESS_COST).enumerate() {
                if index == 0 {
                    updates.push_back((Register::Instruction, PAGE | page as u8));
                }
                updates.push_back((Register::Instruction, COLUMN | (run.start - first) as u8));
                updates.extend(run.map(|place| (Register::Data, self.mirror.byte(place))));
            }
        }
        updates
    }

    /// The chips take turns, so that each does its work while another is written. That takes a
    /// third call for each byte, so where a call outlasts half the wait, each is finished in turn.
    fn store(&self, link: &mut dyn Link) -> io::Result<()> {
        let turn = if link.gpio_call_time() * 2 > WAIT { usize::MAX } else { 1 };
        let mut queues: Vec<_> = (0..self.width / COLUMNS).map(|chip| self.updates(chip)).collect();
        while queues.iter().any(|queue| !queue.is_empty()) {
            for (chip, queue) in queues.iter_mut().enumerate() {
                for (register, byte) in queue.drain(..turn.min(queue.len())) {
                    let busy = if register == Register::Data { Busy::RamWrite } else { Busy::For };
                    link.write(chip, register, byte, busy(WAIT))?;
                }
            }
        }
        Ok(())
    }

    fn set_start_line(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.sent_start_line = Some(self.start_line);
        self.tell_all(link, START_LINE | self.start_line)
    }

    /// The one with which the fewest bytes change, if that is worth the move.
    fn best_start_line(&self, columns: &[u64]) -> u8 {
        let in_ram = |x: usize| {
            u64::from_le_bytes(std::array::from_fn(|page| {
                self.mirror.believed[page * self.width + x].unwrap_or(0)
            }))
        };
        let ram: Vec<u64> = (0..self.width).map(in_ram).collect();
        let changes = |line: u8| -> usize {
            let differences =
                columns.iter().zip(&ram).map(|(new, old)| new.rotate_left(line.into()) ^ old);
            differences.flat_map(u64::to_le_bytes).filter(|&bits| bits != 0).count()
        };
        let staying = changes(self.start_line);
        if staying <= self.width {
            return self.start_line;
        }
        let best = (0..64).map(|line| (changes(line), line)).min();
        best.filter(|&(moving, _)| moving < staying * 3 / 4)
            .map_or(self.start_line, |(_, line)| line)
    }
}

impl Controller for Ks0108 {
    fn set_up(&mut self, link: &mut dyn Link, _: Occasion) -> io::Result<()> {
        self.set_start_line(link)
    }

    fn want(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.wanted = frame.power;
        let columns: Vec<u64> = columns(pixels).collect();
        self.start_line = self.best_start_line(&columns);
        self.mirror.want_columns(columns.iter().map(|it| it.rotate_left(self.start_line.into())));
    }

    fn send(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch(link, false)?;
        if self.sent_start_line != Some(self.start_line) {
            self.set_start_line(link)?;
        }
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

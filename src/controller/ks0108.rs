//! The driver for the KS0108 and the NT7108.
//!
//! A panel has one chip for every 64 columns. A byte of RAM is eight pixels of one column, and a
//! page is a row of such bytes. The shadow has the eight pages, each as wide as the whole panel.
//!
//! The panel shows RAM from the start line on, and wraps round at the end. So a picture that has
//! moved up or down need not be sent again.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::time::Duration;

use super::driver::{DisplayPower, Driver, InitKind, ShadowPower, pixel_columns};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
use crate::screen::frame::Frame;

const DISPLAY_OFF: u8 = 0x3e;
const DISPLAY_ON: u8 = 0x3f;
/// Sets the column within a chip, which the datasheet calls the Y address.
const SET_ADDRESS: u8 = 0x40;
/// Sets the page, which the datasheet calls the X address.
const SET_PAGE: u8 = 0xb8;
const DISPLAY_START_LINE: u8 = 0xc0;

/// The wait after each byte. The modules' datasheets give no busy time. Samsung's gives one to
/// three clocks, and the slowest KS0107 clocks the chip at 157 kHz, which makes 19 µs.
const EXECUTION_WAIT: Duration = Duration::from_micros(20);

const COLUMNS_PER_CHIP: usize = 64;
const PAGES: usize = 8;
const LINES: u8 = 64;
/// Within a page, setting the address takes one instruction.
const ADDRESS_COST: usize = 1;

/// Drives the two or three KS0108s of a graphic module.
pub struct Ks0108Driver {
    width: usize,
    shadow: ShadowRam,
    power: ShadowPower,
    /// The line of RAM that should be at the top of the panel.
    target_start_line: u8,
    /// The start line that was last sent, if any was.
    current_start_line: Option<u8>,
}

impl Ks0108Driver {
    pub fn new(size: PanelSize) -> Self {
        Self {
            width: size.width,
            shadow: ShadowRam::new(size.width * PAGES, 2 * size.width),
            power: ShadowPower::default(),
            target_start_line: 0,
            current_start_line: None,
        }
    }

    fn chips(&self) -> Range<usize> {
        0..self.width / COLUMNS_PER_CHIP
    }

    fn send_to_all_chips(&self, link: &mut dyn Link, instruction: u8) -> io::Result<()> {
        for chip in self.chips() {
            send_instruction(link, chip, instruction)?;
        }
        Ok(())
    }

    fn switch_if_due(&mut self, link: &mut dyn Link, power: DisplayPower) -> io::Result<()> {
        if self.power.must_switch_to(power) {
            let instruction = if power == DisplayPower::On { DISPLAY_ON } else { DISPLAY_OFF };
            self.send_to_all_chips(link, instruction)?;
            self.power.current = Some(power);
        }
        Ok(())
    }

    /// Returns the bytes that bring one chip's RAM up to date, each with its register.
    ///
    /// No run goes past column 63, because sources differ on where that leads.
    fn pending_writes(&self, chip: usize) -> VecDeque<(Register, u8)> {
        let mut writes = VecDeque::new();
        for page in 0..PAGES {
            let first = page * self.width + chip * COLUMNS_PER_CHIP;
            let runs = self.shadow.dirty_runs(first..first + COLUMNS_PER_CHIP, ADDRESS_COST);
            for (index, run) in runs.enumerate() {
                if index == 0 {
                    writes.push_back((Register::Instruction, SET_PAGE | page as u8));
                }
                writes.push_back((Register::Instruction, SET_ADDRESS | (run.start - first) as u8));
                writes.extend(run.map(|address| (Register::Data, self.shadow.byte(address))));
            }
        }
        writes
    }

    /// Writes the dirty bytes of all chips.
    ///
    /// The chips are interleaved, so that each executes a byte while another is written. Changing
    /// the selects takes a third GPIO call for each byte. So where a call outlasts half the wait,
    /// each chip is finished before the next.
    fn flush_ram(&mut self, link: &mut dyn Link) -> io::Result<()> {
        let calls_are_slow = link.gpio_call_time() * 2 > EXECUTION_WAIT;
        let bytes_per_turn = if calls_are_slow { usize::MAX } else { 1 };
        let mut queues: Vec<_> = self.chips().map(|chip| self.pending_writes(chip)).collect();
        while queues.iter().any(|queue| !queue.is_empty()) {
            for (chip, queue) in queues.iter_mut().enumerate() {
                for (register, byte) in queue.drain(..bytes_per_turn.min(queue.len())) {
                    let busy = match register {
                        Register::Instruction => Busy::For(EXECUTION_WAIT),
                        Register::Data => Busy::RamWrite(EXECUTION_WAIT),
                    };
                    link.write(chip, register, byte, busy)?;
                }
            }
        }
        self.shadow.mark_clean(self.shadow.addresses());
        Ok(())
    }

    fn send_start_line(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.current_start_line = Some(self.target_start_line);
        self.send_to_all_chips(link, DISPLAY_START_LINE | self.target_start_line)
    }

    /// Returns the start line with which a new picture changes the fewest bytes of RAM.
    ///
    /// The present one stays if at most a page's worth changes, or unless a move saves a quarter.
    fn best_start_line(&self, columns: &[u64]) -> u8 {
        let column_in_ram = |x: usize| {
            u64::from_le_bytes(std::array::from_fn(|page| {
                self.shadow.current[page * self.width + x].unwrap_or(0)
            }))
        };
        let ram: Vec<u64> = (0..self.width).map(column_in_ram).collect();
        let changed_bytes = |line: u8| -> usize {
            let differences =
                columns.iter().zip(&ram).map(|(new, old)| new.rotate_left(line.into()) ^ old);
            differences.flat_map(u64::to_le_bytes).filter(|&bits| bits != 0).count()
        };
        let cost_of_staying = changed_bytes(self.target_start_line);
        if cost_of_staying <= self.width {
            return self.target_start_line;
        }
        match (0..LINES).min_by_key(|&line| changed_bytes(line)) {
            Some(best) if changed_bytes(best) < cost_of_staying * 3 / 4 => best,
            _ => self.target_start_line,
        }
    }
}

fn send_instruction(link: &mut dyn Link, chip: usize, instruction: u8) -> io::Result<()> {
    link.write(chip, Register::Instruction, instruction, Busy::For(EXECUTION_WAIT))
}

impl Driver for Ks0108Driver {
    fn init(&mut self, link: &mut dyn Link, _: InitKind) -> io::Result<()> {
        self.send_start_line(link)
    }

    fn set_frame(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.set_target(frame.power);
        let columns: Vec<u64> = pixel_columns(pixels).collect();
        self.target_start_line = self.best_start_line(&columns);
        let shift = u32::from(self.target_start_line);
        self.shadow.set_target_columns(columns.iter().map(|column| column.rotate_left(shift)));
    }

    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch_if_due(link, DisplayPower::Off)?;
        if self.current_start_line != Some(self.target_start_line) {
            self.send_start_line(link)?;
        }
        self.flush_ram(link)?;
        self.switch_if_due(link, DisplayPower::On)
    }

    fn shadow(&mut self) -> &mut ShadowRam {
        &mut self.shadow
    }

    fn invalidate_mode(&mut self) {
        self.power.current = None;
    }

    fn read_ram(&mut self, link: &mut dyn Link, addresses: Range<usize>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for address in addresses.clone() {
            let page = address / self.width;
            let chip = address % self.width / COLUMNS_PER_CHIP;
            let column = address % COLUMNS_PER_CHIP;
            if address == addresses.start || column == 0 {
                send_instruction(link, chip, SET_PAGE | page as u8)?;
                send_instruction(link, chip, SET_ADDRESS | column as u8)?;
                // This is a dummy read, since each read gives the byte that the one before fetched.
                link.read_data(chip, EXECUTION_WAIT)?;
            }
            bytes.push(link.read_data(chip, EXECUTION_WAIT)?);
        }
        Ok(bytes)
    }

    fn describe(&self) -> String {
        format!("{} chips, default wait {EXECUTION_WAIT:?}", self.chips().len())
    }
}

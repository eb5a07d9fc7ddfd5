//! The driver for the HD44780 and the ST7066U, which show characters.
//!
//! For each chip, the shadow has the 80 bytes of DDRAM in the order in which the address counter
//! takes them, and then the 64 bytes of CGRAM. A 40x4 has two chips.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::cgram::CgramSlots;
use super::driver::{Driver, InitKind};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
use crate::screen::fonts::charset::SLOTS;
use crate::screen::fonts::glyph;
use crate::screen::frame::{Cursor, CursorShape, Frame, FrameData};
use crate::screen::text::terminal::Position;

// The instructions, each followed by its flags.
const CLEAR_DISPLAY: u8 = 0x01;
const RETURN_HOME: u8 = 0x02;
const ENTRY_MODE_SET: u8 = 0x04;
const ID_INCREMENT: u8 = 0x02;
const DISPLAY_CONTROL: u8 = 0x08;
const D_DISPLAY_ON: u8 = 0x04;
const C_CURSOR_ON: u8 = 0x02;
const B_BLINK_ON: u8 = 0x01;
const FUNCTION_SET: u8 = 0x20;
const DL_8_BIT: u8 = 0x10;
const N_TWO_LINES: u8 = 0x08;
const SET_CGRAM_ADDRESS: u8 = 0x40;
const SET_DDRAM_ADDRESS: u8 = 0x80;

/// The wait after most bytes. The datasheet's 37 µs and tADD are for 270 kHz, and come to 61 µs
/// with the slowest oscillator, of 190 kHz.
const EXECUTION_WAIT: Duration = Duration::from_micros(65);
/// The wait after Clear Display and Return Home. The datasheet's 1.52 ms come to 2.17 ms at 190
/// kHz.
const CLEAR_OR_HOME_WAIT: Duration = Duration::from_micros(2500);
/// The wait after the first pulse of the datasheet's "initializing by instruction". It asks for
/// 4.1 ms, and this is enough for a clone that is a third as fast.
const FIRST_RESYNC_WAIT: Duration = Duration::from_millis(6);
/// The wait after the later pulses of that sequence, for which the datasheet asks for 100 µs.
const RESYNC_WAIT: Duration = Duration::from_micros(200);
/// The longest wait during which a repair may leave a healthy chip with the wrong number of lines.
/// With the pulses around it, it stays under 1 ms. Users of Prusa's firmware saw 4.5 ms as a
/// flicker.
const MAX_WAIT_IN_WRONG_MODE: Duration = Duration::from_micros(600);

const DDRAM_SIZE: usize = 80;
/// The length of each line of DDRAM in two-line mode.
const LINE_LENGTH: usize = DDRAM_SIZE / 2;
/// The DDRAM address at which the second line starts.
const SECOND_LINE_ADDRESS: usize = 0x40;
/// The bytes of the shadow for each chip.
const CHIP_RAM_SIZE: usize = DDRAM_SIZE + SLOTS * glyph::HEIGHT;
/// Setting the address takes one instruction.
const ADDRESS_COST: usize = 1;

/// Drives the one or two HD44780s of a character module.
pub struct Hd44780Driver {
    size: PanelSize,
    modes: Vec<ShadowMode>,
    shadow: ShadowRam,
    slots: CgramSlots,
    /// A copy of the shadow's target, kept while [`Self::hide_stale_glyphs`] uses the original.
    saved_target: Vec<Option<u8>>,
}

/// The shadow of one chip's Display Control instruction and of its cursor's position.
///
/// Each `current` value is `None` while the chip's is not known.
#[derive(Clone, Default)]
struct ShadowMode {
    target_control: u8,
    current_control: Option<u8>,
    /// The shadow address at which the cursor should show, or `None` if it is hidden.
    target_cursor: Option<usize>,
    /// The shadow address to which the address counter points, which is where a cursor shows.
    current_cursor: Option<usize>,
}

/// One pulse of E in the sequence that brings a chip into step with the bus.
#[derive(Clone, Copy)]
struct ResyncPulse {
    instruction: u8,
    wait: Duration,
}

impl Hd44780Driver {
    pub fn new(size: PanelSize) -> Self {
        let chips = (size.width * size.height).div_ceil(DDRAM_SIZE);
        let shadow = ShadowRam::new(chips * CHIP_RAM_SIZE, CHIP_RAM_SIZE / 3);
        Self {
            size,
            modes: vec![ShadowMode::default(); chips],
            saved_target: shadow.target.clone(),
            shadow,
            slots: CgramSlots::default(),
        }
    }

    fn chip_count(&self) -> usize {
        self.modes.len()
    }

    fn has_two_lines(&self) -> bool {
        self.size.height > 1 || self.size.split
    }

    /// Returns the N flag of Function Set for this panel.
    fn lines_flag(&self) -> u8 {
        if self.has_two_lines() { N_TWO_LINES } else { 0 }
    }

    /// Returns the shadow address of a character cell.
    fn cell_address(&self, Position { row, column }: Position) -> usize {
        let PanelSize { width, height, split } = self.size;
        let rows_per_chip = height / self.chip_count();
        let chip = row / rows_per_chip;
        let row = row % rows_per_chip;
        let in_chip = if split {
            // The left half of the row is the first line, and the right half the second.
            column / (width / 2) * LINE_LENGTH + column % (width / 2)
        } else {
            // On four rows, each line goes on in the row two below.
            row % 2 * LINE_LENGTH + row / 2 * width + column
        };
        chip * CHIP_RAM_SIZE + in_chip
    }

    /// Returns the instruction that points a chip's address counter at a shadow address.
    fn address_instruction(&self, address: usize) -> u8 {
        let in_chip = address % CHIP_RAM_SIZE;
        if in_chip >= DDRAM_SIZE {
            SET_CGRAM_ADDRESS | (in_chip - DDRAM_SIZE) as u8
        } else if in_chip >= LINE_LENGTH && self.has_two_lines() {
            SET_DDRAM_ADDRESS | (SECOND_LINE_ADDRESS + in_chip - LINE_LENGTH) as u8
        } else {
            SET_DDRAM_ADDRESS | in_chip as u8
        }
    }

    fn set_address(&mut self, link: &mut dyn Link, address: usize) -> io::Result<()> {
        let chip = address / CHIP_RAM_SIZE;
        self.modes[chip].current_cursor = Some(address);
        send_instruction(link, chip, self.address_instruction(address))
    }

    /// Writes the dirty bytes of one chip's DDRAM or CGRAM.
    ///
    /// A run may go on from 27H to 40H, as the datasheet says. No run goes past 67H, since the
    /// datasheet does not say what follows it.
    fn flush_ram(&mut self, link: &mut dyn Link, ram: Range<usize>) -> io::Result<()> {
        let chip = ram.start / CHIP_RAM_SIZE;
        for run in self.shadow.dirty_runs(ram.clone(), ADDRESS_COST) {
            self.modes[chip].current_cursor = None;
            send_instruction(link, chip, self.address_instruction(run.start))?;
            for address in run {
                let byte = self.shadow.byte(address);
                link.write(chip, Register::Data, byte, Busy::RamWrite(EXECUTION_WAIT))?;
            }
        }
        self.shadow.mark_clean(ram);
        Ok(())
    }

    /// Takes off the display every glyph whose CGRAM slot is about to get another.
    ///
    /// Otherwise the new glyph would show for a moment in the old one's cells.
    fn hide_stale_glyphs(&mut self, link: &mut dyn Link, ddram: Range<usize>) -> io::Result<()> {
        let ShadowRam { target, current, .. } = &mut self.shadow;
        let cgram_start = ddram.end;
        let will_change = |address: usize| {
            target[address].zip(current[address]).is_some_and(|(new, old)| new != old)
        };
        let is_replaced: [bool; SLOTS] = std::array::from_fn(|slot| {
            let first_row = cgram_start + slot * glyph::HEIGHT;
            (first_row..first_row + glyph::HEIGHT).any(will_change)
        });
        if !is_replaced.contains(&true) {
            return Ok(());
        }
        self.saved_target.copy_from_slice(target);
        for address in ddram.clone() {
            let shows_stale_glyph = current[address]
                .is_some_and(|code| is_replaced.get(usize::from(code)) == Some(&true));
            let will_show_rom = target[address].is_some_and(|code| usize::from(code) >= SLOTS);
            if !shows_stale_glyph {
                target[address] = current[address];
            } else if !will_show_rom {
                target[address] = Some(b' ');
            }
        }
        let outcome = self.flush_ram(link, ddram);
        self.shadow.target.copy_from_slice(&self.saved_target);
        outcome
    }

    /// Returns the pulses that bring a chip from any state into step with the bus.
    ///
    /// On a 4-bit bus they lead through 8-bit mode, in which the unwired DB3 chooses between one
    /// line and two. A wrong choice can be seen, so a repair must not stay there for long.
    fn resync_pulses(&self, link: &dyn Link, kind: InitKind) -> Vec<ResyncPulse> {
        let scaled = |wait: Duration| wait.mul_f64(link.wait_scale());
        // Three of these reach 8-bit mode from any state. If the chip held half a byte, the first
        // completes an instruction, which at worst is Return Home.
        let to_8_bit = |later_wait| {
            let instruction = FUNCTION_SET | DL_8_BIT | self.lines_flag();
            let waits = [scaled(FIRST_RESYNC_WAIT), later_wait, later_wait];
            Vec::from(waits.map(|wait| ResyncPulse { instruction, wait }))
        };
        let then_to_4_bit = |mut pulses: Vec<ResyncPulse>, wait| {
            pulses.push(ResyncPulse { instruction: FUNCTION_SET, wait });
            pulses
        };
        if !link.is_4bit() {
            return to_8_bit(scaled(RESYNC_WAIT));
        }
        if kind == InitKind::Start {
            return then_to_4_bit(to_8_bit(scaled(RESYNC_WAIT)), scaled(RESYNC_WAIT));
        }
        let wait = scaled(EXECUTION_WAIT);
        if wait <= RESYNC_WAIT {
            return then_to_4_bit(to_8_bit(RESYNC_WAIT), RESYNC_WAIT);
        }
        // With so slow a chip, three waits in 8-bit mode would show. With these nibbles a healthy
        // chip sees 83H, 88H and a Function Set with its own number of lines, and so is in a wrong
        // mode for the last wait alone. A chip that is half a byte out sees 38H. A single line is
        // asked for by 31H, since in 8-bit mode a nibble of 0 could switch the display on.
        let nibbles = [8, 3, 8, 8, 3, self.lines_flag().max(1)];
        let pulses = nibbles.map(|nibble| ResyncPulse { instruction: nibble << 4, wait });
        then_to_4_bit(pulses.into(), wait.min(MAX_WAIT_IN_WRONG_MODE))
    }

    /// Sends a chip its Display Control instruction, unless it has that one already.
    fn flush_control(&mut self, link: &mut dyn Link, chip: usize) -> io::Result<()> {
        let mode = &mut self.modes[chip];
        if mode.current_control == Some(mode.target_control) {
            return Ok(());
        }
        mode.current_control = Some(mode.target_control);
        send_instruction(link, chip, mode.target_control)
    }
}

/// Sends any instruction but Clear Display and Return Home, which take longer.
fn send_instruction(link: &mut dyn Link, chip: usize, instruction: u8) -> io::Result<()> {
    link.write(chip, Register::Instruction, instruction, Busy::For(EXECUTION_WAIT))
}

impl Driver for Hd44780Driver {
    fn init(&mut self, link: &mut dyn Link, kind: InitKind) -> io::Result<()> {
        let pulses = self.resync_pulses(link, kind);
        let width_flag = if link.is_4bit() { 0 } else { DL_8_BIT };
        for chip in 0..self.chip_count() {
            for pulse in &pulses {
                link.pulse(chip, pulse.instruction, pulse.wait)?;
            }
            send_instruction(link, chip, FUNCTION_SET | width_flag | self.lines_flag())?;
            send_instruction(link, chip, ENTRY_MODE_SET | ID_INCREMENT)?;
            // This undoes a shift of the display, and unlike Clear Display it leaves the text
            // alone.
            link.write(chip, Register::Instruction, RETURN_HOME, Busy::For(CLEAR_OR_HOME_WAIT))?;
            self.modes[chip].current_cursor = None;
        }
        Ok(())
    }

    fn clear(&mut self, link: &mut dyn Link) -> io::Result<()> {
        for chip in 0..self.chip_count() {
            link.write(chip, Register::Instruction, CLEAR_DISPLAY, Busy::For(CLEAR_OR_HOME_WAIT))?;
        }
        Ok(())
    }

    fn set_frame(&mut self, frame: &Frame) {
        let FrameData::Cells(rows, Cursor { shape, at }) = &frame.data else { return };
        self.slots.assign(rows);
        for (row, cells) in rows.iter().enumerate() {
            for (column, &cell) in cells.iter().enumerate() {
                let address = self.cell_address(Position { row, column });
                self.shadow.target[address] = Some(self.slots.code(cell));
            }
        }
        for ram in self.shadow.target.chunks_mut(CHIP_RAM_SIZE) {
            for (slot, glyph_rows) in ram[DDRAM_SIZE..].chunks_mut(glyph::HEIGHT).enumerate() {
                match self.slots.needed_glyph(slot) {
                    Some(glyph) => glyph_rows.copy_from_slice(&glyph.0.map(Some)),
                    None => glyph_rows.fill(None),
                }
            }
        }
        let cursor = self.cell_address(*at);
        for (chip, mode) in self.modes.iter_mut().enumerate() {
            let shape = if cursor / CHIP_RAM_SIZE == chip { *shape } else { CursorShape::Off };
            mode.target_cursor = if shape == CursorShape::Off { None } else { Some(cursor) };
            let cursor_flags = match shape {
                CursorShape::Off => 0,
                CursorShape::Line => C_CURSOR_ON,
                CursorShape::Block => B_BLINK_ON,
            };
            let flags = if frame.power { D_DISPLAY_ON | cursor_flags } else { 0 };
            mode.target_control = DISPLAY_CONTROL | flags;
        }
    }

    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()> {
        for chip in 0..self.chip_count() {
            // The display goes off before RAM changes, and on after it.
            if self.modes[chip].target_control & D_DISPLAY_ON == 0 {
                self.flush_control(link, chip)?;
            }
            let ddram = chip * CHIP_RAM_SIZE..chip * CHIP_RAM_SIZE + DDRAM_SIZE;
            let cgram = ddram.end..(chip + 1) * CHIP_RAM_SIZE;
            self.hide_stale_glyphs(link, ddram.clone())?;
            self.flush_ram(link, cgram)?;
            self.flush_ram(link, ddram)?;
            if let Some(cursor) = self.modes[chip].target_cursor {
                if self.modes[chip].current_cursor != Some(cursor) {
                    self.set_address(link, cursor)?;
                }
            }
            self.flush_control(link, chip)?;
        }
        Ok(())
    }

    fn shadow(&mut self) -> &mut ShadowRam {
        &mut self.shadow
    }

    fn invalidate_mode(&mut self) {
        for mode in &mut self.modes {
            mode.current_control = None;
            mode.current_cursor = None;
        }
    }

    fn read_ram(&mut self, link: &mut dyn Link, addresses: Range<usize>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for address in addresses.clone() {
            let chip = address / CHIP_RAM_SIZE;
            let in_chip = address % CHIP_RAM_SIZE;
            if address == addresses.start || in_chip == 0 || in_chip == DDRAM_SIZE {
                self.set_address(link, address)?;
            }
            self.modes[chip].current_cursor = None;
            // Not all clones keep the three bits of CGRAM that have no pixels.
            let mask = if in_chip < DDRAM_SIZE { 0xff } else { 0x1f };
            bytes.push(link.read_data(chip, EXECUTION_WAIT)? & mask);
        }
        Ok(bytes)
    }

    fn describe(&self) -> String {
        format!("default waits {EXECUTION_WAIT:?}, and {CLEAR_OR_HOME_WAIT:?} for Clear and Home")
    }
}

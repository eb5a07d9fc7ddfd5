//! The driver for the ST7920, in graphic mode.
//!
//! The shadow is the chip's graphic RAM (GDRAM), which has 32 lines. Each line is a row of the
//! panel's upper half, followed by a row of its lower half.
//!
//! The chip has a basic and an extended instruction set. Between calls it is left in the extended
//! set, in which GDRAM is addressed.

use std::io;
use std::ops::Range;

use super::driver::{DisplayPower, Driver, InitKind, ShadowPower};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::model::ST7920_EXECUTION_WAIT as EXECUTION_WAIT;
use crate::screen::frame::Frame;

/// Function Set is in both instruction sets. Only one of its three flags may change at a time.
const FUNCTION_SET: u8 = 0x20;
const DL_8_BIT: u8 = 0x10;
const RE_EXTENDED: u8 = 0x04;
const G_GRAPHICS_ON: u8 = 0x02;

// The basic instruction set.
const RETURN_HOME: u8 = 0x02;
const ENTRY_MODE_SET: u8 = 0x04;
const ID_INCREMENT: u8 = 0x02;
const DISPLAY_CONTROL: u8 = 0x08;
const D_DISPLAY_ON: u8 = 0x04;
const SET_DDRAM_ADDRESS: u8 = 0x80;

// The extended instruction set.
const SCROLL_OR_RAM_ADDRESS_SELECT: u8 = 0x02;
const SR_SCROLL_ADDRESS: u8 = 0x01;
const SET_SCROLL_ADDRESS: u8 = 0x40;
/// This is sent twice: first with the line, and then with the 16-bit word in that line.
const SET_GDRAM_ADDRESS: u8 = 0x80;

const GDRAM_LINES: usize = 32;
const BYTES_PER_LINE: usize = 32;
/// The bytes of the text RAM.
const DDRAM_SIZE: usize = 64;
/// Setting the address takes two instructions.
const ADDRESS_COST: usize = 2;

/// Drives the ST7920 of a 128x64 module.
pub struct St7920Driver {
    shadow: ShadowRam,
    power: ShadowPower,
}

impl St7920Driver {
    pub fn new() -> Self {
        let shadow = ShadowRam::new(GDRAM_LINES * BYTES_PER_LINE, BYTES_PER_LINE);
        Self { shadow, power: ShadowPower::default() }
    }

    fn switch_if_due(&mut self, link: &mut dyn Link, power: DisplayPower) -> io::Result<()> {
        if self.power.must_switch_to(power) {
            // The graphics are still off after a start. Display Control is in the basic set.
            function_set(link, RE_EXTENDED | G_GRAPHICS_ON)?;
            function_set(link, G_GRAPHICS_ON)?;
            let on_flag = if power == DisplayPower::On { D_DISPLAY_ON } else { 0 };
            send_instructions(link, &[DISPLAY_CONTROL | on_flag])?;
            function_set(link, RE_EXTENDED | G_GRAPHICS_ON)?;
            self.power.current = Some(power);
        }
        Ok(())
    }

    /// Writes a run within one line. It is widened to whole words, since the chip takes no less.
    fn write_run(&self, link: &mut dyn Link, run: Range<usize>) -> io::Result<()> {
        let run = run.start / 2 * 2..run.end.next_multiple_of(2);
        let line = (run.start / BYTES_PER_LINE) as u8;
        let word = (run.start % BYTES_PER_LINE / 2) as u8;
        send_instructions(link, &[SET_GDRAM_ADDRESS | line, SET_GDRAM_ADDRESS | word])?;
        let bytes: Vec<u8> = run.map(|address| self.shadow.byte(address)).collect();
        link.write_all(0, Register::Data, &bytes, Busy::RamWrite(EXECUTION_WAIT))
    }
}

fn send_instructions(link: &mut dyn Link, instructions: &[u8]) -> io::Result<()> {
    link.write_all(0, Register::Instruction, instructions, Busy::For(EXECUTION_WAIT))
}

/// Sends Function Set with these flags, and with the width of the bus.
fn function_set(link: &mut dyn Link, flags: u8) -> io::Result<()> {
    let width_flag = if link.is_4bit() { 0 } else { DL_8_BIT };
    send_instructions(link, &[FUNCTION_SET | width_flag | flags])
}

/// Brings the chip from any state into step with the bus, and into the extended set with graphics
/// on.
///
/// This works in whichever order the chip takes the three flags of Function Set. On a healthy chip,
/// no two of them change at once.
fn resync(link: &mut dyn Link) -> io::Result<()> {
    let wait = EXECUTION_WAIT.mul_f64(link.wait_scale());
    if link.is_4bit() {
        // If the chip held half a byte, the first completes an instruction, which at worst is
        // Return Home. In 8-bit mode, the open DB0 to DB3 read as ones and keep the graphics on.
        for nibble in [2, 2, 3, 3, 3, 3, 3, 3, 2] {
            link.pulse(0, nibble << 4, wait)?;
        }
        for _ in 0..3 {
            function_set(link, RE_EXTENDED | G_GRAPHICS_ON)?;
        }
    } else {
        for _ in 0..8 {
            link.pulse(0, FUNCTION_SET | DL_8_BIT | RE_EXTENDED | G_GRAPHICS_ON, wait)?;
        }
    }
    Ok(())
}

impl Driver for St7920Driver {
    fn init(&mut self, link: &mut dyn Link, kind: InitKind) -> io::Result<()> {
        resync(link)?;
        // Allow scrolling, scroll to line 0, and forbid scrolling again.
        send_instructions(link, &[SCROLL_OR_RAM_ADDRESS_SELECT | SR_SCROLL_ADDRESS])?;
        send_instructions(link, &[SET_SCROLL_ADDRESS, SCROLL_OR_RAM_ADDRESS_SELECT])?;
        // Text is XORed over the graphics, so it must be all spaces.
        function_set(link, G_GRAPHICS_ON)?;
        send_instructions(link, &[RETURN_HOME, ENTRY_MODE_SET | ID_INCREMENT, SET_DDRAM_ADDRESS])?;
        link.write_all(0, Register::Data, &[b' '; DDRAM_SIZE], Busy::RamWrite(EXECUTION_WAIT))?;
        function_set(link, RE_EXTENDED | G_GRAPHICS_ON)?;
        if kind == InitKind::Start {
            // The graphics stay off until GDRAM has been written, in case it holds noise.
            function_set(link, RE_EXTENDED)?;
        }
        // If the chip held half an address, this write goes astray and uses it up.
        self.write_run(link, 0..2)
    }

    fn set_frame(&mut self, frame: &Frame) {
        const BYTES_PER_ROW: usize = BYTES_PER_LINE / 2;
        let Some(pixels) = frame.pixels() else { return };
        self.power.set_target(frame.power);
        for (y, row) in pixels.bytes().chunks(BYTES_PER_ROW).enumerate() {
            let start = y % GDRAM_LINES * BYTES_PER_LINE + y / GDRAM_LINES * BYTES_PER_ROW;
            for (target, &byte) in self.shadow.target[start..].iter_mut().zip(row) {
                *target = Some(byte);
            }
        }
    }

    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch_if_due(link, DisplayPower::Off)?;
        for start in self.shadow.addresses().step_by(BYTES_PER_LINE) {
            for run in self.shadow.dirty_runs(start..start + BYTES_PER_LINE, ADDRESS_COST) {
                self.write_run(link, run)?;
            }
        }
        self.shadow.mark_clean(self.shadow.addresses());
        self.switch_if_due(link, DisplayPower::On)
    }

    fn shadow(&mut self) -> &mut ShadowRam {
        &mut self.shadow
    }

    fn invalidate_mode(&mut self) {
        self.power.current = None;
    }

    fn describe(&self) -> String {
        format!("default wait {EXECUTION_WAIT:?}")
    }
}

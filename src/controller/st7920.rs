//! The ST7920's graphics. The mirror is its RAM: 32 lines, each a row of the glass's upper half
//! and then one of its lower.
//!
//! Between calls the chip is in its extended instruction set, where that RAM is addressed.

use std::io;
use std::ops::Range;

use super::mirror::Mirror;
use super::{Controller, Occasion, Power};
use crate::bus::{Busy, Link, Register};
use crate::model::ST7920_EXECUTION_WAIT as WAIT;
use crate::screen::frame::Frame;

/// Only one of its three bits may change at a time.
const FUNCTION: u8 = 0x20;
const EIGHT_BITS: u8 = 0x10;
const EXTENDED: u8 = 0x04;
const GRAPHICS: u8 = 0x02;
/// In the basic set of text, in the extended one of graphics: the line, then the word.
const ADDRESS: u8 = 0x80;

// The basic set.
const HOME: u8 = 0x02;
const INCREMENT: u8 = 0x06;
const DISPLAY_OFF: u8 = 0x08;
const DISPLAY_ON: u8 = 0x0c;
/// The extended set: allow scrolling, scroll to line 0, forbid it.
const UNSCROLL: [u8; 3] = [0x03, 0x40, 0x02];

const LINE: usize = 32;
const LINES: usize = 32;
const CHARACTERS: usize = 64;
/// Setting the address is two instructions.
const ADDRESS_COST: usize = 2;

pub struct St7920 {
    mirror: Mirror,
    power: Power,
}

impl St7920 {
    pub fn new() -> Self {
        Self { mirror: Mirror::new(LINES * LINE, LINE), power: Power::default() }
    }

    fn switch(&mut self, link: &mut dyn Link, on: bool) -> io::Result<()> {
        if self.power.is_due(on) {
            set_function(link, &[EXTENDED | GRAPHICS, GRAPHICS])?;
            tell(link, &[if on { DISPLAY_ON } else { DISPLAY_OFF }])?;
            set_function(link, &[EXTENDED | GRAPHICS])?;
            self.power.sent = Some(on);
        }
        Ok(())
    }

    /// It takes only whole words of two bytes.
    fn store(&self, link: &mut dyn Link, run: Range<usize>) -> io::Result<()> {
        let words = run.start / 2 * 2..run.end.next_multiple_of(2);
        let (line, word) = (words.start / LINE, words.start % LINE / 2);
        tell(link, &[ADDRESS | line as u8, ADDRESS | word as u8])?;
        let bytes: Vec<u8> = words.map(|place| self.mirror.byte(place)).collect();
        link.write_all(0, Register::Data, &bytes, Busy::RamWrite(WAIT))
    }
}

fn tell(link: &mut dyn Link, instructions: &[u8]) -> io::Result<()> {
    link.write_all(0, Register::Instruction, instructions, Busy::For(WAIT))
}

fn set_function(link: &mut dyn Link, steps: &[u8]) -> io::Result<()> {
    let width = if link.is_4bit() { 0 } else { EIGHT_BITS };
    steps.iter().try_for_each(|bits| tell(link, &[FUNCTION | width | bits]))
}

/// Brings it into step, and into the extended set with graphics on, in whichever order it takes the
/// three bits. On a healthy chip, no two change at once.
fn resync(link: &mut dyn Link) -> io::Result<()> {
    let wait = WAIT.mul_f64(link.wait_scale());
    if !link.is_4bit() {
        return (0..8)
            .try_for_each(|_| link.pulse(0, FUNCTION | EIGHT_BITS | EXTENDED | GRAPHICS, wait));
    }
    // If the chip held half a byte, the first completes an instruction, which at worst is Home.
    // In 8-bit mode, the open DB0 to DB3 read as ones and keep the graphics on.
    for nibble in [2, 2, 3, 3, 3, 3, 3, 3, 2] {
        link.pulse(0, nibble << 4, wait)?;
    }
    set_function(link, &[EXTENDED | GRAPHICS; 3])
}

impl Controller for St7920 {
    fn set_up(&mut self, link: &mut dyn Link, occasion: Occasion) -> io::Result<()> {
        resync(link)?;
        tell(link, &UNSCROLL)?;
        set_function(link, &[GRAPHICS])?;
        // Text is laid over the graphics, so it must be spaces.
        tell(link, &[HOME, INCREMENT, ADDRESS])?;
        link.write_all(0, Register::Data, &[b' '; CHARACTERS], Busy::RamWrite(WAIT))?;
        set_function(link, &[EXTENDED | GRAPHICS])?;
        if occasion == Occasion::Start {
            // Until RAM has been written, in case it holds noise.
            set_function(link, &[EXTENDED])?;
        }
        // If the chip held half an address, this goes astray and uses it up.
        self.store(link, 0..2)
    }

    fn want(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.wanted = frame.power;
        for (y, row) in pixels.bytes().chunks(LINE / 2).enumerate() {
            let wanted = &mut self.mirror.wanted[y % LINES * LINE + y / LINES * LINE / 2..];
            wanted.iter_mut().zip(row).for_each(|(wanted, &byte)| *wanted = Some(byte));
        }
    }

    fn send(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch(link, false)?;
        for first in (0..LINES * LINE).step_by(LINE) {
            let mut runs = self.mirror.runs(first..first + LINE, ADDRESS_COST);
            runs.try_for_each(|run| self.store(link, run))?;
        }
        self.mirror.commit(0..LINES * LINE);
        self.switch(link, true)
    }

    fn mirror(&mut self) -> &mut Mirror {
        &mut self.mirror
    }

    fn doubt_mode(&mut self) {
        self.power.sent = None;
    }
}

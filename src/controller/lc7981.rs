//! The LC7981 and the HD61830 in graphic mode. The mirror is its RAM as it is: row after row.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::mirror::Mirror;
use super::{Controller, Occasion, Power, read};
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
use crate::screen::frame::Frame;

const MODE: u8 = 0x00;
const PITCH: u8 = 0x01;
const BYTES_IN_A_ROW: u8 = 0x02;
const DUTY: u8 = 0x03;
const START_LOW: u8 = 0x08;
const START_HIGH: u8 = 0x09;
const CURSOR_LOW: u8 = 0x0a;
const CURSOR_HIGH: u8 = 0x0b;
// The WG16080A's prose has these two the wrong way round.
const WRITE: u8 = 0x0c;
const READ: u8 = 0x0d;

const MASTER_GRAPHIC: u8 = 0x12;
const DISPLAY_ON: u8 = 0x20;

/// Hitachi's 6 µs holds for large panels with fast clocks. An LC7981 takes 18 clocks, which on a
/// 160x80 can be 36 µs.
const WAIT: Duration = Duration::from_micros(40);

/// Setting the address is two registers, each as slow as a byte of data.
const ADDRESS_COST: usize = 2;

pub struct Lc7981 {
    size: PanelSize,
    mirror: Mirror,
    power: Power,
}

impl Lc7981 {
    pub fn new(size: PanelSize) -> Self {
        Self {
            size,
            mirror: Mirror::new(size.width * size.height / 8, 80),
            power: Power::default(),
        }
    }

    fn switch(&mut self, link: &mut dyn Link, on: bool) -> io::Result<()> {
        if self.power.is_due(on) {
            set_mode(link, on)?;
            self.power.sent = Some(on);
        }
        Ok(())
    }
}

fn set(link: &mut dyn Link, register: u8, value: u8) -> io::Result<()> {
    // WRITE need not be repeated for each byte, but serdisplib found a 160x80 unsteady without.
    link.write(0, Register::Instruction, register, Busy::Never)?;
    link.write(
        0,
        Register::Data,
        value,
        if register == WRITE { Busy::RamWrite(WAIT) } else { Busy::For(WAIT) },
    )
}

fn set_mode(link: &mut dyn Link, on: bool) -> io::Result<()> {
    set(link, MODE, MASTER_GRAPHIC | if on { DISPLAY_ON } else { 0 })
}

/// Always both halves and in this order, because setting the lower can carry into the upper.
fn set_cursor(link: &mut dyn Link, address: usize) -> io::Result<()> {
    set(link, CURSOR_LOW, address as u8)?;
    set(link, CURSOR_HIGH, (address >> 8) as u8)
}

impl Controller for Lc7981 {
    fn set_up(&mut self, link: &mut dyn Link, _: Occasion) -> io::Result<()> {
        // First, because it comes out of reset as a slave.
        set_mode(link, self.power.sent == Some(true))?;
        let PanelSize { width, height, .. } = self.size;
        let registers = [
            (PITCH, 8 - 1),
            (BYTES_IN_A_ROW, width / 8 - 1),
            (DUTY, height - 1),
            (START_LOW, 0),
            (START_HIGH, 0),
        ];
        registers.into_iter().try_for_each(|(register, value)| set(link, register, value as u8))
    }

    fn want(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.wanted = frame.power;
        for (wanted, byte) in self.mirror.wanted.iter_mut().zip(pixels.bytes()) {
            // Bit 0 is the leftmost dot.
            *wanted = Some(byte.reverse_bits());
        }
    }

    fn send(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch(link, false)?;
        let ram = 0..self.mirror.wanted.len();
        for mut run in self.mirror.runs(ram.clone(), ADDRESS_COST) {
            set_cursor(link, run.start)?;
            run.try_for_each(|place| set(link, WRITE, self.mirror.byte(place)))?;
        }
        self.mirror.commit(ram);
        self.switch(link, true)
    }

    fn mirror(&mut self) -> &mut Mirror {
        &mut self.mirror
    }

    fn doubt_mode(&mut self) {
        self.power.sent = None;
    }

    fn fetch(&mut self, link: &mut dyn Link, places: Range<usize>) -> io::Result<Vec<u8>> {
        set_cursor(link, places.start)?;
        link.write(0, Register::Instruction, READ, Busy::Never)?;
        // A read gives the byte that the one before it fetched.
        read(link, 0, WAIT)?;
        places.map(|_| read(link, 0, WAIT)).collect()
    }
}

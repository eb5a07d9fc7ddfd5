//! The driver for the LC7981 and the HD61830, in graphic mode.
//!
//! Every instruction is a code, followed by one byte of data. The shadow is the RAM as it is: row
//! after row of pixels, eight to a byte.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::driver::{DisplayPower, Driver, InitKind, ShadowPower};
use super::shadow::ShadowRam;
use crate::bus::{Busy, Link, Register};
use crate::model::PanelSize;
use crate::screen::frame::Frame;

const MODE_CONTROL: u8 = 0x00;
/// In graphic mode, this sets the pixels in each byte.
const SET_CHARACTER_PITCH: u8 = 0x01;
/// In graphic mode, this sets the bytes in each row.
const SET_NUMBER_OF_CHARACTERS: u8 = 0x02;
/// Sets the display duty, which is the number of rows.
const SET_TIME_DIVISION_NUMBER: u8 = 0x03;
const SET_DISPLAY_START_LOWER_ADDRESS: u8 = 0x08;
const SET_DISPLAY_START_UPPER_ADDRESS: u8 = 0x09;
const SET_CURSOR_LOWER_ADDRESS: u8 = 0x0a;
const SET_CURSOR_UPPER_ADDRESS: u8 = 0x0b;
// The prose of the WG16080A's datasheet has these two the wrong way round.
const WRITE_DISPLAY_DATA: u8 = 0x0c;
const READ_DISPLAY_DATA: u8 = 0x0d;

// The flags of MODE_CONTROL.
const MODE_GRAPHIC: u8 = 0x02;
const MODE_MASTER: u8 = 0x10;
const MODE_DISPLAY_ON: u8 = 0x20;

/// The wait after each byte of data. Hitachi's 6 µs holds for large panels with fast clocks. An
/// LC7981 takes 18 clocks, by a formula that no datasheet at hand confirms, and on a 160x80 that
/// can be 36 µs.
const EXECUTION_WAIT: Duration = Duration::from_micros(40);

/// Setting the address takes two instructions, each as slow as writing a byte of RAM.
const ADDRESS_COST: usize = 2;
/// The bytes in one step of a repair.
const REPAIR_STEP: usize = 80;

/// Drives the LC7981 of a graphic module.
pub struct Lc7981Driver {
    size: PanelSize,
    shadow: ShadowRam,
    power: ShadowPower,
}

impl Lc7981Driver {
    pub fn new(size: PanelSize) -> Self {
        let shadow = ShadowRam::new(size.width * size.height / 8, REPAIR_STEP);
        Self { size, shadow, power: ShadowPower::default() }
    }

    fn switch_if_due(&mut self, link: &mut dyn Link, power: DisplayPower) -> io::Result<()> {
        if self.power.must_switch_to(power) {
            set_mode(link, power)?;
            self.power.current = Some(power);
        }
        Ok(())
    }
}

/// Sends an instruction that sets a register. Only its data keeps the chip busy.
fn set_register(link: &mut dyn Link, instruction: u8, value: u8) -> io::Result<()> {
    link.write(0, Register::Instruction, instruction, Busy::Never)?;
    link.write(0, Register::Data, value, Busy::For(EXECUTION_WAIT))
}

/// Writes a byte of RAM at the cursor, which then moves on.
fn write_ram(link: &mut dyn Link, byte: u8) -> io::Result<()> {
    // The instruction need not be repeated for each byte, but serdisplib found a 160x80 unsteady
    // without that.
    link.write(0, Register::Instruction, WRITE_DISPLAY_DATA, Busy::Never)?;
    link.write(0, Register::Data, byte, Busy::RamWrite(EXECUTION_WAIT))
}

fn set_mode(link: &mut dyn Link, power: DisplayPower) -> io::Result<()> {
    let on_flag = if power == DisplayPower::On { MODE_DISPLAY_ON } else { 0 };
    set_register(link, MODE_CONTROL, MODE_MASTER | MODE_GRAPHIC | on_flag)
}

/// Sets the address of the next read or write.
///
/// Both halves are always sent, and in this order, because setting the lower can carry into the
/// upper.
fn set_cursor(link: &mut dyn Link, address: usize) -> io::Result<()> {
    set_register(link, SET_CURSOR_LOWER_ADDRESS, address as u8)?;
    set_register(link, SET_CURSOR_UPPER_ADDRESS, (address >> 8) as u8)
}

impl Driver for Lc7981Driver {
    fn init(&mut self, link: &mut dyn Link, _: InitKind) -> io::Result<()> {
        // The mode comes first, because the chip comes out of reset as a slave.
        set_mode(link, self.power.current.unwrap_or(DisplayPower::Off))?;
        // These three registers hold one less than the number that they mean.
        set_register(link, SET_CHARACTER_PITCH, 8 - 1)?;
        set_register(link, SET_NUMBER_OF_CHARACTERS, (self.size.width / 8 - 1) as u8)?;
        set_register(link, SET_TIME_DIVISION_NUMBER, (self.size.height - 1) as u8)?;
        set_register(link, SET_DISPLAY_START_LOWER_ADDRESS, 0)?;
        set_register(link, SET_DISPLAY_START_UPPER_ADDRESS, 0)
    }

    fn set_frame(&mut self, frame: &Frame) {
        let Some(pixels) = frame.pixels() else { return };
        self.power.set_target(frame.power);
        for (target, byte) in self.shadow.target.iter_mut().zip(pixels.bytes()) {
            // In the chip's RAM, bit 0 is the leftmost pixel.
            *target = Some(byte.reverse_bits());
        }
    }

    fn flush(&mut self, link: &mut dyn Link) -> io::Result<()> {
        self.switch_if_due(link, DisplayPower::Off)?;
        for run in self.shadow.dirty_runs(self.shadow.addresses(), ADDRESS_COST) {
            set_cursor(link, run.start)?;
            for address in run {
                write_ram(link, self.shadow.byte(address))?;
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

    fn read_ram(&mut self, link: &mut dyn Link, addresses: Range<usize>) -> io::Result<Vec<u8>> {
        set_cursor(link, addresses.start)?;
        link.write(0, Register::Instruction, READ_DISPLAY_DATA, Busy::Never)?;
        // This is a dummy read, since each read gives the byte that the one before fetched.
        link.read_data(0, EXECUTION_WAIT)?;
        addresses.map(|_| link.read_data(0, EXECUTION_WAIT)).collect()
    }

    fn describe(&self) -> String {
        format!("default wait {EXECUTION_WAIT:?}")
    }
}

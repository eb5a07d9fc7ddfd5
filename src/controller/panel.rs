//! A module as the painter sees it: it shows frames, and can be repaired a step at a time.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::{Controller, Occasion, controller_for};
use crate::bus::{Link, TracingLink};
use crate::model::Module;
use crate::screen::frame::{Brightness, Frame};

/// The HD44780 asks for 40 ms from a stable supply, and we cannot know when that was.
const POWER_ON: Duration = Duration::from_millis(100);

pub struct Panel {
    name: String,
    module: Module,
    controller: Box<dyn Controller>,
    link: Box<dyn Link>,
    /// False until it is set up, and again after a failure.
    is_up: bool,
    has_been_cleared: bool,
    backlight: Option<Brightness>,
    repair: Option<Repair>,
}

struct Repair {
    next_place: usize,
    damaged_bytes: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Progress {
    Continues,
    /// Damage is seen only if the module may be read.
    Done {
        damaged_bytes: usize,
    },
}

impl Panel {
    pub fn new(name: &str, module: &Module, link: Box<dyn Link>) -> Self {
        let controller = controller_for(module);
        Self {
            name: name.into(),
            module: *module,
            controller,
            link: TracingLink::wrap_if_enabled(name, link),
            is_up: false,
            has_been_cleared: false,
            backlight: None,
            repair: None,
        }
    }

    /// Returns once the module has taken the whole frame. If need be, sets it up first.
    pub fn show(&mut self, frame: &Frame) -> io::Result<()> {
        self.attempt(|panel| {
            let has_changed = panel.backlight.replace(frame.backlight) != Some(frame.backlight);
            // A dimmer that fails is a fault, but no reason to leave the glass empty.
            let lit = if has_changed { panel.link.set_backlight(frame.backlight) } else { Ok(()) };
            if !panel.is_up {
                panel.start()?;
                panel.check_reads()?;
            }
            panel.controller.want(frame);
            panel.controller.send(&mut *panel.link)?;
            panel.link.drain(Duration::ZERO).and(lit)
        })
    }

    /// Does a few milliseconds of writing everything again, after which a frame may be shown.
    pub fn repair(&mut self) -> io::Result<Progress> {
        self.attempt(|panel| {
            let Some(mut repair) = panel.repair.take() else {
                panel.link.prepare()?;
                if let Some(brightness) = panel.backlight {
                    panel.link.set_backlight(brightness)?;
                }
                panel.controller.set_up(&mut *panel.link, Occasion::Repair)?;
                panel.repair = Some(Repair { next_place: 0, damaged_bytes: 0 });
                return Ok(Progress::Continues);
            };
            let mirror = panel.controller.mirror();
            let places =
                repair.next_place..mirror.believed.len().min(repair.next_place + mirror.slice);
            let is_last = places.end == mirror.believed.len();
            repair.next_place = places.end;
            panel.link.allow_sleep();
            repair.damaged_bytes += panel.count_damage(places.clone())?;
            panel.controller.mirror().believed[places].fill(None);
            if is_last {
                // Only now, so that after a power cut the noise in RAM is never seen.
                panel.controller.doubt_mode();
            }
            panel.controller.send(&mut *panel.link)?;
            if is_last {
                return Ok(Progress::Done { damaged_bytes: repair.damaged_bytes });
            }
            panel.repair = Some(repair);
            Ok(Progress::Continues)
        })
    }

    /// Writes to the start of RAM and returns what reads back; none if reads are not allowed.
    pub fn echo(&mut self, bytes: &[u8]) -> io::Result<Option<Vec<u8>>> {
        self.attempt(|panel| {
            panel.start()?;
            panel.echoes(bytes)
        })
    }

    fn attempt<T>(&mut self, job: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        let outcome = job(self).and_then(|result| self.link.drain(Duration::ZERO).map(|()| result));
        if outcome.is_err() {
            (self.is_up, self.backlight, self.repair) = (false, None, None);
        }
        outcome
    }

    fn start(&mut self) -> io::Result<()> {
        self.controller.mirror().believed.fill(None);
        self.controller.doubt_mode();
        self.link.prepare()?;
        self.link.drain(POWER_ON)?;
        self.controller.set_up(&mut *self.link, Occasion::Start)?;
        if !self.has_been_cleared {
            self.controller.clear(&mut *self.link)?;
        }
        (self.is_up, self.has_been_cleared) = (true, true);
        Ok(())
    }

    /// A busy flag that is noise would make the waits too short, so reads must prove themselves.
    fn check_reads(&mut self) -> io::Result<()> {
        const PATTERNS: [u8; 2] = [0x55, 0xaa];
        if let Some(read) = self.echoes(&PATTERNS)?.filter(|read| *read != PATTERNS) {
            log::warn!(
                "{}: wrote {PATTERNS:02x?} and read back {read:02x?}, so reads are off and \
                 waits are timed; check R/W and the level shifter, or run `lcdfs doctor`",
                self.name
            );
            self.link.disable_reads();
            self.start()?;
        }
        Ok(())
    }

    fn echoes(&mut self, bytes: &[u8]) -> io::Result<Option<Vec<u8>>> {
        if !self.link.can_read() {
            return Ok(None);
        }
        self.controller.want(&Frame { power: false, ..Frame::blank(&self.module) });
        let wanted = &mut self.controller.mirror().wanted;
        wanted.fill(None);
        wanted.iter_mut().zip(bytes).for_each(|(wanted, &byte)| *wanted = Some(byte));
        self.controller.send(&mut *self.link)?;
        self.controller.fetch(&mut *self.link, 0..bytes.len()).map(Some)
    }

    fn count_damage(&mut self, places: Range<usize>) -> io::Result<usize> {
        if !self.link.can_read() {
            return Ok(0);
        }
        let found = self.controller.fetch(&mut *self.link, places.clone())?;
        let wanted = &self.controller.mirror().wanted[places];
        Ok(wanted
            .iter()
            .zip(found)
            .filter(|&(wanted, found)| wanted.is_some_and(|wanted| wanted != found))
            .count())
    }
}

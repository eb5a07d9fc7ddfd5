//! A module as the painter sees it.

use std::io;
use std::ops::Range;
use std::time::Duration;

use super::driver::{Driver, InitKind};
use super::driver_for;
use crate::bus::{Link, TracingLink};
use crate::model::Module;
use crate::screen::frame::{Brightness, Frame};

/// The wait before the first instruction. The HD44780 asks for 40 ms after its supply is stable,
/// and we cannot know when that was. duinoWitchery's driver waits 100 ms too.
const POWER_ON_WAIT: Duration = Duration::from_millis(100);

/// One display module, with its driver and its link. It shows frames, and repairs itself in steps.
///
/// A repair initialises the controller and writes all of its RAM again, in case interference has
/// changed either. After any failure, the next frame starts from scratch.
pub struct Panel {
    /// The display's name, for the log.
    name: String,
    module: Module,
    driver: Box<dyn Driver>,
    link: Box<dyn Link>,
    /// This is false at first, and again after a failure.
    is_initialised: bool,
    /// Whether what the module's last user left has been wiped. That is done only once.
    has_been_cleared: bool,
    /// The brightness that was last set, or `None` if it is not known.
    backlight: Option<Brightness>,
    repair: Option<RepairState>,
}

/// How far a repair that is in progress has come.
struct RepairState {
    /// The first address of the shadow that has not been rewritten yet.
    next_address: usize,
    damaged_bytes: usize,
}

/// The outcome of one step of a repair.
#[derive(Debug, PartialEq, Eq)]
pub enum RepairProgress {
    Continues,
    Done {
        /// How many bytes of RAM were wrong. It is 0 unless the module may be read.
        damaged_bytes: usize,
    },
}

impl Panel {
    /// Creates the panel. Nothing is sent until the first frame.
    pub fn new(name: &str, module: &Module, link: Box<dyn Link>) -> Self {
        let driver = driver_for(module);
        log::debug!("{name}: {} {}, {}", module.model.controller, module.size, driver.describe());
        Self {
            name: name.into(),
            module: *module,
            driver,
            link: TracingLink::wrap_if_enabled(name, link),
            is_initialised: false,
            has_been_cleared: false,
            backlight: None,
            repair: None,
        }
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    /// Shows a frame, and returns once the module has taken all of it.
    ///
    /// The module is initialised first if it needs to be.
    pub fn show(&mut self, frame: &Frame) -> io::Result<()> {
        let was_initialised = self.is_initialised;
        self.transaction(|panel| {
            // A backlight that fails is a fault, but no reason to leave the display empty.
            let backlight_outcome = panel.update_backlight(frame.backlight);
            if !panel.is_initialised {
                panel.start()?;
                panel.verify_reads()?;
            }
            panel.driver.set_frame(frame);
            panel.driver.flush(&mut *panel.link)?;
            panel.link.drain(Duration::ZERO)?;
            backlight_outcome
        })?;
        if !was_initialised {
            log::debug!("{}: first frame sent; {}", self.name, self.link.describe());
        }
        Ok(())
    }

    /// Does the next step of a repair, or begins one. A step takes a few milliseconds, and a frame
    /// may be shown between any two.
    pub fn repair(&mut self) -> io::Result<RepairProgress> {
        let progress = self.transaction(|panel| match panel.repair.take() {
            None => panel.begin_repair(),
            Some(repair) => panel.continue_repair(repair),
        })?;
        if let RepairProgress::Done { damaged_bytes } = progress {
            if log::log_enabled!(log::Level::Debug) {
                let link = self.link.describe();
                log::debug!("{}: repaired, {damaged_bytes} damaged bytes seen; {link}", self.name);
            }
        }
        Ok(progress)
    }

    /// Initialises the module, writes bytes to the start of its RAM, and returns what reads back.
    ///
    /// Returns `None` if the module may not be read.
    pub fn test_ram(&mut self, bytes: &[u8]) -> io::Result<Option<Vec<u8>>> {
        self.transaction(|panel| {
            panel.start()?;
            panel.write_and_read_back(bytes)
        })
    }

    /// Runs `job` and drains the link. If either fails, all that is known of the module is dropped.
    fn transaction<T>(&mut self, job: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        let outcome = job(self).and_then(|result| {
            self.link.drain(Duration::ZERO)?;
            Ok(result)
        });
        if let Err(error) = &outcome {
            log::debug!("{}: failed, and will start from scratch: {error}", self.name);
            self.is_initialised = false;
            self.backlight = None;
            self.repair = None;
        }
        outcome
    }

    fn update_backlight(&mut self, brightness: Brightness) -> io::Result<()> {
        if self.backlight == Some(brightness) {
            return Ok(());
        }
        self.backlight = Some(brightness);
        self.link.set_backlight(brightness)
    }

    /// Initialises a module whose state is not known at all.
    fn start(&mut self) -> io::Result<()> {
        log::debug!("{}: initialising (start)", self.name);
        self.driver.shadow().current.fill(None);
        self.driver.invalidate_mode();
        self.link.prepare()?;
        self.link.drain(POWER_ON_WAIT)?;
        self.driver.init(&mut *self.link, InitKind::Start)?;
        if !self.has_been_cleared {
            self.driver.clear(&mut *self.link)?;
            self.has_been_cleared = true;
        }
        self.is_initialised = true;
        Ok(())
    }

    /// Does the first step of a repair, which sets the backlight and every register.
    fn begin_repair(&mut self) -> io::Result<RepairProgress> {
        log::debug!("{}: initialising (repair)", self.name);
        self.link.prepare()?;
        if let Some(brightness) = self.backlight {
            self.link.set_backlight(brightness)?;
        }
        self.driver.init(&mut *self.link, InitKind::Repair)?;
        self.repair = Some(RepairState { next_address: 0, damaged_bytes: 0 });
        Ok(RepairProgress::Continues)
    }

    /// Rewrites the next part of RAM.
    fn continue_repair(&mut self, repair: RepairState) -> io::Result<RepairProgress> {
        let shadow = self.driver.shadow();
        let ram_end = shadow.addresses().end;
        let end = ram_end.min(repair.next_address + shadow.repair_step);
        let addresses = repair.next_address..end;
        let is_last_step = end == ram_end;

        self.link.allow_sleep();
        let damaged_bytes = repair.damaged_bytes + self.count_damage(addresses.clone())?;
        self.driver.shadow().current[addresses].fill(None);
        if is_last_step {
            // The display is switched on only now, so that after a power cut the noise in its RAM
            // is never seen.
            self.driver.invalidate_mode();
        }
        self.driver.flush(&mut *self.link)?;
        if is_last_step {
            return Ok(RepairProgress::Done { damaged_bytes });
        }
        self.repair = Some(RepairState { next_address: end, damaged_bytes });
        Ok(RepairProgress::Continues)
    }

    /// Disables reads unless RAM reads back as it was written.
    ///
    /// A busy flag that is only noise would make the waits too short.
    fn verify_reads(&mut self) -> io::Result<()> {
        const PATTERNS: [u8; 2] = [0x55, 0xaa];
        let Some(read) = self.write_and_read_back(&PATTERNS)? else { return Ok(()) };
        if read == PATTERNS {
            return Ok(());
        }
        log::warn!(
            "{}: wrote {PATTERNS:02x?} and read back {read:02x?}, so reads are off and \
             waits are timed; check R/W and the level shifter, or run `lcdfs doctor`",
            self.name
        );
        self.link.disable_reads();
        self.start()
    }

    /// Switches the display off, writes bytes to the start of RAM, and returns what reads back.
    ///
    /// If the module may not be read, it sends nothing and returns `None`.
    fn write_and_read_back(&mut self, bytes: &[u8]) -> io::Result<Option<Vec<u8>>> {
        if !self.link.can_read() {
            return Ok(None);
        }
        self.driver.set_frame(&Frame { power: false, ..Frame::blank(&self.module) });
        let targets = &mut self.driver.shadow().target;
        targets.fill(None);
        for (target, &byte) in targets.iter_mut().zip(bytes) {
            *target = Some(byte);
        }
        self.driver.flush(&mut *self.link)?;
        self.driver.read_ram(&mut *self.link, 0..bytes.len()).map(Some)
    }

    /// Counts the bytes at these addresses that read back wrong. Without reads, it finds none.
    fn count_damage(&mut self, addresses: Range<usize>) -> io::Result<usize> {
        if !self.link.can_read() {
            return Ok(0);
        }
        let found = self.driver.read_ram(&mut *self.link, addresses.clone())?;
        let targets = self.driver.shadow().target[addresses].iter();
        let is_damaged = |&(target, found): &(&Option<u8>, u8)| target.is_some_and(|t| t != found);
        Ok(targets.zip(found).filter(is_damaged).count())
    }
}

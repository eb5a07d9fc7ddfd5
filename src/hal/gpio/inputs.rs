//! Groups of GPIO inputs, for buttons, a knob or a pen interrupt.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::address::LineAddress;
use super::backend::{Edge, Gpio, InputMode, InputRequest, request_error};
use super::find::{LineFinder, LineLocator};
use crate::hal::clock::Clock;
use crate::hal::device::with_device;
use crate::hal::lines::Level;

/// How often lines that cannot interrupt are polled. It is half of a button's debounce time.
const DEFAULT_POLL_INTERVAL: Duration = Duration::from_millis(10);
/// The longest wait on a chip that can be unplugged. Before Linux 6.6, unplugging wakes no waiter.
const UNPLUG_CHECK_INTERVAL: Duration = Duration::from_secs(1);

/// Input lines that are watched together, whichever chips they are on.
///
/// They are claimed at their first use and again after a failure, so none can stop the daemon.
pub struct InputLines {
    gpio: Arc<dyn Gpio>,
    clock: Arc<dyn Clock>,
    locators: Vec<LineLocator>,
    /// The level to which each line is pulled. It is high unless the caller has chosen otherwise.
    idle_levels: Vec<Level>,
    poll_interval: Duration,
    claimed: Option<ClaimedInputs>,
}

/// A request for input lines, with the way to wait on it.
struct ClaimedInputs {
    request: Box<dyn InputRequest>,
    mode: InputMode,
    /// The longest that a wait for an edge may last, if there is a limit.
    max_wait: Option<Duration>,
}

impl InputLines {
    pub fn new(gpio: Arc<dyn Gpio>, clock: Arc<dyn Clock>, addresses: Vec<LineAddress>) -> Self {
        let idle_levels = vec![Level::High; addresses.len()];
        let locators = addresses.into_iter().map(LineLocator::new).collect();
        Self {
            gpio,
            clock,
            locators,
            idle_levels,
            poll_interval: DEFAULT_POLL_INTERVAL,
            claimed: None,
        }
    }

    /// Sets how often the lines are polled if they cannot interrupt.
    pub fn with_poll_interval(self, poll_interval: Duration) -> Self {
        Self { poll_interval, ..self }
    }

    /// Sets the level to which each line is pulled.
    pub fn with_idle_levels(self, idle_levels: Vec<Level>) -> Self {
        Self { idle_levels, ..self }
    }

    /// Reads every line, and tells which of them are held away from their idle levels.
    pub fn active_lines(&mut self) -> io::Result<Vec<bool>> {
        let count = self.locators.len();
        let is_active = |index| Ok(self.level(index)? != self.idle_levels[index]);
        (0..count).map(is_active).collect()
    }

    /// Reads one line, given by its index among the addresses.
    pub fn level(&mut self, index: usize) -> io::Result<Level> {
        self.call(|claimed| claimed.request.level(index))
    }

    /// Sleeps until a line may have changed since the last call, or until the timeout.
    ///
    /// Returns the edges that the kernel saw. Lines that are polled give none.
    pub fn wait(&mut self, timeout: Option<Duration>) -> io::Result<Vec<Edge>> {
        let clock = self.clock.clone();
        let poll_interval = self.poll_interval;
        self.call(|claimed| match claimed.mode {
            InputMode::Interrupts => {
                let shorter = [timeout, claimed.max_wait].into_iter().flatten().min();
                claimed.request.wait_for_edges(shorter)
            }
            InputMode::Polled => {
                let shorter = timeout.unwrap_or(poll_interval).min(poll_interval);
                clock.sleep_until(clock.now() + shorter);
                Ok(Vec::new())
            }
        })
    }

    /// Runs `job` on the lines, claiming them first if need be.
    fn call<T>(&mut self, job: impl FnOnce(&mut ClaimedInputs) -> io::Result<T>) -> io::Result<T> {
        let open = || claim(&self.gpio, &mut self.locators, &self.idle_levels);
        with_device(&mut self.claimed, open, job)
    }
}

/// Finds the lines and claims them, with interrupts if all of them can have one.
fn claim(
    gpio: &Arc<dyn Gpio>,
    locators: &mut [LineLocator],
    idle_levels: &[Level],
) -> io::Result<ClaimedInputs> {
    let finder = LineFinder::new(gpio.clone());
    let mut lines = Vec::new();
    for locator in locators {
        lines.push(locator.resolve(&finder)?);
    }
    let names: Vec<_> = lines.iter().map(|line| line.chip.describe_line(line.offset)).collect();
    match gpio.request_inputs(&lines, idle_levels, InputMode::Interrupts) {
        Ok(request) => {
            log::debug!("{}: claimed as inputs, with interrupts", names.join(", "));
            // A Pi's own chip cannot be unplugged.
            let is_fixed = lines.iter().all(|line| line.chip.is_pi_header());
            let max_wait = if is_fixed { None } else { Some(UNPLUG_CHECK_INTERVAL) };
            Ok(ClaimedInputs { request, mode: InputMode::Interrupts, max_wait })
        }
        // A line with no interrupt gives ENXIO, but drivers have other ways to say so.
        Err(reason) => {
            let request = gpio
                .request_inputs(&lines, idle_levels, InputMode::Polled)
                .map_err(|cause| request_error(&**gpio, &lines, cause))?;
            log::debug!("{}: claimed as inputs, polled (no interrupt: {reason})", names.join(", "));
            Ok(ClaimedInputs { request, mode: InputMode::Polled, max_wait: None })
        }
    }
}

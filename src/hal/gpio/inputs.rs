//! Pulled-up lines that are watched together, whichever chips they are on.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::find::Lead;
use super::{Address, Edge, Finder, Gpio, Watched, explain_refusal};
use crate::hal::Platform;
use crate::hal::clock::Clock;
use crate::hal::lines::Level;

/// For lines that cannot interrupt: half of a button's debounce time.
const POLL: Duration = Duration::from_millis(10);
/// Before Linux 6.6, nothing wakes a wait on a chip that is unplugged. A Pi's own cannot be.
const CHECK_ON_THE_CHIP: Duration = Duration::from_secs(1);

/// They are claimed when first used and again after a failure, so none can stop the daemon.
pub struct Inputs {
    gpio: Arc<dyn Gpio>,
    clock: Arc<dyn Clock>,
    leads: Vec<Lead>,
    poll: Duration,
    claim: Option<Claim>,
}

struct Claim {
    lines: Box<dyn Watched>,
    waiting: Waiting,
}

#[derive(Clone, Copy)]
enum Waiting {
    ForAnEdge { at_most: Option<Duration> },
    ForTheNextPoll,
}

impl Inputs {
    pub fn new(board: &dyn Platform, addresses: impl IntoIterator<Item = Address>) -> Self {
        let leads = addresses.into_iter().map(|address| Lead { address, label: None });
        Self {
            gpio: board.gpio(),
            clock: board.clock(),
            leads: leads.collect(),
            poll: POLL,
            claim: None,
        }
    }

    /// If they cannot interrupt.
    pub fn polled_every(self, poll: Duration) -> Self {
        Self { poll, ..self }
    }

    /// Of a line, by its place among the addresses.
    pub fn level(&mut self, index: usize) -> io::Result<Level> {
        self.call(|claim| claim.lines.level(index))
    }

    /// Sleeps until a line may have changed since the last call, or until the timeout. Lines that
    /// are polled give no edges.
    pub fn wait(&mut self, timeout: Option<Duration>) -> io::Result<Vec<Edge>> {
        let (clock, poll) = (self.clock.clone(), self.poll);
        self.call(|claim| match claim.waiting {
            Waiting::ForAnEdge { at_most } => {
                claim.lines.wait_for_edges(timeout.into_iter().chain(at_most).min())
            }
            Waiting::ForTheNextPoll => {
                clock.sleep_until(clock.now() + timeout.unwrap_or(poll).min(poll));
                Ok(Vec::new())
            }
        })
    }

    fn call<T>(&mut self, job: impl FnOnce(&mut Claim) -> io::Result<T>) -> io::Result<T> {
        let open = || claim(&self.gpio, &mut self.leads);
        crate::hal::with_device(&mut self.claim, open, job)
    }
}

fn claim(gpio: &Arc<dyn Gpio>, leads: &mut [Lead]) -> io::Result<Claim> {
    let finder = Finder::new(gpio.clone());
    let found = leads.iter_mut().map(|lead| lead.follow(&finder));
    let found = found.collect::<io::Result<Vec<_>>>()?;
    if let Ok(lines) = gpio.watch(&found, true) {
        let can_be_unplugged = found.iter().any(|(chip, _)| chip.pi().is_none());
        let at_most = can_be_unplugged.then_some(CHECK_ON_THE_CHIP);
        return Ok(Claim { lines, waiting: Waiting::ForAnEdge { at_most } });
    }
    // A line with no interrupt gives ENXIO, but drivers have other ways to say so.
    let lines =
        gpio.watch(&found, false).map_err(|cause| explain_refusal(&**gpio, &found, cause))?;
    Ok(Claim { lines, waiting: Waiting::ForTheNextPoll })
}

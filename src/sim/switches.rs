//! What pulls a board's inputs low: buttons, and a converter's pen interrupt.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::time::Time;
use crate::hal::lines::Line;

#[derive(Default)]
pub struct Switches {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    closed: BTreeSet<Line>,
    /// How often each line has changed.
    edges: BTreeMap<Line, usize>,
}

impl Switches {
    pub fn set(&self, line: Line, closed: bool) {
        let mut state = self.state.lock();
        let has_changed =
            if closed { state.closed.insert(line) } else { state.closed.remove(&line) };
        if has_changed {
            *state.edges.entry(line).or_default() += 1;
            self.changed.notify_all();
        }
    }

    pub(super) fn is_closed(&self, line: Line) -> bool {
        self.state.lock().closed.contains(&line)
    }

    /// Sleeps until these lines have had other than `seen` edges, and returns how many they have.
    pub(super) fn wait(
        &self,
        lines: &[Line],
        seen: usize,
        timeout: Option<Duration>,
        time: &Time,
    ) -> usize {
        let edges = |state: &State| lines.iter().filter_map(|line| state.edges.get(line)).sum();
        let mut state = self.state.lock();
        let is_quiet = |state: &mut State| edges(state) == seen;
        match (timeout, time) {
            (None, _) => self.changed.wait_while(&mut state, is_quiet),
            (Some(timeout), Time::Real(_)) => {
                _ = self.changed.wait_while_for(&mut state, is_quiet, timeout)
            }
            (Some(timeout), Time::Virtual(_)) if is_quiet(&mut state) => time.spend(timeout),
            (Some(_), Time::Virtual(_)) => {}
        }
        edges(&state)
    }
}

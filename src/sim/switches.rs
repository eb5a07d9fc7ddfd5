//! What pulls a board's inputs low: buttons, a knob, and a converter's pen interrupt.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::time::Time;
use crate::hal::gpio::Edge;
use crate::hal::lines::{Level, Line};

/// As many as the kernel keeps for a reader that is late.
const KEPT_EDGES: usize = 1024;

#[derive(Default)]
pub struct Switches {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    closed: BTreeSet<Line>,
    /// The latest, and how many there have ever been.
    edges: VecDeque<(Line, Level)>,
    edge_count: usize,
}

impl State {
    fn edges_since(&self, seen: usize, lines: &[Line]) -> Vec<Edge> {
        let old = self.edges.len().saturating_sub(self.edge_count - seen);
        let on_these_lines = |&(line, level): &(Line, Level)| {
            Some(Edge { index: lines.iter().position(|&ours| ours == line)?, level })
        };
        self.edges.iter().skip(old).filter_map(on_these_lines).collect()
    }
}

impl Switches {
    pub fn set(&self, line: Line, closed: bool) {
        let mut state = self.state.lock();
        let has_changed =
            if closed { state.closed.insert(line) } else { state.closed.remove(&line) };
        if has_changed {
            if state.edges.len() == KEPT_EDGES {
                state.edges.pop_front();
            }
            state.edges.push_back((line, Level::Low.when(closed)));
            state.edge_count += 1;
            self.changed.notify_all();
        }
    }

    pub(super) fn is_closed(&self, line: Line) -> bool {
        self.state.lock().closed.contains(&line)
    }

    pub(super) fn edge_count(&self) -> usize {
        self.state.lock().edge_count
    }

    /// Sleeps until these lines have had an edge since the count was `seen`, and brings that up to
    /// date.
    pub(super) fn wait(
        &self,
        lines: &[Line],
        seen: &mut usize,
        timeout: Option<Duration>,
        time: &Time,
    ) -> Vec<Edge> {
        let mut state = self.state.lock();
        let is_quiet = |state: &mut State| state.edges_since(*seen, lines).is_empty();
        match (timeout, time) {
            (None, _) => self.changed.wait_while(&mut state, is_quiet),
            (Some(timeout), Time::Real(_)) => {
                _ = self.changed.wait_while_for(&mut state, is_quiet, timeout)
            }
            (Some(timeout), Time::Virtual(_)) if is_quiet(&mut state) => time.spend(timeout),
            (Some(_), Time::Virtual(_)) => {}
        }
        state.edges_since(std::mem::replace(seen, state.edge_count), lines)
    }
}

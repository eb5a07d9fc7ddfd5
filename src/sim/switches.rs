//! The simulated contacts on a board's inputs: buttons, a knob, and a converter's pen
//! interrupt.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::time::SimTime;
use crate::hal::gpio::Edge;
use crate::hal::lines::{Level, Line};

/// The number of edges that are kept for a reader that is late. The kernel keeps as many.
const KEPT_EDGES: usize = 1024;

/// A switch from each of a board's input lines to ground, or to the supply. An open one leaves
/// its line to the chip's pull-up or pull-down.
#[derive(Default)]
pub struct SimSwitches {
    state: Mutex<SwitchStates>,
    changed: Condvar,
}

/// Which switches are closed, and how they got so.
#[derive(Default)]
struct SwitchStates {
    closed: BTreeSet<Line>,
    /// The lines whose switches go to the supply.
    to_supply: BTreeSet<Line>,
    /// The latest edges, each as its line and its new level.
    edges: VecDeque<(Line, Level)>,
    /// How many edges there have ever been.
    edge_count: usize,
}

impl SwitchStates {
    fn level_when_closed(&self, line: Line) -> Level {
        Level::High.when(self.to_supply.contains(&line))
    }

    /// Returns the edges on these lines since `edge_count` was `seen`.
    fn edges_since(&self, seen: usize, lines: &[Line]) -> Vec<Edge> {
        let old = self.edges.len().saturating_sub(self.edge_count - seen);
        let on_these_lines = |&(line, level): &(Line, Level)| {
            Some(Edge { index: lines.iter().position(|&ours| ours == line)?, level })
        };
        self.edges.iter().skip(old).filter_map(on_these_lines).collect()
    }
}

impl SimSwitches {
    /// Closes or opens the switch on a line, and wakes whoever waits for an edge.
    pub fn set(&self, line: Line, closed: bool) {
        let mut state = self.state.lock();
        let has_changed =
            if closed { state.closed.insert(line) } else { state.closed.remove(&line) };
        if has_changed {
            if state.edges.len() == KEPT_EDGES {
                state.edges.pop_front();
            }
            let level = state.level_when_closed(line).when(closed);
            state.edges.push_back((line, level));
            state.edge_count += 1;
            self.changed.notify_all();
        }
    }

    pub(super) fn is_closed(&self, line: Line) -> bool {
        self.state.lock().closed.contains(&line)
    }

    /// Wires the switch on a line to the supply instead of to ground.
    pub fn wire_to_supply(&self, line: Line) {
        self.state.lock().to_supply.insert(line);
    }

    /// Returns the level to which a line's switch holds it, or `None` while that is open.
    pub(super) fn level(&self, line: Line) -> Option<Level> {
        let state = self.state.lock();
        state.closed.contains(&line).then(|| state.level_when_closed(line))
    }

    /// Returns how many edges there have ever been, on all lines together.
    pub(super) fn edge_count(&self) -> usize {
        self.state.lock().edge_count
    }

    /// Returns the edges on these lines since the edge count was `seen`, and updates `seen`.
    ///
    /// If there are none, it first sleeps until one comes or the timeout passes.
    pub(super) fn wait(
        &self,
        lines: &[Line],
        seen: &mut usize,
        timeout: Option<Duration>,
        time: &SimTime,
    ) -> Vec<Edge> {
        let mut state = self.state.lock();
        let is_quiet = |state: &mut SwitchStates| state.edges_since(*seen, lines).is_empty();
        match (timeout, time) {
            (None, _) => self.changed.wait_while(&mut state, is_quiet),
            (Some(timeout), SimTime::Real(_)) => {
                self.changed.wait_while_for(&mut state, is_quiet, timeout);
            }
            (Some(timeout), SimTime::Virtual(_)) => {
                if is_quiet(&mut state) {
                    time.advance(timeout);
                }
            }
        }
        let edges = state.edges_since(*seen, lines);
        *seen = state.edge_count;
        edges
    }
}

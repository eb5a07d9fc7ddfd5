//! A rotary encoder: two contacts that close and open a quarter of a cycle apart.
//!
//! Each edge moves it a step forwards or back, and only arriving at a detent counts. A contact that
//! bounces, or a knob that is half turned and let go, takes back the steps that it made.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::{InputEvent, Phase, Sensor, Vigil};
use crate::hal::clock::Clock;
use crate::hal::gpio::{Edge, InputLines};
use crate::hal::lines::Level;

/// The buttons that a detent presses: when A leads, and when B does.
pub const BUTTONS: [&str; 2] = ["next", "previous"];

/// The usual debounce time for the contacts of an EC11, the commonest knob.
const BOUNCE: Duration = Duration::from_millis(5);
/// For lines that cannot interrupt. At 50 detents a second, an edge comes every 5 ms.
const POLL: Duration = Duration::from_millis(2);

pub struct Knob {
    /// A, then B.
    inputs: InputLines,
    vigil: Vigil,
    /// The edges in a detent: 1, 2 or 4.
    steps: u8,
    levels: [Level; 2],
    /// Steps since the last detent, and detents not reported yet. A leads where they are positive.
    travel: i32,
    detents: i32,
    is_moving: bool,
}

impl Knob {
    pub fn new(inputs: InputLines, clock: Arc<dyn Clock>, steps: u8) -> Self {
        Self {
            inputs: inputs.with_poll_interval(POLL),
            vigil: Vigil::new(clock),
            steps,
            levels: [Level::High; 2],
            travel: 0,
            detents: 0,
            is_moving: false,
        }
    }

    fn look(&mut self, report: &mut dyn FnMut(InputEvent)) -> io::Result<()> {
        if !self.vigil.works() {
            (self.levels, self.travel, self.detents) = (self.read()?, 0, 0);
            return Ok(());
        }
        // The kernel queues the edges, so none is lost however late this thread runs.
        let mut edges = self.inputs.wait(self.is_moving.then_some(BOUNCE))?;
        let mut resting = None;
        if edges.is_empty() {
            // Levels that were read late are ahead of the edges that have come meanwhile.
            let levels = self.read()?;
            edges = self.inputs.wait(Some(Duration::ZERO))?;
            resting = edges.is_empty().then_some(levels);
        }
        self.is_moving = resting != Some(self.levels);
        for &Edge { index, level } in &edges {
            let mut levels = self.levels;
            levels[index] = level;
            self.move_to(levels);
        }
        if let Some(levels) = resting {
            self.move_to(levels);
        }

        // Where each edge is a detent, the last may yet turn out to be a bounce.
        let unsure = i32::from(self.steps == 1 && self.is_moving);
        while self.detents.abs() > unsure {
            let name = BUTTONS[usize::from(self.detents < 0)];
            report(InputEvent::Button(name.into(), Phase::Down));
            report(InputEvent::Button(name.into(), Phase::Up));
            self.detents -= self.detents.signum();
        }
        Ok(())
    }

    fn read(&mut self) -> io::Result<[Level; 2]> {
        Ok([self.inputs.level(0)?, self.inputs.level(1)?])
    }

    fn move_to(&mut self, levels: [Level; 2]) {
        let (from, to) = (quarter(self.levels), quarter(levels));
        self.levels = levels;
        match (to + 4 - from) % 4 {
            0 => {}
            1 => self.step_to(to, 1),
            3 => self.step_to(to, -1),
            // An edge was missed. It has most likely gone on the way that it was going.
            _ => {
                let direction = self.travel.signum();
                self.step_to(if direction < 0 { to + 1 } else { from + 1 }, direction);
                self.step_to(to, direction);
            }
        }
    }

    fn step_to(&mut self, quarter: u8, direction: i32) {
        self.travel += direction;
        if quarter % self.steps == 0 {
            let has_arrived = 2 * self.travel.abs() >= self.steps.into();
            self.detents += if has_arrived { self.travel.signum() } else { 0 };
            self.travel = 0;
        }
    }
}

/// Where in its cycle it is. It rests with both contacts open.
fn quarter(levels: [Level; 2]) -> u8 {
    match levels {
        [Level::High, Level::High] => 0,
        [Level::Low, Level::High] => 1,
        [Level::Low, Level::Low] => 2,
        [Level::High, Level::Low] => 3,
    }
}

impl Sensor for Knob {
    fn step(&mut self, report: &mut dyn FnMut(InputEvent)) {
        let outcome = self.look(report);
        self.vigil.note(outcome, report);
        self.vigil.wait_if_broken();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::Platform;
    use crate::hal::gpio::{LineAddress, LineName};
    use crate::hal::lines::ChipId;
    use crate::sim::gpio::GpioCallModel;
    use crate::sim::knob::SimKnob;
    use crate::sim::{Bench, time::SimTime};

    struct Desk {
        bench: Bench,
        hand: SimKnob,
        knob: Knob,
    }

    impl Desk {
        fn new(steps: u8, can_interrupt: bool) -> Self {
            let bench =
                Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
            bench.gpio.with_chip(ChipId(0), |chip| chip.can_interrupt = can_interrupt);
            let address = |offset| LineAddress {
                name: LineName::Offset(offset),
                chip: None,
                has_own_chip: false,
            };
            let hand = bench.attach_knob(5.into(), 6.into(), steps);
            let mut knob =
                Knob::new(bench.input_lines(vec![address(5), address(6)]), bench.clock(), steps);
            knob.step(&mut drop);
            Self { bench, hand, knob }
        }

        /// The first letter of each press, until the knob has come to rest.
        fn presses(&mut self) -> String {
            let mut letters = String::new();
            loop {
                self.knob.step(&mut |report| match report {
                    InputEvent::Button(name, Phase::Down) => letters += &name[..1],
                    InputEvent::Button(..) => {}
                    other => panic!("{other:?}"),
                });
                if !self.knob.is_moving {
                    return letters;
                }
            }
        }

        fn turn(&mut self, detents: i32) -> String {
            self.hand.turn(detents);
            self.presses()
        }
    }

    #[test]
    fn each_detent_of_a_bouncing_knob_is_one_press() {
        for steps in [1, 2, 4] {
            let mut desk = Desk::new(steps, true);
            assert_eq!([3, -1, -2, 1].map(|detents| desk.turn(detents)), ["nnn", "p", "pp", "n"]);
        }
    }

    #[test]
    fn a_knob_that_is_half_turned_and_let_go_gives_nothing() {
        let mut desk = Desk::new(4, true);
        for steps in [1, -1, 2, -2, -3, 3] {
            desk.hand.turn_by_edges(steps);
            assert_eq!(desk.presses(), "");
        }
        assert_eq!(desk.turn(1), "n");
    }

    #[test]
    fn a_second_of_fast_turning_is_not_lost_on_a_thread_that_runs_late() {
        assert_eq!(Desk::new(4, true).turn(50), "n".repeat(50));
    }

    #[test]
    fn lines_that_cannot_interrupt_are_polled_fast_enough_for_50_detents_a_second() {
        let mut desk = Desk::new(4, false);
        let (start, mut presses) = (desk.bench.time.now(), String::new());
        for _ in 0..200 {
            desk.hand.turn_by_edges(-1);
            presses += &desk.presses();
        }
        assert_eq!(presses, "p".repeat(50));
        assert!(desk.bench.time.now() - start < Duration::from_secs(1));
    }

    #[test]
    fn a_missed_edge_does_not_lose_the_detent() {
        let mut desk = Desk::new(4, false);
        let presses = [1, 2, 1, -1, -1, -2].map(|steps| {
            desk.hand.turn_by_edges(steps);
            desk.presses()
        });
        assert_eq!(presses, ["", "", "n", "", "", "p"]);
    }
}

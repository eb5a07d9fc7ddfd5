//! Decodes a rotary encoder, which has two contacts that close and open a quarter of a cycle apart.
//!
//! Each edge moves it a step forwards or back, and only arriving at a detent counts. A contact that
//! bounces, or a knob that is half turned and released, takes back the steps that it made.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::event::{InputEvent, Phase};
use super::sensor::{Sensor, SensorHealth};
use crate::hal::clock::Clock;
use crate::hal::gpio::{Edge, InputLines};
use crate::hal::lines::Level;

/// The names of the buttons that a detent presses: first when A leads, and then when B does.
pub const BUTTONS: [&str; 2] = ["next", "previous"];

/// How long the contacts bounce. This is the usual debounce time for an EC11, the commonest knob.
const BOUNCE: Duration = Duration::from_millis(5);
/// How often lines that cannot interrupt are polled. At 50 detents a second, an edge comes every 5
/// ms.
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// Decodes a rotary encoder, and reports each detent as the press of a button.
pub struct KnobSensor {
    /// The lines of contact A and of contact B.
    inputs: InputLines,
    health: SensorHealth,
    /// The steps from one detent to the next: 1, 2 or 4.
    steps_per_detent: u8,
    /// The last known levels of A and B.
    levels: [Level; 2],
    /// The steps made since the last detent. They are positive when A leads.
    travel: i32,
    /// The detents that have not been reported yet. They are positive when A leads.
    detents: i32,
    /// Whether the last poll found a change, so that the contacts may still be bouncing.
    is_moving: bool,
}

impl KnobSensor {
    pub fn new(inputs: InputLines, clock: Arc<dyn Clock>, steps_per_detent: u8) -> Self {
        Self {
            inputs: inputs.with_poll_interval(POLL_INTERVAL),
            health: SensorHealth::new(clock),
            steps_per_detent,
            levels: [Level::High; 2],
            travel: 0,
            detents: 0,
            is_moving: false,
        }
    }

    /// Waits for edges or for the knob to come to rest, and reports the detents that are certain.
    fn poll(&mut self, report: &mut dyn FnMut(InputEvent)) -> io::Result<()> {
        if !self.health.is_working() {
            self.levels = self.read_levels()?;
            self.travel = 0;
            self.detents = 0;
            return Ok(());
        }
        // The kernel queues the edges, so none is lost however late this thread runs.
        let timeout = if self.is_moving { Some(BOUNCE) } else { None };
        let mut edges = self.inputs.wait(timeout)?;
        let mut resting_levels = None;
        if edges.is_empty() {
            // The levels count only if no edge has come meanwhile, since they would be ahead of it.
            let levels = self.read_levels()?;
            edges = self.inputs.wait(Some(Duration::ZERO))?;
            if edges.is_empty() {
                resting_levels = Some(levels);
            }
        }
        self.is_moving = resting_levels != Some(self.levels);
        for &Edge { index, level } in &edges {
            let mut levels = self.levels;
            levels[index] = level;
            self.move_to(levels);
        }
        if let Some(levels) = resting_levels {
            self.move_to(levels);
        }

        // Where each edge is a detent, the last may yet turn out to be a bounce.
        let held_back = if self.steps_per_detent == 1 && self.is_moving { 1 } else { 0 };
        while self.detents.abs() > held_back {
            let name = BUTTONS[usize::from(self.detents < 0)];
            report(InputEvent::Button(name.into(), Phase::Down));
            report(InputEvent::Button(name.into(), Phase::Up));
            self.detents -= self.detents.signum();
        }
        Ok(())
    }

    fn read_levels(&mut self) -> io::Result<[Level; 2]> {
        Ok([self.inputs.level(0)?, self.inputs.level(1)?])
    }

    /// Counts the steps from the last known levels to these.
    fn move_to(&mut self, levels: [Level; 2]) {
        let from = quadrant(self.levels);
        let to = quadrant(levels);
        self.levels = levels;
        match (to + 4 - from) % 4 {
            0 => {}
            1 => self.step_to(to, 1),
            3 => self.step_to(to, -1),
            // An edge was missed. The knob has most likely gone on the way that it was going.
            _ => {
                let direction = self.travel.signum();
                self.step_to(if direction < 0 { to + 1 } else { from + 1 }, direction);
                self.step_to(to, direction);
            }
        }
    }

    /// Counts one step. Reaching a detent from at least half a detent away counts as a turn.
    fn step_to(&mut self, quadrant: u8, direction: i32) {
        self.travel += direction;
        let is_at_a_detent = quadrant % self.steps_per_detent == 0;
        if is_at_a_detent {
            if 2 * self.travel.abs() >= self.steps_per_detent.into() {
                self.detents += self.travel.signum();
            }
            self.travel = 0;
        }
    }
}

/// Returns the quarter of its cycle that the encoder is in. It rests in 0, with both contacts open.
fn quadrant(levels: [Level; 2]) -> u8 {
    match levels {
        [Level::High, Level::High] => 0,
        [Level::Low, Level::High] => 1,
        [Level::Low, Level::Low] => 2,
        [Level::High, Level::Low] => 3,
    }
}

impl Sensor for KnobSensor {
    fn step(&mut self, report: &mut dyn FnMut(InputEvent)) {
        let outcome = self.poll(report);
        self.health.record(outcome, report);
        self.health.sleep_if_failed();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::Platform;
    use crate::hal::gpio::{InputMode, LineAddress, LineName};
    use crate::hal::lines::ChipId;
    use crate::sim::gpio::GpioCallModel;
    use crate::sim::knob::SimKnob;
    use crate::sim::{Bench, time::SimTime};

    /// A simulated knob, with the sensor that watches it.
    struct KnobFixture {
        bench: Bench,
        sim_knob: SimKnob,
        knob: KnobSensor,
    }

    impl KnobFixture {
        fn new(steps: u8, mode: InputMode) -> Self {
            let bench =
                Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
            bench
                .gpio
                .with_chip(ChipId(0), |chip| chip.can_interrupt = mode == InputMode::Interrupts);
            let address = |offset| LineAddress {
                name: LineName::Offset(offset),
                chip: None,
                has_own_chip: false,
            };
            let sim_knob = bench.attach_knob(5.into(), 6.into(), steps);
            let mut knob = KnobSensor::new(
                bench.input_lines(vec![address(5), address(6)]),
                bench.clock(),
                steps,
            );
            knob.step(&mut drop);
            Self { bench, sim_knob, knob }
        }

        /// Steps the sensor until the knob has come to rest. Returns the first letter of each
        /// press.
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
            self.sim_knob.turn(detents);
            self.presses()
        }
    }

    #[test]
    fn each_detent_of_a_bouncing_knob_is_one_press() {
        for steps in [1, 2, 4] {
            let mut fixture = KnobFixture::new(steps, InputMode::Interrupts);
            assert_eq!(
                [3, -1, -2, 1].map(|detents| fixture.turn(detents)),
                ["nnn", "p", "pp", "n"]
            );
        }
    }

    #[test]
    fn a_knob_that_is_half_turned_and_let_go_gives_nothing() {
        let mut fixture = KnobFixture::new(4, InputMode::Interrupts);
        for steps in [1, -1, 2, -2, -3, 3] {
            fixture.sim_knob.turn_by_edges(steps);
            assert_eq!(fixture.presses(), "");
        }
        assert_eq!(fixture.turn(1), "n");
    }

    #[test]
    fn a_second_of_fast_turning_is_not_lost_on_a_thread_that_runs_late() {
        assert_eq!(KnobFixture::new(4, InputMode::Interrupts).turn(50), "n".repeat(50));
    }

    #[test]
    fn lines_that_cannot_interrupt_are_polled_fast_enough_for_50_detents_a_second() {
        let mut fixture = KnobFixture::new(4, InputMode::Polled);
        let start = fixture.bench.time.now();
        let mut presses = String::new();
        for _ in 0..200 {
            fixture.sim_knob.turn_by_edges(-1);
            presses += &fixture.presses();
        }
        assert_eq!(presses, "p".repeat(50));
        assert!(fixture.bench.time.now() - start < Duration::from_secs(1));
    }

    #[test]
    fn a_missed_edge_does_not_lose_the_detent() {
        let mut fixture = KnobFixture::new(4, InputMode::Polled);
        let presses = [1, 2, 1, -1, -1, -2].map(|steps| {
            fixture.sim_knob.turn_by_edges(steps);
            fixture.presses()
        });
        assert_eq!(presses, ["", "", "n", "", "", "p"]);
    }
}

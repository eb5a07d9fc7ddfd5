//! Push buttons that pull a line low.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Phase, RETRY, Report, Sensor};
use crate::hal::clock::Clock;
use crate::hal::lines::{Inputs, Level, Line};

/// A level counts once it has lasted this long.
const DEBOUNCE: Duration = Duration::from_millis(20);

pub struct Buttons {
    inputs: Box<dyn Inputs>,
    clock: Arc<dyn Clock>,
    buttons: Vec<Button>,
    /// False at first too, so that the first look does not wait for an edge.
    works: bool,
}

struct Button {
    name: String,
    line: Line,
    pressed: bool,
    /// Since when the line has said otherwise.
    differs_since: Option<Instant>,
}

impl Buttons {
    pub fn new(
        inputs: Box<dyn Inputs>,
        clock: Arc<dyn Clock>,
        buttons: impl Iterator<Item = (String, Line)>,
    ) -> Self {
        let buttons =
            buttons.map(|(name, line)| Button { name, line, pressed: false, differs_since: None });
        Self { inputs, clock, buttons: buttons.collect(), works: false }
    }

    fn look(&mut self, report: &mut dyn FnMut(Report)) -> io::Result<()> {
        if self.works {
            let due = self.buttons.iter().filter_map(|button| button.differs_since).min();
            self.inputs.wait_for_edge(
                due.map(|since| (since + DEBOUNCE).saturating_duration_since(self.clock.now())),
            )?;
        }
        let now = self.clock.now();
        for button in &mut self.buttons {
            let differs = (self.inputs.level(button.line)? == Level::Low) != button.pressed;
            button.differs_since = differs.then(|| button.differs_since.unwrap_or(now));
            if button.differs_since.take_if(|since| now - *since >= DEBOUNCE).is_some() {
                button.pressed = !button.pressed;
                report(Report::Button(
                    button.name.clone(),
                    if button.pressed { Phase::Down } else { Phase::Up },
                ));
            }
        }
        Ok(())
    }
}

impl Sensor for Buttons {
    fn step(&mut self, report: &mut dyn FnMut(Report)) {
        let outcome = self.look(report);
        let worked = std::mem::replace(&mut self.works, outcome.is_ok());
        if !(worked && self.works) {
            report(Report::Health(outcome));
        }
        if !self.works {
            self.clock.sleep_until(self.clock.now() + RETRY);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::Board;
    use crate::hal::lines::Chip;
    use crate::sim::{Bench, gpio::Calls, time::Time};

    #[test]
    fn a_level_counts_once_it_has_stopped_bouncing() {
        let bench = Bench::new(Time::ticking(Duration::from_micros(1)), Calls::default());
        let (chip, ok, back) = (bench.gpio(None), Line(5), Line(6));
        let named = [("ok".into(), ok), ("back".into(), back)].into_iter();
        let mut buttons = Buttons::new(chip.inputs(&[ok, back]).unwrap(), bench.clock(), named);
        let (start, mut events) = (bench.time.now(), Vec::new());
        // None lets the clock run to the next deadline.
        let script = [
            Some((ok, true)),
            Some((ok, false)),
            Some((ok, true)),
            Some((back, true)),
            Some((back, false)),
            None,
            Some((ok, false)),
            None,
        ];
        for change in script {
            bench.time.spend(Duration::from_millis(1));
            change.into_iter().for_each(|(line, closed)| chip.switches.set(line, closed));
            buttons.step(&mut |report| {
                if let Report::Button(name, phase) = report {
                    events.push(format!(
                        "{name} {phase} at {} ms",
                        (bench.time.now() - start).as_millis()
                    ));
                }
            });
        }
        assert_eq!(events, ["ok down at 23 ms", "ok up at 44 ms"]);
    }
}

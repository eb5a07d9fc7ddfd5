//! Push buttons, and their debouncing.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::event::{InputEvent, Phase};
use super::sensor::{Sensor, SensorHealth};
use crate::hal::clock::Clock;
use crate::hal::gpio::InputLines;

/// How long a new level must last before it counts.
const DEBOUNCE: Duration = Duration::from_millis(20);

/// The inputs to which a set of buttons is wired.
pub trait ButtonInputs: Send {
    /// Sleeps until a button may have changed, or until the timeout.
    fn wait(&mut self, timeout: Option<Duration>) -> io::Result<()>;

    /// Tells for each button whether it is down.
    fn read(&mut self) -> io::Result<Vec<bool>>;
}

impl ButtonInputs for InputLines {
    fn wait(&mut self, timeout: Option<Duration>) -> io::Result<()> {
        InputLines::wait(self, timeout).map(drop)
    }

    fn read(&mut self) -> io::Result<Vec<bool>> {
        self.active_lines()
    }
}

/// Watches and debounces a set of buttons.
pub struct ButtonSensor {
    inputs: Box<dyn ButtonInputs>,
    clock: Arc<dyn Clock>,
    buttons: Vec<ButtonState>,
    health: SensorHealth,
}

/// The debounced state of one button.
struct ButtonState {
    name: String,
    /// The state that was last reported.
    pressed: bool,
    /// Since when the line's level has disagreed with `pressed`, if it does.
    differs_since: Option<Instant>,
}

impl ButtonState {
    /// Changes to the other state, and returns the event for that.
    fn toggle(&mut self) -> InputEvent {
        self.pressed = !self.pressed;
        InputEvent::Button(self.name.clone(), if self.pressed { Phase::Down } else { Phase::Up })
    }
}

impl ButtonSensor {
    /// Creates the sensor. `names` has a name for each of the inputs, in their order.
    pub fn new(inputs: impl ButtonInputs + 'static, clock: Arc<dyn Clock>, names: &[&str]) -> Self {
        let buttons = names.iter().map(|&name| ButtonState {
            name: name.into(),
            pressed: false,
            differs_since: None,
        });
        Self {
            inputs: Box::new(inputs),
            health: SensorHealth::new(clock.clone()),
            clock,
            buttons: buttons.collect(),
        }
    }

    /// Waits for an edge or for the end of a debounce time, and then reads every line.
    fn poll(&mut self, report: &mut dyn FnMut(InputEvent)) -> io::Result<()> {
        if self.health.is_working() {
            let due = self.buttons.iter().filter_map(|button| button.differs_since).min();
            self.inputs.wait(
                due.map(|since| (since + DEBOUNCE).saturating_duration_since(self.clock.now())),
            )?;
        }
        let now = self.clock.now();
        for (button, is_down) in self.buttons.iter_mut().zip(self.inputs.read()?) {
            if is_down == button.pressed {
                button.differs_since = None;
                continue;
            }
            let since = *button.differs_since.get_or_insert(now);
            if now - since >= DEBOUNCE {
                button.differs_since = None;
                report(button.toggle());
            }
        }
        Ok(())
    }
}

impl Sensor for ButtonSensor {
    fn step(&mut self, report: &mut dyn FnMut(InputEvent)) {
        let outcome = self.poll(report);
        self.health.record(outcome, report);
        if !self.health.is_working() {
            // A button that cannot be read must not stay down.
            for button in self.buttons.iter_mut().filter(|button| button.pressed) {
                report(button.toggle());
            }
        }
        self.health.sleep_if_failed();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::Platform;
    use crate::hal::gpio::{LineAddress, LineName};
    use crate::hal::lines::{ChipId, Level, Line};
    use crate::sim::gpio::{GpioCallModel, SimChip};
    use crate::sim::{Bench, time::SimTime};

    const OK: Line = Line { chip: ChipId(0), offset: 5 };
    const BACK: Line = Line { chip: ChipId(1), offset: 5 };

    /// Returns a board with two buttons: `ok` on the Pi's header, and `back` on a USB adapter.
    fn buttons() -> (Bench, ButtonSensor) {
        let bench =
            Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
        bench.gpio.chips.lock().push(SimChip::new("ftdi-cbus", "/dev/gpiochip1"));
        let addresses = [None, Some("ftdi-cbus".into())].map(|chip| LineAddress {
            name: LineName::Offset(5),
            chip,
            has_own_chip: true,
        });
        let names = ["ok", "back"];
        let buttons = ButtonSensor::new(bench.input_lines(addresses.into()), bench.clock(), &names);
        (bench, buttons)
    }

    /// Steps the sensor for so many milliseconds, or a little more, and returns what it reported.
    fn run(bench: &Bench, buttons: &mut ButtonSensor, millis: u64) -> Vec<String> {
        let end = bench.time.now() + Duration::from_millis(millis);
        let mut reports = Vec::new();
        while bench.time.now() < end {
            buttons.step(&mut |report| match report {
                InputEvent::Button(name, phase) => reports.push(format!("{name} {phase}")),
                InputEvent::Health(Err(error)) => reports.push(error.to_string()),
                _ => {}
            });
        }
        reports
    }

    #[test]
    fn lines_that_cannot_interrupt_are_polled() {
        let (bench, mut buttons) = buttons();
        bench.gpio.with_chip(BACK.chip, |chip| chip.can_interrupt = false);
        for (line, name) in [(OK, "ok"), (BACK, "back")] {
            for (closed, phase) in [(true, "down"), (false, "up")] {
                bench.gpio.switches.set(line, closed);
                assert_eq!(run(&bench, &mut buttons, 31), [format!("{name} {phase}")]);
            }
        }
    }

    #[test]
    fn a_button_to_the_supply_is_pulled_down() {
        let (bench, _) = buttons();
        bench.gpio.switches.wire_to_supply(OK);
        let address = LineAddress { name: LineName::Offset(5), chip: None, has_own_chip: false };
        let inputs = bench.input_lines(vec![address]).with_idle_levels(vec![Level::Low]);
        let mut buttons = ButtonSensor::new(inputs, bench.clock(), &["ok"]);
        for (closed, event) in [(true, "ok down"), (false, "ok up")] {
            bench.gpio.switches.set(OK, closed);
            assert_eq!(run(&bench, &mut buttons, 20), [event]);
        }
    }

    #[test]
    fn an_unplugged_chip_ends_its_press_and_is_found_again() {
        let (bench, mut buttons) = buttons();
        bench.gpio.switches.set(BACK, true);
        assert_eq!(run(&bench, &mut buttons, 30), ["back down"]);
        bench.gpio.unplug(BACK.chip);
        let reports = run(&bench, &mut buttons, 2500);
        assert_eq!(reports[1], "back up");
        assert!(reports[2].starts_with("no GPIO chip is labelled \"ftdi-cbus\""), "{reports:?}");
        bench.gpio.with_chip(BACK.chip, |chip| chip.path = Some("/dev/gpiochip2".into()));
        assert_eq!(run(&bench, &mut buttons, 30), ["back down"]);
    }

    #[test]
    fn a_level_counts_once_it_has_stopped_bouncing() {
        let (bench, mut buttons) = buttons();
        let start = bench.time.now();
        let mut events = Vec::new();
        // None lets the clock run to the next deadline.
        let script = [
            Some((OK, true)),
            Some((OK, false)),
            Some((OK, true)),
            Some((BACK, true)),
            Some((BACK, false)),
            None,
            Some((OK, false)),
            None,
        ];
        for change in script {
            bench.time.advance(Duration::from_millis(1));
            if let Some((line, closed)) = change {
                bench.gpio.switches.set(line, closed);
            }
            buttons.step(&mut |report| {
                if let InputEvent::Button(name, phase) = report {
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

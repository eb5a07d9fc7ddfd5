//! Push buttons that pull a line low.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{InputEvent, Phase, Sensor, Vigil};
use crate::hal::clock::Clock;
use crate::hal::gpio::InputLines;
use crate::hal::lines::Level;

/// A level counts once it has lasted this long.
const DEBOUNCE: Duration = Duration::from_millis(20);

pub struct Buttons {
    inputs: InputLines,
    clock: Arc<dyn Clock>,
    buttons: Vec<Button>,
    vigil: Vigil,
}

struct Button {
    name: String,
    pressed: bool,
    /// Since when the line has said otherwise.
    differs_since: Option<Instant>,
}

impl Button {
    fn toggle(&mut self) -> InputEvent {
        self.pressed = !self.pressed;
        InputEvent::Button(self.name.clone(), if self.pressed { Phase::Down } else { Phase::Up })
    }
}

impl Buttons {
    /// `names` has one for each of the inputs.
    pub fn new(inputs: InputLines, clock: Arc<dyn Clock>, names: &[String]) -> Self {
        let buttons =
            names.iter().cloned().map(|name| Button { name, pressed: false, differs_since: None });
        Self { inputs, vigil: Vigil::new(clock.clone()), clock, buttons: buttons.collect() }
    }

    fn look(&mut self, report: &mut dyn FnMut(InputEvent)) -> io::Result<()> {
        if self.vigil.works() {
            let due = self.buttons.iter().filter_map(|button| button.differs_since).min();
            self.inputs.wait(
                due.map(|since| (since + DEBOUNCE).saturating_duration_since(self.clock.now())),
            )?;
        }
        let now = self.clock.now();
        for (index, button) in self.buttons.iter_mut().enumerate() {
            let differs = (self.inputs.level(index)? == Level::Low) != button.pressed;
            button.differs_since = differs.then(|| button.differs_since.unwrap_or(now));
            if button.differs_since.take_if(|since| now - *since >= DEBOUNCE).is_some() {
                report(button.toggle());
            }
        }
        Ok(())
    }
}

impl Sensor for Buttons {
    fn step(&mut self, report: &mut dyn FnMut(InputEvent)) {
        let outcome = self.look(report);
        self.vigil.note(outcome, report);
        if !self.vigil.works() {
            for button in self.buttons.iter_mut().filter(|button| button.pressed) {
                report(button.toggle());
            }
        }
        self.vigil.wait_if_broken();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hal::Platform;
    use crate::hal::gpio::{LineAddress, LineName};
    use crate::hal::lines::{ChipId, Line};
    use crate::sim::gpio::{GpioCallModel, SimChip};
    use crate::sim::{Bench, time::SimTime};

    const OK: Line = Line { chip: ChipId(0), offset: 5 };
    const BACK: Line = Line { chip: ChipId(1), offset: 5 };

    /// `ok` is on the Pi's header, and `back` on a USB adapter.
    fn buttons() -> (Bench, Buttons) {
        let bench =
            Bench::new(SimTime::ticking(Duration::from_micros(1)), GpioCallModel::default());
        bench.gpio.chips.lock().push(SimChip::new("ftdi-cbus", "/dev/gpiochip1"));
        let addresses = [None, Some("ftdi-cbus".into())].map(|chip| LineAddress {
            name: LineName::Offset(5),
            chip,
            has_own_chip: true,
        });
        let names = ["ok".into(), "back".into()];
        let buttons = Buttons::new(bench.input_lines(addresses.into()), bench.clock(), &names);
        (bench, buttons)
    }

    /// What is reported in so many milliseconds, or a little more.
    fn run(bench: &Bench, buttons: &mut Buttons, millis: u64) -> Vec<String> {
        let (end, mut reports) = (bench.time.now() + Duration::from_millis(millis), Vec::new());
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
    fn a_chip_that_goes_ends_its_press_and_is_found_again() {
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
        let ((bench, mut buttons), ok, back) = (buttons(), OK, BACK);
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
            bench.time.advance(Duration::from_millis(1));
            change.into_iter().for_each(|(line, closed)| bench.gpio.switches.set(line, closed));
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

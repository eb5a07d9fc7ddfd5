//! How long to wait for a controller.
//!
//! Turning the bus round to read the busy flag takes about as long as the wait that it would save.
//! So the flag is read only for a survey, at each set-up, and the clock times everything after it.

use std::time::Duration;

use super::Busy;

const SURVEY_LENGTH: u32 = 32;
/// Over the measured time. Half of it is the HD44780's tADD, which runs on after its flag has
/// dropped; the rest is for the oscillator's drift.
const MARGIN: f64 = 1.2;

pub struct Pace {
    /// `wait_scale`.
    scale: f64,
    /// What the last survey found, as a share of the default waits.
    measured: f64,
    survey: Option<Survey>,
}

/// Times are shares of the default wait, counted from the write.
struct Survey {
    writes: u32,
    /// A dead bus reads as "ready", so that means nothing until the flag has been seen set.
    flag_works: bool,
    latest_busy: f64,
    earliest_ready: f64,
}

impl Pace {
    pub fn new(scale: f64) -> Self {
        Self { scale, measured: 1.0, survey: None }
    }

    /// The wait by the datasheet alone.
    pub fn blind(&self, default: Duration) -> Duration {
        default.mul_f64(self.scale)
    }

    pub fn timed(&self, busy: Busy) -> Duration {
        busy.duration().mul_f64(self.scale * self.measured)
    }

    pub fn start_survey(&mut self) {
        let survey =
            Survey { writes: 0, flag_works: false, latest_busy: 0.0, earliest_ready: f64::MAX };
        self.survey = Some(survey);
    }

    pub fn fall_back(&mut self) {
        (self.measured, self.survey) = (1.0, None);
    }

    /// How long after the write to look at the flag first; none if no survey is on. It grows from
    /// write to write, so that some look falls just before the end and some just after.
    pub fn first_look(&self, busy: Busy) -> Option<Duration> {
        let survey = self.survey.as_ref().filter(|_| busy != Busy::Never)?;
        Some(busy.duration() * survey.writes / SURVEY_LENGTH)
    }

    /// Notes that the flag was last seen set, and first seen clear, this long after a write.
    /// Returns how long after that write the next may come.
    pub fn record(&mut self, busy: Busy, set: Option<Duration>, clear: Duration) -> Duration {
        let blind = self.blind(busy.duration());
        let Some(survey) = &mut self.survey else { return blind };
        survey.flag_works |= set.is_some();
        let wait = if survey.flag_works { clear.mul_f64(MARGIN).min(clear + blind) } else { blind };
        if let Busy::Storing(default) = busy {
            survey.latest_busy =
                survey.latest_busy.max(set.unwrap_or_default().div_duration_f64(default));
            survey.earliest_ready = survey.earliest_ready.min(clear.div_duration_f64(default));
            survey.writes += 1;
        }
        if survey.writes == SURVEY_LENGTH {
            // Being preempted can only make "ready" late and "busy" early, so neither extreme is
            // spoilt by it. The first bounds a steady chip, the second one whose time varies.
            let measured = survey.earliest_ready.max(survey.latest_busy) * MARGIN;
            // Writes that never kept it busy may not have reached it at all.
            self.measured = if survey.latest_busy > 0.0 { measured } else { 1.0 };
            self.survey = None;
        }
        wait
    }
}

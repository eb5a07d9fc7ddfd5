//! How long to wait for a controller.
//!
//! Turning the bus round to read the busy flag takes about as long as the wait that it would save.
//! So the flag is read only for a survey, at each set-up, and the clock times everything after it.

use std::time::Duration;

use super::Busy;
use crate::model::BusyTime;

const SURVEY_LENGTH: u32 = 32;
/// Over the measured time. Half of it is the HD44780's tADD, which runs on after its flag has
/// dropped; the rest is for the oscillator's drift.
const MARGIN: f64 = 1.2;

pub struct Pace {
    /// `wait_scale`.
    pub scale: f64,
    busy_time: BusyTime,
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
    /// The least time from one look at the flag to the next.
    between_looks: f64,
}

impl Survey {
    /// Being preempted can only make "ready" late and "busy" early, so it spoils no extreme here.
    fn result(&self, busy_time: BusyTime) -> f64 {
        // Writes that never kept it busy may not have reached it at all.
        if self.latest_busy == 0.0 {
            return 1.0;
        }
        match busy_time {
            BusyTime::Steady => self.earliest_ready.max(self.latest_busy) * MARGIN,
            // A survey may miss the longest, so it can lengthen the waits but never shorten them.
            BusyTime::Varying => ((self.latest_busy + self.between_looks) * MARGIN).max(1.0),
        }
    }
}

impl Pace {
    pub fn new(scale: f64, busy_time: BusyTime) -> Self {
        Self { scale, busy_time, measured: 1.0, survey: None }
    }

    /// The wait by the datasheet alone.
    pub fn blind(&self, default: Duration) -> Duration {
        default.mul_f64(self.scale)
    }

    pub fn timed(&self, busy: Busy) -> Duration {
        busy.duration().mul_f64(self.scale * self.measured)
    }

    pub fn start_survey(&mut self) {
        self.survey = Some(Survey {
            writes: 0,
            flag_works: false,
            latest_busy: 0.0,
            earliest_ready: f64::MAX,
            between_looks: f64::MAX,
        });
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
        let wait = match self.busy_time {
            BusyTime::Steady if survey.flag_works => clear.mul_f64(MARGIN).min(clear + blind),
            BusyTime::Steady | BusyTime::Varying => blind,
        };
        if let Busy::Storing(default) = busy {
            let share = |time: Duration| time.div_duration_f64(default);
            if let Some(set) = set {
                survey.latest_busy = survey.latest_busy.max(share(set));
                survey.between_looks = survey.between_looks.min(share(clear - set));
            }
            survey.earliest_ready = survey.earliest_ready.min(share(clear));
            survey.writes += 1;
        }
        if survey.writes == SURVEY_LENGTH {
            self.measured = survey.result(self.busy_time);
            self.survey = None;
        }
        wait
    }
}

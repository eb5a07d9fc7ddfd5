//! Puts on the simulator's bench just what a configuration describes.

use anyhow::Result;

use super::hardware::{Located, locate};
use crate::config::Config;
use crate::files::Finger;
use crate::hal::lines::Line;
use crate::sim::gpio::Calls;
use crate::sim::time::Time;
use crate::sim::touch::TouchPanel;
use crate::sim::{Bench, Probe};
use crate::wiring::Signal;

pub struct Simulation {
    pub bench: Bench,
    /// In the configuration's order.
    pub displays: Vec<Simulated>,
}

pub struct Simulated {
    pub probe: Probe,
    pub panel: Option<TouchPanel>,
    pub backlight: Option<Line>,
}

impl Simulation {
    pub fn of(config: &Config, time: Time, calls: Calls) -> Result<Self> {
        let bench = Bench::new(time, calls);
        let attach = |Located { config, wiring, .. }: Located| {
            let (connections, chip) = (&config.connections, config.connections.chip.as_deref());
            let panel = connections
                .touch
                .clone()
                .map(|source| bench.attach_panel(source, chip, wiring.get(Signal::Pen).copied()));
            let backlight = wiring.get(Signal::Backlight).copied();
            let probe = match &connections.backpack {
                Some((at, board)) => bench.attach_backpack(at.clone(), board, config.module).0,
                None => bench.attach(chip, config.module, wiring),
            };
            // Waits are only ever scaled down for a module that is known to be quick.
            probe.lcd().set_slowness(config.wait_scale.min(1.0));
            Simulated { probe, panel, backlight }
        };
        let displays = locate(config, &bench)?.into_iter().map(attach).collect();
        Ok(Self { bench, displays })
    }

    pub fn in_real_time(config: &Config) -> Result<Self> {
        Self::of(config, Time::real(), Calls::default())
    }

    pub(super) fn finger(&self, display: usize) -> Option<Finger> {
        let panel = self.displays[display].panel.clone()?;
        Some(Box::new(move |at| panel.tap(at)))
    }
}

//! `lcdfs run`, which runs the daemon in the foreground.

use std::path::Path;

use anyhow::Result;
use sd_notify::NotifyState;

use super::stop::StopSignals;
use crate::config::Config;
use crate::daemon::simulation::Simulation;
use crate::daemon::store::{HardwareKind, Store};
use crate::daemon::{Daemon, StartOptions, StopReason, systemd};
use crate::fuse::mountpoint;
use crate::hal::memory;

/// Runs the daemon until a signal stops it or it fails.
pub fn run(file: &Path, hardware: HardwareKind) -> Result<()> {
    let premounted = systemd::take_mounts()?;
    memory::tune_allocator();
    let config = Config::load(file)?;
    match config.require_a_display() {
        // A fresh install is no failure.
        Err(advice) if systemd::is_supervising() => {
            log::warn!("{advice}");
            systemd::notify(&[NotifyState::Ready, NotifyState::Status("No display is configured")]);
            return Ok(());
        }
        outcome => outcome?,
    }

    // This comes before the signals are blocked, so that Ctrl-C ends the wait.
    for display in config.displays.iter().filter(|display| !premounted.contains_key(&display.name))
    {
        mountpoint::require_responsive(&display.mount)?;
    }

    let stop_signals = StopSignals::block()?;
    let simulation = match hardware {
        HardwareKind::Real => None,
        HardwareKind::Simulated => Some(Simulation::in_real_time(&config)?),
    };
    let options = StartOptions {
        simulation: simulation.as_ref(),
        store: Store::from_environment(hardware),
        premounted,
        ..StartOptions::default()
    };
    let daemon = Daemon::start(&config, options)?;
    let stop_sender = daemon.stop_sender.clone();
    stop_signals.on_arrival(move || drop(stop_sender.send(StopReason::Asked)))?;
    for display in &config.displays {
        let simulated = if simulation.is_some() { "simulated " } else { "" };
        log::info!(
            "{}: {simulated}{} at {}",
            display.name,
            display.module.model.name,
            display.mount.display()
        );
    }
    systemd::notify(&[NotifyState::Ready]);
    let outcome = daemon.wait();
    systemd::notify(&[NotifyState::Stopping]);
    outcome
}

/// Mounts the displays before the service's daemon starts.
///
/// A faulty configuration is left for the daemon to report: only its exit status can tell systemd
/// not to try again.
pub fn mount_for_service(file: &Path) -> Result<()> {
    Config::load(file).map_or(Ok(()), |config| systemd::mount_all(&config))
}

//! Starts and stops everything that a configuration describes.

pub mod decoder;
mod greeting;
pub mod hardware;
pub mod inspection;
pub mod simulation;
pub mod store;
pub mod systemd;
#[cfg(test)]
pub(crate) mod tests;
mod timekeeper;
mod worker;

use std::collections::HashMap;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Instant;

use anyhow::{Result, bail};

use crate::config::{Config, DisplayConfig};
use crate::display::Display;
use crate::display::state::State;
use crate::files::{Component, FilesConfig, PictureBudget, SharedFiles};
use crate::fuse::{Mount, mountpoint};
use crate::hal::{Linux, Platform};
use crate::input::Sensor;
use crate::painter::{FrameSource, Painter, PanelTask};
use crate::screen::Screen;
use crate::sync::{Activity, Notify};
use decoder::Decoders;
use hardware::LocatedDisplay;
use inspection::Inspection;
use simulation::Simulation;
use store::Store;
use timekeeper::Timekeeper;
use worker::Worker;

#[derive(Default)]
pub struct StartOptions<'a> {
    /// Takes the place of the hardware.
    pub simulation: Option<&'a Simulation>,
    pub store: Store,
    pub decoders: Decoders,
    /// Mounts that have been made for us, by display.
    pub premounted: HashMap<String, OwnedFd>,
    /// Stands between each display's files and its painter.
    pub observer: Option<&'a dyn Fn(SharedFiles) -> Box<dyn FrameSource>>,
}

/// Why the daemon should stop.
pub enum StopReason {
    Asked,
    Unmounted(PathBuf),
}

impl StopReason {
    fn outcome(self) -> Result<()> {
        match self {
            Self::Asked => Ok(()),
            Self::Unmounted(path) => bail!("{} has been unmounted", path.display()),
        }
    }
}

/// It stops when dropped.
pub struct Daemon {
    /// In the configuration's order.
    pub files: Vec<SharedFiles>,
    pub stop_sender: Sender<StopReason>,
    ends: Receiver<StopReason>,
    goodbyes: Vec<Option<String>>,
    // These are dropped in this order: what was written is saved and shown before the mounts go.
    _workers: Vec<Worker>,
    _mounts: Vec<Mount>,
}

impl Daemon {
    /// Returns once the files exist. No pin moves unless every mount point is free.
    pub fn start(config: &Config, mut options: StartOptions) -> Result<Self> {
        let linux = Linux::default();
        let board: &dyn Platform =
            options.simulation.map_or(&linux, |simulation| &simulation.bench);
        let findings = Inspection::new(board).findings(config)?;
        findings.log();
        // No real bus can suffer from a simulated claim.
        if let (Some(refusal), None) = (findings.refusal, options.simulation) {
            return Err(refusal.into());
        }
        let displays = hardware::locate(config, board)?;
        for display in &config.displays {
            if display.gid()?.is_none() {
                log::warn!("{}: there is no group `video`; name another in `group`", display.name);
            }
            if !options.premounted.contains_key(&display.name) {
                mountpoint::clear_stale_mount(&display.mount)?;
            }
        }

        let buses = hardware::buses(&displays);
        let bells = Bells {
            painters: buses.iter().map(|_| Notify::default()).collect(),
            timekeeper: Notify::default(),
        };
        let files = open_files(config, &buses, &bells, &options)?;
        let each_display = || config.displays.iter().zip(&files);
        let mut timekeeper = Timekeeper::new(each_display(), options.store.clone());
        // So that the greeting is in the first frame.
        timekeeper.step();

        // Nothing is painted until every output is claimed and every display mounted.
        let (mut painters, mut mounts) = (Vec::new(), Vec::new());
        for bus in &buses {
            let members = bus.iter().map(|&index| (&displays[index], &files[index]));
            painters.push((painter(members, board, &options)?, &config.displays[bus[0]].name));
        }
        let (stop_sender, ends) = mpsc::channel();
        for (display, files) in each_display() {
            let mount =
                mount(display, files, options.premounted.remove(&display.name), &stop_sender)?;
            timekeeper.watch(format!("the mount of {}", display.name), mount.activity.clone());
            mounts.push(mount);
        }

        for (display, files) in each_display() {
            for (part, sensor) in hardware::sensors(display, board) {
                listen(part, sensor, files)?;
            }
        }
        let mut workers = Vec::new();
        for ((painter, name), bell) in painters.into_iter().zip(bells.painters) {
            let activity = Activity::default();
            timekeeper.watch(format!("the painter of {name}"), activity.clone());
            let step = move |painter: &mut Painter| activity.during(|| painter.step());
            workers.push(Worker::spawn("painter", bell, painter, step, Painter::finish)?);
        }
        let (step, finish) = (Timekeeper::step, Timekeeper::finish);
        workers.insert(0, Worker::spawn("timekeeper", bells.timekeeper, timekeeper, step, finish)?);

        let goodbyes = config.displays.iter().map(|display| display.goodbye.clone()).collect();
        Ok(Self { files, stop_sender, ends, goodbyes, _workers: workers, _mounts: mounts })
    }

    /// Runs until told to stop, or until someone takes a mount away.
    pub fn wait(&self) -> Result<()> {
        self.ends.recv().map_or(Ok(()), StopReason::outcome)
    }

    /// What [`Self::wait`] would return, if it would return at once.
    pub fn has_ended(&self) -> Option<Result<()>> {
        self.ends.try_recv().ok().map(StopReason::outcome)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        for (files, goodbye) in self.files.iter().zip(&self.goodbyes) {
            let goodbye = goodbye.as_deref().map(greeting::fill_in);
            files.update(|files| files.stop(goodbye, Instant::now()));
        }
    }
}

struct Bells {
    /// One for each bus.
    painters: Vec<Notify>,
    timekeeper: Notify,
}

/// Each display's files, as the last daemon left them.
fn open_files(
    config: &Config,
    buses: &[Vec<usize>],
    bells: &Bells,
    options: &StartOptions,
) -> Result<Vec<SharedFiles>> {
    let picture_budget = PictureBudget::default();
    let open = |(index, display): (usize, &DisplayConfig)| {
        let DisplayConfig { name, connections, .. } = display;
        let bus = buses.iter().take_while(|bus| !bus.contains(&index)).count();
        let setup = FilesConfig {
            name: name.clone(),
            config_file: config.file.display().to_string(),
            config_digest: config.digest.clone(),
            legacy_encoding: display.legacy_encoding,
            has_backlight: connections.has_backlight(&display.module),
            has_touch: connections.touch.is_some(),
            buttons: connections.buttons.clone(),
            has_knob: connections.knob_steps.is_some(),
            reads_module: connections.read,
            is_simulated: options.simulation.is_some(),
            simulated_tap: options.simulation.and_then(|simulation| simulation.finger(index)),
            wake_painter: bells.painters[bus].clone(),
            wake_timer: bells.timekeeper.clone(),
            decoder: if display.module.is_graphic() {
                Some(options.decoders.spawn()?)
            } else {
                None
            },
            picture_budget: picture_budget.clone(),
        };
        let blank = Screen::new(display.module, display.rotation, display.font);
        let fresh = State::new(blank, display.alert_time);
        let mut state = options.store.load_screen(name, &fresh).unwrap_or(fresh);
        if setup.has_touch {
            let stored = options.store.load_calibration(name, display.module.size.into());
            state.calibration = stored.unwrap_or(state.calibration);
        }
        let now = Instant::now();
        Ok(SharedFiles::new(
            setup,
            Display::new(state, now).with_sleep_timeout(display.sleep_after, now),
        ))
    };
    config.displays.iter().enumerate().map(open).collect()
}

/// Claims the bus that these displays are on.
fn painter<'a>(
    members: impl Iterator<Item = (&'a LocatedDisplay<'a>, &'a SharedFiles)> + Clone,
    board: &dyn Platform,
    options: &StartOptions,
) -> Result<Painter> {
    let lit: Vec<_> = members
        .clone()
        .map(|(display, files)| (display, files.lock().display().state().backlight))
        .collect();
    let displays =
        hardware::panels(&lit, board)?.into_iter().zip(members).map(|(panel, (display, files))| {
            let source = match options.observer {
                Some(observe) => observe(files.clone()),
                None => Box::new(files.clone()),
            };
            PanelTask::new(panel, source, display.config.heal_every)
        });
    Ok(Painter::new(displays.collect(), board.clock()))
}

fn mount(
    display: &DisplayConfig,
    files: &SharedFiles,
    premounted: Option<OwnedFd>,
    stop_sender: &Sender<StopReason>,
) -> Result<Mount> {
    let (stop_sender, path) = (stop_sender.clone(), display.mount.clone());
    let on_end = move || drop(stop_sender.send(StopReason::Unmounted(path)));
    Mount::new(&display.mount, premounted, display.gid()?, files.clone(), on_end)
}

/// The thread may sleep on its line for ever, so it is not joined. It ends with the files.
fn listen(
    part: Component,
    mut sensor: Box<dyn Sensor>,
    files: &SharedFiles,
) -> std::io::Result<()> {
    let files = files.downgrade();
    let listen = move || {
        while files.upgrade().is_some() {
            sensor.step(&mut |report| {
                if let Some(files) = files.upgrade() {
                    files.update(|files| files.input(part, report, Instant::now()));
                }
            });
        }
    };
    thread::Builder::new().name(part.to_string()).spawn(listen).map(drop)
}

//! Starts and stops everything that a configuration describes.

pub mod decoder;
mod greeting;
pub mod hardware;
pub mod inspection;
mod night;
pub mod simulation;
pub mod store;
pub mod systemd;
#[cfg(test)]
pub(crate) mod tests;
mod timer;
mod watchdog;
mod worker;

use std::collections::HashMap;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;
use std::{io, thread};

use anyhow::{Result, bail};

use crate::config::{Config, DisplayConfig};
use crate::display::state::State;
use crate::display::{AtStop, Display};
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
use timer::TimerThread;
use worker::Worker;

/// Wraps a display's files in another source of frames, which can watch what is painted.
pub type Observer<'a> = &'a dyn Fn(SharedFiles) -> Box<dyn FrameSource>;

/// How a daemon is to run, apart from its configuration.
#[derive(Default)]
pub struct StartOptions<'a> {
    /// The simulation that takes the place of the hardware, if any.
    pub simulation: Option<&'a Simulation>,
    pub store: Store,
    pub decoders: Decoders,
    /// The descriptors of the mounts that the service has made, by their displays' names.
    pub premounted: HashMap<String, OwnedFd>,
    pub observer: Option<Observer<'a>>,
}

/// Why the daemon should stop.
pub enum StopReason {
    /// A signal has asked it to.
    Asked,
    /// Somebody has taken this mount away.
    Unmounted(PathBuf),
}

impl StopReason {
    fn into_result(self) -> Result<()> {
        match self {
            Self::Asked => Ok(()),
            Self::Unmounted(path) => bail!("{} has been unmounted", path.display()),
        }
    }
}

/// The running displays, with their mounts and threads. Dropping it stops them all.
pub struct Daemon {
    /// Each display's files, in the configuration's order.
    pub files: Vec<SharedFiles>,
    /// Makes [`Self::wait`] return.
    pub stop_sender: Sender<StopReason>,
    stop_reasons: Receiver<StopReason>,
    /// What becomes of each display at the end. A goodbye's fields are not filled in yet.
    at_stop: Vec<AtStop>,
    // These are dropped in this order, so what was written is saved and shown before the mounts go.
    _workers: Vec<Worker>,
    _mounts: Vec<Mount>,
}

/// The signals that wake the daemon's threads.
struct Wakers {
    /// One for each bus.
    painters: Vec<Notify>,
    timer: Notify,
}

impl Daemon {
    /// Starts every display, and returns once the files exist.
    ///
    /// No pin moves unless every mount point is free, and nothing is painted until every output has
    /// been claimed and every display mounted.
    pub fn start(config: &Config, mut options: StartOptions) -> Result<Self> {
        let linux = Linux::default();
        let platform: &dyn Platform = match options.simulation {
            Some(simulation) => &simulation.bench,
            None => &linux,
        };
        let findings = Inspection::new(platform).findings(config)?;
        findings.log();
        // No real bus can suffer from a simulated claim.
        if let (Some(refusal), None) = (findings.refusal, options.simulation) {
            return Err(refusal.into());
        }
        let displays = hardware::locate(config, platform)?;
        prepare_mount_points(config, &options)?;

        let buses = hardware::buses(&displays);
        let painter_wakers = buses.iter().map(|_| Notify::default()).collect();
        let wakers = Wakers { painters: painter_wakers, timer: Notify::default() };
        let files = create_files(config, &buses, &wakers, &options)?;
        let each_display = || config.displays.iter().zip(&files);
        let mut timer = TimerThread::new(each_display(), options.store.clone());
        // This puts the greeting into the first frame.
        timer.step();

        let mut painters = Vec::new();
        for bus in &buses {
            let members: Vec<_> =
                bus.iter().map(|&index| (&displays[index], &files[index])).collect();
            painters.push(create_painter(&members, platform, options.observer)?);
        }
        let (stop_sender, stop_reasons) = mpsc::channel();
        let mut mounts = Vec::new();
        for (display, files) in each_display() {
            let premounted = options.premounted.remove(&display.name);
            let mount = mount(display, files, premounted, stop_sender.clone())?;
            timer.watch(format!("the mount of {}", display.name), mount.activity.clone());
            mounts.push(mount);
        }

        for (display, files) in each_display() {
            for (component, sensor) in hardware::sensors(display, platform) {
                spawn_sensor(component, sensor, files)?;
            }
            if let Some(hours) = display.care.night {
                night::spawn(hours, files)?;
            }
        }
        let mut workers = Vec::new();
        for ((painter, wake), bus) in painters.into_iter().zip(wakers.painters).zip(&buses) {
            let activity = Activity::default();
            timer.watch(
                format!("the painter of {}", config.displays[bus[0]].name),
                activity.clone(),
            );
            let step = move |painter: &mut Painter| activity.during(|| painter.step());
            workers.push(Worker::spawn("painter", wake, painter, step, Painter::finish)?);
        }
        let timer =
            Worker::spawn("timer", wakers.timer, timer, TimerThread::step, TimerThread::finish)?;
        // The timer stops first, so that saving does not wait for a slow bus.
        workers.insert(0, timer);

        let at_stop = config.displays.iter().map(|display| display.care.at_stop.clone()).collect();
        Ok(Self { files, stop_sender, stop_reasons, at_stop, _workers: workers, _mounts: mounts })
    }

    /// Runs until the daemon is told to stop, or until somebody takes a mount away.
    pub fn wait(&self) -> Result<()> {
        self.stop_reasons.recv().map_or(Ok(()), StopReason::into_result)
    }

    /// What [`Self::wait`] would return, if it would return at once.
    pub fn has_ended(&self) -> Option<Result<()>> {
        self.stop_reasons.try_recv().ok().map(StopReason::into_result)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        for (files, mut at_stop) in self.files.iter().zip(self.at_stop.drain(..)) {
            if let AtStop::Goodbye(text) = &mut at_stop {
                *text = greeting::fill_in(text);
            }
            files.update(|files| files.stop(at_stop, Instant::now()));
        }
    }
}

/// Clears stale mounts away, and fails if another daemon serves one of the mount points.
fn prepare_mount_points(config: &Config, options: &StartOptions) -> Result<()> {
    for display in &config.displays {
        if display.gid()?.is_none() {
            log::warn!("{}: there is no group `video`; name another in `group`", display.name);
        }
        if !options.premounted.contains_key(&display.name) {
            mountpoint::clear_stale_mount(&display.mount)?;
        }
    }
    Ok(())
}

/// Creates each display's files, with what the last daemon has left in them.
fn create_files(
    config: &Config,
    buses: &[Vec<usize>],
    wakers: &Wakers,
    options: &StartOptions,
) -> Result<Vec<SharedFiles>> {
    let picture_budget = PictureBudget::default();
    let mut files = Vec::new();
    for (index, display) in config.displays.iter().enumerate() {
        let DisplayConfig { name, connections, module, .. } = display;
        let bus = buses.iter().take_while(|bus| !bus.contains(&index)).count();
        let files_config = FilesConfig {
            name: name.clone(),
            config_file: config.file.display().to_string(),
            config_digest: config.digest.clone(),
            legacy_encoding: display.legacy_encoding,
            has_backlight: connections.has_backlight(module),
            brightness: display.care.brightness,
            has_touch: connections.touch.is_some(),
            buttons: connections.button_names().into_iter().map(String::from).collect(),
            has_knob: connections.knob_steps.is_some(),
            reads_module: connections.read,
            is_simulated: options.simulation.is_some(),
            simulated_tap: options.simulation.and_then(|simulation| simulation.finger(index)),
            wake_painter: wakers.painters[bus].clone(),
            wake_timer: wakers.timer.clone(),
            decoder: if module.is_graphic() { Some(options.decoders.spawn()?) } else { None },
            picture_budget: picture_budget.clone(),
        };
        files.push(SharedFiles::new(files_config, restore_display(display, &options.store)));
    }
    Ok(files)
}

/// Creates a display with its saved screen and calibration, or blank if it has none.
fn restore_display(config: &DisplayConfig, store: &Store) -> Display {
    let mut blank = Screen::new(config.module, config.rotation, config.font);
    blank.content.scroll_speed = config.scroll_speed;
    let mut fresh = State::new(blank, config.alert_time);
    fresh.backlight = config.care.brightness;
    let mut state = store.load_screen(&config.name, &fresh).unwrap_or(fresh);
    if config.connections.touch.is_some() {
        let stored = store.load_calibration(&config.name, config.module.size.into());
        state.calibration = stored.unwrap_or(state.calibration);
    }
    Display::new(state, Instant::now()).with_sleep_timeout(config.care.sleep_after)
}

/// Claims the bus that these displays are on, and creates its painter.
fn create_painter(
    members: &[(&LocatedDisplay, &SharedFiles)],
    platform: &dyn Platform,
    observer: Option<Observer>,
) -> Result<Painter> {
    let mut with_brightness = Vec::new();
    for &(display, files) in members {
        with_brightness.push((display, files.lock().display().state().backlight));
    }
    let panels = hardware::panels(&with_brightness, platform)?;
    let mut tasks = Vec::new();
    for (panel, &(display, files)) in panels.into_iter().zip(members) {
        let source = match observer {
            Some(observe) => observe(files.clone()),
            None => Box::new(files.clone()),
        };
        let task = PanelTask::new(panel, source, display.config.heal_every);
        tasks.push(task.with_shift(display.config.care.shift_every));
    }
    Ok(Painter::new(tasks, platform.clock()))
}

/// Mounts a display. The daemon stops if that mount is taken away.
fn mount(
    display: &DisplayConfig,
    files: &SharedFiles,
    premounted: Option<OwnedFd>,
    stop_sender: Sender<StopReason>,
) -> Result<Mount> {
    let path = display.mount.clone();
    let on_end = move || drop(stop_sender.send(StopReason::Unmounted(path)));
    Mount::new(&display.mount, premounted, display.gid()?, files.clone(), on_end)
}

/// Starts the thread that passes a sensor's events to the files.
///
/// The thread may sleep on its line for ever, so it is not joined. It ends once the files have
/// gone.
fn spawn_sensor(
    component: Component,
    mut sensor: Box<dyn Sensor>,
    files: &SharedFiles,
) -> io::Result<()> {
    let files = files.downgrade();
    thread::Builder::new().name(component.to_string()).spawn(move || {
        while files.upgrade().is_some() {
            sensor.step(&mut |event| {
                if let Some(files) = files.upgrade() {
                    files.update(|files| files.input(component, event, Instant::now()));
                }
            });
        }
    })?;
    Ok(())
}

//! Starts and stops everything that a configuration describes.

mod greeting;
pub mod hardware;
pub mod simulation;
pub mod store;
pub mod systemd;
mod timekeeper;
mod worker;

use std::collections::HashMap;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Instant;

use anyhow::{Result, bail};

use crate::config::{Config, DisplayConfig};
use crate::display::signals::{Activity, Doorbell};
use crate::display::{Display, Painter, Source};
use crate::files::{Decoder, Files, Part, Setup, SharedFiles};
use crate::fuse::{Mount, mountpoint};
use crate::hal::{Board, Linux};
use crate::input::Sensor;
use crate::screen::Screen;
use simulation::Simulation;
use store::Store;
use timekeeper::{Kept, Timekeeper};
use worker::Worker;

#[derive(Default)]
pub struct Options<'a> {
    /// Takes the place of the hardware.
    pub simulation: Option<&'a Simulation>,
    pub store: Store,
    /// Mounts that have been made for us, by display.
    pub premounted: HashMap<String, OwnedFd>,
    /// Stands between each display's files and its painter.
    pub observer: Option<&'a dyn Fn(SharedFiles) -> Box<dyn Source>>,
}

/// Why the daemon should stop.
pub enum End {
    Asked,
    Unmounted(PathBuf),
}

impl End {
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
    pub ender: Sender<End>,
    ends: Receiver<End>,
    goodbyes: Vec<Option<String>>,
    // These are dropped in this order: what was written is saved and shown before the mounts go.
    _timekeeper: Worker,
    _painters: Vec<Worker>,
    _mounts: Vec<Mount>,
}

impl Daemon {
    /// Returns once the files exist. No pin moves unless every mount point is free.
    pub fn start(config: &Config, mut options: Options) -> Result<Self> {
        let linux = Linux::default();
        let board: &dyn Board = options.simulation.map_or(&linux, |simulation| &simulation.bench);
        let groups =
            config.displays.iter().map(DisplayConfig::gid).collect::<Result<Vec<_>, _>>()?;
        let displays = hardware::locate(config, board)?;
        for display in
            config.displays.iter().filter(|display| !options.premounted.contains_key(&display.name))
        {
            mountpoint::vacate(&display.mount)?;
        }

        let buses: Vec<_> =
            hardware::buses(&displays).into_iter().map(|bus| (bus, Doorbell::default())).collect();
        let shared = Setup { is_simulated: options.simulation.is_some(), ..Setup::default() };
        let open = |(index, display)| {
            let painter = buses
                .iter()
                .find(|(bus, _)| bus.contains(&index))
                .map(|(_, doorbell)| doorbell.clone());
            let finger = options.simulation.and_then(|simulation| simulation.finger(index));
            let (timekeeper, decoder): (_, Decoder) =
                (shared.timekeeper.clone(), shared.decoder.clone());
            let setup = Setup {
                painter: painter.unwrap_or_default(),
                finger,
                timekeeper,
                decoder,
                is_simulated: shared.is_simulated,
                ..setup(display)
            };
            restore(display, setup, &options.store)
        };
        let files: Vec<SharedFiles> = config.displays.iter().enumerate().map(open).collect();
        let kept = |(display, files): (&DisplayConfig, &SharedFiles)| Kept {
            name: display.name.clone(),
            files: files.clone(),
            hello: display.hello.clone(),
        };
        let mut timekeeper =
            Timekeeper::new(config.displays.iter().zip(&files).map(kept).collect(), options.store);
        // So that the greeting is in the first frame.
        timekeeper.step();

        let mut painters = Vec::new();
        for (bus, doorbell) in buses {
            let members: Vec<_> = bus
                .iter()
                .map(|&index| (&displays[index], files[index].lock().screen().backlight))
                .collect();
            let display = |(panel, index): (_, usize)| {
                let source = options.observer.map_or_else(
                    || Box::new(files[index].clone()) as _,
                    |observe| observe(files[index].clone()),
                );
                Display::new(panel, source, config.displays[index].heal_every)
            };
            let painted =
                hardware::panels(&members, board)?.into_iter().zip(bus).map(display).collect();
            painters.push((
                Painter::new(painted, board.clock()),
                doorbell,
                &members[0].0.config.name,
            ));
        }
        let sensors =
            displays.iter().map(|display| display.sensors(board)).collect::<Result<Vec<_>>>()?;

        let ((ender, ends), mut mounts, mut watched) = (mpsc::channel(), Vec::new(), Vec::new());
        for ((display, files), group) in config.displays.iter().zip(&files).zip(groups) {
            let (ender, path) = (ender.clone(), display.mount.clone());
            let on_end = move || drop(ender.send(End::Unmounted(path)));
            let mount = Mount::new(
                &display.mount,
                options.premounted.remove(&display.name),
                group,
                files.clone(),
                on_end,
            )?;
            watched.push((format!("the mount of {}", display.name), mount.activity.clone()));
            mounts.push(mount);
        }
        for (sensors, files) in sensors.into_iter().zip(&files) {
            sensors.into_iter().try_for_each(|(part, sensor)| listen(part, sensor, files))?;
        }
        let paint = |(painter, doorbell, name)| {
            let activity = Activity::default();
            watched.push((format!("the painter of {name}"), activity.clone()));
            let step = move |painter: &mut Painter| activity.during(|| painter.step());
            Worker::spawn("painter", doorbell, painter, step, Painter::finish)
        };
        let painters = painters.into_iter().map(paint).collect::<Result<_, _>>()?;
        timekeeper.watch(watched);
        let timekeeper = Worker::spawn(
            "timekeeper",
            shared.timekeeper,
            timekeeper,
            Timekeeper::step,
            |mut last| _ = last.step(),
        )?;

        let goodbyes = config.displays.iter().map(|display| display.goodbye.clone()).collect();
        Ok(Self {
            files,
            ender,
            ends,
            goodbyes,
            _timekeeper: timekeeper,
            _painters: painters,
            _mounts: mounts,
        })
    }

    /// Runs until told to stop, or until someone takes a mount away.
    pub fn wait(&self) -> Result<()> {
        self.ends.recv().map_or(Ok(()), End::outcome)
    }

    /// What [`Self::wait`] would return, if it would return at once.
    pub fn has_ended(&self) -> Option<Result<()>> {
        self.ends.try_recv().ok().map(End::outcome)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        for (files, goodbye) in self.files.iter().zip(&self.goodbyes) {
            let goodbye = goodbye.as_deref().map(greeting::fill_in);
            files.lock().stop(goodbye, Instant::now());
        }
    }
}

fn setup(display: &DisplayConfig) -> Setup {
    let connections = &display.connections;
    Setup {
        name: display.name.clone(),
        legacy_encoding: display.legacy_encoding,
        alert_time: display.alert_time,
        has_backlight: connections.has_backlight(),
        has_touch: connections.touch.is_some(),
        has_buttons: !connections.buttons.is_empty(),
        reads: connections.read,
        ..Setup::default()
    }
}

/// The display's files, as the last daemon left them.
fn restore(display: &DisplayConfig, setup: Setup, store: &Store) -> SharedFiles {
    let blank = Screen::new(display.module, display.rotation, display.font);
    let calibration =
        setup.has_touch.then(|| store.load_calibration(&display.name, &blank)).flatten();
    Files::new(setup, store.load_screen(&display.name, &blank).unwrap_or(blank), calibration)
}

/// The thread may sleep on its line for ever, so it is not joined. It ends with the files.
fn listen(part: Part, mut sensor: Box<dyn Sensor>, files: &SharedFiles) -> std::io::Result<()> {
    let files = Arc::downgrade(files);
    let listen = move || {
        while files.strong_count() > 0 {
            sensor.step(&mut |report| {
                if let Some(files) = files.upgrade() {
                    files.lock().sense(part, report);
                }
            });
        }
    };
    thread::Builder::new().name(part.to_string()).spawn(listen).map(drop)
}

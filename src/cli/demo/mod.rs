//! `lcdfs demo`: a simulated module behind the real drivers, and a view of its glass.

mod live;
mod plain;

use std::io::{self, IsTerminal};
use std::path::{self, Path};
use std::sync::mpsc::{self, SyncSender};
use std::time::Instant;

use anyhow::Result;
use crossterm::event::KeyCode;
use parking_lot::Mutex;

use super::stop::StopRequests;
use crate::config::{self, Config};
use crate::daemon::simulation::Simulation;
use crate::daemon::{Daemon, StartOptions, StopReason};
use crate::files::SharedFiles;
use crate::model::Model;
use crate::painter::{FrameSource, PaintEvent, Version};
use crate::screen::content::Content;
use crate::screen::frame::Frame;
use crate::screen::text::printable;
use crate::sim::Probe;

/// The demo's buttons.
const KEYS: [(KeyCode, &str); 4] =
    [(KeyCode::Up, "up"), (KeyCode::Down, "down"), (KeyCode::Enter, "ok"), (KeyCode::Esc, "back")];

/// In the background, a job that takes over the terminal is stopped, and its mount would hang.
pub fn draws_live() -> bool {
    let is_in_front = nix::unistd::tcgetpgrp(io::stdout()) == Ok(nix::unistd::getpgrp());
    io::stdout().is_terminal()
        && is_in_front
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn run(model: &'static Model, mount: &Path) -> Result<()> {
    let stop_requests = StopRequests::block()?;
    let buttons = (0..).zip(KEYS).map(|(line, (_, name))| {
        format!("buttons.{name} = {{ chip = 'keyboard', line = {line} }}\n")
    });
    let knob = "knob = { a = { chip = 'wheel', line = 0 }, b = { chip = 'wheel', line = 1 } }\n";
    let backlight = if model.family.capabilities().emits_light { "" } else { "backlight = 18\n" };
    let text = [config::example(model), backlight, knob, &String::from_iter(buttons)].concat();
    let mut config = Config::parse("demo", text.as_bytes())?;
    let display = &mut config.displays[0];
    display.mount = path::absolute(mount)?;
    display.hello = Some(
        if display.module.size.width < 16 { "\tHello\t\n\tlcdfs\t" } else { "Hello from lcdfs" }
            .into(),
    );
    display.goodbye = None;
    let simulation = Simulation::in_real_time(&config)?;

    let (sender, screens) = mpsc::sync_channel(256);
    let observer = |files| -> Box<dyn FrameSource> {
        Box::new(Observer {
            files,
            probe: simulation.displays[0].probe.clone(),
            text: Mutex::default(),
            sender: sender.clone(),
        })
    };
    let observer: Option<&dyn Fn(_) -> _> = if draws_live() { None } else { Some(&observer) };
    let daemon = Daemon::start(
        &config,
        StartOptions { simulation: Some(&simulation), observer, ..StartOptions::default() },
    )?;
    let stop_sender = daemon.stop_sender.clone();
    stop_requests.then(move || drop(stop_sender.send(StopReason::Asked)))?;

    let hints = hints(&config.displays[0]);
    if observer.is_none() {
        return live::show(&daemon, &simulation.displays[0], &config.displays[0], &hints);
    }
    plain::start(screens, config.displays[0].module, &hints, daemon.stop_sender.clone())?;
    daemon.wait()
}

/// What to type in another terminal.
fn hints(display: &config::DisplayConfig) -> Vec<String> {
    let mount = printable(&display.mount.display().to_string());
    let needs_quotes = mount.contains(|c: char| !c.is_alphanumeric() && !"/._-".contains(c));
    let mount = if needs_quotes { format!("'{}'", mount.replace('\'', r"'\''")) } else { mount };
    let second = match (&display.connections.touch, display.module.is_graphic()) {
        (Some(_), _) => format!("cat {mount}/touch"),
        (None, true) => format!("cp picture.png {mount}/image"),
        (None, false) => format!("echo CPU 42% > {mount}/bar2"),
    };
    vec![format!("echo hello > {mount}/line1"), second]
}

/// The simulator's glass just after a frame, with the text that the frame was made from.
struct Shown {
    glass: Frame,
    text: Option<Content>,
}

struct Observer {
    files: SharedFiles,
    probe: Probe,
    text: Mutex<Option<Content>>,
    sender: SyncSender<Shown>,
}

impl FrameSource for Observer {
    fn version(&self) -> Version {
        self.files.version()
    }

    fn frame(&self, now: Instant) -> (Frame, Version, Option<Instant>) {
        let files = self.files.lock();
        *self.text.lock() = Some(files.display().visible(now).0.into_owned());
        files.frame(now)
    }

    fn report(&self, outcome: PaintEvent) {
        if matches!(outcome, PaintEvent::Shown(_)) {
            // If nobody reads the output, screens are dropped: the display must not wait.
            let _ = self.sender.try_send(Shown {
                glass: self.probe.visible_frame(),
                text: self.text.lock().take(),
            });
        }
        self.files.report(outcome);
    }
}

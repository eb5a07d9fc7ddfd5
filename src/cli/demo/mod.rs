//! `lcdfs demo`: runs the real drivers on a simulated module, and shows what that module displays.

mod live;
mod observer;
mod plain;

use std::io::{self, IsTerminal};
use std::path::{self, Path};
use std::sync::mpsc;

use anyhow::Result;

use super::stop::StopSignals;
use crate::config::{Config, DisplayConfig};
use crate::daemon::simulation::Simulation;
use crate::daemon::{Daemon, StartOptions, StopReason};
use crate::display::AtStop;
use crate::painter::FrameSource;
use crate::screen::text::printable;
use observer::FrameObserver;

/// The most screens that may wait to be printed. Any more are dropped.
const MAX_QUEUED_SCREENS: usize = 256;

/// Returns whether the demo will take over the terminal, rather than print each screen.
///
/// A job in the background must not: it would be stopped, and its mount would hang.
pub fn draws_live() -> bool {
    let is_in_foreground = nix::unistd::tcgetpgrp(io::stdout()) == Ok(nix::unistd::getpgrp());
    io::stdout().is_terminal()
        && is_in_foreground
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn run(example: &str, mount: &Path) -> Result<()> {
    let stop_signals = StopSignals::block()?;
    let config = demo_config(example, mount)?;
    let display = &config.displays[0];
    let simulation = Simulation::in_real_time(&config)?;
    let simulated = &simulation.displays[0];

    let is_live = draws_live();
    let (sender, screens) = mpsc::sync_channel(MAX_QUEUED_SCREENS);
    let observer = |files| -> Box<dyn FrameSource> {
        Box::new(FrameObserver::new(files, simulated.probe.clone(), sender.clone()))
    };
    let mut options = StartOptions { simulation: Some(&simulation), ..StartOptions::default() };
    if !is_live {
        options.observer = Some(&observer);
    }
    let daemon = Daemon::start(&config, options)?;
    let stop_sender = daemon.stop_sender.clone();
    stop_signals.on_arrival(move || drop(stop_sender.send(StopReason::Asked)))?;

    let commands = example_commands(display);
    if is_live {
        return live::show(&daemon, simulated, display, &commands);
    }
    plain::start(screens, display.module, &commands, daemon.stop_sender.clone())?;
    daemon.wait()
}

/// Returns an example, with a backlight, a knob and buttons added where it has none.
fn demo_config(example: &str, mount: &Path) -> Result<Config> {
    let original = Config::parse("demo", example.as_bytes())?;
    let DisplayConfig { connections, module, .. } = &original.displays[0];
    let mut text = String::from(example);
    if !connections.has_backlight(module) {
        text += "backlight = 18\n";
    }
    text += "knob = { a = { chip = 'wheel', line = 0 }, b = { chip = 'wheel', line = 1 } }\n";
    // A board's own buttons are dotted keys, so that more can be added.
    for (line, (_, name)) in live::BUTTON_KEYS.iter().enumerate() {
        if !connections.button_names().contains(name) {
            text += &format!("buttons.{name} = {{ chip = 'keyboard', line = {line} }}\n");
        }
    }
    let mut config = Config::parse("demo", text.as_bytes())?;
    let display = &mut config.displays[0];
    display.mount = path::absolute(mount)?;
    let is_narrow = display.module.size.width < 16;
    display.hello =
        Some(if is_narrow { "\tHello\t\n\tlcdfs\t" } else { "Hello from lcdfs" }.into());
    display.care.at_stop = AtStop::Keep;
    Ok(config)
}

/// Returns two commands that the user can try in another terminal.
fn example_commands(display: &DisplayConfig) -> Vec<String> {
    let mount = printable(&display.mount.display().to_string());
    let needs_quotes = mount.contains(|c: char| !c.is_alphanumeric() && !"/._-".contains(c));
    let mount = if needs_quotes { format!("'{}'", mount.replace('\'', r"'\''")) } else { mount };
    let second = if display.connections.touch.is_some() {
        format!("cat {mount}/touch")
    } else if display.module.is_graphic() {
        format!("cp picture.png {mount}/image")
    } else {
        format!("echo CPU 42% > {mount}/bar2")
    };
    vec![format!("echo hello > {mount}/line1"), second]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::BOARDS;

    #[test]
    fn every_board_has_a_demo_with_all_the_keyboards_buttons() {
        for board in BOARDS {
            let config = demo_config(board.example, Path::new("/tmp/lcd")).unwrap();
            let names = config.displays[0].connections.button_names();
            assert!(
                live::BUTTON_KEYS.iter().all(|(_, name)| names.contains(name)),
                "{}",
                board.name
            );
        }
    }
}

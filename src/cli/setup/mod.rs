//! `lcdfs setup`: leads from a fresh install to a working display, by asking what the owner sees.
//!
//! `identify` finds the wiring, `candidate` lists the settings that may fit it, and `pictures`
//! tries them with `doctor`'s checks. This file then writes the configuration and starts the
//! service.

mod candidate;
mod config_file;
mod dialogue;
mod host;
mod identify;
mod pictures;
mod search;

use std::io;
use std::os::fd::AsFd;
use std::path::Path;

use anyhow::{Result, ensure};

pub use super::arguments::Example;
pub use dialogue::Dialogue;
pub use host::Host;

use super::stop::StopSignals;
use crate::config::{self, DisplayConfig};
use crate::fuse::mountpoint::{self, MountState};
use crate::hal::{Linux, Platform};
use config_file::TargetFile;
use dialogue::{DefaultAnswer, Interrupted};

/// How the message of a failure ends.
const UNCHANGED: &str = "and the configuration has not been changed";
/// Where every example mounts its display.
const MOUNT: &str = "/mnt/lcd";

/// One run of the command.
pub struct Setup<'a> {
    dialogue: Dialogue,
    platform: &'a dyn Platform,
    host: Host,
    /// Whether setup has stopped the service, and so must start it again however it ends.
    has_stopped_service: bool,
    /// The problems that have been printed already.
    reported_problems: Vec<String>,
}

/// Runs the command on this machine. `file` is the value of `--config`, if that was given.
pub fn run(name: Option<Example>, file: Option<&Path>, assumes_yes: bool) -> Result<()> {
    let dialogue = Dialogue {
        input: io::stdin().as_fd().try_clone_to_owned()?.into(),
        output: io::stdout().as_fd().try_clone_to_owned()?.into(),
        interrupt: Some(StopSignals::block()?.signal_fd()?.as_fd().try_clone_to_owned()?),
        assumes_yes,
    };
    Setup::new(dialogue, &Linux::default(), Host::of_this_machine()).run(name, file)
}

impl<'a> Setup<'a> {
    pub fn new(dialogue: Dialogue, platform: &'a dyn Platform, host: Host) -> Self {
        Self { dialogue, platform, host, has_stopped_service: false, reported_problems: Vec::new() }
    }

    /// Asks, tests, and writes the configuration. Without `file`, it writes the service's own.
    pub fn run(mut self, name: Option<Example>, file: Option<&Path>) -> Result<()> {
        let outcome = self.configure(name, file);
        if self.has_stopped_service {
            if let Err(error) = (self.host.run)(&["systemctl", "start", "lcdfs"]) {
                log::error!("{error:#}");
            }
        }
        outcome
    }

    fn configure(&mut self, name: Option<Example>, file: Option<&Path>) -> Result<()> {
        let default_path = self.host.system.resolve(config::DEFAULT_PATH).unwrap_or_default();
        let target = TargetFile::open(file.unwrap_or(&default_path))?;
        let name = if name.is_some() { name } else { self.ask_for_name()? };
        let count = target.display_count();
        if count > 1 {
            let question = format!(
                "{} names {count} displays. Replace them all with one?",
                target.path.display()
            );
            ensure!(
                self.dialogue.confirm(&question, DefaultAnswer::No)?,
                "the configuration has not been changed"
            );
        }
        let found = self.identify(name)?;

        self.dialogue.require_no_interrupt()?;
        let kept = target.replace(&found.text)?;
        let mut news = format!("The configuration is now in {}.", target.path.display());
        if let Some(kept) = kept {
            news += &format!("\nThe old one is in {}.", kept.display());
        }
        self.dialogue.say(&news)?;
        if file.is_none() && self.host.has_service() {
            self.start_service()?;
        } else {
            self.print_commands(&target.path)?;
        }
        self.offer_group(&found.config()?.displays[0])
    }

    /// Sees that no daemon drives the display while it is tested.
    fn free_the_display(&mut self) -> Result<()> {
        if !self.has_stopped_service && self.host.is_service_running() {
            let question =
                "lcdfs is running. Stop it for the test? It will be started again afterwards.";
            ensure!(
                self.dialogue.confirm(question, DefaultAnswer::Yes)?,
                "lcdfs is still running, {UNCHANGED}"
            );
            self.has_stopped_service = true;
            (self.host.run)(&["systemctl", "stop", "lcdfs"])?;
        }
        let is_served = matches!(
            mountpoint::mount_state(Path::new(MOUNT)),
            MountState::Live | MountState::Unresponsive
        );
        ensure!(
            !is_served,
            "an lcdfs that is not the service serves {MOUNT}; stop it, and run setup again"
        );
        Ok(())
    }

    fn start_service(&mut self) -> Result<()> {
        self.has_stopped_service = false;
        (self.host.run)(&["systemctl", "restart", "lcdfs"])?;
        self.dialogue.say(&format!("lcdfs is running. Try `echo hello > {MOUNT}/line1`."))?;
        let command = ["systemctl", "enable", "--now", "lcdfs-monitor@lcd"];
        self.offer(
            "Show the dashboard, with the address and the load, now and at every boot?",
            &command,
        )?;
        Ok(())
    }

    fn print_commands(&mut self, path: &Path) -> Result<()> {
        let path = format!("'{}'", path.display().to_string().replace('\'', r"'\''"));
        let mut text = format!(
            "To run the display and then its dashboard, each in a terminal of its own:\n\n    \
             sudo lcdfs run --config {path}\n    lcdfs monitor"
        );
        text += &format!(
            "\n\nOr, with the package installed and the configuration in {}:\n\n    \
             sudo systemctl restart lcdfs\n    sudo systemctl enable --now lcdfs-monitor@lcd",
            config::DEFAULT_PATH
        );
        self.dialogue.say(&text)
    }

    /// Offers to add the user who called `sudo` to the display's group.
    fn offer_group(&mut self, display: &DisplayConfig) -> Result<()> {
        let Some((user, group)) = display.gid()?.and_then(|gid| self.host.user_outside(gid)) else {
            return Ok(());
        };
        let question =
            format!("Only the group {group} may write to the display. Add {user} to it?");
        if self.offer(&question, &["usermod", "--append", "--groups", &group, &user])? {
            self.dialogue.say(&format!("That takes effect when {user} next logs in."))?;
        }
        Ok(())
    }

    /// Runs a command if the owner agrees, and otherwise prints it. Returns whether it has run.
    ///
    /// The display works by now, so an interrupt counts as a no and not as a failure.
    fn offer(&mut self, question: &str, command: &[&str]) -> Result<bool> {
        let is_wanted = match self.dialogue.confirm(question, DefaultAnswer::Yes) {
            Err(error) if error.is::<Interrupted>() => false,
            answer => answer?,
        };
        if is_wanted {
            (self.host.run)(command)?;
        } else {
            self.dialogue.say(&format!("To do that later: sudo {}", command.join(" ")))?;
        }
        Ok(is_wanted)
    }
}

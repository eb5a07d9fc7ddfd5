//! The changes that setup can make to the system. Each is made only after a yes.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use nix::unistd::{Gid, Group, User};

use crate::hal::system::SystemInfo;

/// Where Raspberry Pi OS and Ubuntu keep config.txt, and where older systems do.
const CONFIG_TXT: [&str; 2] = ["/boot/firmware/config.txt", "/boot/config.txt"];
const MODULES_FILE: &str = "/etc/modules-load.d/lcdfs.conf";
/// How long udev may take to make a new bus's device file.
const UDEV_TIMEOUT: Duration = Duration::from_secs(2);

/// A function that runs a program with arguments, and fails unless that succeeds.
pub type RunProgram = Box<dyn Fn(&[&str]) -> Result<()>>;

/// The operating system, as far as setup changes it. Tests supply their own files and programs.
pub struct Host {
    pub system: SystemInfo,
    pub run: RunProgram,
    /// The user who called `sudo`, if anyone did.
    pub sudo_user: Option<String>,
}

impl Host {
    pub fn of_this_machine() -> Self {
        let sudo_user = env::var("SUDO_USER").ok();
        Self { system: SystemInfo::of_this_machine(), run: Box::new(run_program), sudo_user }
    }

    /// Whether systemd runs, and has lcdfs.service.
    pub fn has_service(&self) -> bool {
        self.system.exists("/run/systemd/system")
            && (self.run)(&["systemctl", "cat", "lcdfs"]).is_ok()
    }

    pub fn is_service_running(&self) -> bool {
        self.has_service() && (self.run)(&["systemctl", "is-active", "--quiet", "lcdfs"]).is_ok()
    }

    /// Switches on a bus of a Pi, given its line for config.txt. Returns whether its device file
    /// now exists. If not, the bus comes with the next boot.
    pub fn enable_pi_bus(&self, device: &Path, config_line: &str) -> Result<bool> {
        let raspi_config_action = match config_line {
            "dtparam=i2c_arm=on" => Some("do_i2c"),
            "dtparam=spi=on" => Some("do_spi"),
            _ => None,
        };
        match raspi_config_action {
            // It edits config.txt and also applies the change at once. Its 0 means "on".
            Some(action) if self.system.exists("/usr/bin/raspi-config") => {
                (self.run)(&["raspi-config", "nonint", action, "0"])?;
            }
            _ => {
                self.add_to_config_txt(config_line)?;
                if !config_line.contains("i2c") {
                    return Ok(false);
                }
                self.append_line(MODULES_FILE, "i2c-dev", "")?;
                if (self.run)(&["modprobe", "i2c-dev"]).is_err() {
                    return Ok(false);
                }
            }
        }
        let deadline = Instant::now() + UDEV_TIMEOUT;
        while !self.system.exists(device) && Instant::now() < deadline {
            thread::sleep(UDEV_TIMEOUT / 20);
        }
        Ok(self.system.exists(device))
    }

    fn add_to_config_txt(&self, line: &str) -> Result<()> {
        let path = CONFIG_TXT.into_iter().find(|path| self.system.exists(path));
        let path = path.with_context(|| format!("there is no config.txt to add `{line}` to"))?;
        // The file may end in a section for another model of Pi.
        self.append_line(path, line, "\n[all]\n")
    }

    /// Appends `heading` and a line to a file, unless that already ends with the line.
    fn append_line(&self, path: &str, line: &str, heading: &str) -> Result<()> {
        let resolved = self.system.resolve(path).with_context(|| format!("there is no {path}"))?;
        let old = fs::read(&resolved).unwrap_or_default();
        if String::from_utf8_lossy(&old).trim_end().lines().next_back() == Some(line) {
            return Ok(());
        }
        let append = || {
            fs::create_dir_all(resolved.parent().unwrap_or(&resolved))?;
            let mut file = File::options().append(true).create(true).open(&resolved)?;
            file.write_all(format!("{heading}{line}\n").as_bytes())?;
            file.sync_all()
        };
        append().with_context(|| format!("cannot add `{line}` to {path}"))
    }

    /// Returns the user who called `sudo` and the group's name, if that user is not in the group.
    pub fn user_outside(&self, gid: Gid) -> Option<(String, String)> {
        let user = User::from_name(self.sudo_user.as_deref()?).ok()??;
        let group = Group::from_gid(gid).ok()??;
        let is_a_member = user.uid.is_root() || user.gid == gid || group.mem.contains(&user.name);
        if is_a_member { None } else { Some((user.name, group.name)) }
    }
}

fn run_program(words: &[&str]) -> Result<()> {
    let command = words.join(" ");
    let output = Command::new(words[0]).args(&words[1..]).stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot run `{command}`"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{command}` failed: {}", complaint.trim());
    Ok(())
}

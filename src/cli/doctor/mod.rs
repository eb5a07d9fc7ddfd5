//! `lcdfs doctor`: checks what each display needs, then shows a test picture on it.

mod access;
mod i2c;
mod memory;
pub mod picture;
mod symptoms;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};

use super::print;
use crate::apps::mounted::Mounted;
use crate::apps::page::{Drawing, LeasedPage};
use crate::config::{Config, DisplayConfig};
use crate::controller::panel::Panel;
use crate::daemon::hardware::{self, LocatedDisplay};
use crate::daemon::inspection::Inspection;
use crate::fuse::mountpoint::{self, MountState};
use crate::hal::{Linux, Platform};
use crate::input::InputEvent;
use crate::screen::Screen;
use crate::screen::frame::Brightness;
use crate::screen::text::printable;
use crate::wiring::Signal;
use access::ServiceUser;

/// How long the picture stays on a running display if nobody is there to press Enter.
const UNATTENDED: Duration = Duration::from_secs(3);

pub fn run(config: &Config) -> Result<()> {
    config
        .displays
        .iter()
        .try_for_each(|display| mountpoint::require_responsive(&display.mount))?;
    let mut examination = Examination::default();
    examination.of(config, &Linux::default());
    let printed = print(&examination.report);

    if !examination.pages.is_empty() {
        if io::stdin().is_terminal() {
            print("\nPress Enter to end the test.\n")?;
            io::stdin().read_line(&mut String::new())?;
        } else {
            thread::sleep(UNATTENDED);
        }
    }
    ensure!(examination.problems == 0, "{} problem(s) found", examination.problems);
    printed
}

#[derive(Default)]
pub struct Examination {
    pub report: String,
    pub problems: usize,
    /// With the test picture, on the displays that are running.
    pages: Vec<LeasedPage>,
}

impl Examination {
    pub fn of(&mut self, config: &Config, board: &dyn Platform) {
        let findings = Inspection::new(board).findings(config).map_err(Into::into);
        let Some(findings) = self.check("the configuration is valid", findings) else { return };
        findings.log();
        if let Some(refusal) = findings.refusal {
            return self.problem(refusal.into());
        }
        if !findings.warnings.is_empty() {
            self.say("note", "if the glass stays blank, start with the warnings above");
        }
        self.check("FUSE can be used", mountpoint::open_device());
        if let Some(mount) = outdated_mount(config) {
            return self.problem(anyhow!(
                "the lcdfs that serves {} started with another configuration than this; \
                 restart it (`sudo systemctl restart lcdfs`), and run doctor again",
                mount.display()
            ));
        }
        // Those that are not known to work.
        let mut in_doubt = Vec::new();
        for display in &config.displays {
            let (name, mount) = (&display.name, display.mount.display());
            if let Err(fault) = display.gid() {
                self.problem(fault.into());
            }
            match mountpoint::mount_state(&display.mount) {
                MountState::Live => {
                    self.say(
                        "ok",
                        &format!(
                            "{name}: lcdfs is running and serves {mount}, so \
                             the test goes through its files"
                        ),
                    );
                    let problems = self.problems;
                    if let Err(error) = self.through_the_mount(display) {
                        self.problem(error);
                    }
                    if self.problems > problems {
                        in_doubt.push(name);
                    }
                    continue;
                }
                MountState::Frozen => {
                    return self.problem(anyhow!("{name}: lcdfs has stopped answering"));
                }
                MountState::Stale => self.problem(anyhow!(
                    "{name}: {mount} is a stale mount; starting lcdfs \
                     clears it, as does `umount -l`"
                )),
                MountState::None => self.say(
                    "note",
                    &format!("{name}: lcdfs is not running; `systemctl start lcdfs` starts it"),
                ),
            }
            in_doubt.push(name);
        }
        if in_doubt.is_empty() {
            return;
        }
        let displays = hardware::locate(config, board);
        let displays = self.check("the GPIO lines are found", displays).unwrap_or_default();
        for display in displays.iter().filter(|display| in_doubt.contains(&&display.config.name)) {
            self.try_devices(display, board);
        }
        for bus in hardware::buses(&displays) {
            self.directly(&bus.iter().map(|&index| &displays[index]).collect::<Vec<_>>(), board);
        }
    }

    fn try_devices(&mut self, display: &LocatedDisplay, board: &dyn Platform) {
        let name = &display.config.name;
        for refusal in ServiceUser::find().iter().flat_map(|user| user.refusals(display)) {
            self.problem(anyhow!("{name}: {refusal}"));
        }
        if let Some(found) = i2c::search(board, display.config) {
            self.say("note", &format!("{name}: {found}"));
        }
    }

    fn through_the_mount(&mut self, display: &DisplayConfig) -> Result<()> {
        let (name, mounted) = (&display.name, Mounted::open(&display.mount)?);
        let status = |key| mounted.status::<String>(key).unwrap_or_default();
        if status("state") != "ok" {
            self.problem(anyhow!("{name}: {}", status("last_error")));
        }
        if status("simulated") == "yes" {
            self.say(
                "note",
                &format!("{name}: the daemon runs with --simulate, so it drives no glass"),
            );
        }
        match mounted.status::<u64>("damaged_bytes") {
            Some(bytes) => self.say(
                "note",
                &format!(
                    "{name}: repairs have found {bytes} damaged byte(s); to \
                     test the data lines, stop lcdfs first"
                ),
            ),
            None => self.cannot_read(name),
        }
        if status("display") == "ok" {
            let screen = test_screen(display);
            mounted.end_if_it_freezes()?;
            if let Some(reason) = mounted.what_hides_pages() {
                self.say("note", &format!("{name}: {reason}"));
            }
            let mut page = LeasedPage::interrupting(&mounted, "doctor", 9)?;
            page.draw(match screen.font() {
                Some(_) => Drawing::Pixels(screen.content.pixels().clone()),
                None => Drawing::Rows(screen.content.text().lines().map(String::from).collect()),
            })?;
            mounted.sync("status")?;
            self.pages.push(page);
            self.describe(name, &screen);
        }
        Ok(())
    }

    fn directly(&mut self, bus: &[&LocatedDisplay], board: &dyn Platform) {
        if bus
            .iter()
            .any(|display| mountpoint::mount_state(&display.config.mount) == MountState::Live)
        {
            return;
        }
        let problems = self.problems;
        for LocatedDisplay { config, finder, wiring } in bus {
            for &(signal, line) in wiring.0.iter().filter(|(signal, _)| !signal.is_input()) {
                if let Some(Err(held)) =
                    finder.chip_of(line).map(|chip| chip.require_free(line.offset))
                {
                    self.problem(anyhow!("{}: {signal}: {held}", config.name));
                }
            }
        }
        if self.problems > problems {
            return;
        }
        let lit: Vec<_> = bus.iter().map(|&display| (display, Brightness::FULL)).collect();
        let panels = self.check(
            &format!("{}: its lines are free", bus[0].config.name),
            hardware::panels(&lit, board),
        );
        for (display, mut panel) in bus.iter().zip(panels.unwrap_or_default()) {
            self.try_sensors(display.config, board);
            let name = &display.config.name;
            if let Err(error) = self.try_panel(display, &mut panel) {
                self.problem(anyhow!("{name}: {error}"));
            }
        }
    }

    fn try_sensors(&mut self, display: &DisplayConfig, board: &dyn Platform) {
        for (part, mut sensor) in hardware::sensors(display, board) {
            let what = format!("{}: {part}", display.name);
            sensor.step(&mut |report| {
                if let InputEvent::Health(outcome) = report {
                    self.check(
                        &format!("{what} can be read"),
                        outcome.map_err(|error| anyhow!("{what}: {error}")),
                    );
                }
            });
        }
    }

    fn try_panel(&mut self, display: &LocatedDisplay, panel: &mut Panel) -> io::Result<()> {
        let DisplayConfig { name, module, .. } = display.config;
        match memory::test(panel, module, display.wiring.get(Signal::Data(0)).is_none())? {
            Some(outcome) => {
                _ = self.check(
                    &format!("{name}: RAM reads back as written"),
                    outcome.map_err(|finding| anyhow!("{name}: {finding}")),
                )
            }
            None => self.cannot_read(name),
        }
        let screen = test_screen(display.config);
        panel.show(&screen.frame(Instant::now()))?;
        self.describe(name, &screen);
        Ok(())
    }

    fn cannot_read(&mut self, name: &str) {
        self.say(
            "note",
            &format!(
                "{name}: the module is not read, so its wires cannot be checked; only the glass \
                 can tell"
            ),
        );
    }

    fn describe(&mut self, name: &str, screen: &Screen) {
        self.report += &format!("\n{name}: {}\n", symptoms::describe(screen));
    }

    fn check<T>(&mut self, passed: &str, outcome: Result<T>) -> Option<T> {
        outcome.inspect(|_| self.say("ok", passed)).map_err(|error| self.problem(error)).ok()
    }

    fn problem(&mut self, error: anyhow::Error) {
        self.problems += 1;
        self.say("PROBLEM", &format!("{error:#}"));
    }

    fn say(&mut self, label: &str, text: &str) {
        self.report += &format!("{label:8} {}\n", printable(text));
    }
}

/// One that this file describes, or did when its daemon started, and whose daemon has read
/// something else.
fn outdated_mount(config: &Config) -> Option<PathBuf> {
    let is_described = |path: &Path| {
        config.displays.iter().any(|display| mountpoint::resolved(&display.mount) == path)
    };
    let is_outdated = |path: &PathBuf| {
        let Ok(mounted) = Mounted::open(path) else { return false };
        let is_ours =
            is_described(path) || mounted.status("config_file") == Some(config.file.clone());
        is_ours && mounted.status("config_digest").is_some_and(|read: String| read != config.digest)
    };
    let mounts = mountpoint::mounts().into_iter().map(|(path, _)| path);
    mounts.filter(|path| mountpoint::mount_state(path) == MountState::Live).find(is_outdated)
}

fn test_screen(display: &DisplayConfig) -> Screen {
    let mut screen = Screen::new(display.module, display.rotation, display.font);
    picture::draw(&mut screen);
    screen
}

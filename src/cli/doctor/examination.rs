//! The checks of `lcdfs doctor`, in the order in which they run.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow};

use super::access::ServiceUser;
use super::ram_test::{self, RamVerdict};
use super::{i2c, picture, symptoms};
use crate::apps::mounted::MountedDisplay;
use crate::apps::page::{Drawing, LeasedPage};
use crate::bus::probe::{NATIVE_LCD_ADDRESS, NATIVE_LCD_ADVICE};
use crate::config::{Config, DisplayConfig};
use crate::controller::panel::Panel;
use crate::daemon::hardware::{self, LocatedDisplay};
use crate::daemon::inspection::Inspection;
use crate::fuse::mountpoint::{self, MountState};
use crate::hal::Platform;
use crate::input::InputEvent;
use crate::screen::Screen;
use crate::screen::frame::{Brightness, Frame};
use crate::screen::text::printable;

/// The results of `doctor`'s checks.
///
/// A display that a daemon serves is tested through its files. Any other is driven directly.
#[derive(Default)]
pub struct Examination {
    /// The text to print.
    pub report: String,
    /// The lines of the report that are problems.
    pub problems: Vec<String>,
    /// The pages with the test picture on running displays. They go away when this is dropped.
    test_pages: Vec<LeasedPage>,
    /// The displays that are driven directly. Dropping one releases its lines, and a mainline
    /// kernel then lets RESET fall, which blanks the picture.
    test_panels: Vec<Panel>,
}

impl Examination {
    /// Runs every check, and leaves the test picture on each display that works.
    pub fn run(config: &Config, platform: &dyn Platform) -> Self {
        let mut examination = Self::default();
        if let Err(error) = examination.check_all(config, platform) {
            examination.problem(error);
        }
        examination
    }

    /// Returns whether a running display shows the test picture, and will only until this is
    /// dropped.
    pub fn holds_a_test_page(&self) -> bool {
        !self.test_pages.is_empty()
    }

    /// Returns whether a display that is driven directly shows the test picture.
    pub fn holds_a_test_panel(&self) -> bool {
        !self.test_panels.is_empty()
    }

    /// Ends the test, and switches off any OLED that is driven directly, so that it does not burn
    /// in.
    pub fn darken(self) {
        for mut panel in self.test_panels {
            if panel.module().capabilities().emits_light {
                // If this fails, the picture is not showing either.
                let _ = panel.show(&Frame { power: false, ..Frame::blank(panel.module()) });
            }
        }
    }

    /// Runs the checks. It fails at a problem after which the others would mean nothing.
    fn check_all(&mut self, config: &Config, platform: &dyn Platform) -> Result<()> {
        let findings = Inspection::new(platform).findings(config)?;
        self.ok("the configuration is valid");
        findings.log();
        if let Some(refusal) = findings.refusal {
            return Err(refusal.into());
        }
        if !findings.warnings.is_empty() {
            self.note("if the display stays blank, start with the warnings above");
        }
        self.record("FUSE can be used", mountpoint::open_device());
        if let Some(mount) = outdated_mount(config) {
            return Err(anyhow!(
                "the lcdfs that serves {} started with another configuration than this; \
                 restart it (`sudo systemctl restart lcdfs`), and run doctor again",
                mount.display()
            ));
        }

        let mut not_known_to_work = Vec::new();
        for display in &config.displays {
            let works = self.check_mount(display)?;
            if !works {
                not_known_to_work.push(&display.name);
            }
        }
        if not_known_to_work.is_empty() {
            return Ok(());
        }

        let displays = hardware::locate(config, platform)?;
        self.ok("the GPIO lines are found");
        for display in &displays {
            if not_known_to_work.contains(&&display.config.name) {
                self.check_devices(display, platform);
            }
        }
        for bus in hardware::buses(&displays) {
            let on_the_bus: Vec<_> = bus.iter().map(|&index| &displays[index]).collect();
            self.test_bus_directly(&on_the_bus, platform);
        }
        Ok(())
    }

    /// Checks a display's group and mount point, and tests it through its files if it is served.
    ///
    /// Returns whether it is served and passed that test. It fails if its daemon is frozen.
    fn check_mount(&mut self, display: &DisplayConfig) -> Result<bool> {
        let name = &display.name;
        let mount = display.mount.display();
        if let Err(error) = display.gid() {
            self.problem(error.into());
        }
        if display.connections.interface.i2c().is_some_and(|at| at.address == NATIVE_LCD_ADDRESS) {
            self.note(&format!("{name}: {NATIVE_LCD_ADVICE}"));
        }
        match mountpoint::mount_state(&display.mount) {
            MountState::Live => {
                self.ok(&format!(
                    "{name}: lcdfs is running and serves {mount}, so the test goes through \
                     its files"
                ));
                let problems_before = self.problems.len();
                if let Err(error) = self.test_through_files(display) {
                    self.problem(error);
                }
                return Ok(self.problems.len() == problems_before);
            }
            MountState::Unresponsive => return Err(anyhow!("{name}: lcdfs has stopped answering")),
            MountState::Stale => self.problem(anyhow!(
                "{name}: {mount} is a stale mount; starting lcdfs clears it, as does `umount -l`"
            )),
            MountState::None => {
                self.note(&format!(
                    "{name}: lcdfs is not running; `systemctl start lcdfs` starts it"
                ));
            }
        }
        Ok(false)
    }

    /// Checks that the service may open a display's devices, and that its I2C address answers.
    fn check_devices(&mut self, display: &LocatedDisplay, platform: &dyn Platform) {
        let name = &display.config.name;
        if let Some(user) = ServiceUser::find() {
            for denial in user.denials(display) {
                self.problem(anyhow!("{name}: {denial}"));
            }
        }
        if let Some(advice) = i2c::search(platform, display.config) {
            self.note(&format!("{name}: {advice}"));
        }
    }

    /// Reports a running display's status, and puts the test picture on a page of its own.
    fn test_through_files(&mut self, display: &DisplayConfig) -> Result<()> {
        let name = &display.name;
        let mounted = MountedDisplay::open(&display.mount)?;
        let status = |key| mounted.status::<String>(key).unwrap_or_default();
        if status("state") != "ok" {
            self.problem(anyhow!("{name}: {}", status("last_error")));
        }
        if status("simulated") == "yes" {
            self.note(&format!("{name}: the daemon runs with --simulate, so it drives no display"));
        }
        match mounted.status::<u64>("damaged_bytes") {
            Some(bytes) => self.note(&format!(
                "{name}: repairs have found {bytes} damaged byte(s); to test the data lines, stop \
                 lcdfs first"
            )),
            None => self.note_not_readable(name),
        }
        if status("display") == "ok" {
            let screen = test_screen(display);
            mounted.exit_if_daemon_hangs()?;
            if let Some(reason) = mounted.what_hides_pages() {
                self.note(&format!("{name}: {reason}"));
            }
            let mut page = LeasedPage::interrupting(&mounted, "doctor", 9)?;
            page.draw(match screen.font() {
                Some(_) => Drawing::Pixels(screen.content.pixels().clone()),
                None => Drawing::Rows(screen.content.text().lines().map(String::from).collect()),
            })?;
            mounted.sync("status")?;
            self.test_pages.push(page);
            self.describe_picture(name, &screen);
        }
        Ok(())
    }

    /// Claims the lines of one bus and tests its displays, unless a daemon serves one of them.
    fn test_bus_directly(&mut self, bus: &[&LocatedDisplay], platform: &dyn Platform) {
        let is_served = |display: &&LocatedDisplay| {
            mountpoint::mount_state(&display.config.mount) == MountState::Live
        };
        if bus.iter().any(is_served) {
            return;
        }
        let problems_before = self.problems.len();
        for display in bus {
            self.check_outputs_are_free(display);
        }
        if self.problems.len() > problems_before {
            return;
        }
        let displays: Vec<_> = bus.iter().map(|&display| (display, Brightness::FULL)).collect();
        let panels = self.record(
            &format!("{}: its lines are free", bus[0].config.name),
            hardware::panels(&displays, platform),
        );
        for (display, mut panel) in bus.iter().zip(panels.unwrap_or_default()) {
            self.test_sensors(display.config, platform);
            match self.test_panel(display, &mut panel) {
                Ok(()) => self.test_panels.push(panel),
                Err(error) => self.problem(anyhow!("{}: {error}", display.config.name)),
            }
        }
    }

    /// Reports every output line of a display that another program or the kernel holds.
    fn check_outputs_are_free(&mut self, display: &LocatedDisplay) {
        for &(signal, line) in display.wiring.0.iter().filter(|(signal, _)| !signal.is_input()) {
            let Some(chip) = display.finder.chip_of(line) else { continue };
            if let Err(held) = chip.require_free(line.offset) {
                self.problem(anyhow!("{}: {signal}: {held}", display.config.name));
            }
        }
    }

    /// Reads each of a display's sensors once.
    fn test_sensors(&mut self, display: &DisplayConfig, platform: &dyn Platform) {
        for (component, mut sensor) in hardware::sensors(display, platform) {
            let subject = format!("{}: {component}", display.name);
            sensor.step(&mut |event| match event {
                InputEvent::Health(Ok(())) => self.ok(&format!("{subject} can be read")),
                InputEvent::Health(Err(error)) => self.problem(anyhow!("{subject}: {error}")),
                InputEvent::Touch(..) | InputEvent::Button(..) => {}
            });
        }
    }

    /// Tests a module's RAM if it may be read, and shows the test picture.
    fn test_panel(&mut self, display: &LocatedDisplay, panel: &mut Panel) -> io::Result<()> {
        let DisplayConfig { name, module, .. } = display.config;
        match ram_test::run(panel, module, &display.wiring)? {
            RamVerdict::NotReadable => self.note_not_readable(name),
            RamVerdict::Good => self.ok(&format!("{name}: RAM reads back as written")),
            RamVerdict::Bad(fault) => self.problem(anyhow!("{name}: {fault}")),
        }
        let screen = test_screen(display.config);
        panel.show(&screen.frame(Instant::now()))?;
        self.describe_picture(name, &screen);
        Ok(())
    }

    fn note_not_readable(&mut self, name: &str) {
        self.note(&format!(
            "{name}: the module is not read, so its wires cannot be checked; only the \
             picture can tell"
        ));
    }

    fn describe_picture(&mut self, name: &str, screen: &Screen) {
        self.report += &format!("\n{name}: {}\n", symptoms::describe(screen));
    }

    /// Reports an outcome: the text `passed` if it is a success, and otherwise its error.
    fn record<T>(&mut self, passed: &str, outcome: Result<T>) -> Option<T> {
        match outcome {
            Ok(value) => {
                self.ok(passed);
                Some(value)
            }
            Err(error) => {
                self.problem(error);
                None
            }
        }
    }

    fn ok(&mut self, text: &str) {
        self.add_line("ok", text);
    }

    fn note(&mut self, text: &str) {
        self.add_line("note", text);
    }

    fn problem(&mut self, error: anyhow::Error) {
        self.problems.push(printable(&format!("{error:#}")));
        self.add_line("PROBLEM", &format!("{error:#}"));
    }

    fn add_line(&mut self, label: &str, text: &str) {
        self.report += &format!("{label:8} {}\n", printable(text));
    }
}

/// Finds a mount whose daemon has read other settings than this configuration's.
///
/// It looks at the mounts that the file describes now, and at those that it described when their
/// daemon started.
fn outdated_mount(config: &Config) -> Option<PathBuf> {
    let is_described = |path: &Path| {
        config.displays.iter().any(|display| mountpoint::resolved(&display.mount) == path)
    };
    let is_outdated = |path: &PathBuf| {
        let Ok(mounted) = MountedDisplay::open(path) else { return false };
        let is_ours =
            is_described(path) || mounted.status("config_file") == Some(config.file.clone());
        is_ours && mounted.status("config_digest").is_some_and(|read: String| read != config.digest)
    };
    let mounts = mountpoint::mounts().into_iter().map(|mount| mount.path);
    mounts.filter(|path| mountpoint::mount_state(path) == MountState::Live).find(is_outdated)
}

/// Returns a screen for this display with the test picture on it.
pub fn test_screen(display: &DisplayConfig) -> Screen {
    let mut screen = Screen::new(display.module, display.rotation, display.font);
    picture::draw(&mut screen);
    screen
}

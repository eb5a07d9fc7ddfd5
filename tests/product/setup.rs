//! Runs `lcdfs setup` through a pseudo-terminal, with an owner who looks at the simulated panel.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use lcdfs::cli::doctor::test_screen;
use lcdfs::cli::setup::{Dialogue, Example, Host, Setup};
use lcdfs::config::Config;
use lcdfs::daemon::simulation::Simulation;
use lcdfs::hal::Platform;
use lcdfs::model::Model;
use lcdfs::sim::i2c_adapter::AdapterKind;
use lcdfs::sim::{gpio::GpioCallModel, time::SimTime};
use lcdfs::wiring::{BackpackId, I2cAddress};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use parking_lot::Mutex;
use tempfile::TempDir;

use crate::support::TIMEOUT;

/// What a terminal sends for Ctrl-D.
const END_OF_INPUT: &str = "\x04";
/// Stands among the answers for a signal.
const INTERRUPT: &str = "\x03";

/// A Pi with the package installed, and with one display whose settings the owner does not know.
struct OwnersPi {
    root: TempDir,
    /// The configuration that would be right.
    truth: Config,
    simulation: Simulation,
    is_service_running: bool,
    assumes_yes: bool,
}

/// What has happened in one run.
struct SetupRun {
    error: Option<String>,
    /// All that the terminal has shown.
    transcript: String,
    /// The programs that have changed the system, with `; ` between them.
    commands: String,
}

impl OwnersPi {
    fn with(keys: &str) -> Self {
        let truth = Config::parse("truth", format!("[display.lcd]\n{keys}").as_bytes()).unwrap();
        let time = SimTime::ticking(Duration::from_nanos(19));
        let mut simulation = Simulation::new(&truth, time, GpioCallModel::default()).unwrap();
        simulation.displays[0].probe.circuit.lock().lenient = true;
        let root = tempfile::tempdir().unwrap();
        simulation.bench.root = Some(root.path().into());
        let pi = Self { root, truth, simulation, is_service_running: false, assumes_yes: false };
        for path in ["dev/i2c-1", "run/systemd/system", "boot/firmware/config.txt"] {
            pi.write(path, "");
        }
        pi.write("etc/lcdfs/lcdfs.toml", "# No display is configured.\n");
        pi
    }

    fn path(&self, path: &str) -> PathBuf {
        self.root.path().join(path)
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    /// The settings that decide what a module shows, from a configuration.
    fn settings(config: &Config) -> String {
        let display = &config.displays[0];
        let (module, interface) = (display.module, &display.connections.interface);
        format!("{:?} {} {:?} {interface:?}", module.model.family, module.size, display.rotation)
    }

    #[track_caller]
    fn assert_is_configured(&self, run: &SetupRun) {
        assert_eq!(run.error, None, "{}", run.transcript);
        let written = Config::load(&self.path("etc/lcdfs/lcdfs.toml")).unwrap();
        assert_eq!(Self::settings(&written), Self::settings(&self.truth), "{}", run.transcript);
        assert!(written.text.starts_with("# "));
    }

    fn shows_the_right_picture(&self) -> bool {
        let right = test_screen(&self.truth.displays[0]).frame(Instant::now());
        self.simulation.displays[0].probe.visible_frame() == right
    }

    /// Runs setup. The owner gives these answers to the questions that contain their keys, judges
    /// any other picture by looking, and takes the default for the rest.
    fn set_up(&self, name: Option<&str>, answers: &[(&str, &str)]) -> SetupRun {
        let terminal = nix::pty::openpty(None, None).unwrap();
        let (interrupt, signal) = nix::unistd::pipe().unwrap();
        let dialogue = Dialogue {
            input: terminal.slave.try_clone().unwrap().into(),
            output: terminal.slave.into(),
            interrupt: Some(interrupt),
            assumes_yes: self.assumes_yes,
        };
        let commands = Arc::new(Mutex::new(Vec::new()));
        let log = commands.clone();
        let is_running = self.is_service_running;
        let run = move |words: &[&str]| match words[1] {
            "cat" => Ok(()),
            "is-active" if is_running => Ok(()),
            "is-active" => anyhow::bail!("inactive"),
            _ => {
                log.lock().push(words.join(" "));
                Ok(())
            }
        };
        let bench = &self.simulation.bench;
        thread::scope(|scope| {
            let setup = scope.spawn(move || {
                let host = Host {
                    system: bench.system(),
                    run: Box::new(run),
                    sudo_user: Some("nobody".into()),
                };
                let name = name.map(|name| Example::find(name).unwrap());
                Setup::new(dialogue, bench, host)
                    .run(name, None)
                    .err()
                    .map(|error| format!("{error:#}"))
            });
            let transcript = self.answer(terminal.master.into(), signal.into(), answers);
            SetupRun {
                error: setup.join().unwrap(),
                transcript,
                commands: commands.lock().join("; "),
            }
        })
    }

    /// Answers questions until setup closes the terminal, and returns all that it has shown.
    fn answer(&self, mut terminal: File, mut signal: File, answers: &[(&str, &str)]) -> String {
        let mut shown = Vec::new();
        loop {
            let mut files = [PollFd::new(terminal.as_fd(), PollFlags::POLLIN)];
            assert_eq!(poll(&mut files, PollTimeout::try_from(TIMEOUT).unwrap()), Ok(1));
            let mut bytes = [0; 4096];
            let Ok(length @ 1..) = terminal.read(&mut bytes) else {
                return String::from_utf8(shown).unwrap();
            };
            shown.extend(&bytes[..length]);
            let text = String::from_utf8_lossy(&shown);
            let question = text.rsplit('\n').next().unwrap();
            let is_a_question = question.ends_with("buses: ")
                || (question.contains('?') && question.ends_with("] "));
            if !is_a_question {
                continue;
            }
            let answer = match answers.iter().find(|(key, _)| question.contains(key)) {
                Some((_, answer)) => answer,
                None if question.starts_with("Do you see") && self.shows_the_right_picture() => {
                    "y\n"
                }
                None => "\n",
            };
            let channel = if answer == INTERRUPT { &mut signal } else { &mut terminal };
            channel.write_all(answer.as_bytes()).unwrap();
        }
    }
}

impl SetupRun {
    fn pictures(&self) -> usize {
        self.transcript.matches("Do you see").count()
    }
}

#[test]
fn a_common_module_takes_at_most_eight_pictures_and_ends_at_the_dashboard() {
    let oleds = ["model = 'ssd1306'", "model = 'ssd1306'\nsize = '128x32'", "model = 'sh1106'"];
    let mut modules = Vec::new();
    for oled in oleds {
        modules.push(format!("{oled}\ni2c = {{}}"));
        modules.push(format!("{oled}\ni2c.address = 0x3d\nrotate = 180"));
    }
    modules.push("model = 'hd44780'\ni2c = {}".into());
    modules.push("model = 'hd44780'\nsize = '20x4'\ni2c.address = 0x3f".into());
    for keys in modules {
        let pi = OwnersPi::with(&keys);
        let run = pi.set_up(None, &[]);
        pi.assert_is_configured(&run);
        assert!(run.pictures() <= 8, "{}", run.transcript);
        let started = "systemctl restart lcdfs; systemctl enable --now lcdfs-monitor@lcd";
        assert_eq!(run.commands, format!("{started}; usermod --append --groups video nobody"));
        assert!(!pi.path("etc/lcdfs/lcdfs.toml.old").exists());
    }
}

#[test]
fn a_rarer_module_is_found_in_the_end() {
    for keys in [
        "model = 'ssd1306'\nsize = '64x48'\ni2c = {}",
        "model = 'ssd1305'\ni2c = {}\nrotate = 180",
        "model = 'hd44780'\nsize = '20x4'\ni2c.board = 'mjkdz'",
        "model = 'hd44780'\ni2c.board = 'adafruit-plate'",
    ] {
        let mut pi = OwnersPi::with(keys);
        pi.simulation.bench.i2c_adapter = AdapterKind::Omap;
        pi.assert_is_configured(&pi.set_up(None, &[]));
    }
}

#[test]
fn a_character_module_gets_the_advice_on_contrast_first_and_a_question_on_its_rom() {
    let pi = OwnersPi::with("model = 'hd44780'\ni2c = {}");
    let run = pi.set_up(None, &[("follows ABDH", "3\n")]);
    assert!(run.transcript.split("May lcdfs write").next().unwrap().contains("potentiometer"));
    assert!(pi.read("etc/lcdfs/lcdfs.toml").contains("\nrom = \"ct\""));
}

#[test]
fn if_nothing_fits_nothing_changes_and_a_fan_on_the_bus_is_left_alone() {
    let pi = OwnersPi::with("model = 'ssd1306'\ni2c = {}");
    let at = I2cAddress { device: "/dev/i2c-1".into(), address: 0x20 };
    let module = Model::find("hd44780").unwrap().into();
    let fan = pi.simulation.bench.attach_backpack(at, BackpackId::Pcf8574, module);
    let run = pi.set_up(None, &[("Do you see", "q\n")]);
    assert!(run.error.unwrap().contains("no display was found"));
    assert!(run.transcript.contains("GND and VCC are exchanged"));
    assert!(run.transcript.contains("May lcdfs write to 0x20? [y/N]"));
    assert_eq!(fan.chip.lock().expander.read(), 0xff);
    assert_eq!(pi.read("etc/lcdfs/lcdfs.toml"), "# No display is configured.\n");
    assert!(!pi.simulation.displays[0].probe.visible_frame().power);
}

#[test]
fn a_wired_module_is_driven_only_after_a_yes_to_its_wiring() {
    let pi = OwnersPi::with("model = 'wh2004l-ct'\nrs = 25\ne = 24\ndata = [23, 17, 27, 22]");
    let run = pi.set_up(None, &[("Type the name", "wh2004l-ct\n")]);
    assert!(run.error.unwrap().starts_with("nothing has been driven"));
    assert!(run.transcript.contains("Ground its R/W") && run.transcript.contains("[22] RS"));
    assert_eq!(pi.simulation.displays[0].probe.circuit.lock().calls, 0);
    pi.assert_is_configured(&pi.set_up(Some("wh2004l-ct"), &[("wired exactly", "y\n")]));
}

#[test]
fn an_oled_on_spi_that_is_upside_down_is_turned_at_once() {
    let pi = OwnersPi::with("model = 'ssd1306'\nspi = {}\ndc = 24\nreset = 25\nrotate = 180");
    pi.write("dev/spidev0.0", "");
    let answers = [("by I2C", "n\n"), ("wired exactly", "y\n"), ("Do you see", "u\n")];
    let run = pi.set_up(Some("ssd1306"), &answers);
    let second = run.transcript.split("Trying ").nth(2).unwrap();
    assert!(second.starts_with("ssd1306 128x64, turned round"), "{second}");
    pi.assert_is_configured(&pi.set_up(Some("ssd1306"), &answers[..2]));
}

#[test]
fn a_service_that_was_stopped_is_started_again_however_setup_ends() {
    let mut pi = OwnersPi::with("model = 'ssd1306'\ni2c = {}");
    pi.is_service_running = true;
    for ending in [END_OF_INPUT, INTERRUPT, "q\n"] {
        let run = pi.set_up(None, &[("Do you see", ending)]);
        assert!(run.error.unwrap().ends_with("has not been changed"));
        assert_eq!(run.commands, "systemctl stop lcdfs; systemctl start lcdfs");
        assert_eq!(fs::read_dir(pi.path("etc/lcdfs")).unwrap().count(), 1);
    }
    assert_eq!(pi.set_up(None, &[("Stop it", "n\n")]).commands, "");
}

#[test]
fn several_displays_are_replaced_only_after_a_yes_and_a_case_gives_its_warning() {
    let mut pi = OwnersPi::with("model = 'ssd1306'\ni2c = {}");
    let old = "[display.a]\nmodel = 'x'\n[display.b]\nmodel = 'y'\n";
    pi.write("etc/lcdfs/lcdfs.toml", old);
    assert!(pi.set_up(Some("pironman-5"), &[]).error.is_some());
    assert_eq!(pi.read("etc/lcdfs/lcdfs.toml"), old);

    pi.assumes_yes = true;
    let run = pi.set_up(Some("pironman-5"), &[("?", INTERRUPT)]);
    pi.assert_is_configured(&run);
    assert!(run.transcript.contains("Warning: The case's own service"));
    assert_eq!(pi.read("etc/lcdfs/lcdfs.toml.old"), old);
}

#[test]
fn a_bus_that_is_off_is_switched_on_only_after_a_yes() {
    let pi = OwnersPi::with("model = 'ssd1309'\nspi = {}\ndc = 24\nreset = 25");
    pi.set_up(Some("ssd1309"), &[("wired exactly", "y\n"), ("SPI is off", "n\n")]);
    assert_eq!(pi.read("boot/firmware/config.txt"), "");
    for _ in 0..2 {
        let run = pi.set_up(Some("ssd1309"), &[("wired exactly", "y\n")]);
        pi.assert_is_configured(&run);
        assert!(run.transcript.contains("SPI needs a reboot"));
        assert_eq!(pi.read("boot/firmware/config.txt"), "\n[all]\ndtparam=spi=on\n");
    }
}

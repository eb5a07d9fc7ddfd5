//! What outlives the daemon: each display's calibration, and its screen.

mod animations;
mod file;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, io, str};

use nix::unistd::Uid;

use crate::coords::Size;
use crate::display::state::State;
use crate::display::timestamp::Timestamp;
use crate::input::calibration::Calibration;
use animations::SavedAnimations;
use file::Durability;

const CALIBRATION_HEADER: &str = "lcdfs calibration 1\n";

/// Whether the daemon drives real modules or simulated ones. Each kind has its own stored files.
#[derive(Clone, Copy, PartialEq)]
pub enum HardwareKind {
    Real,
    Simulated,
}

/// The folders in which state is kept. The default has none, and so keeps nothing.
#[derive(Clone, Default)]
pub struct Store {
    /// The folder for calibration, which must outlast a reboot.
    state: Option<PathBuf>,
    /// The folder for screens, which change too often for an SD card.
    runtime: Option<PathBuf>,
    /// A part of each file's name, which keeps a simulation from overwriting a real display's
    /// files.
    infix: &'static str,
    animations: SavedAnimations,
    /// The screens whose last save has failed, so that a full disk is logged only once.
    failing: HashSet<PathBuf>,
}

impl Store {
    /// Uses systemd's folders if it names them; else the system's for root, and XDG's for others.
    pub fn from_environment(hardware: HardwareKind) -> Self {
        let named = |variable| {
            let first = env::split_paths(&env::var_os(variable)?).next();
            first.filter(|path| !path.as_os_str().is_empty())
        };
        let is_root = Uid::effective().is_root();
        let state_home =
            named("XDG_STATE_HOME").or(named("HOME").map(|home| home.join(".local/state")));
        let state_base = if is_root { Some("/var/lib".into()) } else { state_home };
        let runtime_base = if is_root { Some("/run".into()) } else { named("XDG_RUNTIME_DIR") };
        Self {
            state: named("STATE_DIRECTORY").or(state_base.map(|base| base.join("lcdfs"))),
            runtime: named("RUNTIME_DIRECTORY").or(runtime_base.map(|base| base.join("lcdfs"))),
            infix: match hardware {
                HardwareKind::Real => "",
                HardwareKind::Simulated => ".simulated",
            },
            ..Self::default()
        }
    }

    /// Reads a display's calibration. `panel` is its size before any rotation.
    pub fn load_calibration(&self, name: &str, panel: Size) -> Option<Calibration> {
        let path = self.path(self.state.as_ref()?, name, "calibration");
        file::load(&path, "using the default calibration", |bytes| {
            let numbers =
                str::from_utf8(bytes).unwrap_or_default().strip_prefix(CALIBRATION_HEADER);
            // The newline shows that the last number is whole.
            let numbers = numbers.and_then(|numbers| numbers.strip_suffix('\n'));
            let numbers = numbers.ok_or("it is damaged, or from a later release")?;
            Calibration::parse(numbers, panel).map_err(|error| format!("it is damaged: {error}"))
        })
    }

    /// Reads a display's screen into a copy of its `fresh` state.
    pub fn load_screen(&self, name: &str, fresh: &State) -> Option<State> {
        let folder = self.runtime.as_ref()?;
        let path = self.path(folder, name, "screen");
        let mut state = file::load(&path, "starting with a blank screen", |bytes| {
            let text = str::from_utf8(bytes).map_err(|error| format!("it is damaged: {error}"))?;
            fresh.restored(text, Timestamp::now()).map_err(|error| error.to_string())
        })?;
        animations::resume(&self.path(folder, name, "animations"), &mut state);
        Some(state)
    }

    /// Writes a display's calibration to the disk. The error is a warning for the log.
    pub fn save_calibration(&self, name: &str, calibration: Calibration) -> Result<(), String> {
        let Some(folder) = &self.state else { return Ok(()) };
        let path = self.path(folder, name, "calibration");
        let text = format!("{CALIBRATION_HEADER}{calibration}\n");
        file::replace(&path, text.as_bytes(), Durability::PowerCut)
            .map_err(|error| cannot_save(&path, &error))
    }

    /// Writes a display's screen. Returns a warning if that fails and the last attempt did not.
    pub fn save_screen(&mut self, name: &str, state: &State) -> Option<String> {
        let folder = self.runtime.as_ref()?;
        let path = self.path(folder, name, "screen");
        let animations = self.path(folder, name, "animations");
        // An animation that has stopped must be gone before the screen that no longer has it is
        // there.
        let animations_saved = self.animations.save(&animations, state);
        let text = state.save(Timestamp::now()).map_err(io::Error::other);
        let screen_saved =
            text.and_then(|text| file::replace(&path, text.as_bytes(), Durability::Crash));
        let warning = match (screen_saved, animations_saved) {
            (Err(error), _) => cannot_save(&path, &error),
            (Ok(()), Err(error)) => cannot_save(&animations, &error),
            (Ok(()), Ok(())) => {
                self.failing.remove(&path);
                return None;
            }
        };
        let is_new = self.failing.insert(path);
        is_new.then_some(warning)
    }

    fn path(&self, folder: &Path, name: &str, extension: &str) -> PathBuf {
        folder.join(format!("{name}{}.{extension}", self.infix))
    }
}

fn cannot_save(path: &Path, error: &io::Error) -> String {
    format!("cannot save {}: {error}; it will be lost at the next restart", path.display())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::model::Model;
    use crate::screen::Screen;
    use crate::screen::fonts;
    use crate::screen::rotation::Rotation;

    const SIZE: Size = Size::new(128, 64);

    fn blank() -> State {
        let screen =
            Screen::new(Model::find("agm12864a").unwrap().into(), Rotation::None, fonts::DEFAULT);
        State::new(screen, Default::default())
    }

    /// A file of a released format, which every later version must read.
    const FORMAT_1: &str = "lcdfs calibration 1\n0 0.03125 0 -0.015625 0 64\n";

    #[test]
    fn calibration_format_1_is_read_and_written_and_no_part_of_it_passes_for_the_whole() {
        let home = tempfile::tempdir().unwrap();
        let store = Store { state: Some(home.path().into()), ..Store::default() };
        let path = home.path().join("lcd.calibration");
        for end in 0..=FORMAT_1.len() {
            fs::write(&path, &FORMAT_1[..end]).unwrap();
            assert_eq!(store.load_calibration("lcd", SIZE).is_some(), end == FORMAT_1.len());
        }
        let calibration = store.load_calibration("lcd", SIZE).unwrap();
        assert_eq!(store.save_calibration("other", calibration), Ok(()));
        assert_eq!(fs::read_to_string(home.path().join("other.calibration")).unwrap(), FORMAT_1);
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_folder_that_cannot_be_written_warns_once() {
        let mut store = Store { runtime: Some("/dev/null/lcdfs".into()), ..Store::default() };
        assert!(
            store
                .save_screen("lcd", &blank())
                .unwrap()
                .starts_with("cannot save /dev/null/lcdfs/lcd.screen")
        );
        assert_eq!(store.save_screen("lcd", &blank()), None);
    }
}

//! What outlives the daemon: each display's calibration, and its screen.

use std::collections::HashSet;
use std::env;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use nix::unistd::Uid;

use crate::display::state::State;
use crate::display::timestamp::Timestamp;
use crate::input::calibration::Calibration;
use crate::model::PanelSize;
use crate::screen::text::printable;

const CALIBRATION_HEADER: &str = "lcdfs calibration 1\n";
/// Room for every row of every page at its longest.
const MAX_BYTES: u64 = 32 << 20;

/// The default keeps nothing.
#[derive(Clone, Default)]
pub struct Store {
    /// For calibration, which must outlast a reboot.
    state: Option<PathBuf>,
    /// For screens, which change too often for an SD card.
    runtime: Option<PathBuf>,
    /// Keeps a simulation from overwriting what belongs to the real display.
    infix: &'static str,
    /// Screens whose last write failed, so that a full disk is logged once.
    failing: HashSet<PathBuf>,
}

impl Store {
    pub fn new(state: Option<PathBuf>, runtime: Option<PathBuf>, is_simulated: bool) -> Self {
        Self {
            state,
            runtime,
            infix: if is_simulated { ".simulated" } else { "" },
            failing: HashSet::new(),
        }
    }

    /// systemd's folders if it names them; else the system's for root, and XDG's for others.
    pub fn from_environment(is_simulated: bool) -> Self {
        let named = |variable| {
            env::split_paths(&env::var_os(variable)?)
                .next()
                .filter(|path| !path.as_os_str().is_empty())
        };
        let (state, runtime) = if Uid::effective().is_root() {
            (Some("/var/lib".into()), Some("/run".into()))
        } else {
            (
                named("XDG_STATE_HOME").or(named("HOME").map(|home| home.join(".local/state"))),
                named("XDG_RUNTIME_DIR"),
            )
        };
        let ours = |base: Option<PathBuf>| Some(base?.join("lcdfs"));
        Self::new(
            named("STATE_DIRECTORY").or(ours(state)),
            named("RUNTIME_DIRECTORY").or(ours(runtime)),
            is_simulated,
        )
    }

    fn calibration_path(&self, name: &str) -> Option<PathBuf> {
        Some(self.state.as_ref()?.join(format!("{name}{}.calibration", self.infix)))
    }

    fn screen_path(&self, name: &str) -> Option<PathBuf> {
        Some(self.runtime.as_ref()?.join(format!("{name}{}.screen", self.infix)))
    }

    pub fn load_calibration(&self, name: &str, size: PanelSize) -> Option<Calibration> {
        load(&self.calibration_path(name)?, "using the default calibration", |text| {
            // The newline shows that the last number is whole.
            let numbers =
                text.strip_prefix(CALIBRATION_HEADER).and_then(|rest| rest.strip_suffix('\n'));
            let numbers = numbers.ok_or("it is damaged, or from a later release")?;
            Calibration::parse(numbers, size.into())
                .map_err(|error| format!("it is damaged: {error}"))
        })
    }

    pub fn load_screen(&self, name: &str, fresh: &State) -> Option<State> {
        load(&self.screen_path(name)?, "starting with a blank screen", |text| {
            fresh.restored(text, Timestamp::now()).map_err(|error| error.to_string())
        })
    }

    /// The error is a warning for the log.
    pub fn save_calibration(&self, name: &str, calibration: Calibration) -> Result<(), String> {
        let Some(path) = self.calibration_path(name) else { return Ok(()) };
        replace(&path, &format!("{CALIBRATION_HEADER}{calibration}\n"), Durability::PowerCut)
            .map_err(|error| cannot_save(&path, &error))
    }

    /// Returns a warning if this fails and the last attempt did not.
    pub fn save_screen(&mut self, name: &str, state: &State) -> Option<String> {
        let path = self.screen_path(name)?;
        let outcome = state
            .save(Timestamp::now())
            .map_err(io::Error::other)
            .and_then(|text| replace(&path, &text, Durability::Crash));
        let Err(error) = outcome else {
            self.failing.remove(&path);
            return None;
        };
        let warning = cannot_save(&path, &error);
        self.failing.insert(path).then_some(warning)
    }
}

fn cannot_save(path: &Path, error: &io::Error) -> String {
    format!("cannot save {}: {error}; it will be lost at the next restart", path.display())
}

/// A file that cannot be used is left where it is.
fn load<T>(path: &Path, instead: &str, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
    let mut text = String::new();
    let outcome =
        match File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_string(&mut text)) {
            Ok(_) => parse(&text),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            Err(error) => Err(error.to_string()),
        };
    outcome
        .inspect_err(|why| log::warn!("ignoring {}: {}; {instead}", path.display(), printable(why)))
        .ok()
}

/// What the file must survive as either the old one or the new.
#[derive(PartialEq)]
enum Durability {
    Crash,
    PowerCut,
}

fn replace(path: &Path, text: &str, durability: Durability) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut draft = path.as_os_str().to_owned();
    draft.push(".new");
    let sync =
        |file: File| if durability == Durability::PowerCut { file.sync_all() } else { Ok(()) };
    let write = || {
        fs::create_dir_all(folder)?;
        // What is on a display is for its group alone.
        let mut file =
            File::options().write(true).create(true).truncate(true).mode(0o600).open(&draft)?;
        file.write_all(text.as_bytes())?;
        sync(file)?;
        fs::rename(&draft, path)?;
        sync(File::open(folder)?)
    };
    write().inspect_err(|_| _ = fs::remove_file(&draft))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::screen::Screen;
    use crate::screen::fonts;
    use crate::screen::rotation::Rotation;

    const SIZE: PanelSize = PanelSize { width: 128, height: 64, split: false };

    fn blank() -> State {
        let screen =
            Screen::new(Model::find("agm12864a").unwrap().into(), Rotation::None, fonts::DEFAULT);
        State::new(screen, Default::default())
    }

    /// Released: every later version must read this.
    const FORMAT_1: &str = "lcdfs calibration 1\n0 0.03125 0 -0.015625 0 64\n";

    #[test]
    fn calibration_format_1_is_read_and_written_and_no_part_of_it_passes_for_the_whole() {
        let home = tempfile::tempdir().unwrap();
        let (store, path) = (
            Store::new(Some(home.path().into()), None, false),
            home.path().join("lcd.calibration"),
        );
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
        let mut store = Store::new(None, Some("/dev/null/lcdfs".into()), false);
        assert!(
            store
                .save_screen("lcd", &blank())
                .unwrap()
                .starts_with("cannot save /dev/null/lcdfs/lcd.screen")
        );
        assert_eq!(store.save_screen("lcd", &blank()), None);
    }
}

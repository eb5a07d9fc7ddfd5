//! Reads a stored file, and replaces one so that it is never seen half written.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use crate::screen::text::printable;

/// The most that is read of a file. It is enough for every row of every page at its longest.
const MAX_BYTES: u64 = 32 << 20;

/// What a file must survive as either its old version or its new one.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    Crash,
    PowerCut,
}

/// Reads and parses a file. Returns `None` if it is missing or cannot be used.
///
/// A file that cannot be used is left where it is, and a warning says what is done `instead`.
pub fn load<T>(
    path: &Path,
    instead: &str,
    parse: impl FnOnce(&[u8]) -> Result<T, String>,
) -> Option<T> {
    let mut bytes = Vec::new();
    let result =
        match File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)) {
            Ok(_) => parse(&bytes),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            Err(error) => Err(error.to_string()),
        };
    if let Err(reason) = &result {
        log::warn!("ignoring {}: {}; {instead}", path.display(), printable(reason));
    }
    result.ok()
}

/// Writes a file under another name, and then renames it. Its folder is made if need be.
pub fn replace(path: &Path, bytes: &[u8], durability: Durability) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(".new");
    let sync =
        |file: File| if durability == Durability::PowerCut { file.sync_all() } else { Ok(()) };
    let write = || {
        fs::create_dir_all(folder)?;
        // What is on a display is for the display's group alone.
        let mut file =
            File::options().write(true).create(true).truncate(true).mode(0o600).open(&temporary)?;
        file.write_all(bytes)?;
        sync(file)?;
        fs::rename(&temporary, path)?;
        sync(File::open(folder)?)
    };
    let result = write();
    if result.is_err() {
        let _ = fs::remove_file(&temporary);
    }
    result
}

//! The configuration file that setup replaces.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use nix::unistd::{AccessFlags, access};

/// The file's place, and what it held when setup began.
pub struct TargetFile {
    pub path: PathBuf,
    /// The old contents, if they are more than comments.
    old: Option<Vec<u8>>,
}

impl TargetFile {
    /// Reads the file if it exists. It fails if the file could not be replaced later.
    pub fn open(path: &Path) -> Result<Self> {
        // A link stays a link.
        let path = path.canonicalize().unwrap_or(std::path::absolute(path)?);
        let folder = path.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(&path);
        access(folder, AccessFlags::W_OK).with_context(|| {
            format!(
                "cannot write {}; run `sudo lcdfs setup`, or name another file with --config",
                path.display()
            )
        })?;
        let bytes = match fs::metadata(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            Ok(file) if !file.is_file() => {
                anyhow::bail!("{} is not a regular file", path.display())
            }
            _ => fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
        };
        let is_a_setting = |line: &str| !line.trim().is_empty() && !line.trim().starts_with('#');
        let has_settings = decode(&bytes).lines().any(is_a_setting);
        Ok(Self { path, old: has_settings.then_some(bytes) })
    }

    /// Returns how many displays the old file names, even if it has mistakes in it.
    pub fn display_count(&self) -> usize {
        let text = decode(self.old.as_deref().unwrap_or_default());
        match text.parse::<toml::Table>() {
            Ok(table) => {
                table.get("display").and_then(toml::Value::as_table).map_or(0, toml::Table::len)
            }
            Err(_) => text.lines().filter(|line| line.trim().starts_with("[display.")).count(),
        }
    }

    /// Replaces the file. Returns the path at which the old one is kept, if it had any settings.
    pub fn replace(&self, text: &str) -> Result<Option<PathBuf>> {
        let mut kept = None;
        if let Some(old) = &self.old {
            let path = with_suffix(&self.path, ".old");
            write_whole(&path, old)?;
            kept = Some(path);
        }
        write_whole(&self.path, text.as_bytes())?;
        Ok(kept)
    }
}

/// Decodes a file's bytes, following any byte-order mark.
fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.replace('\r', "\n")
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Writes a file so that a power cut leaves either the old contents or the new.
fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let temporary = with_suffix(path, ".new");
    let write = || {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        let mut file = File::create(&temporary)?;
        // The service's user must be able to read it, whatever the umask.
        file.set_permissions(Permissions::from_mode(0o644))?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&temporary, path)
    };
    let outcome = write().inspect_err(|_| drop(fs::remove_file(&temporary)));
    outcome.with_context(|| format!("cannot write {}", path.display()))
}

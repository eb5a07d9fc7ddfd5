//! Stores the frames of each animation that is playing, in a file for each page.
//!
//! They can take megabytes, so they are kept out of the screen's file, which is written every time
//! that any page changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;
use std::{fs, io};

use super::file::{self, Durability};
use crate::display::state::State;
use crate::screen::animation::{self, Animation, Frames};

const HEADER: &[u8] = b"lcdfs animation 1\n";

/// The files that have been written, each with its frames, so that none is written twice.
#[derive(Clone, Default)]
pub struct SavedAnimations(BTreeMap<PathBuf, Frames>);

impl SavedAnimations {
    /// Makes a display's folder hold the animations that play in this state, and no others.
    pub fn save(&mut self, folder: &Path, state: &State) -> io::Result<()> {
        let mut playing = BTreeMap::new();
        for page in state.lasting_pages() {
            if let Some(animation) = page.screen.content.animation() {
                playing.insert(path(folder, page.name.as_str()), &animation.frames);
            }
        }
        for entry in fs::read_dir(folder).into_iter().flatten() {
            let path = entry?.path();
            if !playing.contains_key(&path) {
                self.0.remove(&path);
                fs::remove_file(path)?;
            }
        }
        for (path, frames) in playing {
            if !self.0.get(&path).is_some_and(|saved| Arc::ptr_eq(saved, frames)) {
                let bytes = [HEADER, &animation::pack(frames)].concat();
                file::replace(&path, &bytes, Durability::Crash)?;
                self.0.insert(path, frames.clone());
            }
        }
        Ok(())
    }
}

/// Starts the animations in a display's folder again, on the pages of a state that was restored.
pub fn resume(folder: &Path, state: &mut State) {
    let size = state.main().screen.size();
    let names: Vec<_> = state.lasting_pages().map(|page| page.name.clone()).collect();
    for name in names {
        let frames = file::load(&path(folder, name.as_str()), "showing the first frame", |bytes| {
            let frames = bytes.strip_prefix(HEADER).and_then(|rest| animation::unpack(rest, size));
            frames.ok_or_else(|| "it is damaged, or from a later release".into())
        });
        if let Some(frames) = frames {
            state.resume_animation(
                &name,
                Animation { frames: frames.into(), since: Instant::now() },
            );
        }
    }
}

fn path(folder: &Path, page: &str) -> PathBuf {
    folder.join(format!("{page}.frames"))
}

//! The files' rules, with no mount and with the time given.

mod events;
mod order;
mod pictures;
mod showing;
mod values;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use nix::errno::Errno;

use super::node::{Folder, Node};
use super::*;
use crate::model::Model;
use crate::screen::fonts;
use crate::screen::rotation::Rotation;

struct Desk {
    files: SharedFiles,
    now: Instant,
}

type Answer = Receiver<Result<Vec<u8>, Errno>>;

fn reply() -> (Reply, Answer) {
    let (sender, answer) = mpsc::channel();
    (Box::new(move |outcome| drop(sender.send(outcome.map(<[u8]>::to_vec)))), answer)
}

impl Desk {
    fn new(model: &str) -> Self {
        Self::with(model, Rotation::None, Setup::default())
    }

    fn with(model: &str, rotation: Rotation, setup: Setup) -> Self {
        let screen = Screen::new(Model::find(model).unwrap().into(), rotation, fonts::DEFAULT);
        let setup = Setup {
            has_backlight: true,
            has_touch: screen.font().is_some(),
            has_buttons: true,
            ..setup
        };
        Self {
            files: Files::new(setup, Display::new(State::new(screen, Duration::from_secs(5)))),
            now: Instant::now(),
        }
    }

    fn node(path: &str) -> Node {
        path.split('/').fold(Node::Folder(Folder::Root), |node, name| match node {
            Node::Folder(folder) => folder.child(name).unwrap(),
            _ => panic!("{path}"),
        })
    }

    fn open(&self, path: &str, start: Start) -> Handle {
        let opened = self.files.lock().open(Self::node(path), false, Some(start));
        opened
            .or_else(|_| {
                self.files
                    .lock()
                    .create(Folder::Glyphs, &path["glyphs/".len()..])
                    .map(|(_, handle)| handle)
            })
            .unwrap()
    }

    fn reader(&self, path: &str) -> Handle {
        self.files.lock().open(Self::node(path), true, None).unwrap()
    }

    /// At an offset that means nothing in particular.
    fn write(&self, handle: Handle, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
        self.files.lock().write(handle, 1, bytes.as_ref(), self.now).map(drop)
    }

    fn close(&self, handle: Handle) -> Result<(), Errno> {
        let (reply, answer) = reply();
        self.files.lock().flush(handle, RequestId(0), reply, self.now);
        let outcome = answer.recv().unwrap();
        self.files.lock().release(handle, self.now);
        outcome.map(drop)
    }

    /// `printf BYTES > PATH`
    fn put(&self, path: &str, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
        let handle = self.open(path, Start::Truncating);
        let written = if bytes.as_ref().is_empty() { Ok(()) } else { self.write(handle, bytes) };
        let closed = self.close(handle);
        written.and(closed)
    }

    fn bytes(&self, path: &str) -> Vec<u8> {
        self.files.lock().contents(Self::node(path), self.now).unwrap()
    }

    fn cat(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    fn wait(&mut self, millis: u64) {
        self.now += Duration::from_millis(millis);
        self.files.lock().tick(self.now);
    }

    /// The rows that the glass should show, joined by `|`.
    fn glass(&self) -> String {
        self.files.lock().display().visible(self.now).0.text().lines().collect::<Vec<_>>().join("|")
    }

    fn error(&self) -> String {
        self.files.lock().last_error().into()
    }

    fn sync(&self, handle: Handle) -> Answer {
        let (reply, answer) = reply();
        self.files.lock().sync(Some(handle), RequestId(7), reply, self.now);
        answer
    }

    fn paint(&self) {
        self.files.report(Outcome::Shown(self.files.version()));
    }

    fn fail(&self) {
        self.files.report(Outcome::Failed(io::Error::other("no\nbus")));
    }
}

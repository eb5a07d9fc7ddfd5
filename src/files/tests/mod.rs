//! The files' rules, with no mount and with the time given.

mod events;
mod order;
mod pages;
mod pictures;
mod showing;
mod sleep;
mod turns;
mod values;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use nix::errno::Errno;

use super::node::{Folder, Node};
use super::*;
use crate::model::Model;
use crate::painter::{FrameSource, PaintEvent};
use crate::screen::rotation::Rotation;
use crate::screen::{Screen, fonts};

/// The longest that a test waits for the picture decoder. Only a failing test comes near it.
const TIMEOUT: Duration = Duration::from_secs(60);

struct Fixture {
    files: SharedFiles,
    now: Instant,
}

type Answer = Receiver<Result<Vec<u8>, Errno>>;

fn reply() -> (Reply, Answer) {
    let (sender, answer) = mpsc::channel();
    (Box::new(move |outcome| drop(sender.send(outcome.map(<[u8]>::to_vec)))), answer)
}

impl Fixture {
    fn new(model: &str) -> Self {
        Self::with(model, Rotation::None, FilesConfig::default())
    }

    fn with(model: &str, rotation: Rotation, setup: FilesConfig) -> Self {
        let screen = Screen::new(Model::find(model).unwrap().into(), rotation, fonts::DEFAULT);
        Self::showing(State::new(screen, Duration::from_secs(5)), setup, Instant::now())
    }

    fn showing(state: State, setup: FilesConfig, now: Instant) -> Self {
        let setup = FilesConfig {
            has_backlight: true,
            has_touch: state.main().screen.font().is_some(),
            buttons: ["ok", "next", "previous"].map(String::from).into(),
            ..setup
        };
        Self { files: SharedFiles::new(setup, Display::new(state, now)), now }
    }

    fn node(&self, path: &str) -> Node {
        path.split('/').fold(Node::Folder(Folder::Root), |node, name| match node {
            Node::Folder(folder) => self.files.lock().child(folder, name).unwrap(),
            _ => panic!("{path}"),
        })
    }

    fn try_open(&self, path: &str, access: Access) -> Result<Handle, Errno> {
        let node = self.node(path);
        self.files.update(|files| files.open(node, access, self.now))
    }

    fn open(&self, path: &str, start: WriteMode) -> Handle {
        let create =
            |_| self.files.update(|files| files.create(Folder::Glyphs, &path["glyphs/".len()..]));
        self.try_open(path, Access::Write(start)).unwrap_or_else(|errno| create(errno).unwrap().1)
    }

    fn reader(&self, path: &str) -> Handle {
        self.try_open(path, Access::Read).unwrap()
    }

    fn ls(&self, folder: Folder) -> String {
        let files = self.files.lock();
        files.list(folder).into_iter().map(|node| files.name(node)).collect::<Vec<_>>().join(" ")
    }

    fn mkdir(&self, page: &str) -> Result<(), Errno> {
        self.files.update(|files| files.mkdir(Folder::Pages, page, self.now)).map(drop)
    }

    fn rmdir(&self, page: &str) -> Result<(), Errno> {
        let folder = self.node(&format!("pages/{page}"));
        self.files.update(|files| files.rmdir(folder, self.now))
    }

    /// At an offset that means nothing in particular.
    fn write(&self, handle: Handle, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
        self.files.update(|files| files.write(handle, 1, bytes.as_ref(), self.now)).map(drop)
    }

    fn close(&self, handle: Handle) -> Result<(), Errno> {
        let (reply, answer) = reply();
        self.files.update(|files| files.flush(handle, RequestId(0), reply, self.now));
        let outcome = answer.recv_timeout(TIMEOUT).unwrap();
        self.files.update(|files| files.release(handle, self.now));
        outcome.map(drop)
    }

    /// `printf BYTES > PATH`
    fn put(&self, path: &str, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
        let handle = self.open(path, WriteMode::Truncate);
        let written = if bytes.as_ref().is_empty() { Ok(()) } else { self.write(handle, bytes) };
        let closed = self.close(handle);
        written.and(closed)
    }

    fn bytes(&self, path: &str) -> Vec<u8> {
        let node = self.node(path);
        self.files.lock().contents(node, self.now).unwrap()
    }

    fn cat(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    fn wait(&mut self, millis: u64) {
        self.now += Duration::from_millis(millis);
        self.files.update(|files| files.tick(self.now));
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
        self.files.update(|files| files.sync(Some(handle), RequestId(7), reply, self.now));
        answer
    }

    fn paint(&self) {
        self.files.report(PaintEvent::Shown(self.files.version()));
    }

    fn fail(&self) {
        self.files.report(PaintEvent::Failed(io::Error::other("no\nbus")));
    }
}

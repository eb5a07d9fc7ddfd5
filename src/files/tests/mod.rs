//! Tests of the files' rules, with no mount and no threads, on a clock that the test moves.

mod any_order;
mod commits;
mod events;
mod order;
mod pages;
mod pictures;
mod sleep;
mod turns;
mod values;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::*;
use crate::display::timestamp::Timestamp;
use crate::model::Model;
use crate::painter::{FrameSource, PaintEvent};
use crate::screen::rotation::Rotation;
use crate::screen::{Screen, fonts};

/// One display's files, with methods that stand for shell commands and for the other threads.
struct Fixture {
    files: SharedFiles,
    now: Instant,
    /// The pictures that are waiting for the decoder.
    decode_requests: Receiver<DecodeRequest>,
}

/// Receives the answer to a call that may wait.
type Answer = Receiver<Result<Vec<u8>, Errno>>;

fn reply() -> (Reply, Answer) {
    let (sender, answer) = mpsc::channel();
    (Box::new(move |result| drop(sender.send(result.map(<[u8]>::to_vec)))), answer)
}

impl Fixture {
    fn new(model: &str) -> Self {
        Self::with(model, Rotation::None, FilesConfig::default())
    }

    fn with(model: &str, rotation: Rotation, config: FilesConfig) -> Self {
        let screen = Screen::new(Model::find(model).unwrap().into(), rotation, fonts::DEFAULT);
        Self::showing(State::new(screen, Duration::from_secs(5)), config, Instant::now())
    }

    /// A display with a backlight, three buttons and, if it is graphic, a touch panel.
    fn showing(state: State, config: FilesConfig, now: Instant) -> Self {
        let (decoder, decode_requests) = mpsc::channel();
        let config = FilesConfig {
            has_backlight: true,
            has_touch: state.main().screen.font().is_some(),
            buttons: ["ok", "next", "previous"].map(String::from).into(),
            decoder: Some(decoder),
            ..config
        };
        Self { files: SharedFiles::new(config, Display::new(state, now)), now, decode_requests }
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

    /// Opens a file for writing, and creates it if it is a new glyph.
    fn open(&self, path: &str, mode: WriteMode) -> Handle {
        self.try_open(path, Access::Write(mode)).unwrap_or_else(|_| {
            let name = path.strip_prefix("glyphs/").expect(path);
            self.files.update(|files| files.create(Folder::Glyphs, name)).unwrap().1
        })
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

    /// Writes at an offset other than 0, which would begin a new value.
    fn write(&self, handle: Handle, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
        self.write_at(handle, 1, bytes).map(drop)
    }

    fn write_at(
        &self,
        handle: Handle,
        offset: u64,
        bytes: impl AsRef<[u8]>,
    ) -> Result<usize, Errno> {
        self.files.update(|files| files.write(handle, offset, bytes.as_ref(), self.now))
    }

    /// Closes one descriptor of a file that stays open. The decoder runs if the call waits for it.
    fn flush(&self, handle: Handle) -> Result<(), Errno> {
        let (reply, answer) = reply();
        self.files.update(|files| files.flush(handle, RequestId(0), reply, self.now));
        let result = answer.try_recv().unwrap_or_else(|_| {
            self.decode();
            answer.try_recv().expect("the close is still waiting")
        });
        result.map(drop)
    }

    fn close(&self, handle: Handle) -> Result<(), Errno> {
        let result = self.flush(handle);
        self.files.update(|files| files.release(handle, self.now));
        result
    }

    /// `printf BYTES > PATH`
    fn put(&self, path: &str, bytes: impl AsRef<[u8]>) -> Result<(), Errno> {
        let handle = self.open(path, WriteMode::Truncate);
        let written = if bytes.as_ref().is_empty() { Ok(()) } else { self.write(handle, bytes) };
        let closed = self.close(handle);
        written.and(closed)
    }

    /// `printf TEXT >> PATH`
    fn append(&self, path: &str, text: &str) {
        let handle = self.open(path, WriteMode::Append);
        self.write(handle, text).unwrap();
        self.close(handle).unwrap();
    }

    fn bytes(&self, path: &str) -> Vec<u8> {
        let node = self.node(path);
        self.files.lock().contents(node, self.now).unwrap()
    }

    fn cat(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    /// Moves the clock on, and does what the timer thread would then do.
    fn wait(&mut self, millis: u64) {
        self.now += Duration::from_millis(millis);
        self.files.update(|files| files.tick(self.now));
    }

    /// Saves the state, and starts a new display from it, as a restart of the daemon does.
    fn restart(&mut self) {
        let time = Timestamp { instant: self.now, monotonic: 1e4, unix: 1.8e9 };
        let state = self.files.lock().state().clone();
        let blank = Screen::new(state.main().screen.module, Rotation::None, fonts::DEFAULT);
        let fresh = State::new(blank, Duration::from_secs(5));
        let restored = fresh.restored(&state.save(time).unwrap(), time).unwrap();
        *self = Self::showing(restored, FilesConfig::default(), self.now);
    }

    /// Does all the work that is waiting for the decoder's thread.
    fn decode(&self) {
        for request in self.decode_requests.try_iter() {
            request.run(crate::screen::pictures::decode, || self.now);
        }
    }

    /// The rows that the panel should show, joined by `|`.
    fn panel(&self) -> String {
        let files = self.files.lock();
        let (content, _) = files.display().visible(self.now);
        content.text().lines().collect::<Vec<_>>().join("|")
    }

    fn error(&self) -> String {
        self.files.lock().last_error().into()
    }

    fn sync(&self, handle: Handle) -> Answer {
        let (reply, answer) = reply();
        self.files.update(|files| files.sync(Some(handle), RequestId(7), reply, self.now));
        answer
    }

    /// Reports, as the painter would, that the panel shows the newest frame.
    fn paint(&self) {
        self.files.report(PaintEvent::Shown(self.files.version()));
    }

    /// Reports, as the painter would, that the bus has failed.
    fn fail(&self) {
        self.files.report(PaintEvent::Failed(io::Error::other("no\nbus")));
    }
}

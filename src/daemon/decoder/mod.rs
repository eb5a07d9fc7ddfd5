//! Decodes pictures in a child process, so that a decoder that fails cannot take the displays down.
//!
//! Each graphic display has a thread here, which finds the files in its writers' bytes and passes
//! each to its child. The child has a limit on memory, and is killed if it takes too long.

pub mod child;
mod process;
mod protocol;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use parking_lot::Mutex;

use crate::files::DecodeRequest;
use crate::screen::pictures::{self, FitTarget, Picture, PictureError};
use process::DecoderProcess;

/// A child is kept for this long after a small picture, so that a stream needs only one.
const IDLE_TIMEOUT: Duration = Duration::from_secs(5);
/// A picture with more pixels than this is large: decoding it may take tens of megabytes.
const LARGE_PIXELS: u64 = 2_500_000;

/// What the decoders of all displays have in common.
#[derive(Clone)]
pub struct Decoders {
    /// The lcdfs program that the children run.
    program: PathBuf,
    /// This is held while a large picture is decoded, so that only one at a time takes its memory.
    large_picture_lock: Arc<Mutex<()>>,
}

impl Default for Decoders {
    /// Runs this very program, which the path finds even after an upgrade has replaced its file.
    fn default() -> Self {
        Self::running("/proc/self/exe".into())
    }
}

impl Decoders {
    pub fn running(program: PathBuf) -> Self {
        Self { program, large_picture_lock: Arc::default() }
    }

    /// Starts the thread for one display, and returns its queue. It ends when that is dropped.
    pub fn spawn(&self) -> io::Result<Sender<DecodeRequest>> {
        let (queue, requests) = mpsc::channel();
        let decoders = self.clone();
        thread::Builder::new().name("pictures".into()).spawn(move || decoders.serve(&requests))?;
        Ok(queue)
    }

    fn serve(&self, requests: &Receiver<DecodeRequest>) {
        let mut child = None;
        loop {
            let request = match child {
                Some(_) => requests.recv_timeout(IDLE_TIMEOUT),
                None => requests.recv().map_err(RecvTimeoutError::from),
            };
            match request {
                Ok(request) => {
                    request.run(|file, target| self.decode(&mut child, file, target), Instant::now);
                }
                Err(RecvTimeoutError::Timeout) => child = None,
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    /// Decodes a file in the child, which is started if there is none that is alive.
    fn decode(
        &self,
        child: &mut Option<DecoderProcess>,
        file: &[u8],
        target: FitTarget,
    ) -> Result<Picture, PictureError> {
        let pixels = pictures::pixels_to_decode(file);
        let is_large = pixels > LARGE_PIXELS;
        let _turn = is_large.then(|| self.large_picture_lock.lock());
        child.take_if(|process| process.has_ended());
        let process = match child {
            Some(process) => process,
            None => child.insert(DecoderProcess::start(&self.program)?),
        };
        let result = process.decode(file, target, time_limit(pixels, file.len()));
        // Ending the child is the one sure way to give its memory back.
        if is_large || result.is_err() {
            *child = None;
        }
        result
    }
}

/// How long a picture may take to decode.
///
/// The slowest kinds take about 0.1 s a megapixel on a PC. The limit allows 60 times that, for a Pi
/// Zero, and more for a file that is long for its size.
fn time_limit(pixels: u64, file_length: usize) -> Duration {
    let megapixels = pixels / 1_000_000;
    let mebibytes = file_length as u64 >> 20;
    Duration::from_secs(20 + 6 * megapixels + 5 * mebibytes)
}

//! Collects what is written to `image`. The bytes are decoded on another thread.

use std::time::Instant;

use crate::files::budget::{CountedBytes, PictureBudget};
use crate::files::error::FsError;
use crate::screen::pictures::{self, PictureError};

/// The bytes that one writer of `image` has sent, and that have not been decoded yet.
///
/// When the writer pauses, a job takes the bytes to the decoder. If they end within a picture, the
/// job brings that picture's start back, so no byte is ever held twice.
pub struct PictureBuffer {
    bytes: CountedBytes,
    position: StreamPosition,
    /// When the first byte was written that no job has seen yet.
    new_since: Option<Instant>,
    /// The job that is running, if any.
    job: Option<DecodeJob>,
    /// Why the end of what the last job saw does not show.
    decode_error: Option<FsError>,
}

/// What is known about the bytes at the start of a [`PictureBuffer`].
enum StreamPosition {
    /// They are the first that were written, so they must start a picture.
    Start,
    /// They follow others, so only the decoder can tell where a picture starts.
    Middle,
    /// They may be the rest of a file that the decoder could not use, for this reason.
    AfterFailure(FsError),
    /// There are none: a write has been rejected, and so is all up to the next picture's start.
    Rejected(FsError),
}

/// A run of the decoder over the bytes of a [`PictureBuffer`].
struct DecodeJob {
    /// When the first of its new bytes was written.
    since: Instant,
    /// Whether the writer has started afresh meanwhile, so that the job's leftovers are useless.
    is_abandoned: bool,
}

/// What a [`DecodeJob`] has found.
pub struct JobResult {
    pub has_picture: bool,
    /// Why the last thing in its bytes does not show.
    pub error: Option<FsError>,
}

impl PictureBuffer {
    pub fn new(budget: PictureBudget) -> Self {
        Self {
            bytes: CountedBytes::new(budget),
            position: StreamPosition::Start,
            new_since: None,
            job: None,
            decode_error: None,
        }
    }

    /// Adds a write's bytes. It fails if their header shows that the picture cannot be decoded.
    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), FsError> {
        if let StreamPosition::Rejected(error) = &self.position {
            if !pictures::is_a_start(bytes) {
                return Err(error.clone());
            }
            self.restart();
        }
        if matches!(self.position, StreamPosition::AfterFailure(_)) && pictures::is_a_start(bytes) {
            self.position = StreamPosition::Middle;
        }
        let result = self.append(bytes);
        if let Err(error) = &result {
            self.reject(error.clone());
        }
        result
    }

    /// Notes the time of a write that was accepted.
    pub fn note_write(&mut self, now: Instant) {
        self.new_since.get_or_insert(now);
    }

    /// Forgets all that is not with the decoder already.
    pub fn restart(&mut self) {
        drop(self.bytes.take());
        self.position = StreamPosition::Start;
        self.new_since = None;
        self.decode_error = None;
        if let Some(job) = &mut self.job {
            job.is_abandoned = true;
        }
    }

    /// When the oldest write was made that has not been decoded.
    pub fn undecoded_since(&self) -> Option<Instant> {
        self.job.as_ref().map(|job| job.since).or(self.new_since)
    }

    /// Whether there is more than a file's worth, which must be decoded even without a pause.
    pub fn is_full(&self) -> bool {
        self.new_since.is_some() && self.bytes.as_slice().len() > pictures::MAX_BYTES
    }

    /// Takes the bytes for the decoder, if there are new ones and no job is running.
    pub fn start_job(&mut self) -> Option<CountedBytes> {
        if self.job.is_some() {
            return None;
        }
        self.job = Some(DecodeJob { since: self.new_since.take()?, is_abandoned: false });
        if let StreamPosition::Start = self.position {
            self.position = StreamPosition::Middle;
        }
        Some(self.bytes.take())
    }

    /// Takes back the `rest` of a job's bytes, which is the start of a picture that more may
    /// finish.
    ///
    /// Returns why the end of the job's bytes does not show, unless it may only be unfinished.
    pub fn end_job(&mut self, rest: CountedBytes, result: JobResult) -> Option<FsError> {
        let is_current = self.job.take().is_some_and(|job| !job.is_abandoned);
        let is_final = rest.as_slice().is_empty();
        let mut error = result.error;
        if is_current {
            match (&self.position, &mut error) {
                // The rest of a file that was too long is no picture, but that is not the cause.
                (StreamPosition::AfterFailure(cause), Some(error)) if !result.has_picture => {
                    *error = cause.clone();
                }
                (_, Some(error)) if is_final && !pictures::is_a_start(self.bytes.as_slice()) => {
                    self.position = StreamPosition::AfterFailure(error.clone());
                }
                _ => self.position = StreamPosition::Middle,
            }
            self.decode_error = error.clone();
            self.put_back(rest);
        }
        if is_final { error } else { None }
    }

    fn put_back(&mut self, mut rest: CountedBytes) {
        if rest.as_slice().len() > pictures::MAX_BYTES {
            self.fail(PictureError::TooLong.into());
        } else if !rest.as_slice().is_empty() {
            rest.append(self.bytes.take());
            self.bytes = rest;
        }
    }

    /// Gives up on the picture, so that both the writes to come and the close fail.
    pub fn fail(&mut self, error: FsError) {
        self.job = None;
        self.reject(error.clone());
        self.decode_error = Some(error);
    }

    /// Whether the last picture was good, or `None` until all the bytes have been decoded.
    ///
    /// An error that a write has reported already is not repeated here.
    pub fn decode_result(&self) -> Option<Result<(), FsError>> {
        if self.undecoded_since().is_some() {
            return None;
        }
        Some(self.decode_error.clone().map_or(Ok(()), Err))
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), FsError> {
        self.bytes.extend(bytes)?;
        if let StreamPosition::Start = self.position {
            pictures::check_start(self.bytes.as_slice())?;
        }
        Ok(())
    }

    fn reject(&mut self, error: FsError) {
        self.restart();
        self.position = StreamPosition::Rejected(error);
    }
}

//! A writer to `image`. It only gathers the bytes: they are decoded on another thread.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::{WriteOutput, WriteParser};
use crate::files::error::FsError;
use crate::files::value::ParseContext;
use crate::screen::pictures;

const MIB: usize = 1 << 20;
const MAX_IN_ALL: usize = 64 * MIB;

/// How many bytes of unfinished pictures there are, on all displays.
#[derive(Clone, Default)]
pub struct Budget(Arc<AtomicUsize>);

/// Bytes that count against the budget for as long as they are held.
pub struct Bytes {
    pub bytes: Vec<u8>,
    budget: Budget,
}

impl Bytes {
    fn extend(&mut self, more: &[u8]) -> Result<(), FsError> {
        let take = |used| Some(used + more.len()).filter(|&used| used <= MAX_IN_ALL);
        if self.budget.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_err() {
            return Err(FsError::too_large(format!(
                "{} MiB of pictures are unfinished; try again when they are done",
                MAX_IN_ALL / MIB
            )));
        }
        self.bytes.extend(more);
        Ok(())
    }

    /// Leaves none.
    fn take(&mut self) -> Self {
        Self { bytes: mem::take(&mut self.bytes), budget: self.budget.clone() }
    }

    pub fn drop_first(&mut self, count: usize) {
        if count > 0 {
            self.bytes = self.bytes.split_off(count);
            self.budget.0.fetch_sub(count, Ordering::Relaxed);
        }
    }
}

impl Drop for Bytes {
    fn drop(&mut self) {
        self.budget.0.fetch_sub(self.bytes.len(), Ordering::Relaxed);
    }
}

/// The bytes move to the decoder and what it leaves moves back, so none is ever held twice.
pub struct PictureBuffer {
    gathered: Bytes,
    /// Since when some of them have not been tried.
    untried_since: Option<Instant>,
    job: Option<Job>,
    /// Why the end of what has been tried does not show.
    failure: Option<FsError>,
    /// The picture that is being written has been refused, and so is the rest of it.
    error: Option<FsError>,
    /// Until then, `gathered` starts with the first byte that was written.
    has_been_tried: bool,
}

struct Job {
    /// When the first of its new bytes was written.
    since: Instant,
    /// Whether what is gathered follows what it leaves.
    is_continued: bool,
}

impl PictureBuffer {
    pub fn new(budget: Budget) -> Self {
        let gathered = Bytes { bytes: Vec::new(), budget };
        Self {
            gathered,
            untried_since: None,
            job: None,
            failure: None,
            error: None,
            has_been_tried: false,
        }
    }

    /// Forgets all that is not with the decoder already.
    pub fn restart(&mut self) {
        let job = self.job.take().map(|job| Job { is_continued: false, ..job });
        *self = Self { job, ..Self::new(self.gathered.budget.clone()) };
    }

    pub fn wrote(&mut self, now: Instant) {
        self.untried_since.get_or_insert(now);
    }

    /// When the oldest write was made that has not been decoded.
    pub fn undecoded_since(&self) -> Option<Instant> {
        self.job.as_ref().map(|job| job.since).or(self.untried_since)
    }

    /// Whether there is enough to be worth decoding without a pause, as in an endless stream.
    pub fn is_full(&self) -> bool {
        self.untried_since.is_some() && self.gathered.bytes.len() > pictures::MAX_BYTES
    }

    /// The bytes to decode, if there are new ones and no others are being decoded.
    pub fn start_job(&mut self) -> Option<Bytes> {
        if self.job.is_some() {
            return None;
        }
        self.job = Some(Job { since: self.untried_since.take()?, is_continued: true });
        self.has_been_tried = true;
        Some(self.gathered.take())
    }

    /// `rest` is the start of a picture that more bytes may finish.
    pub fn end_job(&mut self, mut rest: Bytes, failure: Option<FsError>) {
        if !self.job.take().is_some_and(|job| job.is_continued) {
            return;
        }
        self.failure = failure;
        if rest.bytes.len() > pictures::MAX_BYTES {
            self.give_up(too_long());
        } else if !rest.bytes.is_empty() {
            // The budget counts both already.
            rest.bytes.extend(mem::take(&mut self.gathered.bytes));
            self.gathered = rest;
        }
    }

    /// Fails the writes to come and the close alike.
    pub fn give_up(&mut self, error: FsError) {
        self.job = None;
        self.failure = Some(self.fail(error));
    }

    /// None until the bytes so far have been decoded. A refusal has been given to its write.
    pub fn verdict(&self) -> Option<Result<(), FsError>> {
        self.undecoded_since().is_none().then(|| self.failure.clone().map_or(Ok(()), Err))
    }

    fn fail(&mut self, error: FsError) -> FsError {
        self.restart();
        self.error.insert(error).clone()
    }

    fn gather(&mut self, bytes: &[u8]) -> Result<(), FsError> {
        self.gathered.extend(bytes)?;
        // Of a later picture, only the decoder knows where it starts.
        if !self.has_been_tried {
            pictures::check_start(&self.gathered.bytes)?;
        }
        Ok(())
    }
}

fn too_long() -> FsError {
    FsError::too_large(format!(
        "the file is larger than {} MiB; scale it down first",
        pictures::MAX_BYTES / MIB
    ))
}

impl WriteParser for PictureBuffer {
    fn write(
        &mut self,
        _offset: u64,
        bytes: &[u8],
        _: ParseContext,
        _written: &mut WriteOutput,
    ) -> Result<(), FsError> {
        if pictures::is_a_start(bytes) && self.error.is_some() {
            self.restart();
        }
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        self.gather(bytes).map_err(|error| self.fail(error))
    }

    fn as_picture(&mut self) -> Option<&mut PictureBuffer> {
        Some(self)
    }
}

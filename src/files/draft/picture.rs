//! A writer to `image`. It only gathers the bytes: they are decoded on another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Draft;
use crate::files::change::Change;
use crate::files::refusal::Refusal;
use crate::screen::Screen;
use crate::screen::pictures;

const MIB: usize = 1 << 20;

/// How many bytes of unfinished pictures there are, on all displays.
#[derive(Clone, Default)]
pub struct Budget(Arc<AtomicUsize>);

/// A file's bytes, which count against the budget until the last hold on them goes.
pub struct Bytes {
    pub bytes: Vec<u8>,
    budget: Budget,
}

impl Bytes {
    fn extend(&mut self, more: &[u8]) -> Result<(), Refusal> {
        if self.bytes.len() + more.len() > 16 * MIB {
            return Err(Refusal::too_large("the picture is larger than 16 MiB"));
        }
        let take = |used| Some(used + more.len()).filter(|&used| used <= 64 * MIB);
        if self.budget.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_err() {
            return Err(Refusal::too_large(
                "64 MiB of other pictures are unfinished; try again when they are done",
            ));
        }
        self.bytes.extend(more);
        Ok(())
    }
}

impl Clone for Bytes {
    fn clone(&self) -> Self {
        self.budget.0.fetch_add(self.bytes.len(), Ordering::Relaxed);
        Self { bytes: self.bytes.clone(), budget: self.budget.clone() }
    }
}

impl Drop for Bytes {
    fn drop(&mut self) {
        self.budget.0.fetch_sub(self.bytes.len(), Ordering::Relaxed);
    }
}

pub struct PictureDraft {
    file: Arc<Bytes>,
    state: State,
}

enum State {
    Empty,
    /// There are bytes that have not been tried.
    Growing,
    Decoding,
    Shown,
    /// More bytes may mend it.
    Undecodable(Refusal),
    Refused(Refusal),
}

impl PictureDraft {
    pub fn new(budget: Budget) -> Self {
        Self { file: Arc::new(Bytes { bytes: Vec::new(), budget }), state: State::Empty }
    }

    /// The bytes to decode, if there are new ones.
    pub fn start_decoding(&mut self) -> Option<Arc<Bytes>> {
        matches!(self.state, State::Growing).then(|| {
            self.state = State::Decoding;
            self.file.clone()
        })
    }

    /// Whether these are still all the bytes there are.
    pub fn is(&self, file: &Arc<Bytes>) -> bool {
        Arc::ptr_eq(&self.file, file)
    }

    pub fn decoded(&mut self, outcome: Result<(), Refusal>) {
        self.state = outcome.map_or_else(State::Undecodable, |()| State::Shown);
    }

    /// None until the bytes so far have been decoded.
    pub fn verdict(&self) -> Option<Result<(), Refusal>> {
        match &self.state {
            State::Growing | State::Decoding => None,
            State::Undecodable(refusal) => Some(Err(refusal.clone())),
            // A refusal has been given to the write.
            State::Empty | State::Shown | State::Refused(_) => Some(Ok(())),
        }
    }

    fn discard(&mut self) {
        self.file = Self::new(self.file.budget.clone()).file;
    }

    fn extend(&mut self, bytes: &[u8]) -> Result<(), Refusal> {
        let file = Arc::make_mut(&mut self.file);
        file.extend(bytes)?;
        Ok(pictures::check_start(&file.bytes)?)
    }
}

impl Draft for PictureDraft {
    fn write(&mut self, _offset: u64, bytes: &[u8], _screen: &Screen) -> Result<(), Refusal> {
        match &self.state {
            // One writer may send picture after picture.
            State::Shown | State::Decoding | State::Refused(_)
                if pictures::format(bytes).is_some() =>
            {
                self.discard()
            }
            State::Refused(refusal) => return Err(refusal.clone()),
            _ => {}
        }
        self.state = State::Growing;
        self.extend(bytes).inspect_err(|refusal| {
            self.discard();
            self.state = State::Refused(refusal.clone());
        })
    }

    fn take(&mut self) -> Option<Change> {
        None
    }

    fn as_picture(&mut self) -> Option<&mut PictureDraft> {
        Some(self)
    }
}

//! Limits the memory that undecoded pictures take, on all displays together.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::error::FsError;

const MAX_BYTES: usize = 64 << 20;

/// The number of bytes that all `CountedBytes` hold. Clones share the count.
#[derive(Clone, Default)]
pub struct PictureBudget(Arc<AtomicUsize>);

/// Bytes of picture files, which count against the budget for as long as they are held.
pub struct CountedBytes {
    bytes: Vec<u8>,
    budget: PictureBudget,
}

impl CountedBytes {
    pub fn new(budget: PictureBudget) -> Self {
        Self { bytes: Vec::new(), budget }
    }

    pub fn as_slice(&self) -> &[u8] {
        &self.bytes
    }

    /// Adds bytes at the end, or fails if the budget has no room for them.
    pub fn extend(&mut self, more: &[u8]) -> Result<(), FsError> {
        let add = |used| Some(used + more.len()).filter(|&total| total <= MAX_BYTES);
        if self.budget.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_err() {
            return Err(FsError::too_large(format!(
                "{} MiB of pictures are unfinished; try again when they are done",
                MAX_BYTES >> 20
            )));
        }
        self.bytes.extend(more);
        Ok(())
    }

    /// Moves another's bytes to the end. This cannot fail, since they are counted already.
    pub fn append(&mut self, mut other: Self) {
        self.bytes.extend(mem::take(&mut other.bytes));
    }

    /// Moves the bytes out, and leaves this empty.
    pub fn take(&mut self) -> Self {
        Self { bytes: mem::take(&mut self.bytes), budget: self.budget.clone() }
    }

    /// Frees the first `count` bytes.
    pub fn drop_first(&mut self, count: usize) {
        if count > 0 {
            self.bytes = self.bytes.split_off(count);
            self.budget.0.fetch_sub(count, Ordering::Relaxed);
        }
    }
}

impl Drop for CountedBytes {
    fn drop(&mut self) {
        self.budget.0.fetch_sub(self.bytes.len(), Ordering::Relaxed);
    }
}

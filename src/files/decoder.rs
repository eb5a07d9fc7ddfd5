//! The request with which the files hand pictures to another thread, so that none stalls them.

use std::time::Instant;

use super::budget::CountedBytes;
use crate::screen::pictures::{self, DecodeOutput, FitTarget, Picture, PictureError};

/// Takes the decoder's result, the bytes that it has left, and the time.
type OnDecoded = Box<dyn FnOnce(DecodeOutput, CountedBytes, Instant) + Send>;

/// Bytes from `image` that are to be decoded. A writer has at most one request at a time.
pub struct DecodeRequest {
    pub(super) bytes: CountedBytes,
    pub(super) target: FitTarget,
    pub(super) on_decoded: OnDecoded,
}

impl DecodeRequest {
    /// Decodes the last good picture among the bytes, and passes it to the files.
    ///
    /// The files must not be locked. `decode` is called for each file that is tried, and `clock` is
    /// read when the work is done.
    pub fn run(
        mut self,
        mut decode: impl FnMut(&[u8], FitTarget) -> Result<Picture, PictureError>,
        clock: impl FnOnce() -> Instant,
    ) {
        let output = pictures::read(self.bytes.as_slice(), |file| decode(file, self.target));
        self.bytes.drop_first(output.used);
        (self.on_decoded)(output, self.bytes, clock());
    }
}

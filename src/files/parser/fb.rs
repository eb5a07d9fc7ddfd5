//! A writer to `fb`.

use super::{WriteOutput, WriteParser};
use crate::display::change::Edit;
use crate::display::page_id::PageId;
use crate::files::error::FsError;
use crate::files::value::ParseContext;
use crate::screen::content::PatchByte;
use crate::screen::pictures;

/// After a truncate: whole frames, one after another.
pub struct Stream {
    page: PageId,
    partial: Vec<u8>,
    has_had_a_frame: bool,
}

impl Stream {
    pub fn new(page: PageId) -> Self {
        Self { page, partial: Vec::new(), has_had_a_frame: false }
    }
}

impl WriteParser for Stream {
    fn write(
        &mut self,
        _offset: u64,
        bytes: &[u8],
        context: ParseContext,
        written: &mut WriteOutput,
    ) -> Result<(), FsError> {
        if !self.has_had_a_frame {
            // The start is kept even if it is refused, so that the rest of the file is too.
            let start: Vec<u8> = self
                .partial
                .iter()
                .chain(bytes)
                .take(pictures::SIGNATURE_LENGTH)
                .copied()
                .collect();
            refuse_pictures(&start).inspect_err(|_| self.partial = start.clone())?;
        }
        let mut frame = context.screen().content.pixels().clone();
        let size = frame.bytes().len();
        self.partial.extend(bytes);
        let whole = self.partial.len() / size * size;
        if whole > 0 {
            frame.bytes_mut().copy_from_slice(&self.partial[whole - size..whole]);
            (self.partial, self.has_had_a_frame) = (self.partial[whole..].into(), true);
            written.finished = Some(Edit::Pixels(frame).on(self.page));
        }
        Ok(())
    }

    fn close(&mut self, context: ParseContext, _written: &mut WriteOutput) -> Result<(), FsError> {
        if !self.has_had_a_frame {
            refuse_pictures(&self.partial)?;
        }
        match (self.partial.len(), context.screen().content.pixels().bytes().len()) {
            (0, _) => Ok(()),
            (bytes, size) => {
                Err(FsError::invalid(format!("dropped {bytes} bytes, short of a frame of {size}")))
            }
        }
    }

    fn is_prompt(&self) -> bool {
        true
    }
}

/// Without one: bytes at their offsets.
pub struct Patch(pub PageId);

impl WriteParser for Patch {
    fn write(
        &mut self,
        offset: u64,
        bytes: &[u8],
        context: ParseContext,
        written: &mut WriteOutput,
    ) -> Result<(), FsError> {
        if offset == 0 {
            refuse_pictures(bytes)?;
        }
        let size = context.screen().content.pixels().bytes().len();
        if offset.saturating_add(bytes.len() as u64) > size as u64 {
            return Err(FsError::too_large(format!(
                "a frame is {size} bytes; to send several, truncate the file first, as `>` does"
            )));
        }
        let bytes = (offset as usize..)
            .zip(bytes)
            .map(|(offset, &value)| PatchByte { offset, value })
            .collect();
        written.finished = Some(Edit::Patch(bytes).on(self.0));
        Ok(())
    }
}

fn refuse_pictures(start: &[u8]) -> Result<(), FsError> {
    if pictures::is_a_start(start) {
        return Err(FsError::invalid(
            "this is a picture file, not a raw frame; write it to `image`",
        ));
    }
    Ok(())
}

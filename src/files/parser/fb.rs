//! Parses what is written to `fb`: a stream of whole frames, or patches to the current one.

use super::output::WriteOutput;
use crate::display::change::Edit;
use crate::display::page_id::PageId;
use crate::files::error::FsError;
use crate::files::values::ParseContext;
use crate::screen::pictures;
use crate::screen::pixel_layer::PatchByte;

/// The parser for a writer that has truncated `fb`, and so sends whole frames one after another.
pub struct FrameStream {
    page: PageId,
    /// The bytes of the frame that is not whole yet.
    buffer: Vec<u8>,
    is_first_frame: bool,
}

impl FrameStream {
    pub fn new(page: PageId) -> Self {
        Self { page, buffer: Vec::new(), is_first_frame: true }
    }

    /// Adds bytes to the stream. Of the frames that they complete, only the last is used.
    pub fn write(&mut self, bytes: &[u8], context: ParseContext) -> Result<WriteOutput, FsError> {
        if self.is_first_frame {
            let start = self.buffer.iter().chain(bytes).take(pictures::SIGNATURE_LENGTH);
            let start: Vec<u8> = start.copied().collect();
            if let Err(error) = reject_picture_file(&start) {
                // The start is kept, so that the rest of the file is rejected too.
                self.buffer = start;
                return Err(error);
            }
        }
        self.buffer.extend(bytes);
        let frame_length = frame_length(context);
        let end = self.buffer.len() / frame_length * frame_length;
        if end == 0 {
            return Ok(WriteOutput::default());
        }
        let mut frame = context.screen().content.pixels().clone();
        frame.bytes_mut().copy_from_slice(&self.buffer[end - frame_length..end]);
        self.buffer = self.buffer[end..].into();
        self.is_first_frame = false;
        Ok(WriteOutput { complete: Some(Edit::Pixels(frame).on(self.page)), ..Default::default() })
    }

    /// Fails if the stream ends within a frame.
    pub fn close(&self, context: ParseContext) -> Result<(), FsError> {
        if self.is_first_frame {
            reject_picture_file(&self.buffer)?;
        }
        if self.buffer.is_empty() {
            return Ok(());
        }
        Err(FsError::invalid(format!(
            "dropped {} bytes, short of a frame of {}",
            self.buffer.len(),
            frame_length(context)
        )))
    }
}

/// Parses a write to `fb` without a truncate, which changes the frame's bytes at its offset.
pub fn patch(
    page: PageId,
    offset: u64,
    bytes: &[u8],
    context: ParseContext,
) -> Result<WriteOutput, FsError> {
    if offset == 0 {
        reject_picture_file(bytes)?;
    }
    let length = frame_length(context);
    if offset.saturating_add(bytes.len() as u64) > length as u64 {
        return Err(FsError::too_large(format!(
            "a frame is {length} bytes; to send several, truncate the file first, as `>` does"
        )));
    }
    let patch = (offset as usize..).zip(bytes).map(|(offset, &value)| PatchByte { offset, value });
    Ok(WriteOutput { complete: Some(Edit::Patch(patch.collect()).on(page)), ..Default::default() })
}

fn frame_length(context: ParseContext) -> usize {
    context.screen().content.pixels().bytes().len()
}

fn reject_picture_file(start: &[u8]) -> Result<(), FsError> {
    if pictures::is_a_start(start) {
        let reason = "this is a picture file, not a raw frame; write it to `image`";
        return Err(FsError::invalid(reason));
    }
    Ok(())
}

//! A writer to `fb`.

use std::collections::BTreeMap;
use std::mem;

use super::Draft;
use crate::files::change::{Change, Edit};
use crate::files::refusal::Refusal;
use crate::screen::Screen;
use crate::screen::bitmap::Bitmap;
use crate::screen::pictures;

/// After a truncate: whole frames, one after another.
#[derive(Default)]
pub struct Stream {
    partial: Vec<u8>,
    newest: Option<Bitmap>,
    has_had_a_frame: bool,
}

impl Draft for Stream {
    fn write(&mut self, _offset: u64, bytes: &[u8], screen: &Screen) -> Result<(), Refusal> {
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
        let mut frame = screen.content.dots().clone();
        let size = frame.bytes().len();
        self.partial.extend(bytes);
        let whole = self.partial.len() / size * size;
        if whole > 0 {
            frame.bytes_mut().copy_from_slice(&self.partial[whole - size..whole]);
            (self.newest, self.partial, self.has_had_a_frame) =
                (Some(frame), self.partial[whole..].into(), true);
        }
        Ok(())
    }

    fn close(&mut self, screen: &Screen) -> Result<(), Refusal> {
        if !self.has_had_a_frame {
            refuse_pictures(&self.partial)?;
        }
        match (self.partial.len(), screen.content.dots().bytes().len()) {
            (0, _) => Ok(()),
            (bytes, size) => {
                Err(Refusal::invalid(format!("dropped {bytes} bytes, short of a frame of {size}")))
            }
        }
    }

    fn take(&mut self) -> Option<Change> {
        self.newest.take().map(|dots| Change::Content(Edit::Dots(dots)))
    }

    fn is_prompt(&self) -> bool {
        true
    }
}

/// Without one: bytes at their offsets.
#[derive(Default)]
pub struct Patch(BTreeMap<usize, u8>);

impl Draft for Patch {
    fn write(&mut self, offset: u64, bytes: &[u8], screen: &Screen) -> Result<(), Refusal> {
        if offset == 0 {
            refuse_pictures(bytes)?;
        }
        let size = screen.content.dots().bytes().len();
        if offset.saturating_add(bytes.len() as u64) > size as u64 {
            return Err(Refusal::too_large(format!(
                "a frame is {size} bytes; to send several, truncate the file first, as `>` does"
            )));
        }
        self.0.extend((offset as usize..).zip(bytes.iter().copied()));
        Ok(())
    }

    fn take(&mut self) -> Option<Change> {
        let bytes: Vec<_> = mem::take(&mut self.0).into_iter().collect();
        (!bytes.is_empty()).then_some(Change::Content(Edit::Patch(bytes)))
    }
}

fn refuse_pictures(start: &[u8]) -> Result<(), Refusal> {
    match pictures::format(start) {
        Some(_) => {
            Err(Refusal::invalid("this is a picture file, not a raw frame; write it to `image`"))
        }
        None => Ok(()),
    }
}

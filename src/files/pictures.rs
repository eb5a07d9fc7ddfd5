//! Hands what has been written to `image` to the decoder, and commits the picture that comes back.

use std::time::Instant;

use super::Files;
use super::budget::CountedBytes;
use super::decoder::DecodeRequest;
use super::error::FsError;
use super::handle::Handle;
use super::parser::JobResult;
use super::writer::Writer;
use crate::coords::Size;
use crate::display::change::Edit;
use crate::screen::pictures::{DecodeOutput, FitTarget};

impl Files {
    /// Starts to decode a file's bytes, if it is `image` and has any that are new.
    pub(super) fn decode_picture(&mut self, handle: Handle) {
        let Ok(writer) = self.open.writer(handle) else { return };
        let id = writer.id;
        let Some(bytes) = writer.picture().and_then(|buffer| buffer.start_job()) else {
            return;
        };
        self.display.complete_partial(id);

        let screen = &self.state().main().screen;
        let Size { width, height } = screen.size();
        let target = FitTarget { width, height, negative: screen.module.negative };
        let files = self.this.clone();
        let on_decoded = Box::new(move |output, rest, now| {
            if let Some(files) = files.upgrade() {
                files.update(|files| files.picture_decoded(handle, output, rest, now));
            }
        });
        let request = DecodeRequest { bytes, target, on_decoded };
        if self.config.decoder.as_ref().is_none_or(|queue| queue.send(request).is_err()) {
            self.display.stage_picture(id, None);
            if let Some(buffer) = self.open.picture(handle) {
                buffer.fail(FsError::invalid("the picture decoder is not running"));
            }
        }
    }

    /// Takes the decoder's result, with the `rest` of the bytes, which may start another picture.
    fn picture_decoded(
        &mut self,
        handle: Handle,
        output: DecodeOutput,
        rest: CountedBytes,
        now: Instant,
    ) {
        let Ok(&mut Writer { id, node, .. }) = self.open.writer(handle) else { return };
        let mut change = None;
        if let Some(picture) = output.picture {
            if let Some(warning) = picture.warning {
                self.warn(&format!("{}: {warning}", self.path(node)));
            }
            change = Some(Edit::Picture(picture.frames.into()).on(node.page()));
        }
        let has_picture = change.is_some();
        if !self.display.stage_picture(id, change) && has_picture {
            self.warn(&format!(
                "{}: later writes replaced the picture before it was decoded",
                self.path(node)
            ));
        }
        self.commit_complete(handle, now);

        let result = JobResult { has_picture, error: output.error.map(FsError::from) };
        // A picture that is cut short may only be slow, so its writer hears of that at the close.
        if let Some(error) =
            self.open.picture(handle).and_then(|buffer| buffer.end_job(rest, result))
        {
            self.fail(node, error);
        }
        let Ok(writer) = self.open.writer(handle) else { return };
        // What was written meanwhile is next, unless the timer is still to commit it.
        if writer.commit_deadline().is_none() || writer.commits_at_once() {
            self.decode_picture(handle);
        }
        self.forget_closed_writer(handle);
    }
}

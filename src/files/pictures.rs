//! Decodes pictures away from the lock, so that a large one stalls no other file.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

use super::error::FsError;
use super::node::Node;
use super::parser::picture::{Budget, Bytes, PictureBuffer};
use super::{Files, Handle};
use crate::display::change::Edit;
use crate::screen::pictures::{self, DecodeOutput, FitTarget};

type Job = Box<dyn FnOnce() + Send>;

/// One thread for all displays, so that only one picture at a time takes its memory. A writer has
/// one job at most, so none waits long for its turn.
#[derive(Clone, Default)]
pub struct Decoder {
    pub(super) budget: Budget,
    /// Started by the first picture.
    jobs: Arc<OnceLock<Sender<Job>>>,
}

impl Decoder {
    fn run(&self, job: Job) -> bool {
        let start = || {
            let (sender, jobs) = mpsc::channel::<Job>();
            let _ = thread::Builder::new()
                .name("pictures".into())
                .spawn(|| jobs.into_iter().for_each(|job| job()));
            sender
        };
        self.jobs.get_or_init(start).send(job).is_ok()
    }
}

impl Files {
    pub(super) fn picture_draft(&mut self, handle: Handle) -> Option<&mut PictureBuffer> {
        self.writer(handle)?.draft.as_picture()
    }

    /// Starts on what has been written to this file, if it is a picture and is new.
    pub(super) fn decode_picture(&mut self, handle: Handle) {
        let Some(mut bytes) = self.picture_draft(handle).and_then(PictureBuffer::start_job) else {
            return;
        };
        self.display.complete_partial(self.writer_id(handle));
        let (node, screen) = (self.open[&handle].node, &self.state().main().screen);
        let (pixels, negative) = (screen.content.pixels(), screen.module.negative);
        let target = FitTarget { width: pixels.width(), height: pixels.height(), negative };
        let this = self.this.clone();
        let job = move || {
            let reading = pictures::read(&bytes.bytes, target);
            bytes.drop_first(reading.used);
            if let Some(files) = this.upgrade() {
                files.update(|files| files.picture_decoded(handle, node, reading, bytes));
            }
        };
        if !self.setup.decoder.run(Box::new(job)) {
            self.display.stage_picture(node.writer_id(handle.0), None);
            let error = FsError::invalid("no thread could be started to decode it");
            if let Some(draft) = self.picture_draft(handle) {
                draft.give_up(error);
            }
        }
    }

    fn picture_decoded(&mut self, handle: Handle, node: Node, reading: DecodeOutput, rest: Bytes) {
        let (DecodeOutput { picture, error, .. }, now) = (reading, Instant::now());
        if let Some(warning) = picture.as_ref().and_then(|picture| picture.warning.as_ref()) {
            self.warn(&format!("{}: {warning}", self.path(node)));
        }
        let change = picture.map(|picture| Edit::Picture(picture.frames.into()).on(node.page()));
        self.display.stage_picture(node.writer_id(handle.0), change);
        if self.display.commit(node.writer_id(handle.0), now) {
            self.changed(node, now);
        }
        let failure = error.map(FsError::from);
        // A picture that is cut short may only be slow. Its writer hears of it at the close.
        if let Some(failure) = failure.clone().filter(|_| rest.bytes.is_empty()) {
            self.fail(node, failure);
        }
        if let Some(draft) = self.picture_draft(handle) {
            draft.end_job(rest, failure);
        }

        // What came meanwhile is next, unless its timer is still to bring it.
        let is_timed =
            self.writer(handle).is_some_and(|writer| writer.timer.unpublished_since().is_some());
        if !is_timed || self.picture_draft(handle).is_some_and(|draft| draft.is_full()) {
            self.decode_picture(handle);
        }
        self.forget_if_closed(handle);
    }
}

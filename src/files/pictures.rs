//! Decodes pictures away from the lock, so that a large one stalls no other file.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

use super::change::{Change, Edit};
use super::draft::picture::{Budget, Bytes};
use super::node::Node;
use super::refusal::Refusal;
use super::{Files, Handle};
use crate::screen::bitmap::Bitmap;
use crate::screen::pictures;
use crate::screen::pictures::fit::{Target, fit};

type Job = Box<dyn FnOnce() + Send>;

/// One thread for all displays, since a picture can take 200 MB while it is decoded.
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
    /// Starts on what has been written to this file, if it is a picture and is new.
    pub(super) fn decode_picture(&mut self, handle: Handle) {
        let Some(file) =
            self.writer(handle).and_then(|writer| writer.draft.as_picture()?.start_decoding())
        else {
            return;
        };
        let (dots, negative) = (self.screen.content.dots(), self.screen.module.negative);
        let target = Target { width: dots.width(), height: dots.height(), negative };
        let (this, bytes) = (self.this.clone(), file.clone());
        let job = move || {
            let Some(files) = this.upgrade() else { return };
            // A slow upload is tried at each pause, and may have gone on since this one.
            let is_outdated = files.lock().picture_is(handle, &bytes) == Some(false);
            let outcome = (!is_outdated).then(|| {
                let (picture, orientation) = pictures::decode(&bytes.bytes)?;
                Ok(fit(&picture, orientation, target))
            });
            files.lock().picture_decoded(handle, &bytes, outcome);
        };
        self.pictures_decoding += 1;
        if !self.setup.decoder.run(Box::new(job)) {
            self.picture_decoded(
                handle,
                &file,
                Some(Err(Refusal::invalid("no thread could be started to decode it"))),
            );
        }
    }

    /// None once the file is closed.
    fn picture_is(&mut self, handle: Handle, bytes: &Arc<Bytes>) -> Option<bool> {
        Some(self.writer(handle)?.draft.as_picture()?.is(bytes))
    }

    fn picture_decoded(
        &mut self,
        handle: Handle,
        bytes: &Arc<Bytes>,
        outcome: Option<Result<Bitmap, Refusal>>,
    ) {
        self.pictures_decoding -= 1;
        if let Some(outcome) = outcome {
            let verdict = outcome.map(|dots| {
                self.apply(Change::Content(Edit::Dots(dots)), Some(handle), Instant::now())
            });
            match self.writer(handle).and_then(|writer| writer.draft.as_picture()) {
                Some(draft) if draft.is(bytes) => draft.decoded(verdict),
                // It has grown. Whoever waits for it is served by the next attempt.
                Some(_) => {}
                None => verdict.unwrap_or_else(|refusal| _ = self.refuse(Node::Image, refusal)),
            }
        }
        self.reschedule();
        self.settle();
    }
}

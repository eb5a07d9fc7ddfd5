//! The thread that decodes pictures, so that a large one stalls no other file.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::thread;

use super::budget::PictureBudget;

/// Something for the decoder's thread to do.
type DecodeTask = Box<dyn FnOnce() + Send>;

/// One thread for all displays, so that only one picture at a time takes its memory.
///
/// A writer has one task at most, so none waits long for its turn.
#[derive(Clone, Default)]
pub struct PictureDecoder {
    pub(super) budget: PictureBudget,
    /// The queue of the thread, which is started for the first picture.
    tasks: Arc<OnceLock<Sender<DecodeTask>>>,
}

impl PictureDecoder {
    /// Queues a task. Returns false if the thread could not be started.
    pub(super) fn run(&self, task: DecodeTask) -> bool {
        let start = || {
            let (sender, tasks) = mpsc::channel::<DecodeTask>();
            let _ = thread::Builder::new()
                .name("pictures".into())
                .spawn(|| tasks.into_iter().for_each(|task| task()));
            sender
        };
        self.tasks.get_or_init(start).send(task).is_ok()
    }
}

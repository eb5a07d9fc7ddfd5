//! The threads that decode pictures.

use std::sync::mpsc::{self, Sender};
use std::time::Instant;
use std::{io, thread};

use crate::files::DecodeRequest;

/// Starts the thread and returns its queue. The thread ends when the queue is dropped.
pub fn spawn() -> io::Result<Sender<DecodeRequest>> {
    let (queue, requests) = mpsc::channel::<DecodeRequest>();
    thread::Builder::new().name("pictures".into()).spawn(move || {
        for request in requests {
            request.run(Instant::now);
        }
    })?;
    Ok(queue)
}

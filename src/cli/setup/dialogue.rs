//! Questions and answers, as plain lines of text.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};

use anyhow::Result;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use crate::screen::text::printable;

/// An answer is cut to this length, so that endless input cannot fill the memory.
const MAX_ANSWER_BYTES: usize = 256;

/// The error for a signal, or for the end of the input.
#[derive(Debug, thiserror::Error)]
#[error("setup was interrupted, and the configuration has not been changed")]
pub struct Interrupted;

/// The answer that an empty line stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefaultAnswer {
    Yes,
    No,
}

/// The owner's terminal.
pub struct Dialogue {
    /// It is read a byte at a time, so that `poll` tells whether an answer is waiting.
    pub input: File,
    pub output: File,
    /// A descriptor that becomes readable when a signal asks the command to stop.
    pub interrupt: Option<OwnedFd>,
    /// Whether `--yes` has answered every question in advance.
    pub assumes_yes: bool,
}

impl Dialogue {
    /// Prints a paragraph, with a blank line before it.
    pub fn say(&mut self, text: &str) -> Result<()> {
        let lines = Vec::from_iter(text.lines().map(printable));
        Ok(self.output.write_all(format!("\n{}\n", lines.join("\n")).as_bytes())?)
    }

    /// Prints a question, and returns the answer without the blanks around it.
    pub fn ask(&mut self, question: &str) -> Result<String> {
        self.output.write_all(format!("\n{}", printable(question)).as_bytes())?;
        let mut answer = Vec::new();
        loop {
            match self.read_byte()? {
                b'\n' => return Ok(String::from_utf8_lossy(&answer).trim().into()),
                byte if answer.len() < MAX_ANSWER_BYTES => answer.push(byte),
                _ => {}
            }
        }
    }

    /// Asks until the answer is one of these words, or its first letter. Returns the word's index,
    /// or `None` for an empty answer.
    pub fn choose(&mut self, question: &str, words: &[&str]) -> Result<Option<usize>> {
        loop {
            let answer = self.ask(question)?.to_lowercase();
            let is_meant = |word: &&str| *word == answer || word.get(..1) == Some(&answer);
            let index = words.iter().position(is_meant);
            if answer.is_empty() || index.is_some() {
                return Ok(index);
            }
            self.say(&format!("Please answer one of: {}.", words.join(", ")))?;
        }
    }

    /// Asks a question that is answered with yes or no.
    pub fn confirm(&mut self, question: &str, default: DefaultAnswer) -> Result<bool> {
        if self.assumes_yes {
            self.require_no_interrupt()?;
            return Ok(true);
        }
        let hint = if default == DefaultAnswer::Yes { "[Y/n]" } else { "[y/N]" };
        let answer = self.choose(&format!("{question} {hint} "), &["yes", "no"])?;
        Ok(answer.map_or(default == DefaultAnswer::Yes, |index| index == 0))
    }

    /// Fails if a signal has come.
    pub fn require_no_interrupt(&self) -> Result<()> {
        let Some(interrupt) = &self.interrupt else { return Ok(()) };
        let mut files = [PollFd::new(interrupt.as_fd(), PollFlags::POLLIN)];
        if poll(&mut files, PollTimeout::ZERO)? > 0 { Err(Interrupted.into()) } else { Ok(()) }
    }

    fn read_byte(&mut self) -> Result<u8> {
        let mut files = vec![PollFd::new(self.input.as_fd(), PollFlags::POLLIN)];
        files
            .extend(self.interrupt.iter().map(|file| PollFd::new(file.as_fd(), PollFlags::POLLIN)));
        while poll(&mut files, PollTimeout::NONE) == Err(Errno::EINTR) {}
        let mut byte = [0];
        // A terminal that has hung up gives EIO in place of the end of the input.
        if self.require_no_interrupt().is_err() || self.input.read_exact(&mut byte).is_err() {
            let _ = self.output.write_all(b"\n");
            return Err(Interrupted.into());
        }
        Ok(byte[0])
    }
}

//! The state of one file that is open for writing, and the rule for when its writes are committed.

use std::mem;
use std::time::{Duration, Instant};

use super::config::FilesConfig;
use super::error::FsError;
use super::handle::{Handle, WriteMode};
use super::node::{Node, PageFile};
use super::parser::{PictureBuffer, WriteOutput, WriteParser};
use super::values::ParseContext;
use crate::display::WriterId;
use crate::display::change::Scope;

/// A writer that is quiet for this long has finished its message.
const PAUSE: Duration = Duration::from_millis(50);
/// A writer that is never quiet is committed this often.
const LONGEST_DELAY: Duration = Duration::from_millis(250);
/// The time for a first message. `{ hostname; uptime; } > text` is slow on a Pi Zero.
const FIRST_MESSAGE_DELAY: Duration = Duration::from_secs(1);
/// The longest rejected write that is remembered. Python's buffer, which resends it, has 8 KiB.
const LONGEST_RESEND: usize = 16 << 10;

/// The writing side of an open file.
pub struct Writer {
    pub id: WriterId,
    pub node: Node,
    pub parser: WriteParser,
    pub state: WriterState,
    mode: WriteMode,
    commit_rule: CommitRule,
    /// The bytes of the last write, if that was rejected.
    rejected: Vec<u8>,
}

/// Where a [`Writer`] is in its life.
///
/// ```text
/// Opened ----write----> Writing <--write--- Idle
///                       |  ^  `---commit---> |
///                truncate  write             |
///                       v  |                 |
///                     Truncated <--truncate--'       any state --close--> Closed
/// ```
#[derive(Clone, Copy)]
pub enum WriterState {
    /// The file was opened without a truncate, and not written yet. Closing it changes nothing.
    Opened,
    /// The file has not been written since it was truncated. Closing it empties it.
    Truncated {
        /// The writes from before the truncate, if they are not committed yet.
        earlier: Option<Burst>,
    },
    /// There are staged writes, which a timer will commit.
    Writing(Burst),
    /// The file has been written, and nothing is waiting for the timer.
    Idle,
    /// The file has been closed. It is kept only until its picture has been decoded.
    Closed,
}

/// The times of the first and the last write since the last commit.
#[derive(Clone, Copy)]
pub struct Burst {
    first: Instant,
    last: Instant,
}

/// When the writes to a file that stays open are committed.
#[derive(Clone, Copy, PartialEq)]
enum CommitRule {
    /// The first screen of `> text` has [`FIRST_MESSAGE_DELAY`], however many lines it has.
    FirstScreen,
    /// The first line has [`FIRST_MESSAGE_DELAY`], unless a newline ends it sooner.
    FirstLine,
    /// Later messages show after a [`PAUSE`], or after [`LONGEST_DELAY`].
    AfterPause,
}

/// What has become of a write that does not fail.
pub enum Accepted {
    Parsed(WriteOutput),
    /// It starts with this many bytes that were rejected before. The rest must be written again.
    Skipped {
        length: usize,
    },
}

impl Writer {
    /// Makes the writer for a file that has just been opened.
    pub fn new(handle: Handle, node: Node, mode: WriteMode, config: &FilesConfig) -> Self {
        let scope = match node {
            Node::Page(page, _) => Scope::Page(page),
            Node::Folder(_) | Node::Root(_) | Node::Glyph(_) => Scope::Settings,
        };
        let commit_rule = match node {
            Node::Page(_, PageFile::Fb | PageFile::Image) => CommitRule::AfterPause,
            Node::Page(_, PageFile::Text) if mode != WriteMode::Append => CommitRule::FirstScreen,
            _ => CommitRule::FirstLine,
        };
        let state = match mode {
            WriteMode::Truncate => WriterState::Truncated { earlier: None },
            WriteMode::Append | WriteMode::InPlace => WriterState::Opened,
        };
        Self {
            id: WriterId { handle: handle.0, scope },
            node,
            parser: WriteParser::new(node, mode, handle.0, config),
            state,
            mode,
            commit_rule,
            rejected: Vec::new(),
        }
    }

    pub fn handle(&self) -> Handle {
        Handle(self.id.handle)
    }

    /// The buffer of a writer of `image`.
    pub fn picture(&mut self) -> Option<&mut PictureBuffer> {
        match &mut self.parser {
            WriteParser::Picture(buffer) => Some(buffer),
            _ => None,
        }
    }

    /// Whether the partial change that is staged, if any, is a written value or half a line.
    ///
    /// Otherwise it is the emptying that a truncate stands for, or the place of a picture.
    pub fn has_written_a_value(&self) -> bool {
        self.has_written() && !matches!(self.parser, WriteParser::Picture(_))
    }

    /// Whether a write at this offset begins a new value, because the program has sought back.
    pub fn starts_over_at(&self, offset: u64) -> bool {
        let can_start_over = self.mode != WriteMode::Append && !self.node.is(PageFile::Fb);
        offset == 0 && self.has_written() && can_start_over
    }

    /// Begins a new value, with a new parser that has the number `parser_id`.
    pub fn truncate(&mut self, parser_id: u64, config: &FilesConfig) {
        self.mode = WriteMode::Truncate;
        self.state = WriterState::Truncated { earlier: self.burst() };
        match self.picture() {
            // The buffer must stay, since the decoder may be working on its earlier bytes.
            Some(buffer) => buffer.restart(),
            None => self.parser = WriteParser::new(self.node, self.mode, parser_id, config),
        }
    }

    /// Parses a write, and starts the commit timer if the write is accepted.
    ///
    /// Python keeps rejected bytes in its buffer and sends them again before all that follows, so
    /// one bad value would make every later one fail. Such a resend is skipped. Without a newline
    /// it looks just like a second attempt, so it is parsed first, in case the value has become
    /// valid.
    pub fn write(
        &mut self,
        offset: u64,
        bytes: &[u8],
        context: ParseContext,
        now: Instant,
    ) -> Result<Accepted, FsError> {
        // Even a write that fails cancels a truncate, so that it changes nothing.
        self.state = self.burst().map_or(WriterState::Idle, WriterState::Writing);
        let rejected = mem::take(&mut self.rejected);
        let skipped = Accepted::Skipped { length: rejected.len() };
        let starts_with_rejected = !rejected.is_empty() && bytes.starts_with(&rejected);
        let was_a_whole_line = rejected.ends_with(b"\n");
        if starts_with_rejected && was_a_whole_line && bytes.len() > rejected.len() {
            return Ok(skipped);
        }
        let is_ambiguous = starts_with_rejected && !was_a_whole_line;
        if is_ambiguous {
            self.parser.undo_last_write();
        }
        match self.parser.write(offset, bytes, context) {
            Ok(output) => {
                self.note_write(now);
                if output.ends_a_line && self.commit_rule == CommitRule::FirstLine {
                    self.commit_rule = CommitRule::AfterPause;
                }
                Ok(Accepted::Parsed(output))
            }
            Err(_) if is_ambiguous => Ok(skipped),
            Err(error) => {
                if !self.node.is(PageFile::Fb) && bytes.len() <= LONGEST_RESEND {
                    self.rejected = bytes.into();
                }
                Err(error)
            }
        }
    }

    /// Starts or extends the burst that the timer will commit.
    pub fn note_write(&mut self, now: Instant) {
        let first = self.burst().map_or(now, |burst| burst.first);
        self.state = WriterState::Writing(Burst { first, last: now });
        if let Some(buffer) = self.picture() {
            buffer.note_write(now);
        }
    }

    /// Stops the timer, because the staged writes are being committed.
    pub fn note_commit(&mut self) {
        if self.burst().is_some() {
            self.commit_rule = CommitRule::AfterPause;
        }
        self.state = match self.state {
            WriterState::Writing(_) => WriterState::Idle,
            WriterState::Truncated { .. } => WriterState::Truncated { earlier: None },
            state @ (WriterState::Opened | WriterState::Idle | WriterState::Closed) => state,
        };
    }

    /// Whether the staged writes should be committed without waiting for the timer.
    pub fn commits_at_once(&self) -> bool {
        match &self.parser {
            WriteParser::Frames(_) => true,
            WriteParser::Picture(buffer) => buffer.is_full(),
            _ => false,
        }
    }

    /// When the timer commits the staged writes, if there are any.
    pub fn commit_deadline(&self) -> Option<Instant> {
        let Burst { first, last } = self.burst()?;
        Some(match self.commit_rule {
            CommitRule::FirstScreen | CommitRule::FirstLine => first + FIRST_MESSAGE_DELAY,
            CommitRule::AfterPause => (last + PAUSE).min(first + LONGEST_DELAY),
        })
    }

    /// When the oldest write was made that is still staged, or still to be decoded.
    pub fn uncommitted_since(&self) -> Option<Instant> {
        let undecoded_since = match &self.parser {
            WriteParser::Picture(buffer) => buffer.undecoded_since(),
            _ => None,
        };
        undecoded_since.or(self.burst().map(|burst| burst.first))
    }

    fn has_written(&self) -> bool {
        matches!(self.state, WriterState::Writing(_) | WriterState::Idle)
    }

    fn burst(&self) -> Option<Burst> {
        match self.state {
            WriterState::Writing(burst) => Some(burst),
            WriterState::Truncated { earlier } => earlier,
            WriterState::Opened | WriterState::Idle | WriterState::Closed => None,
        }
    }
}

//! How an open file is identified, and what it was opened for.

/// Identifies an open file. It is FUSE's file handle, and is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle(pub u64);

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write(WriteMode),
    ReadWrite(WriteMode),
}

/// The flags with which a file is opened for writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteMode {
    /// With `O_TRUNC`, as by `>`.
    Truncate,
    /// With `O_APPEND`, as by `>>`.
    Append,
    /// With neither, as by scp or `dd conv=notrunc`.
    InPlace,
}

impl Access {
    pub fn reads(self) -> bool {
        matches!(self, Self::Read | Self::ReadWrite(_))
    }

    /// Returns `None` for a file that is only read.
    pub fn write_mode(self) -> Option<WriteMode> {
        match self {
            Self::Read => None,
            Self::Write(mode) | Self::ReadWrite(mode) => Some(mode),
        }
    }
}

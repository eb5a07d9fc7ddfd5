//! Finds where each picture file starts and ends, in bytes that may hold several. Nothing is
//! decoded.

use std::ops::Range;

use super::error::PictureError;
use super::formats::{self, FileLayout, Format, FormatError};
use super::picture::MAX_BYTES;
use super::trailer::{self, Attachments};

/// How many signatures may be tried in vain. Each may cost a scan to the end of the bytes.
const MAX_FALSE_STARTS: usize = 200;

/// The picture files in a writer's bytes.
pub struct StreamContents<'a> {
    /// The files whose structure is whole, in order.
    pub files: Vec<&'a [u8]>,
    /// What is wrong with the last thing in the bytes, unless that is the last of `files`.
    pub error: Option<PictureError>,
    /// How many bytes from the start are done with. More bytes may belong to the rest.
    pub used: usize,
}

/// A place in the bytes that has a format's signature, and so may be the start of a file.
struct Candidate {
    format: Format,
    start: usize,
    layout: FileLayout,
    /// Where the file ends, or why that could not be found.
    end: Result<usize, FormatError>,
}

/// The state of a scan through the bytes. Its methods return the next candidate to look at.
struct Splitter<'a> {
    bytes: &'a [u8],
    contents: StreamContents<'a>,
    false_starts: usize,
}

pub fn split(bytes: &[u8]) -> StreamContents<'_> {
    let contents = StreamContents { files: Vec::new(), error: None, used: bytes.len() };
    let mut splitter = Splitter { bytes, contents, false_starts: 0 };
    let mut next = splitter.first();
    while let Some(found) = next {
        next = splitter.take(found);
    }
    splitter.contents
}

impl Splitter<'_> {
    fn first(&mut self) -> Option<Candidate> {
        let start = self.past_white_space(0);
        let rest = &self.bytes[start..];
        if rest.is_empty() {
            return None;
        }
        self.at(start).or_else(|| {
            if formats::is_partial_signature(rest) {
                return self.wait_at(start);
            }
            self.skip_unusable(
                start,
                formats::unsupported_format(rest).unwrap_or(PictureError::UnknownFormat),
            )
        })
    }

    /// Records a candidate as a file or as an error, and finds the next.
    fn take(&mut self, found: Candidate) -> Option<Candidate> {
        let length = self.bytes.len();
        // A file that was cut short takes the start of the next for its own data.
        let data = found.start + found.layout.data_start.max(1);
        let is_thumbnail =
            |inner: &Candidate| found.layout.may_hold_thumbnail && inner.format == Format::Jpeg;
        let error = match &found.end {
            Ok(end) => {
                let overruns = |splitter: &Self, inner: &Candidate| match inner.end {
                    Ok(inner_end) => inner_end >= *end && !is_thumbnail(inner),
                    Err(_) => *end < length && splitter.is_being_written(inner),
                };
                return self.search(data..*end, overruns).or_else(|| self.keep(&found, *end));
            }
            Err(FormatError::Truncated) if length - found.start > MAX_BYTES => {
                return self.skip_unusable(data, PictureError::TooLong);
            }
            Err(FormatError::Truncated) => {
                let is_whole =
                    |_: &Self, inner: &Candidate| inner.end.is_ok() && !is_thumbnail(inner);
                return self.search(data..length, is_whole).or_else(|| self.wait_at(found.start));
            }
            Err(FormatError::Malformed(cause)) => PictureError::damaged(cause),
            Err(FormatError::Refused(error)) => return self.skip_unusable(data, error.clone()),
        };
        self.contents.error = Some(error);
        self.search(data..length, |_, next| next.may_show())
    }

    /// Records a whole file, and skips whatever trails it.
    fn keep(&mut self, found: &Candidate, end: usize) -> Option<Candidate> {
        if end - found.start > MAX_BYTES {
            self.contents.error = Some(PictureError::TooLong);
        } else {
            self.contents.files.push(&self.bytes[found.start..end]);
            self.contents.error = None;
        }
        let mut attachments = match found.format {
            Format::Jpeg => Attachments::of(&self.bytes[found.start..end]),
            _ => Attachments::default(),
        };
        let mut may_continue = found.layout.may_continue;
        let mut position = end;
        loop {
            let start = self.past_white_space(position);
            let rest = &self.bytes[start..];
            if rest.is_empty() {
                break;
            }
            let next = if let Some(next) = self.at(start) {
                next
            } else if formats::is_partial_signature(rest) && !attachments.any_pending() {
                return self.wait_at(start);
            } else if let Some(length) = trailer::length(&self.bytes[position..]) {
                position += length;
                may_continue = true;
                continue;
            } else if let Some(error) = formats::unsupported_format(rest) {
                return self.skip_unusable(start, error);
            } else {
                may_continue = true;
                let next = self.search(start..self.bytes.len(), |splitter, next| {
                    // Cameras keep previews and depth maps in trailers of their own design.
                    let is_embedded = attachments.has_exif && !splitter.stands_alone(next);
                    next.may_show() && !is_embedded
                });
                let Some(next) = next else { break };
                next
            };
            match next.end {
                Ok(end) if attachments.take_matching(end - next.start) => position = end,
                Err(FormatError::Truncated)
                    if next.format == Format::Jpeg && attachments.any_pending() =>
                {
                    break;
                }
                _ => return Some(next),
            }
        }
        if may_continue || attachments.any_pending() {
            self.contents.used = found.start;
        }
        None
    }

    /// Skips a file whose end cannot be found. It may hold pictures, as a PDF does.
    fn skip_unusable(&mut self, start: usize, error: PictureError) -> Option<Candidate> {
        let is_noise = error == PictureError::UnknownFormat;
        self.contents.error = Some(error);
        self.search(start..self.bytes.len(), |splitter, next| {
            if is_noise { next.may_show() } else { splitter.stands_alone(next) }
        })
    }

    /// Ends the scan at a file that more bytes may complete.
    fn wait_at(&mut self, start: usize) -> Option<Candidate> {
        self.contents.error = Some(PictureError::CutShort);
        self.contents.used = start;
        None
    }

    /// The candidate at this offset, if there is a signature there.
    fn at(&self, start: usize) -> Option<Candidate> {
        let format = Format::of(&self.bytes[start..])?;
        let mut layout = FileLayout::default();
        let end = format.length(&self.bytes[start..], &mut layout).map(|length| start + length);
        Some(Candidate { format, start, layout, end })
    }

    /// Finds the first wanted candidate that starts in this range.
    fn search(
        &mut self,
        starts: Range<usize>,
        is_wanted: impl Fn(&Self, &Candidate) -> bool,
    ) -> Option<Candidate> {
        for start in starts {
            if !formats::may_start_with(self.bytes[start]) {
                continue;
            }
            match self.at(start) {
                Some(found) if is_wanted(self, &found) => return Some(found),
                Some(_) if self.false_starts >= MAX_FALSE_STARTS => break,
                Some(_) => self.false_starts += 1,
                None => {}
            }
        }
        None
    }

    /// Whether a candidate is unfinished but has a good header, which chance does not produce.
    fn is_being_written(&self, found: &Candidate) -> bool {
        found.end == Err(FormatError::Truncated)
            && found.format.size(&self.bytes[found.start..]).is_ok()
    }

    /// Whether a candidate is whole, and is followed by another picture or by nothing.
    fn stands_alone(&self, found: &Candidate) -> bool {
        let Ok(end) = found.end else { return false };
        let rest = self.bytes[end..].trim_ascii_start();
        Format::of(rest).is_some() || formats::is_partial_signature(rest)
    }

    fn past_white_space(&self, position: usize) -> usize {
        self.bytes.len() - self.bytes[position..].trim_ascii_start().len()
    }
}

impl Candidate {
    /// Whether the file is whole, or more bytes may make it so.
    fn may_show(&self) -> bool {
        matches!(self.end, Ok(_) | Err(FormatError::Truncated))
    }
}

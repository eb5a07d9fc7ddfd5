//! Where each picture file starts and ends, in bytes that may hold several. Nothing is decoded.

use std::ops::Range;

use super::error::PictureError;
use super::formats::{self, FileLayout, Format, FormatError};
use super::picture::MAX_BYTES;
use super::trailer::{self, Attachments};

/// Signatures that are tried in vain. Each may cost a walk to the end of the bytes.
const MAX_FALSE_STARTS: usize = 200;

pub struct Contents<'a> {
    /// Those whose structure is whole, in order.
    pub files: Vec<(Format, &'a [u8])>,
    /// What is wrong with the last thing, unless it is the last of `files`.
    pub error: Option<PictureError>,
    pub used: usize,
}

/// What begins with a signature.
struct Found {
    format: Format,
    start: usize,
    layout: FileLayout,
    end: Result<usize, FormatError>,
}

struct Splitter<'a> {
    bytes: &'a [u8],
    contents: Contents<'a>,
    false_starts: usize,
}

pub fn split(bytes: &[u8]) -> Contents<'_> {
    let contents = Contents { files: Vec::new(), error: None, used: bytes.len() };
    let mut splitter = Splitter { bytes, contents, false_starts: 0 };
    let mut next = splitter.first();
    while let Some(found) = next {
        next = splitter.take(found);
    }
    splitter.contents
}

impl Splitter<'_> {
    fn first(&mut self) -> Option<Found> {
        let start = self.past_white_space(0);
        let rest = &self.bytes[start..];
        if rest.is_empty() {
            return None;
        }
        self.at(start).or_else(|| {
            if formats::may_become_a_start(rest) {
                return self.wait_at(start);
            }
            self.pass_foreign(start, formats::foreign(rest).unwrap_or(PictureError::UnknownFormat))
        })
    }

    /// Notes one file, and finds the next.
    fn take(&mut self, found: Found) -> Option<Found> {
        let length = self.bytes.len();
        // A file that was cut short takes the start of the next for its own data.
        let data = found.start + found.layout.data_start.max(1);
        let is_thumbnail =
            |inner: &Found| found.layout.may_hold_thumbnail && inner.format == Format::Jpeg;
        let error = match &found.end {
            Ok(end) => {
                let overruns = |splitter: &Self, inner: &Found| match inner.end {
                    Ok(inner_end) => inner_end >= *end && !is_thumbnail(inner),
                    Err(_) => *end < length && splitter.is_under_way(inner),
                };
                return self.search(data..*end, overruns).or_else(|| self.keep(&found, *end));
            }
            Err(FormatError::Short) if length - found.start > MAX_BYTES => {
                return self.pass_foreign(data, PictureError::TooLong);
            }
            Err(FormatError::Short) => {
                let is_whole = |_: &Self, inner: &Found| inner.end.is_ok() && !is_thumbnail(inner);
                return self.search(data..length, is_whole).or_else(|| self.wait_at(found.start));
            }
            Err(FormatError::Broken(cause)) => PictureError::damaged(cause),
            Err(FormatError::Refused(error)) => return self.pass_foreign(data, error.clone()),
        };
        self.contents.error = Some(error);
        self.search(data..length, |_, next| next.may_show())
    }

    /// Notes a whole file, and passes over whatever trails it.
    fn keep(&mut self, found: &Found, end: usize) -> Option<Found> {
        if end - found.start > MAX_BYTES {
            self.contents.error = Some(PictureError::TooLong);
        } else {
            self.contents.files.push((found.format, &self.bytes[found.start..end]));
            self.contents.error = None;
        }
        let mut attachments = match found.format {
            Format::Jpeg => Attachments::of(&self.bytes[found.start..end]),
            _ => Attachments::default(),
        };
        let mut may_go_on = found.layout.may_go_on;
        let mut position = end;
        loop {
            let start = self.past_white_space(position);
            let rest = &self.bytes[start..];
            if rest.is_empty() {
                break;
            }
            let next = if let Some(next) = self.at(start) {
                next
            } else if formats::may_become_a_start(rest) && !attachments.are_due() {
                return self.wait_at(start);
            } else if let Some(length) = trailer::length(&self.bytes[position..]) {
                (position, may_go_on) = (position + length, true);
                continue;
            } else if let Some(error) = formats::foreign(rest) {
                return self.pass_foreign(start, error);
            } else {
                may_go_on = true;
                let next = self.search(start..self.bytes.len(), |splitter, next| {
                    // Cameras keep previews and depth maps in trailers of their own design.
                    let is_embedded = attachments.from_a_camera && !splitter.stands_alone(next);
                    next.may_show() && !is_embedded
                });
                let Some(next) = next else { break };
                next
            };
            match next.end {
                Ok(end) if attachments.claim(end - next.start) => position = end,
                Err(FormatError::Short) if next.format == Format::Jpeg && attachments.are_due() => {
                    break;
                }
                _ => return Some(next),
            }
        }
        if may_go_on || attachments.are_due() {
            self.contents.used = found.start;
        }
        None
    }

    /// Passes over a file whose end we cannot find. It may hold pictures, as a PDF does.
    fn pass_foreign(&mut self, start: usize, error: PictureError) -> Option<Found> {
        let is_noise = error == PictureError::UnknownFormat;
        self.contents.error = Some(error);
        self.search(start..self.bytes.len(), |splitter, next| {
            if is_noise { next.may_show() } else { splitter.stands_alone(next) }
        })
    }

    fn wait_at(&mut self, start: usize) -> Option<Found> {
        self.contents.error = Some(PictureError::CutShort);
        self.contents.used = start;
        None
    }

    fn at(&self, start: usize) -> Option<Found> {
        let format = Format::of(&self.bytes[start..])?;
        let mut layout = FileLayout::default();
        let end = format.length(&self.bytes[start..], &mut layout).map(|length| start + length);
        Some(Found { format, start, layout, end })
    }

    fn search(
        &mut self,
        starts: Range<usize>,
        is_wanted: impl Fn(&Self, &Found) -> bool,
    ) -> Option<Found> {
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

    /// It is unfinished, but has a good header, which chance does not give.
    fn is_under_way(&self, found: &Found) -> bool {
        found.end == Err(FormatError::Short)
            && found.format.size(&self.bytes[found.start..]).is_ok()
    }

    /// It is whole, and only another picture follows it, if anything.
    fn stands_alone(&self, found: &Found) -> bool {
        let Ok(end) = found.end else { return false };
        let rest = self.bytes[end..].trim_ascii_start();
        Format::of(rest).is_some() || formats::may_become_a_start(rest)
    }

    fn past_white_space(&self, position: usize) -> usize {
        self.bytes.len() - self.bytes[position..].trim_ascii_start().len()
    }
}

impl Found {
    fn may_show(&self) -> bool {
        matches!(self.end, Ok(_) | Err(FormatError::Short))
    }
}

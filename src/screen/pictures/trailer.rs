//! What phones and cameras put after the end of a JPEG, which is not the next picture.

use super::formats::jpeg::{self, Segments};
use super::formats::{array, find};

/// The further pictures that a JPEG announces: previews, gain maps, depth maps.
#[derive(Default)]
pub struct Attachments {
    /// Of those that have not been met yet. An editor may drop them and leave the announcement.
    lengths: Vec<usize>,
    pub from_a_camera: bool,
}

impl Attachments {
    pub fn of(file: &[u8]) -> Self {
        let (mut in_index, mut in_xmp, mut from_a_camera) = (None, Vec::new(), false);
        let mut segments = Segments::new(file);
        while let Ok(segment) = segments.next() {
            match (segment.marker, segment.body) {
                (jpeg::START_OF_SCAN, _) => break,
                (jpeg::APP1, [b'E', b'x', b'i', b'f', ..]) => from_a_camera = true,
                (jpeg::APP1, xmp) => in_xmp.extend(container_lengths(xmp)),
                (jpeg::APP2, [b'M', b'P', b'F', 0, tiff @ ..]) => in_index = index_lengths(tiff),
                _ => {}
            }
        }
        let mut lengths = in_index.unwrap_or_default();
        in_xmp.retain(|length| *length > 0 && !lengths.contains(length));
        lengths.append(&mut in_xmp);
        Self { lengths, from_a_camera }
    }

    pub fn are_due(&self) -> bool {
        !self.lengths.is_empty()
    }

    /// Whether a picture of this length is one of them. A stated length may include padding.
    pub fn claim(&mut self, length: usize) -> bool {
        let fits = |stated: &usize| (stated - stated / 16..=*stated).contains(&length);
        self.lengths.iter().position(fits).map(|index| self.lengths.remove(index)).is_some()
    }
}

const MAX_ATTACHMENTS: usize = 16;

/// From a Multi-Picture Format index: a TIFF directory, with a tag for a table of the pictures.
fn index_lengths(tiff: &[u8]) -> Option<Vec<usize>> {
    const TABLE_TAG: usize = 0xb002;
    let number = |at: usize, length: usize| {
        let bytes = tiff.get(at..)?.get(..length)?.iter();
        let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
        Some(if tiff[0] == b'M' { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    };
    let directory = number(4, 4)?;
    let mut fields = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    let field = fields.find(|&field| number(field, 2) == Some(TABLE_TAG))?;
    let (count, table) = (number(field + 4, 4)? / 16, number(field + 8, 4)?);
    (1..count.min(MAX_ATTACHMENTS)).map(|i| number(table.checked_add(16 * i + 4)?, 4)).collect()
}

/// From the list of items in the XMP data of Android's cameras.
fn container_lengths(xmp: &[u8]) -> Vec<usize> {
    let length = |rest: &str| rest.split('"').next()?.parse().ok();
    let xmp = String::from_utf8_lossy(xmp);
    xmp.split("Item:Length=\"").skip(1).filter_map(length).take(MAX_ATTACHMENTS).collect()
}

/// How many of these bytes are a video or Samsung's trailer, if they start with one.
pub fn length(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [0, 0, _, _, b'f', b't', b'y', b'p', ..] => video_length(bytes),
        // A record's type, the length of its name, and the name. An index closes the records.
        [0, 0, _, _, 4..=64, 0, 0, 0, b'A'..=b'Z', ..] => {
            Some(find(bytes, b"\0\0SEFT").map_or(bytes.len(), |at| at + 6))
        }
        _ => None,
    }
}

/// An MP4 file is a row of boxes, each with its length and a name of four letters.
fn video_length(bytes: &[u8]) -> Option<usize> {
    let mut end = 0;
    while let (Ok(length), Ok(name)) = (array(bytes, end), array::<4>(bytes, end + 4)) {
        if !name.iter().all(u8::is_ascii_lowercase) || super::is_a_start(&bytes[end..]) {
            break;
        }
        let length = match u32::from_be_bytes(length) {
            0 => u64::MAX,
            1 => array(bytes, end + 8).map_or(u64::MAX, u64::from_be_bytes),
            length => length.into(),
        };
        end += length.max(8).min((bytes.len() - end) as u64) as usize;
    }
    (end > 0).then_some(end)
}

//! Recognises the data that phones and cameras append after the end of a JPEG, so that it is not
//! taken for the next picture in a stream.

use super::formats::jpeg::marker::{APP1, APP2, SOS};
use super::formats::jpeg::segment::SegmentReader;
use super::formats::{Format, find, read_array};

/// The limit on how many entries are read from each list of attachments.
const MAX_ATTACHMENTS: usize = 16;

/// The further pictures that a JPEG's metadata says will follow it, such as previews, gain maps
/// and depth maps.
#[derive(Default)]
pub struct Attachments {
    /// The length in bytes of each attachment that has not been found yet. Some may never come,
    /// because an editor may drop the attachments and keep the metadata.
    lengths: Vec<usize>,
    /// Whether the JPEG has EXIF data, and so may have a trailer of a camera maker's own design.
    pub has_exif: bool,
}

impl Attachments {
    /// Reads the lists of attachments from a JPEG's Multi-Picture Format index and its XMP data.
    pub fn of(file: &[u8]) -> Self {
        let mut mpf_lengths = Vec::new();
        let mut xmp_lengths = Vec::new();
        let mut has_exif = false;
        let mut reader = SegmentReader::new(file);
        while let Ok(segment) = reader.read_segment() {
            match (segment.marker, segment.body) {
                (SOS, _) => break,
                (APP1, [b'E', b'x', b'i', b'f', ..]) => has_exif = true,
                (APP1, xmp) => xmp_lengths.extend(read_xmp_lengths(xmp)),
                (APP2, [b'M', b'P', b'F', 0, tiff @ ..]) => {
                    mpf_lengths = read_mpf_lengths(tiff).unwrap_or_default();
                }
                _ => {}
            }
        }
        // An attachment may be in both lists.
        xmp_lengths.retain(|length| *length > 0 && !mpf_lengths.contains(length));
        Self { lengths: [mpf_lengths, xmp_lengths].concat(), has_exif }
    }

    /// Whether any attachment has not been found yet.
    pub fn any_pending(&self) -> bool {
        !self.lengths.is_empty()
    }

    /// Whether a picture of this length is one of the attachments. If so, it is crossed off the
    /// list. The picture may be up to a sixteenth shorter than stated, to allow for padding.
    pub fn take_matching(&mut self, length: usize) -> bool {
        let matches = |&stated: &usize| (stated - stated / 16..=stated).contains(&length);
        let Some(index) = self.lengths.iter().position(matches) else { return false };
        self.lengths.remove(index);
        true
    }
}

/// Reads the lengths of the attachments from a Multi-Picture Format (MPF) index. The index is a
/// TIFF image file directory (IFD), one of whose fields points to an MP Entry for each picture.
fn read_mpf_lengths(tiff: &[u8]) -> Option<Vec<usize>> {
    /// The position in the TIFF header of the offset of the IFD.
    const FIRST_IFD_OFFSET: usize = 4;
    /// The length of an IFD's field, which has a tag, a type, a count and an offset.
    const FIELD_LENGTH: usize = 12;
    const FIELD_COUNT: usize = 4;
    const FIELD_VALUE_OFFSET: usize = 8;
    const MP_ENTRY_TAG: usize = 0xb002;
    const MP_ENTRY_LENGTH: usize = 16;
    /// The position in an MP Entry of the picture's length in bytes.
    const MP_ENTRY_IMAGE_SIZE: usize = 4;

    let is_big_endian = tiff.starts_with(b"M");
    let read = |offset: usize, length: usize| {
        let bytes = tiff.get(offset..)?.get(..length)?.iter();
        let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
        Some(if is_big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    };
    let read_u16 = |offset| read(offset, 2);
    let read_u32 = |offset| read(offset, 4);

    // An IFD starts with the number of its fields.
    let ifd = read_u32(FIRST_IFD_OFFSET)?;
    let mut fields = (0..read_u16(ifd)?).map(|index| ifd + 2 + FIELD_LENGTH * index);
    let field = fields.find(|&field| read_u16(field) == Some(MP_ENTRY_TAG))?;
    let entry_count = read_u32(field + FIELD_COUNT)? / MP_ENTRY_LENGTH;
    let entries = read_u32(field + FIELD_VALUE_OFFSET)?;
    let image_size =
        |index| read_u32(entries.checked_add(MP_ENTRY_LENGTH * index + MP_ENTRY_IMAGE_SIZE)?);
    // The first entry is for the main picture.
    (1..entry_count.min(MAX_ATTACHMENTS)).map(image_size).collect()
}

/// Reads the lengths of the attachments from the items that Android's cameras list in XMP data.
fn read_xmp_lengths(xmp: &[u8]) -> Vec<usize> {
    let length = |rest: &str| rest.split('"').next()?.parse().ok();
    let xmp = String::from_utf8_lossy(xmp);
    xmp.split("Item:Length=\"").skip(1).filter_map(length).take(MAX_ATTACHMENTS).collect()
}

/// If `bytes` start with an MP4 video or with Samsung's trailer, returns how many of them belong
/// to it.
pub fn length(bytes: &[u8]) -> Option<usize> {
    /// The end of the index that closes Samsung's trailer.
    const SAMSUNG_END: &[u8] = b"\0\0SEFT";
    match bytes {
        [0, 0, _, _, b'f', b't', b'y', b'p', ..] => mp4_length(bytes),
        // A record in Samsung's trailer starts with its type, the length of its name, and the name.
        [0, 0, _, _, 4..=64, 0, 0, 0, b'A'..=b'Z', ..] => {
            Some(find(bytes, SAMSUNG_END).map_or(bytes.len(), |start| start + SAMSUNG_END.len()))
        }
        _ => None,
    }
}

/// Returns how many of `bytes` belong to the MP4 file that they start with. Such a file is a series
/// of boxes, each of which starts with its size and a type of four letters.
fn mp4_length(bytes: &[u8]) -> Option<usize> {
    const BOX_HEADER_LENGTH: usize = 8;
    /// The size of a box that runs to the end of the file.
    const SIZE_TO_END: u32 = 0;
    /// The size of a box whose real size follows its header, in 64 bits.
    const SIZE_IS_LARGE: u32 = 1;
    let mut end = 0;
    while let (Ok(size), Ok(box_type)) = (read_array(bytes, end), read_array::<4>(bytes, end + 4)) {
        let starts_a_picture = Format::of(&bytes[end..]).is_some();
        if !box_type.iter().all(u8::is_ascii_lowercase) || starts_a_picture {
            break;
        }
        let size = match u32::from_be_bytes(size) {
            SIZE_TO_END => u64::MAX,
            SIZE_IS_LARGE => {
                read_array(bytes, end + BOX_HEADER_LENGTH).map_or(u64::MAX, u64::from_be_bytes)
            }
            size => size.into(),
        };
        let remaining = bytes.len() - end;
        end += size.max(BOX_HEADER_LENGTH as u64).min(remaining as u64) as usize;
    }
    if end > 0 { Some(end) } else { None }
}

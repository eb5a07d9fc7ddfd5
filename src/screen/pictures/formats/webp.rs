//! WebP, lossy and lossless: a RIFF file of stated length. Of an animation, the first frame shows.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use image_webp::{DecodingError, WebPDecoder};

use super::source::{self, Raster};
use super::{FileLayout, Format, FormatError, ImageSize, array, reached, stated_length};
use crate::hal::memory;
use crate::screen::pictures::PictureError;

const FIRST_CHUNK: usize = 12;
const BAD_CHUNK: FormatError = FormatError::Broken("the WebP has a bad chunk");
/// The largest honest picture takes 150 MiB.
const MAX_GROWTH: u64 = 200 << 20;

fn number(bytes: &[u8], at: usize) -> Result<u32, FormatError> {
    array(bytes, at).map(u32::from_le_bytes)
}

fn stated_end(bytes: &[u8]) -> Result<usize, FormatError> {
    stated_length(8 + u64::from(number(bytes, 4)?))
}

/// The size that the chunk at the start of these bytes gives, if it is of a kind that gives one.
fn chunk_size(chunk: &[u8]) -> Result<Option<ImageSize>, FormatError> {
    let (width, height) = match &array(chunk, 0)? {
        b"VP8 " => (number(chunk, 14)? & 0x3fff, number(chunk, 14)? >> 16 & 0x3fff),
        b"VP8L" => ((number(chunk, 9)? & 0x3fff) + 1, (number(chunk, 9)? >> 14 & 0x3fff) + 1),
        b"VP8X" => ((number(chunk, 11)? >> 8) + 1, (number(chunk, 14)? >> 8) + 1),
        _ => return Ok(None),
    };
    Format::WebP.check(ImageSize { width, height }).map(Some)
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    let size = chunk_size(&bytes[FIRST_CHUNK..])?.ok_or(BAD_CHUNK)?;
    stated_end(bytes)?;
    Ok(size)
}

pub fn length(bytes: &[u8], layout: &mut FileLayout) -> Result<usize, FormatError> {
    const HAS_EXIF: u8 = 0x08;
    size(bytes)?;
    layout.may_hold_thumbnail =
        &array(bytes, FIRST_CHUNK)? == b"VP8X" && array::<1>(bytes, 20)?[0] & HAS_EXIF != 0;
    reached(bytes, stated_end(bytes)?)
}

/// The decoder trusts the size in a lossy frame, whatever the file's header says.
fn check_frames(file: &[u8]) -> Result<(), FormatError> {
    const ANIMATION_FRAME_HEADER: usize = 24;
    let (mut at, mut expected, mut follows_opacity) = (FIRST_CHUNK, size(file)?, false);
    while let (Ok(name), Ok(length)) = (array(file, at), number(file, at + 4)) {
        if &name == b"ANMF" {
            let side = |at| number(file, at).map(|number| (number >> 8) + 1);
            expected = ImageSize { width: side(at + 13)?, height: side(at + 16)? };
            at += ANIMATION_FRAME_HEADER;
            continue;
        }
        let is_misplaced = follows_opacity && &name != b"VP8 ";
        let is_misfit = chunk_size(&file[at..])?.is_some_and(|size| size != expected);
        if is_misplaced || is_misfit || length as usize > file.len() {
            return Err(BAD_CHUNK);
        }
        follows_opacity = &name == b"ALPH";
        at += 8 + (length as usize).next_multiple_of(2);
    }
    Ok(())
}

/// Ten bytes of a lossless file can ask for 6 KiB of tables, and the decoder's own limit does not
/// count those. So it gets no more bytes once the process has grown too much.
struct Rationed<'a> {
    file: Cursor<&'a [u8]>,
    ceiling: Option<u64>,
}

impl Read for Rationed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.ceiling.zip(memory::resident()) {
            Some((ceiling, used)) if used > ceiling => Err(io::ErrorKind::OutOfMemory.into()),
            _ => self.file.read(buffer),
        }
    }
}

impl Seek for Rationed<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

fn failure(error: DecodingError) -> PictureError {
    match error {
        DecodingError::IoError(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            PictureError::TooGreedy
        }
        other => PictureError::damaged(other),
    }
}

pub fn open(file: &[u8]) -> Result<Raster, PictureError> {
    check_frames(file)?;
    let ceiling = memory::resident().map(|used| used + MAX_GROWTH);
    let reader = BufReader::new(Rationed { file: Cursor::new(file), ceiling });
    let mut decoder = WebPDecoder::new(reader).map_err(failure)?;
    decoder.set_memory_limit(file.len());
    let orientation = source::orientation(decoder.exif_metadata().ok().flatten().as_deref());
    let (size, channels) = (size(file)?, if decoder.has_alpha() { 4 } else { 3 });
    let mut samples = vec![0; size.pixels() as usize * channels];
    let outcome = decoder.read_image(&mut samples);
    memory::give_back();
    outcome.map_err(failure)?;
    Ok(Raster { size, channels, samples, orientation })
}

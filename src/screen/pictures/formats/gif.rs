//! GIF, which is a series of blocks up to a trailer. Each frame is drawn over what the frames
//! before it have left.

use std::time::Duration;

use gif::{ColorOutput, DecodeOptions, DisposalMethod};

use super::error::FormatError;
use super::format::Format;
use super::scan::read_array;
use super::source::{ImageSize, PixelSource, Rgba, RowSink, TRANSPARENT};
use crate::screen::pictures::error::PictureError;

/// The limit on an animation's frames. Later ones are left out.
const MAX_FRAMES: usize = 500;
/// The limit on the pixels of all frames together. It bounds the time that decoding takes.
const MAX_MEGAPIXELS: u64 = 50;
/// A frame with a shorter delay than this shows for [`DEFAULT_DELAY`]. Such files are made for
/// browsers, which do the same.
const MIN_DELAY: Duration = Duration::from_millis(20);
const DEFAULT_DELAY: Duration = Duration::from_millis(100);

// The offsets in the file of the Logical Screen Descriptor's size, its packed fields and its end.
const SCREEN_SIZE: usize = 6;
const SCREEN_PACKED_FIELDS: usize = 10;
const SCREEN_DESCRIPTOR_END: usize = 13;

// The offsets within an Image Descriptor of its size, its packed fields and its end.
const IMAGE_SIZE: usize = 5;
const IMAGE_PACKED_FIELDS: usize = 9;
const IMAGE_DESCRIPTOR_END: usize = 10;

// The first byte of each kind of block.
const EXTENSION_INTRODUCER: u8 = 0x21;
const IMAGE_SEPARATOR: u8 = 0x2c;
const TRAILER: u8 = 0x3b;

/// Reads the size of the logical screen, on which the frames are drawn.
pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Format::Gif.check(size_at(bytes, SCREEN_SIZE)?)
}

pub fn length(bytes: &[u8]) -> Result<usize, FormatError> {
    scan_blocks(bytes, |_| {})
}

/// Reads a width and a height of 16 bits each.
fn size_at(bytes: &[u8], offset: usize) -> Result<ImageSize, FormatError> {
    let field = |offset| read_array(bytes, offset).map(u16::from_le_bytes);
    Ok(ImageSize { width: field(offset)?.into(), height: field(offset + 2)?.into() })
}

/// Returns the length in bytes of the colour table that follows a descriptor with these fields.
fn colour_table_length(packed_fields: u8) -> usize {
    const HAS_TABLE: u8 = 0x80;
    const TABLE_SIZE: u8 = 0x07;
    if packed_fields & HAS_TABLE == 0 {
        return 0;
    }
    let colours = 2 << (packed_fields & TABLE_SIZE);
    3 * colours
}

/// Skips from block to block, calls `on_frame` with the size of each frame, and returns the offset
/// at which the trailer ends.
fn scan_blocks(bytes: &[u8], mut on_frame: impl FnMut(ImageSize)) -> Result<usize, FormatError> {
    size(bytes)?;
    let byte = |offset: usize| bytes.get(offset).copied().ok_or(FormatError::Truncated);
    let mut offset = SCREEN_DESCRIPTOR_END + colour_table_length(byte(SCREEN_PACKED_FIELDS)?);
    loop {
        match byte(offset)? {
            TRAILER => return Ok(offset + 1),
            // The introducer is followed by the extension's label.
            EXTENSION_INTRODUCER => offset += 2,
            IMAGE_SEPARATOR => {
                on_frame(size_at(bytes, offset + IMAGE_SIZE)?);
                let table_length = colour_table_length(byte(offset + IMAGE_PACKED_FIELDS)?);
                // The table is followed by one byte, the LZW Minimum Code Size.
                offset += IMAGE_DESCRIPTOR_END + table_length + 1;
            }
            _ => return Err(FormatError::Malformed("part of the GIF is missing")),
        }
        // Each data sub-block starts with its length, and a length of 0 ends the block.
        while byte(offset)? != 0 {
            offset += 1 + usize::from(byte(offset)?);
        }
        offset += 1;
    }
}

/// A still or animated GIF. It is decoded a frame at a time, and anew each time it is read.
pub struct StreamedGif<'a> {
    file: &'a [u8],
    size: ImageSize,
    /// How many frames, from the first, are within the limits.
    frames_shown: usize,
    frames_in_file: usize,
}

/// Opens a GIF, and counts its frames.
pub fn open(file: &[u8]) -> Result<StreamedGif<'_>, PictureError> {
    let size = size(file)?;
    let mut frames_shown = 0;
    let mut frames_in_file = 0;
    let mut total_pixels = 0;
    scan_blocks(file, |frame_size| {
        frames_in_file += 1;
        total_pixels += size.pixels().max(frame_size.pixels());
        if frames_in_file <= MAX_FRAMES && total_pixels <= MAX_MEGAPIXELS * 1_000_000 {
            frames_shown += 1;
        }
    })?;
    if frames_shown == 0 {
        return Err(PictureError::damaged("the GIF has no frame that fits it"));
    }
    Ok(StreamedGif { file, size, frames_shown, frames_in_file })
}

/// Returns how many pixels the frames have in all, up to the limit on those that show.
pub fn pixels_in_all_frames(file: &[u8]) -> u64 {
    let canvas = size(file).map_or(0, ImageSize::pixels);
    let mut total = 0;
    // The frames before a damaged block still count.
    let _ = scan_blocks(file, |frame| total += canvas.max(frame.pixels()));
    total.min(MAX_MEGAPIXELS * 1_000_000)
}

impl PixelSource for StreamedGif<'_> {
    fn size(&self) -> ImageSize {
        self.size
    }

    fn read_rows(&self, sink: &mut dyn RowSink) -> Result<(), PictureError> {
        let mut options = DecodeOptions::new();
        options.set_color_output(ColorOutput::Indexed);
        let mut decoder = options.read_info(self.file).map_err(PictureError::damaged)?;
        let global_palette = decoder.global_palette().unwrap_or_default().to_vec();
        let width = self.size.width as usize;
        let height = self.size.height as usize;
        // The canvas holds what the next frame is drawn over. A still picture needs none.
        let mut canvas = vec![TRANSPARENT; if self.frames_shown > 1 { width * height } else { 0 }];
        let mut row = vec![TRANSPARENT; width];

        for _ in 0..self.frames_shown {
            let frame = decoder.read_next_frame().map_err(PictureError::damaged)?;
            let frame = frame.ok_or_else(|| PictureError::damaged("a frame is missing"))?;
            let palette = frame.palette.as_deref().unwrap_or(&global_palette);
            let left = usize::from(frame.left).min(width);
            let columns = left..(left + usize::from(frame.width)).min(width);
            let mut frame_rows = frame.buffer.chunks(usize::from(frame.width).max(1));
            for y in 0..height {
                let canvas_row = canvas.get_mut(y * width..(y + 1) * width);
                match &canvas_row {
                    Some(canvas_row) => row.copy_from_slice(canvas_row),
                    None => row.fill(TRANSPARENT),
                }
                let frame_row = if y < frame.top.into() { None } else { frame_rows.next() };
                if let Some(indices) = frame_row {
                    draw_indices(&mut row[columns.clone()], indices, palette, frame.transparent);
                    // The disposal method says what this frame leaves for the next one.
                    if let Some(canvas_row) = canvas_row {
                        match frame.dispose {
                            DisposalMethod::Previous => {}
                            DisposalMethod::Background => {
                                canvas_row[columns.clone()].fill(TRANSPARENT);
                            }
                            DisposalMethod::Any | DisposalMethod::Keep => {
                                canvas_row.copy_from_slice(&row);
                            }
                        }
                    }
                }
                sink.add_row(y, &row);
            }
            // A GIF states its delays in hundredths of a second.
            let delay = Duration::from_millis(10 * u64::from(frame.delay));
            sink.end_frame(if delay < MIN_DELAY { DEFAULT_DELAY } else { delay });
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        if self.frames_shown == self.frames_in_file {
            return None;
        }
        Some(format!(
            "only the first {} of {} frames play; an animation may have {MAX_FRAMES} frames \
             and {MAX_MEGAPIXELS} megapixels in all, so shorten it or scale it down",
            self.frames_shown, self.frames_in_file
        ))
    }
}

/// Draws a row of palette indices over `row`. The `transparent` index leaves its pixel as it was,
/// and an index beyond the palette is black.
fn draw_indices(row: &mut [Rgba], indices: &[u8], palette: &[u8], transparent: Option<u8>) {
    for (pixel, &index) in row.iter_mut().zip(indices) {
        if Some(index) != transparent {
            let [red, green, blue] =
                read_array(palette, 3 * usize::from(index)).unwrap_or_default();
            *pixel = [red, green, blue, 255];
        }
    }
}

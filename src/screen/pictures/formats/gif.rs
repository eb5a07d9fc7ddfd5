//! GIF: blocks up to a trailer. Each frame is painted over what the ones before it left.

use std::time::Duration;

use gif::{ColorOutput, DecodeOptions, DisposalMethod};

use super::{Format, FormatError, ImageSize, PixelSource, Rgba, RowSink, TRANSPARENT, array};
use crate::screen::pictures::PictureError;

const MAX_FRAMES: usize = 500;
/// Over all frames. It bounds the time that an animation takes to read.
const MAX_MEGAPIXELS: u64 = 50;
/// Files with shorter delays are made for browsers, which show them at [`USUAL_DELAY`].
const MIN_DELAY: Duration = Duration::from_millis(20);
const USUAL_DELAY: Duration = Duration::from_millis(100);

fn size_at(bytes: &[u8], at: usize) -> Result<ImageSize, FormatError> {
    let number = |at| array(bytes, at).map(u16::from_le_bytes);
    Ok(ImageSize { width: number(at)?.into(), height: number(at + 2)?.into() })
}

pub fn size(bytes: &[u8]) -> Result<ImageSize, FormatError> {
    Format::Gif.check(size_at(bytes, 6)?)
}

pub fn length(bytes: &[u8]) -> Result<usize, FormatError> {
    walk(bytes, |_| {})
}

fn walk(bytes: &[u8], mut on_frame: impl FnMut(ImageSize)) -> Result<usize, FormatError> {
    size(bytes)?;
    let byte = |at: usize| bytes.get(at).copied().ok_or(FormatError::Short);
    let palette_length = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let mut at = 13 + palette_length(byte(10)?);
    loop {
        match byte(at)? {
            b';' => return Ok(at + 1),
            b'!' => at += 2,
            b',' => {
                on_frame(size_at(bytes, at + 5)?);
                at += 11 + palette_length(byte(at + 9)?);
            }
            _ => return Err(FormatError::Broken("part of the GIF is missing")),
        }
        while byte(at)? != 0 {
            at += 1 + usize::from(byte(at)?);
        }
        at += 1;
    }
}

pub struct Animation<'a> {
    file: &'a [u8],
    size: ImageSize,
    frames_shown: usize,
    frames_in_file: usize,
}

pub fn open(file: &[u8]) -> Result<Animation<'_>, PictureError> {
    let size = size(file)?;
    let (mut frames_shown, mut frames_in_file, mut pixels) = (0, 0, 0);
    walk(file, |frame| {
        frames_in_file += 1;
        pixels += size.pixels().max(frame.pixels());
        if frames_in_file <= MAX_FRAMES && pixels <= MAX_MEGAPIXELS * 1_000_000 {
            frames_shown += 1;
        }
    })?;
    if frames_shown == 0 {
        return Err(PictureError::damaged("the GIF has no frame that fits it"));
    }
    Ok(Animation { file, size, frames_shown, frames_in_file })
}

impl PixelSource for Animation<'_> {
    fn size(&self) -> ImageSize {
        self.size
    }

    fn play(&self, sink: &mut dyn RowSink) -> Result<(), PictureError> {
        let mut options = DecodeOptions::new();
        options.set_color_output(ColorOutput::Indexed);
        let mut decoder = options.read_info(self.file).map_err(PictureError::damaged)?;
        let shared_palette = decoder.global_palette().unwrap_or_default().to_vec();
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        // What the next frame is painted over. A still picture needs none.
        let mut canvas = vec![TRANSPARENT; if self.frames_shown > 1 { width * height } else { 0 }];
        let mut row = vec![TRANSPARENT; width];

        for _ in 0..self.frames_shown {
            let frame = decoder.read_next_frame().map_err(PictureError::damaged)?;
            let frame = frame.ok_or_else(|| PictureError::damaged("a frame is missing"))?;
            let palette = frame.palette.as_deref().unwrap_or(&shared_palette);
            let left = usize::from(frame.left).min(width);
            let columns = left..(left + usize::from(frame.width)).min(width);
            let mut lines = frame.buffer.chunks(usize::from(frame.width).max(1));
            for y in 0..height {
                let kept = canvas.get_mut(y * width..(y + 1) * width);
                match &kept {
                    Some(kept) => row.copy_from_slice(kept),
                    None => row.fill(TRANSPARENT),
                }
                if let Some(line) = if y < frame.top.into() { None } else { lines.next() } {
                    paint(&mut row[columns.clone()], line, palette, frame.transparent);
                    match (kept, frame.dispose) {
                        (None, _) | (_, DisposalMethod::Previous) => {}
                        (Some(kept), DisposalMethod::Background) => {
                            kept[columns.clone()].fill(TRANSPARENT);
                        }
                        (Some(kept), DisposalMethod::Any | DisposalMethod::Keep) => {
                            kept.copy_from_slice(&row);
                        }
                    }
                }
                sink.row(y, &row);
            }
            let delay = Duration::from_millis(10 * u64::from(frame.delay));
            sink.end_frame(if delay < MIN_DELAY { USUAL_DELAY } else { delay });
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        (self.frames_shown < self.frames_in_file).then(|| {
            format!(
                "only the first {} of {} frames play; an animation may have {MAX_FRAMES} frames \
                 and {MAX_MEGAPIXELS} megapixels in all, so shorten it or scale it down",
                self.frames_shown, self.frames_in_file
            )
        })
    }
}

fn paint(row: &mut [Rgba], indices: &[u8], palette: &[u8], transparent: Option<u8>) {
    for (pixel, &index) in row.iter_mut().zip(indices) {
        if Some(index) != transparent {
            let [red, green, blue] = array(palette, 3 * usize::from(index)).unwrap_or_default();
            *pixel = [red, green, blue, 255];
        }
    }
}

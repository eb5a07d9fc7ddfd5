//! A large JPEG at an eighth of its size, in one byte for each block of 8x8 pixels.
//!
//! A block's first coefficient is its mean, and the glass can show no more than that. jpeg-decoder
//! keeps the other 63 as well: all of them for a progressive picture, 150 MB for 50 megapixels,
//! and otherwise as many as its threads fall behind by, which on a busy machine is tens of MB.

use super::huffman::{Bits, Code};
use super::jpeg::{self, Segment, Segments};
use super::{FormatError, ImageSize, array};

const BAD_HEADER: FormatError = FormatError::Broken("the JPEG has a bad table or header");
const BAD_SCAN: FormatError = FormatError::Broken("the JPEG has a bad scan");

/// One colour channel. Its sampling factors say how many blocks it has in each unit of a scan.
struct Component {
    id: u8,
    across: usize,
    down: usize,
    quantisation_table: usize,
    /// One for each block, in rows of whole units.
    means: Vec<u8>,
}

#[derive(Default)]
struct Decoder<'a> {
    width: usize,
    height: usize,
    components: Vec<Component>,
    /// The first entry of each quantisation table.
    steps: [i32; 4],
    /// Huffman codes for means, and for the finer detail.
    mean_codes: [Option<Code<'a>>; 4],
    detail_codes: [Option<Code<'a>>; 4],
    is_progressive: bool,
    restart_interval: usize,
    adobe_transform: Option<u8>,
}

/// The size, and a grey for each pixel.
pub fn decode(file: &[u8], full: ImageSize) -> Result<(ImageSize, Vec<u8>), FormatError> {
    let (width, height) = (full.width as usize, full.height as usize);
    let mut decoder = Decoder { width, height, ..Decoder::default() };
    let mut segments = Segments::new(file);
    loop {
        let Segment { marker, body } = segments.next()?;
        match marker {
            0xc0..=jpeg::PROGRESSIVE_FRAME => {
                decoder.is_progressive = marker == jpeg::PROGRESSIVE_FRAME;
                decoder.read_frame(body).ok_or(BAD_HEADER)?;
            }
            jpeg::QUANTISATION_TABLES => decoder.read_steps(body).ok_or(BAD_HEADER)?,
            jpeg::HUFFMAN_TABLES => decoder.read_codes(body).ok_or(BAD_HEADER)?,
            jpeg::RESTART_INTERVAL => {
                decoder.restart_interval =
                    u16::from_be_bytes(array(body, 0).or(Err(BAD_HEADER))?).into();
            }
            jpeg::ADOBE if body.starts_with(b"Adobe") => {
                decoder.adobe_transform = body.get(11).copied();
            }
            jpeg::START_OF_SCAN => {
                decoder.read_scan(body, segments.scan_data()?).ok_or(BAD_SCAN)?
            }
            jpeg::END => break,
            _ => {}
        }
    }
    let size = ImageSize { width: full.width.div_ceil(8), height: full.height.div_ceil(8) };
    Ok((size, decoder.greys().ok_or(BAD_SCAN)?))
}

impl<'a> Decoder<'a> {
    fn read_frame(&mut self, body: &[u8]) -> Option<()> {
        for fields in body.get(6..)?.chunks_exact(3).take(4) {
            let (across, down) = (usize::from(fields[1] >> 4), usize::from(fields[1] & 15));
            if !(1..=4).contains(&across) || !(1..=4).contains(&down) {
                return None;
            }
            let (id, quantisation_table) = (fields[0], usize::from(fields[2]));
            self.components.push(Component { id, across, down, quantisation_table, means: vec![] });
        }
        Some(())
    }

    fn read_steps(&mut self, mut body: &[u8]) -> Option<()> {
        while let [kind, first, second, ..] = *body {
            let (step, length) =
                if kind < 16 { ([0, first], 1 + 64) } else { ([first, second], 1 + 128) };
            *self.steps.get_mut(usize::from(kind & 15))? = u16::from_be_bytes(step).into();
            body = body.get(length..)?;
        }
        Some(())
    }

    fn read_codes(&mut self, mut body: &'a [u8]) -> Option<()> {
        while let [kind, rest @ ..] = body {
            let (counts, rest) = rest.split_at_checked(16)?;
            let (values, rest) = rest.split_at_checked(counts.iter().map(|n| *n as usize).sum())?;
            let codes = if *kind < 16 { &mut self.mean_codes } else { &mut self.detail_codes };
            *codes.get_mut(usize::from(kind & 15))? = Some(Code::new(counts, values));
            body = rest;
        }
        Some(())
    }

    /// Blocks across and down in a unit of the component that has most.
    fn unit(&self) -> (usize, usize) {
        self.components.iter().fold((1, 1), |(x, y), one| (x.max(one.across), y.max(one.down)))
    }

    fn read_scan(&mut self, header: &[u8], data: &[u8]) -> Option<()> {
        let [_, selectors @ .., first_coefficient, _, approximation] = header else { return None };
        let (is_refinement, shift) = (approximation >> 4 != 0, approximation & 15);
        if *first_coefficient != 0 || is_refinement {
            return Some(());
        }
        let (unit_across, unit_down) = self.unit();
        let units_across = self.width.div_ceil(8 * unit_across);
        let units_down = self.height.div_ceil(8 * unit_down);
        let mut members = Vec::new();
        for selector in selectors.chunks_exact(2) {
            let index = self.components.iter().position(|one| one.id == selector[0])?;
            let component = &mut self.components[index];
            if !component.means.is_empty() {
                return None;
            }
            component.means =
                vec![0; units_across * component.across * units_down * component.down];
            let mean_code = self.mean_codes.get(usize::from(selector[1] >> 4))?.as_ref()?;
            // A progressive picture has its detail in other scans.
            let detail_code = if self.is_progressive {
                None
            } else {
                Some(self.detail_codes.get(usize::from(selector[1] & 15))?.as_ref()?)
            };
            members.push((index, mean_code, detail_code));
        }
        // A component that has a scan to itself comes block by block.
        let is_alone = members.len() == 1;
        let (columns, rows) = if is_alone {
            let Component { across, down, .. } = self.components[members[0].0];
            let columns = (self.width * across).div_ceil(8 * unit_across);
            (columns, (self.height * down).div_ceil(8 * unit_down))
        } else {
            (units_across, units_down)
        };

        let mut bits = Bits::new(data);
        let mut levels = [0i64; 4];
        for unit in 0..columns * rows {
            if self.restart_interval > 0 && unit > 0 && unit % self.restart_interval == 0 {
                bits.restart()?;
                levels = [0; 4];
            }
            for &(index, mean_code, detail_code) in &members {
                let one = &mut self.components[index];
                let step = i64::from(*self.steps.get(one.quantisation_table)?);
                let (across, down) = if is_alone { (1, 1) } else { (one.across, one.down) };
                for block in 0..across * down {
                    levels[index] += bits.difference(mean_code)?;
                    if let Some(code) = detail_code {
                        bits.skip_detail(code)?;
                    }
                    let x = unit % columns * across + block % across;
                    let y = unit / columns * down + block / across;
                    let mean = (levels[index].clamp(-2048, 2048) << shift) * step / 8 + 128;
                    one.means[y * units_across * one.across + x] = mean.clamp(0, 255) as u8;
                }
            }
        }
        Some(())
    }

    fn greys(&self) -> Option<Vec<u8>> {
        let (unit_across, unit_down) = self.unit();
        let units_across = self.width.div_ceil(8 * unit_across);
        let ids: Vec<u8> = self.components.iter().map(|one| one.id).collect();
        // Otherwise the first component is the brightness.
        let has_primaries = ids == b"RGB"
            || self.adobe_transform == Some(0)
            || (ids.len() == 4 && self.adobe_transform.is_none());
        let mut greys = Vec::new();
        for y in 0..self.height.div_ceil(8) {
            for x in 0..self.width.div_ceil(8) {
                let mean = |index: usize| {
                    let one = self.components.get(index)?;
                    let (x, y) = (x * one.across / unit_across, y * one.down / unit_down);
                    one.means.get(y * units_across * one.across + x).copied().map(u32::from)
                };
                let mixed = || Some((2 * mean(0)? + 7 * mean(1)? + mean(2)?) / 10);
                // Inks are stored inverted, 255 for none. YCCK inverts the first three again.
                greys.push(match (ids.len(), has_primaries) {
                    (3, true) => mixed()?,
                    (4, true) => mixed()? * mean(3)? / 255,
                    (4, false) => (255 - mean(0)?) * mean(3)? / 255,
                    _ => mean(0)?,
                } as u8);
            }
        }
        Some(greys)
    }
}

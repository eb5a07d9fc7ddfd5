//! Decodes a large JPEG at an eighth of its size, from its DC coefficients alone. The terms and the
//! names of parameters are those of ITU-T T.81.
//!
//! The DC coefficient gives the mean of a block of 8x8 samples, and a display cannot show finer
//! detail of a large picture. So one byte for each block is enough. `jpeg-decoder` keeps the 63 AC
//! coefficients as well. For a progressive picture it keeps all of them, which takes 150 MB at 50
//! megapixels. For a sequential one it keeps as many as its threads fall behind by, which is tens
//! of MB on a busy machine.

use super::huffman::{EntropyDecoder, HuffmanTable};
use super::marker::{APP14, DHT, DQT, DRI, EOI, SOF0, SOF2, SOS};
use super::segment::{MarkerSegment, SegmentReader};
use crate::screen::pictures::formats::error::FormatError;
use crate::screen::pictures::formats::scan::read_array;
use crate::screen::pictures::formats::source::{ImageSize, Raster};

/// The width and the height of a block, in samples.
const BLOCK_SIDE: usize = 8;
/// The most components that are decoded. CMYK has four.
const MAX_COMPONENTS: usize = 4;
/// How many tables of each kind a file can define at once.
const TABLE_DESTINATIONS: usize = 4;
/// The offset of the colour transform in Adobe's APP14 segment.
const ADOBE_TRANSFORM_OFFSET: usize = 11;
/// The colour transform of a picture whose components are plain RGB or CMYK.
const ADOBE_NO_TRANSFORM: u8 = 0;

const BAD_HEADER: FormatError = FormatError::Malformed("the JPEG has a bad table or header");
const BAD_SCAN: FormatError = FormatError::Malformed("the JPEG has a bad scan");

/// The size of a rectangle of blocks or of MCUs. An MCU, or minimum coded unit, is the group of
/// blocks that a scan codes together.
#[derive(Clone, Copy)]
struct UnitGrid {
    across: usize,
    down: usize,
}

const ONE_UNIT: UnitGrid = UnitGrid { across: 1, down: 1 };

/// One component of the frame, such as Y or Cb.
struct FrameComponent {
    /// The identifier C, by which scans select the component.
    id: u8,
    /// The sampling factors H and V: the component's blocks in each MCU of an interleaved scan.
    sampling: UnitGrid,
    /// The selector Tq of the component's quantisation table.
    quantisation_table: usize,
    /// The mean sample of each block, row by row, padded to whole MCUs. It is empty until the
    /// component's scan is decoded.
    block_means: Vec<u8>,
}

/// A component that takes part in the current scan, and the tables that decode it.
struct ScanComponent<'t> {
    /// The component's index in the frame.
    index: usize,
    /// How many of the component's blocks each MCU of this scan holds.
    blocks_per_mcu: UnitGrid,
    dc_quantiser: i64,
    dc_table: &'t HuffmanTable<'t>,
    /// The table for skipping AC coefficients. A progressive picture has those in other scans.
    ac_table: Option<&'t HuffmanTable<'t>>,
}

/// The parameters and tables that the segments so far have defined, and the blocks decoded so far.
#[derive(Default)]
struct DcDecoder<'a> {
    width: usize,
    height: usize,
    is_progressive: bool,
    components: Vec<FrameComponent>,
    /// The first element of each quantisation table, which is the one for the DC coefficient.
    dc_quantisers: [u16; TABLE_DESTINATIONS],
    dc_tables: [Option<HuffmanTable<'a>>; TABLE_DESTINATIONS],
    ac_tables: [Option<HuffmanTable<'a>>; TABLE_DESTINATIONS],
    /// Ri, the number of MCUs between restart markers. It is 0 if there are none.
    restart_interval: usize,
    /// The colour transform from Adobe's APP14 segment, if the file has one.
    adobe_transform: Option<u8>,
}

/// Decodes a JPEG of `full_size` into a grey picture with one pixel for each 8x8 of the original.
pub fn decode(file: &[u8], full_size: ImageSize) -> Result<Raster, FormatError> {
    let mut decoder = DcDecoder {
        width: full_size.width as usize,
        height: full_size.height as usize,
        ..DcDecoder::default()
    };
    let mut reader = SegmentReader::new(file);
    loop {
        let MarkerSegment { marker, body } = reader.read_segment()?;
        match marker {
            SOF0..=SOF2 => {
                decoder.is_progressive = marker == SOF2;
                decoder.read_frame_header(body).ok_or(BAD_HEADER)?;
            }
            DQT => decoder.read_quantisation_tables(body).ok_or(BAD_HEADER)?,
            DHT => decoder.read_huffman_tables(body).ok_or(BAD_HEADER)?,
            DRI => {
                let interval = read_array(body, 0).or(Err(BAD_HEADER))?;
                decoder.restart_interval = u16::from_be_bytes(interval).into();
            }
            APP14 if body.starts_with(b"Adobe") => {
                decoder.adobe_transform = body.get(ADOBE_TRANSFORM_OFFSET).copied();
            }
            SOS => decoder.decode_scan(body, reader.read_entropy_coded_data()?).ok_or(BAD_SCAN)?,
            EOI => break,
            _ => {}
        }
    }
    let size = ImageSize {
        width: full_size.width.div_ceil(BLOCK_SIDE as u32),
        height: full_size.height.div_ceil(BLOCK_SIDE as u32),
    };
    Ok(Raster::upright(size, 1, decoder.grey_pixels().ok_or(BAD_SCAN)?))
}

/// Returns the first of two 4-bit parameters that share a byte.
fn high_nibble(byte: u8) -> usize {
    usize::from(byte >> 4)
}

/// Returns the second of two 4-bit parameters that share a byte.
fn low_nibble(byte: u8) -> usize {
    usize::from(byte & 0x0f)
}

// Each method that returns an `Option` returns `None` if the file is malformed.
impl<'a> DcDecoder<'a> {
    /// Reads the components from an SOF segment.
    fn read_frame_header(&mut self, body: &[u8]) -> Option<()> {
        // The parameters P, Y, X and Nf take six bytes. Each component then has C, H and V, and Tq.
        for fields in body.get(6..)?.chunks_exact(3).take(MAX_COMPONENTS) {
            let sampling = UnitGrid { across: high_nibble(fields[1]), down: low_nibble(fields[1]) };
            if !(1..=4).contains(&sampling.across) || !(1..=4).contains(&sampling.down) {
                return None;
            }
            self.components.push(FrameComponent {
                id: fields[0],
                sampling,
                quantisation_table: usize::from(fields[2]),
                block_means: Vec::new(),
            });
        }
        Some(())
    }

    /// Reads the first element of each table in a DQT segment.
    fn read_quantisation_tables(&mut self, mut body: &[u8]) -> Option<()> {
        // A table starts with its precision Pq and its destination Tq, and has 64 elements.
        while let [pq_tq, first, second, ..] = *body {
            let has_16_bits = high_nibble(pq_tq) != 0;
            let quantiser =
                if has_16_bits { u16::from_be_bytes([first, second]) } else { first.into() };
            *self.dc_quantisers.get_mut(low_nibble(pq_tq))? = quantiser;
            let element_length = if has_16_bits { 2 } else { 1 };
            body = body.get(1 + 64 * element_length..)?;
        }
        Some(())
    }

    /// Reads the tables in a DHT segment.
    fn read_huffman_tables(&mut self, mut body: &'a [u8]) -> Option<()> {
        // A table starts with its class Tc, which is 0 for DC, and its destination Th.
        while let [tc_th, rest @ ..] = body {
            let (code_counts, rest) = rest.split_at_checked(16)?;
            let total_codes = code_counts.iter().map(|&count| usize::from(count)).sum();
            let (values, rest) = rest.split_at_checked(total_codes)?;
            let is_dc = high_nibble(*tc_th) == 0;
            let tables = if is_dc { &mut self.dc_tables } else { &mut self.ac_tables };
            *tables.get_mut(low_nibble(*tc_th))? = Some(HuffmanTable::new(code_counts, values));
            body = rest;
        }
        Some(())
    }

    /// Returns Hmax and Vmax, the largest sampling factors of any component.
    fn max_sampling(&self) -> UnitGrid {
        let mut max = ONE_UNIT;
        for component in &self.components {
            max.across = max.across.max(component.sampling.across);
            max.down = max.down.max(component.sampling.down);
        }
        max
    }

    /// Returns how many units cover the picture, if there are `density` of them to each MCU of an
    /// interleaved scan. With a component's sampling factors, that counts the component's blocks.
    fn units_in_picture(&self, density: UnitGrid) -> UnitGrid {
        let max = self.max_sampling();
        UnitGrid {
            across: (self.width * density.across).div_ceil(BLOCK_SIDE * max.across),
            down: (self.height * density.down).div_ceil(BLOCK_SIDE * max.down),
        }
    }

    /// Returns how many MCUs an interleaved scan has.
    fn interleaved_mcus(&self) -> UnitGrid {
        self.units_in_picture(ONE_UNIT)
    }

    /// Decodes the DC coefficients of one scan, from its SOS segment and its entropy-coded data. In
    /// a progressive picture, it ignores the scans that hold AC coefficients or refine DC ones.
    fn decode_scan(&mut self, header: &[u8], data: &[u8]) -> Option<()> {
        // The header has the count Ns, two bytes for each component, the spectral selection from Ss
        // to Se, and the successive approximation bit positions Ah and Al.
        let [_, selectors @ .., spectral_start, _, ah_al] = header else { return None };
        let is_refinement = high_nibble(*ah_al) != 0;
        let point_transform = low_nibble(*ah_al);
        if *spectral_start != 0 || is_refinement {
            return Some(());
        }

        // In a scan of only one component, each block is an MCU.
        let is_interleaved = selectors.len() / 2 != 1;
        let frame_mcus = self.interleaved_mcus();
        let mut scan_components = Vec::new();
        // Each component has its selector Cs, then its table selectors Td and Ta.
        for selector in selectors.chunks_exact(2) {
            let index = self.components.iter().position(|component| component.id == selector[0])?;
            let component = &mut self.components[index];
            if !component.block_means.is_empty() {
                return None;
            }
            let UnitGrid { across, down } = component.sampling;
            component.block_means = vec![0; frame_mcus.across * across * frame_mcus.down * down];
            let ac_table = if self.is_progressive {
                None
            } else {
                Some(self.ac_tables.get(low_nibble(selector[1]))?.as_ref()?)
            };
            scan_components.push(ScanComponent {
                index,
                blocks_per_mcu: if is_interleaved { component.sampling } else { ONE_UNIT },
                dc_quantiser: i64::from(*self.dc_quantisers.get(component.quantisation_table)?),
                dc_table: self.dc_tables.get(high_nibble(selector[1]))?.as_ref()?,
                ac_table,
            });
        }
        let mcus = if is_interleaved {
            frame_mcus
        } else {
            self.units_in_picture(self.components[scan_components[0].index].sampling)
        };

        let mut entropy = EntropyDecoder::new(data);
        // PRED for each component: the DC coefficient of its previous block.
        let mut predictions = [0i64; MAX_COMPONENTS];
        for mcu in 0..mcus.across * mcus.down {
            if self.restart_interval > 0 && mcu > 0 && mcu % self.restart_interval == 0 {
                entropy.restart()?;
                predictions = [0; MAX_COMPONENTS];
            }
            for scanned in &scan_components {
                let component = &mut self.components[scanned.index];
                let blocks_per_row = frame_mcus.across * component.sampling.across;
                let UnitGrid { across, down } = scanned.blocks_per_mcu;
                for block in 0..across * down {
                    predictions[scanned.index] += entropy.decode_dc_difference(scanned.dc_table)?;
                    if let Some(ac_table) = scanned.ac_table {
                        entropy.skip_ac_coefficients(ac_table)?;
                    }
                    let x = mcu % mcus.across * across + block % across;
                    let y = mcu / mcus.across * down + block / across;
                    // No valid coefficient is outside this range.
                    let coefficient =
                        predictions[scanned.index].clamp(-2048, 2048) << point_transform;
                    component.block_means[y * blocks_per_row + x] =
                        block_mean(coefficient * scanned.dc_quantiser);
                }
            }
        }
        Some(())
    }

    /// Combines the components into one grey for each block of the full-size picture.
    fn grey_pixels(&self) -> Option<Vec<u8>> {
        let max = self.max_sampling();
        let mcus_across = self.interleaved_mcus().across;
        let colour_space = self.colour_space();
        let mut greys = Vec::new();
        for y in 0..self.height.div_ceil(BLOCK_SIDE) {
            for x in 0..self.width.div_ceil(BLOCK_SIDE) {
                let sample = |index: usize| {
                    let FrameComponent { sampling, block_means, .. } =
                        self.components.get(index)?;
                    let column = x * sampling.across / max.across;
                    let row = y * sampling.down / max.down;
                    block_means
                        .get(row * mcus_across * sampling.across + column)
                        .copied()
                        .map(u32::from)
                };
                let rgb_luma = || Some((2 * sample(0)? + 7 * sample(1)? + sample(2)?) / 10);
                let grey = match colour_space {
                    JpegColourSpace::LumaFirst => sample(0)?,
                    JpegColourSpace::Rgb => rgb_luma()?,
                    JpegColourSpace::Cmyk => rgb_luma()? * sample(3)? / 255,
                    JpegColourSpace::Ycck => (255 - sample(0)?) * sample(3)? / 255,
                };
                greys.push(grey as u8);
            }
        }
        Some(greys)
    }

    /// Infers the colour space from the components' identifiers and from Adobe's segment.
    fn colour_space(&self) -> JpegColourSpace {
        let ids: Vec<u8> = self.components.iter().map(|component| component.id).collect();
        match (ids.len(), self.adobe_transform) {
            (3, Some(ADOBE_NO_TRANSFORM)) => JpegColourSpace::Rgb,
            (3, _) if ids == b"RGB" => JpegColourSpace::Rgb,
            (4, Some(ADOBE_NO_TRANSFORM) | None) => JpegColourSpace::Cmyk,
            (4, Some(_)) => JpegColourSpace::Ycck,
            _ => JpegColourSpace::LumaFirst,
        }
    }
}

/// The meaning of a picture's components.
#[derive(Clone, Copy)]
enum JpegColourSpace {
    /// Grey or YCbCr, in which the first component is the brightness.
    LumaFirst,
    Rgb,
    /// Four inks. They are stored inverted, so 255 is no ink and the first three act as RGB.
    Cmyk,
    /// CMYK whose first three components are inverted once more, and then stored as YCbCr.
    Ycck,
}

/// Converts a dequantised DC coefficient into its block's mean sample. The coefficient is eight
/// times the mean, after a level shift of 128.
fn block_mean(dc_coefficient: i64) -> u8 {
    (dc_coefficient / 8 + 128).clamp(0, 255) as u8
}

//! Encodes what a panel shows as a PNG file.

use super::bitmap::Bitmap;
use crate::model::Colours;

/// One pixel of the panel becomes a square of this many pixels a side.
const SCALE: usize = 4;

/// Returns a PNG file of the pixels, enlarged and in the module's colours.
pub fn png(pixels: &Bitmap, colours: Colours) -> Result<Vec<u8>, png::EncodingError> {
    let width = pixels.width() * SCALE;
    let height = pixels.height() * SCALE;
    let mut raster = Vec::new();
    for y in 0..pixels.height() {
        let row = Bitmap::from_fn(width, 1, |x, _| pixels.get(x / SCALE, y));
        raster.extend(row.bytes().repeat(SCALE));
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_palette([colours.background, colours.pixel].concat());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&raster)?;
    writer.finish()?;
    Ok(file)
}

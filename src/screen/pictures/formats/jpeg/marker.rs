//! JPEG's marker codes, under the names that ITU-T T.81 gives them. In a file, each code follows a
//! byte of 0xFF.

/// Start of frame, for baseline DCT.
pub const SOF0: u8 = 0xc0;
/// Start of frame, for progressive DCT. Between this and SOF0 lies SOF1, for extended sequential
/// DCT. All three use Huffman coding.
pub const SOF2: u8 = 0xc2;
/// Start of frame, for the lossless process.
pub const SOF3: u8 = 0xc3;
/// Define Huffman tables.
pub const DHT: u8 = 0xc4;
/// The first of the differential frames, which only a hierarchical picture has.
pub const SOF5: u8 = 0xc5;
/// The last of the differential frames with Huffman coding.
pub const SOF7: u8 = 0xc7;
/// The first of the frames with arithmetic coding.
pub const SOF9: u8 = 0xc9;
/// The last of the frames with arithmetic coding.
pub const SOF15: u8 = 0xcf;
/// The first of the eight restart markers, which stand inside entropy-coded data.
pub const RST0: u8 = 0xd0;
/// The last of the restart markers.
pub const RST7: u8 = 0xd7;
/// Start of image.
pub const SOI: u8 = 0xd8;
/// End of image.
pub const EOI: u8 = 0xd9;
/// Start of scan.
pub const SOS: u8 = 0xda;
/// Define quantisation tables.
pub const DQT: u8 = 0xdb;
/// Define restart interval.
pub const DRI: u8 = 0xdd;
/// Define hierarchical progression.
pub const DHP: u8 = 0xde;
/// The first application segment. It holds the JFIF header.
pub const APP0: u8 = 0xe0;
/// The application segment that holds EXIF or XMP data.
pub const APP1: u8 = 0xe1;
/// The application segment that holds a Multi-Picture Format index.
pub const APP2: u8 = 0xe2;
/// The application segment in which Adobe states the colour transform.
pub const APP14: u8 = 0xee;
/// The last application segment.
pub const APP15: u8 = 0xef;
/// Start of frame, for JPEG-LS. T.81 itself only reserves this code for extensions.
pub const SOF55: u8 = 0xf7;
/// Comment.
pub const COM: u8 = 0xfe;

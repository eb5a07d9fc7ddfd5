//! Recognises a file's format from its first bytes.

use super::format::Format;
use super::jpeg::marker::{APP0, APP15, COM, DQT, DRI, SOF0, SOF15, SOI};
use super::scan::find;
use crate::screen::pictures::error::PictureError;

/// The length of a file's start that is enough to tell its format.
pub const SIGNATURE_LENGTH: usize = 18;

impl Format {
    /// Returns the format whose signature `bytes` start with. It is stricter than decoders are, so
    /// that a raw frame for `fb` is not taken for a picture.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let start = &bytes[..bytes.len().min(SIGNATURE_LENGTH)];
        let is_text = || {
            let is_legible = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
            start.len() == SIGNATURE_LENGTH && start.iter().all(is_legible)
        };
        Some(match start {
            [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => Self::Png,
            [0xff, SOI, 0xff, SOF0..=SOF15 | DQT | DRI | APP0..=APP15 | COM, ..] => Self::Jpeg,
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Self::Gif,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            // Bytes 14 to 17 are the length of a BMP's second header.
            [b'B', b'M', .., 12..=124, 0, 0, 0] if start.len() == 18 => Self::Bmp,
            [b'P', b'1'..=b'6', b' ' | b'\t' | b'\r' | b'\n', next, ..]
                if b"#0123456789 \t\r\n".contains(next) =>
            {
                Self::Netpbm
            }
            // An XBM starts with a definition or a comment.
            [b'#', b'd', b'e', b'f', b'i', b'n', b'e', b' ' | b'\t', ..] if is_text() => Self::Xbm,
            [b'/', b'*', b' ', ..] if is_text() && !start.starts_with(b"/* XPM") => Self::Xbm,
            _ => return None,
        })
    }
}

/// Whether a signature can start with this byte. It is a quick first test for a search through
/// megabytes. An XBM that starts with a comment does not pass it.
pub fn may_start_with(byte: u8) -> bool {
    matches!(byte, 0x89 | 0xff | b'G' | b'R' | b'B' | b'P' | b'#')
}

/// Whether `bytes` are shorter than a signature, and more bytes could complete one.
pub fn is_partial_signature(bytes: &[u8]) -> bool {
    /// A valid start for each signature, whose tail is used to complete `bytes`.
    const EXAMPLES: [&[u8; SIGNATURE_LENGTH]; 8] = [
        b"\x89PNG\r\n\x1a\n..........",
        b"\xff\xd8\xff\xe0..............",
        b"GIF89a............",
        b"RIFF....WEBP......",
        b"BM............\x28\0\0\0",
        b"P1 1..............",
        b"#define ..........",
        b"/* ...............",
    ];
    let completed = |example: &&[u8; SIGNATURE_LENGTH]| [bytes, &example[bytes.len()..]].concat();
    bytes.len() < SIGNATURE_LENGTH
        && EXAMPLES.iter().map(completed).any(|start| Format::of(&start).is_some())
}

/// If `bytes` start a file in a common format that we do not read, returns an error that names it.
pub fn unsupported_format(bytes: &[u8]) -> Option<PictureError> {
    const SIGNATURES: [(&[u8], &str); 20] = [
        (b"II*\0", "TIFF"),
        (b"MM\0*", "TIFF"),
        (b"II+\0", "TIFF"),
        (b"%PDF", "PDF"),
        (b"%!", "PostScript"),
        (b"\xc5\xd0\xd3\xc6", "PostScript"),
        (b"\0\0\x01\0", "ICO"),
        (b"\xff\x0a", "JPEG XL"),
        (b"\0\0\0\x0cJXL ", "JPEG XL"),
        (b"\0\0\0\x0cjP  ", "JPEG 2000"),
        (b"\xff\x4f\xff\x51", "JPEG 2000"),
        (b"\xff\xd8\xff\xf7", "JPEG-LS"),
        (b"8BPS", "PSD"),
        (b"gimp xcf", "XCF"),
        (b"P7\n", "PAM"),
        (b"/* XPM", "XPM"),
        (b"qoif", "QOI"),
        (b"\x1a\x45\xdf\xa3", "video"),
        (b"\0\0\x01\xba", "video"),
        (b"FLV\x01", "video"),
    ];
    let start = &bytes[..bytes.len().min(1024)];
    // Markup may start with a UTF-8 byte order mark.
    let is_markup = start.starts_with(b"<") || start.starts_with(b"\xef\xbb\xbf<");
    // In an ISO media file these are the first box's type and the brand. In a RIFF file, the second
    // is the form type.
    let name = match (start.get(4..8), start.get(8..12)) {
        (Some(b"ftyp"), Some(b"avif" | b"avis")) => "AVIF",
        (Some(b"ftyp"), Some(b"heic" | b"heix" | b"hevc" | b"mif1" | b"msf1")) => "HEIC",
        (Some(b"ftyp"), _) | (_, Some(b"AVI ")) => "video",
        _ => {
            if is_markup && find(start, b"svg").is_some() {
                "SVG"
            } else {
                let (_, name) =
                    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature))?;
                name
            }
        }
    };
    Some(PictureError::Unsupported(name))
}

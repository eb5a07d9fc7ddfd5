//! Decodes bytes into characters, with the same result however the bytes are split.

use std::{mem, str};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// What [`legacy_encoding`] takes, for error messages.
pub const LEGACY_ENCODINGS: &str =
    r#"an encoding that extends ASCII, such as "windows-1251", "iso-8859-2" or "shift_jis""#;

/// Finds an encoding by one of its names in the WHATWG Encoding Standard, if it extends ASCII.
pub fn legacy_encoding(name: &str) -> Option<&'static Encoding> {
    Encoding::for_label(name.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// Decodes one writer's bytes as UTF-8, as UTF-16 after a byte-order mark, or in a legacy encoding.
pub struct TextDecoder {
    legacy: Option<&'static Encoding>,
    mode: DecoderMode,
    /// The start of a UTF-8 sequence or of a byte-order mark.
    unfinished: Vec<u8>,
    has_met_undecodable: bool,
}

/// How the next bytes are read.
enum DecoderMode {
    /// Nothing has been read yet, so a byte-order mark may come.
    Start,
    Utf8,
    Utf16(encoding_rs::Decoder),
    /// The legacy encoding holds to the end of the line, because
    /// pairs of legacy letters are valid UTF-8 by chance.
    Legacy(encoding_rs::Decoder),
}

impl TextDecoder {
    /// `legacy` says how to read bytes that are not UTF-8.
    pub fn new(legacy: Option<&'static Encoding>) -> Self {
        Self {
            legacy,
            mode: DecoderMode::Start,
            unfinished: Vec::new(),
            has_met_undecodable: false,
        }
    }

    /// Decodes more bytes. An unfinished sequence at their end is kept for the next call.
    pub fn decode(&mut self, mut bytes: &[u8]) -> String {
        let mut text = String::with_capacity(bytes.len());
        while let Some(&first) = bytes.first() {
            let used = match &mut self.mode {
                DecoderMode::Utf16(decoder) => decode_all(decoder, bytes, false, &mut text),
                DecoderMode::Legacy(decoder) => {
                    let end = bytes.iter().position(|&byte| byte == b'\n');
                    let line = &bytes[..end.unwrap_or(bytes.len())];
                    decode_all(decoder, line, end.is_some(), &mut text);
                    if end.is_some() {
                        self.mode = DecoderMode::Utf8;
                    }
                    line.len()
                }
                DecoderMode::Utf8 if self.unfinished.is_empty() => match valid_utf8_prefix(bytes) {
                    "" => usize::from(self.take_utf8(first, &mut text)),
                    valid => {
                        text.extend(valid.split(BYTE_ORDER_MARK));
                        valid.len()
                    }
                },
                DecoderMode::Start | DecoderMode::Utf8 => {
                    usize::from(self.take_utf8(first, &mut text))
                }
            };
            bytes = &bytes[used..];
        }
        text
    }

    /// Ends the input, and decodes what was kept of an unfinished sequence.
    pub fn finish(&mut self) -> String {
        let mut text = String::new();
        self.flush_invalid(&mut text);
        if let DecoderMode::Utf16(mut rest) | DecoderMode::Legacy(mut rest) =
            mem::replace(&mut self.mode, DecoderMode::Start)
        {
            decode_all(&mut rest, &[], true, &mut text);
        }
        text
    }

    /// Whether a byte has become `?` since the last call, because no legacy encoding is set.
    pub fn take_undecodable(&mut self) -> bool {
        mem::take(&mut self.has_met_undecodable)
    }

    /// Takes one byte of UTF-8. Returns false if it starts something new, and must be offered
    /// again.
    fn take_utf8(&mut self, byte: u8, text: &mut String) -> bool {
        self.unfinished.push(byte);
        let at_start = matches!(self.mode, DecoderMode::Start);
        match (&self.unfinished[..], str::from_utf8(&self.unfinished)) {
            ([0xff | 0xfe], _) if at_start => return true,
            ([0xff, 0xfe] | [0xfe, 0xff], _) if at_start => {
                let encoding = if byte == 0xfe { UTF_16LE } else { UTF_16BE };
                self.mode = DecoderMode::Utf16(encoding.new_decoder_without_bom_handling());
            }
            (_, Ok(character)) => {
                text.push_str(character.trim_start_matches(BYTE_ORDER_MARK));
                self.mode = DecoderMode::Utf8;
            }
            (_, Err(error)) if error.error_len().is_none() => return true,
            (sequence, Err(_)) => {
                let is_invalid_by_itself = sequence.len() == 1;
                if !is_invalid_by_itself {
                    self.unfinished.pop();
                }
                self.flush_invalid(text);
                return is_invalid_by_itself;
            }
        }
        self.unfinished.clear();
        true
    }

    /// Decodes the unfinished bytes, which are not UTF-8, in the legacy encoding or as `?`.
    fn flush_invalid(&mut self, text: &mut String) {
        if self.unfinished.is_empty() {
            return;
        }
        self.mode = if let Some(legacy) = self.legacy {
            let mut decoder = legacy.new_decoder_without_bom_handling();
            decode_all(&mut decoder, &self.unfinished, false, text);
            DecoderMode::Legacy(decoder)
        } else {
            text.extend(self.unfinished.iter().map(|_| '?'));
            self.has_met_undecodable = true;
            DecoderMode::Utf8
        };
        self.unfinished.clear();
    }
}

fn valid_utf8_prefix(bytes: &[u8]) -> &str {
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// Decodes all of `bytes`, and returns how many that is.
fn decode_all(
    decoder: &mut encoding_rs::Decoder,
    bytes: &[u8],
    last: bool,
    text: &mut String,
) -> usize {
    let mut decoded =
        String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
    let _ = decoder.decode_to_string(bytes, &mut decoded, last);
    text.extend(decoded.chars().map(|c| if c == char::REPLACEMENT_CHARACTER { '?' } else { c }));
    bytes.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use encoding_rs::{SHIFT_JIS, WINDOWS_1251};

    /// Decodes whole and byte by byte, which must agree.
    fn decoded(bytes: &[u8], legacy: Option<&'static Encoding>) -> String {
        let [whole, split] = [bytes.len(), 1].map(|size| {
            let mut decoder = TextDecoder::new(legacy);
            let text: String = bytes.chunks(size).map(|chunk| decoder.decode(chunk)).collect();
            text + &decoder.finish()
        });
        assert_eq!(whole, split);
        whole
    }

    #[test]
    fn a_byte_order_mark_chooses_the_encoding_and_is_dropped() {
        let marked = "\u{feff}Жé😀";
        let units = || marked.encode_utf16();
        assert_eq!(decoded(marked.as_bytes(), None), "Жé😀");
        assert_eq!(decoded(&units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), None), "Жé😀");
        assert_eq!(decoded(&units().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), None), "Жé😀");
    }

    #[test]
    fn other_bytes_are_question_marks_and_are_noticed() {
        assert_eq!(decoded(b"\xffa\xe2\x82b\xd0", None), "?a??b?");
        let mut decoder = TextDecoder::new(None);
        decoder.decode(b"caf\xe9\n");
        assert_eq!((decoder.take_undecodable(), decoder.take_undecodable()), (true, false));
    }

    #[test]
    fn a_legacy_encoding_holds_to_the_end_of_its_line() {
        // The last two bytes of "ВСЁ" are valid UTF-8.
        let bytes = [&WINDOWS_1251.encode("я ВСЁ\n").0[..], "да".as_bytes()].concat();
        assert_eq!(decoded(&bytes, Some(WINDOWS_1251)), "я ВСЁ\nда");
        assert_eq!(decoded(&SHIFT_JIS.encode("カナ ok").0, Some(SHIFT_JIS)), "カナ ok");
    }
}

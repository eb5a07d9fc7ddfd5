//! Huffman decoding of the entropy-coded data in a JPEG scan. The names in capitals are those of
//! the lists and procedures in ITU-T T.81.

use super::marker::{RST0, RST7};

/// A code of up to this many bits is decoded by one table lookup. Most codes are that short.
const LOOKUP_BITS: u32 = 8;

/// One Huffman table from a DHT segment.
pub struct HuffmanTable<'a> {
    /// BITS: how many codes there are of each length, from 1 to 16 bits.
    code_counts: &'a [u8],
    /// HUFFVAL: the value of each code, in the order of the codes.
    values: &'a [u8],
    /// The short code, if any, that each pattern of [`LOOKUP_BITS`] bits starts with.
    lookup: Vec<Option<HuffmanCode>>,
}

/// A Huffman code that has been recognised.
#[derive(Clone, Copy)]
struct HuffmanCode {
    /// The length of the code in bits.
    length: u8,
    value: u8,
}

impl<'a> HuffmanTable<'a> {
    pub fn new(code_counts: &'a [u8], values: &'a [u8]) -> Self {
        let mut table = Self { code_counts, values, lookup: Vec::new() };
        let is_short = |code: &HuffmanCode| u32::from(code.length) <= LOOKUP_BITS;
        let short_code =
            |pattern: u32| table.search(pattern << (32 - LOOKUP_BITS)).filter(is_short);
        table.lookup = (0..1 << LOOKUP_BITS).map(short_code).collect();
        table
    }

    /// Finds the code that `bits` start with, at their high end, by trying each length in turn.
    fn search(&self, bits: u32) -> Option<HuffmanCode> {
        // The codes of one length are consecutive numbers. `index` is the number that the bits so
        // far make, less the first code of that length.
        let mut index = 0;
        let mut shorter_codes = 0;
        for (length, count) in (1..=16).zip(self.code_counts.iter().copied().map(usize::from)) {
            index = index * 2 + (bits >> (32 - length) & 1) as usize;
            if index < count {
                return Some(HuffmanCode {
                    length,
                    value: *self.values.get(shorter_codes + index)?,
                });
            }
            index -= count;
            shorter_codes += count;
        }
        None
    }
}

/// Reads coefficients from the entropy-coded data of one scan. Each method returns `None` if the
/// data is invalid or runs out.
pub struct EntropyDecoder<'a> {
    /// The bytes that have not been moved into `buffer` yet.
    data: &'a [u8],
    /// The next bits, starting at the high end.
    buffer: u32,
    buffered_bits: u8,
}

impl<'a> EntropyDecoder<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, buffer: 0, buffered_bits: 0 }
    }

    /// Moves bytes into the buffer until it is full or a marker is next. It drops the zero that is
    /// stuffed after each 0xFF.
    fn refill(&mut self) {
        while self.buffered_bits <= 24 {
            let byte = match self.data {
                [0xff, 0, rest @ ..] => {
                    self.data = rest;
                    0xff
                }
                [] | [0xff, ..] => return,
                [byte, rest @ ..] => {
                    self.data = rest;
                    *byte
                }
            };
            self.buffer |= u32::from(byte) << (24 - self.buffered_bits);
            self.buffered_bits += 8;
        }
    }

    /// RECEIVE: reads the next `count` bits, at most 16, as a number.
    fn read_bits(&mut self, count: u8) -> Option<u32> {
        if self.buffered_bits < count {
            self.refill();
        }
        // One shift by `32 - count` would overflow for a count of 0.
        let number = self.buffer >> 16 >> (16 - count);
        self.buffered_bits = self.buffered_bits.checked_sub(count)?;
        self.buffer <<= count;
        Some(number)
    }

    /// DECODE: reads one Huffman code, and returns its value.
    fn decode(&mut self, table: &HuffmanTable) -> Option<u8> {
        if self.buffered_bits < 16 {
            self.refill();
        }
        let short_code = table.lookup[(self.buffer >> (32 - LOOKUP_BITS)) as usize];
        let code = short_code.or_else(|| table.search(self.buffer))?;
        self.read_bits(code.length)?;
        Some(code.value)
    }

    /// Drops the rest of the current restart interval, and continues after the next RST marker.
    pub fn restart(&mut self) -> Option<()> {
        let marker = self.data.windows(2).position(|pair| matches!(pair, [0xff, RST0..=RST7]))?;
        *self = Self::new(&self.data[marker + 2..]);
        Some(())
    }

    /// Reads DIFF, the difference between a block's DC coefficient and the previous block's. It is
    /// coded as its magnitude category, followed by that many bits.
    pub fn decode_dc_difference(&mut self, dc_table: &HuffmanTable) -> Option<i64> {
        let category = self.decode(dc_table).filter(|category| *category < 16)?;
        let bits = i64::from(self.read_bits(category)?);
        // EXTEND: a first bit of 0 marks a negative difference.
        let is_negative = bits * 2 < 1 << category;
        Some(if is_negative { bits + 1 - (1 << category) } else { bits })
    }

    /// Skips the 63 AC coefficients of a block in a sequential scan.
    pub fn skip_ac_coefficients(&mut self, ac_table: &HuffmanTable) -> Option<()> {
        /// End of block: all the remaining coefficients are zero.
        const EOB: u8 = 0;
        let mut skipped = 0;
        while skipped < 63 {
            // The value is RRRRSSSS: a run of zero coefficients, and the bit count of the next one.
            let run_and_size = self.decode(ac_table)?;
            if run_and_size == EOB {
                break;
            }
            self.read_bits(run_and_size & 0x0f)?;
            skipped += (run_and_size >> 4) + 1;
        }
        Some(())
    }
}

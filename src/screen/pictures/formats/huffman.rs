//! The bits of a JPEG's scan.

/// Most words are no longer than this, and are looked up at once.
const SHORT: u32 = 8;

pub struct Code<'a> {
    /// How many words there are of each length, from 1 to 16.
    counts: &'a [u8],
    /// Of the words, in order.
    values: &'a [u8],
    /// What [`Self::search`] gives for each way that a short word can begin the bits.
    short_words: Vec<Option<Word>>,
}

#[derive(Clone, Copy)]
struct Word {
    length: u8,
    value: u8,
}

impl<'a> Code<'a> {
    pub fn new(counts: &'a [u8], values: &'a [u8]) -> Self {
        let mut code = Self { counts, values, short_words: Vec::new() };
        let is_short = |word: &Word| u32::from(word.length) <= SHORT;
        let short_word = |start: u32| code.search(start << (32 - SHORT)).filter(is_short);
        code.short_words = (0..1 << SHORT).map(short_word).collect();
        code
    }

    /// The word at the high end of these bits.
    fn search(&self, bits: u32) -> Option<Word> {
        // `rank` is the word's place among those of its length that no shorter word begins.
        let (mut rank, mut shorter) = (0, 0);
        for (length, count) in (1..=16).zip(self.counts.iter().copied().map(usize::from)) {
            rank = rank * 2 + (bits >> (32 - length) & 1) as usize;
            if rank < count {
                return Some(Word { length, value: *self.values.get(shorter + rank)? });
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        None
    }
}

/// Each method gives `None` if the data is bad or runs out.
pub struct Bits<'a> {
    data: &'a [u8],
    /// The next bits, from the high end.
    window: u32,
    in_window: u8,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, window: 0, in_window: 0 }
    }

    fn fill(&mut self) {
        while self.in_window <= 24 {
            let byte;
            (byte, self.data) = match self.data {
                [0xff, 0, rest @ ..] => (0xff, rest),
                [] | [0xff, ..] => return,
                [byte, rest @ ..] => (*byte, rest),
            };
            self.window |= u32::from(byte) << (24 - self.in_window);
            self.in_window += 8;
        }
    }

    /// Up to 16 bits.
    fn take(&mut self, length: u8) -> Option<u32> {
        if self.in_window < length {
            self.fill();
        }
        let number = self.window >> 16 >> (16 - length);
        self.in_window = self.in_window.checked_sub(length)?;
        self.window <<= length;
        Some(number)
    }

    fn value(&mut self, code: &Code) -> Option<u8> {
        if self.in_window < 16 {
            self.fill();
        }
        let short_word = code.short_words[(self.window >> (32 - SHORT)) as usize];
        let word = short_word.or_else(|| code.search(self.window))?;
        self.take(word.length)?;
        Some(word.value)
    }

    /// Goes on after the next restart marker.
    pub fn restart(&mut self) -> Option<()> {
        let marker = self.data.windows(2).position(|pair| matches!(pair, [0xff, 0xd0..=0xd7]))?;
        *self = Self::new(&self.data[marker + 2..]);
        Some(())
    }

    /// Of a block's mean from the one before: a coded length, then so many bits.
    pub fn difference(&mut self, code: &Code) -> Option<i64> {
        let length = self.value(code).filter(|length| *length < 16)?;
        let number = i64::from(self.take(length)?);
        let is_negative = number * 2 < 1 << length;
        Some(if is_negative { number + 1 - (1 << length) } else { number })
    }

    /// Passes a block's other 63 coefficients. Each word gives a run of zeros and a length.
    pub fn skip_detail(&mut self, code: &Code) -> Option<()> {
        const END_OF_BLOCK: u8 = 0;
        let mut passed = 0;
        while passed < 63 {
            let value = self.value(code)?;
            if value == END_OF_BLOCK {
                break;
            }
            self.take(value & 15)?;
            passed += (value >> 4) + 1;
        }
        Some(())
    }
}

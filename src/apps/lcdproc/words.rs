//! A command's words, as LCDd 0.5.9 parts them.

use std::fmt;

const MAX_WORDS: usize = 39;

/// Bytes, since an id must come back to its client as it was sent.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word(pub Vec<u8>);

impl Word {
    /// Empty if it is not UTF-8, and so no word of the protocol's own.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// A key may have a dash before it.
    pub fn as_key(&self) -> &str {
        self.as_str().strip_prefix('-').unwrap_or(self.as_str())
    }

    /// UTF-8 where it is valid, else Latin-1. As in LCDd a control takes a cell, here a blank one.
    pub fn text(&self) -> String {
        let text = match std::str::from_utf8(&self.0) {
            Ok(text) => text.into(),
            Err(_) => String::from_iter(self.0.iter().copied().map(char::from)),
        };
        text.replace(char::is_control, " ")
    }

    /// Its leading digits, if it starts with one.
    pub fn natural(&self) -> Option<usize> {
        leading_digits(&self.0)
    }

    /// The same with a sign, and 0 if there are none.
    pub fn integer(&self) -> isize {
        let magnitude = |digits| leading_digits(digits).unwrap_or(0) as isize;
        match self.0.trim_ascii_start() {
            [b'-', digits @ ..] => -magnitude(digits),
            [b'+', digits @ ..] | digits => magnitude(digits),
        }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text())
    }
}

/// Held to a size that leaves room for sums, even in 32 bits.
fn leading_digits(bytes: &[u8]) -> Option<usize> {
    const LARGEST: usize = 1 << 24;
    let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
    let digits = digits.map(|digit| usize::from(digit - b'0'));
    digits.reduce(|number, digit| (number * 10 + digit).min(LARGEST))
}

/// None for an open quote, a last `\`, or too many words.
pub fn split(line: &[u8]) -> Option<Vec<Word>> {
    let (mut words, mut word, mut closer) = (Vec::new(), None::<Word>, None);
    let mut bytes = line.iter().copied();
    while let Some(byte) = bytes.next() {
        match (byte, closer) {
            (b'\\', _) => word.get_or_insert_default().0.push(match bytes.next()? {
                b'n' => b'\n',
                b'r' => b'\r',
                b't' => b'\t',
                other => other,
            }),
            (b' ' | b'\t', None) => words.extend(word.take()),
            (b'"', None) => closer = Some(b'"'),
            (b'{', None) => closer = Some(b'}'),
            _ if Some(byte) == closer => {
                words.push(word.take().unwrap_or_default());
                closer = None;
            }
            _ => word.get_or_insert_default().0.push(byte),
        }
    }
    words.extend(word);
    (closer.is_none() && words.len() <= MAX_WORDS).then_some(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_escapes_are_taken_as_lcdd_takes_them() {
        let words =
            |line: &[u8]| Some(Vec::from_iter(split(line)?.iter().map(Word::text)).join("|"));
        let cases: [(&[u8], _); 8] = [
            (b" a \t b ", Some("a|b")),
            (br#"x"y z"w"#, Some("xy z|w")),
            (br#"{a "b} "c {d" {}"#, Some(r#"a "b|c {d|"#)),
            (br"a\ \-\ b\n\}", Some("a - b }")),
            (b"Bj\xf6rk Bj\xc3\xb6rk", Some("Björk|Björk")),
            (b"{open", None),
            (br"last\", None),
            (&b"a ".repeat(40), None),
        ];
        for (line, wanted) in cases {
            assert_eq!(words(line).as_deref(), wanted);
        }
    }

    #[test]
    fn a_number_is_its_leading_digits() {
        let words = split(b"1.5 -3x x 99999999999999999999").unwrap();
        assert_eq!(Vec::from_iter(words.iter().map(Word::integer)), [1, -3, 0, 1 << 24]);
        assert_eq!((words[1].natural(), words[2].natural()), (None, None));
    }
}

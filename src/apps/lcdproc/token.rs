//! Splits a command line into tokens, as LCDd 0.5.9 does.

use encoding_rs::Encoding;

/// The most tokens that a line may have, the command's name included.
const MAX_TOKENS: usize = 39;
/// Larger numbers are clamped to this. It leaves room for arithmetic, even in 32 bits.
const MAX_NUMBER: usize = 1 << 24;

/// A command's name or one of its arguments, with its quotes and escapes removed. It is held as
/// bytes, because an id must go back to its client exactly as it was sent.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token(pub Vec<u8>);

impl Token {
    /// Returns the token for comparison with the protocol's keywords. A token that is not UTF-8
    /// cannot be a keyword, and gives an empty string.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// Returns the token as the name of an option, without the dash that may come before it.
    pub fn as_option(&self) -> &str {
        self.as_str().strip_prefix('-').unwrap_or(self.as_str())
    }

    /// Decodes the token as text to show: as UTF-8 if it is valid, and otherwise as Latin-1.
    pub fn text(&self) -> String {
        self.decode(None)
    }

    /// Decodes the token as UTF-8 if it is valid, and otherwise in `legacy` or as Latin-1. A
    /// control character takes a cell, as in LCDd, and becomes a space.
    pub fn decode(&self, legacy: Option<&'static Encoding>) -> String {
        let text = match (std::str::from_utf8(&self.0), legacy) {
            (Ok(text), _) => text.into(),
            (Err(_), Some(legacy)) => legacy.decode_without_bom_handling(&self.0).0.into_owned(),
            (Err(_), None) => String::from_iter(self.0.iter().copied().map(char::from)),
        };
        text.replace(char::is_control, " ")
    }

    /// Parses the digits at the start of the token. Returns `None` if it does not start with one.
    pub fn unsigned(&self) -> Option<usize> {
        leading_digits(&self.0)
    }

    /// Parses an optional sign and the digits after it. Returns 0 if there are no digits.
    pub fn signed(&self) -> isize {
        let magnitude = |digits| leading_digits(digits).unwrap_or(0) as isize;
        match self.0.trim_ascii_start() {
            [b'-', digits @ ..] => -magnitude(digits),
            [b'+', digits @ ..] | digits => magnitude(digits),
        }
    }
}

/// Parses the digits at the start of `bytes`, up to a value of [`MAX_NUMBER`].
fn leading_digits(bytes: &[u8]) -> Option<usize> {
    let digits = bytes.iter().take_while(|byte| byte.is_ascii_digit());
    let digits = digits.map(|digit| usize::from(digit - b'0'));
    digits.reduce(|number, digit| (number * 10 + digit).min(MAX_NUMBER))
}

/// Splits a line at spaces and tabs. Both `"…"` and `{…}` quote, and `\` escapes the next byte.
/// Returns `None` if a quote is left open, the line ends in `\`, or there are too many tokens.
pub fn split(line: &[u8]) -> Option<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut current: Option<Token> = None;
    let mut closing_quote = None;
    let mut bytes = line.iter().copied();
    while let Some(byte) = bytes.next() {
        if Some(byte) == closing_quote {
            tokens.push(current.take().unwrap_or_default());
            closing_quote = None;
            continue;
        }
        match (byte, closing_quote) {
            (b'\\', _) => current.get_or_insert_default().0.push(unescape(bytes.next()?)),
            (b' ' | b'\t', None) => tokens.extend(current.take()),
            (b'"', None) => closing_quote = Some(b'"'),
            (b'{', None) => closing_quote = Some(b'}'),
            _ => current.get_or_insert_default().0.push(byte),
        }
    }
    tokens.extend(current);
    if closing_quote.is_some() || tokens.len() > MAX_TOKENS {
        return None;
    }
    Some(tokens)
}

/// Returns what `byte` stands for after a backslash.
fn unescape(byte: u8) -> u8 {
    match byte {
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_escapes_are_parsed_as_in_lcdd() {
        let tokens =
            |line: &[u8]| Some(Vec::from_iter(split(line)?.iter().map(Token::text)).join("|"));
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
            assert_eq!(tokens(line).as_deref(), wanted);
        }
    }

    #[test]
    fn a_number_is_its_leading_digits() {
        let tokens = split(b"1.5 -3x x 99999999999999999999").unwrap();
        assert_eq!(Vec::from_iter(tokens.iter().map(Token::signed)), [1, -3, 0, 1 << 24]);
        assert_eq!((tokens[1].unsigned(), tokens[2].unsigned()), (None, None));
    }
}

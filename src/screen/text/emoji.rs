//! Emoji, each of which takes one cell, even if it is a sequence of several characters.

use std::ops::RangeInclusive;

const ZERO_WIDTH_JOINER: char = '\u{200d}';
const EMOJI_VARIATION_SELECTOR: char = '\u{fe0f}';
const SKIN_TONES: RangeInclusive<char> = '\u{1f3fb}'..='\u{1f3ff}';

/// Whether a character is in one of Unicode's blocks of emoji and other small pictures.
pub fn is_pictograph(character: char) -> bool {
    matches!(
        character,
        '\u{2300}'..='\u{23ff}'
            | '\u{2600}'..='\u{27bf}'
            | '\u{2934}'..='\u{2935}'
            | '\u{2b00}'..='\u{2bff}'
            | '\u{303d}'
            | '\u{1f000}'..='\u{1faff}'
    )
}

/// Finds the characters that only vary the emoji before them: skin tones, and joined emoji.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum EmojiSequence {
    #[default]
    Outside,
    AfterEmoji,
    AfterJoiner,
}

impl EmojiSequence {
    /// Takes the next character, and returns whether it is part of the emoji before it.
    pub fn is_continued_by(&mut self, character: char) -> bool {
        let is_pictograph = is_pictograph(character);
        if *self == Self::Outside && !is_pictograph {
            return false;
        }
        let continues = match *self {
            Self::Outside => false,
            Self::AfterEmoji => {
                matches!(character, ZERO_WIDTH_JOINER | EMOJI_VARIATION_SELECTOR)
                    || SKIN_TONES.contains(&character)
            }
            Self::AfterJoiner => is_pictograph,
        };
        *self = if continues && character == ZERO_WIDTH_JOINER {
            Self::AfterJoiner
        } else if continues || is_pictograph {
            Self::AfterEmoji
        } else {
            Self::Outside
        };
        continues
    }
}

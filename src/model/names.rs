//! What to tell a user who gives a name that is no model's.
//!
//! Chips with similar names need different drivers, and the wrong one leaves a display dark with no
//! error. So another name is suggested only for what must be a typing mistake.

use super::boards::{BOARDS, Board};
use super::table::{MODELS, letters_and_digits};

/// The controllers that people own, and that lcdfs does not drive.
#[rustfmt::skip]
const NOT_DRIVEN: [&str; 19] = [
    "SSD1312", "SSD1325", "SSD1327", "SSD1331", "SSD1351", "SH1107", "SH1122", "PCD8544", "ST7032",
    "ST7565", "ST7567", "ST7735", "ST7789", "ILI9341", "AiP31068", "WS0010", "RS0010", "US2066",
    "T6963",
];

/// Returns the message for a value of the key `model` that is no model's name.
pub fn no_such_model(name: &str) -> String {
    if let Some(board) = Board::find(name) {
        let name = board.name;
        return format!(
            "{name} is a board and not a model; `lcdfs example {name}` prints its configuration"
        );
    }
    explain(name, "model", &Vec::from_iter(MODELS.iter().map(|model| model.name)))
}

/// Returns the message for an argument that is neither a model's name nor a board's.
pub fn no_such_model_or_board(name: &str) -> String {
    let names = MODELS.iter().map(|model| model.name).chain(BOARDS.iter().map(|board| board.name));
    explain(name, "model or board", &Vec::from_iter(names))
}

fn explain(name: &str, kind: &str, known: &[&str]) -> String {
    let shown: String = name.chars().take(40).collect();
    let typed = letters_and_digits(&shown);
    if NOT_DRIVEN.iter().any(|chip| typed.contains(&letters_and_digits(chip))) {
        return format!(
            "lcdfs does not drive the {}, and no model stands in for it; `lcdfs models` lists those \
             that it does",
            shown.trim().to_uppercase()
        );
    }
    let mut likely = Vec::from_iter(
        known.iter().filter(|known| is_a_typo_of(&typed, &letters_and_digits(known))),
    );
    let distance = |known: &str| strsim::damerau_levenshtein(&typed, &letters_and_digits(known));
    let least = likely.iter().map(|known| distance(known)).min();
    likely.retain(|known| Some(distance(known)) == least);
    match likely[..] {
        [only] => format!("there is no {kind} {shown:?}; did you mean `{only}`?"),
        _ => format!("there is no {kind} {shown:?}; use one of: {}", known.join(", ")),
    }
}

/// Whether one name is the other with a few wrong letters, or with a digit dropped, added or
/// swapped with its neighbour. A different digit names a different chip.
fn is_a_typo_of(typed: &str, known: &str) -> bool {
    let digits = |name: &str| Vec::from_iter(name.chars().filter(char::is_ascii_digit));
    let mut typed_digits = digits(typed);
    let mut known_digits = digits(known);
    if typed_digits == known_digits {
        return strsim::normalized_damerau_levenshtein(typed, known) >= 0.6;
    }
    let differ_in_number = typed_digits.len() != known_digits.len();
    typed_digits.sort_unstable();
    known_digits.sort_unstable();
    strsim::damerau_levenshtein(typed, known) == 1
        && (differ_in_number || typed_digits == known_digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guess(name: &str) -> Option<String> {
        let message = no_such_model_or_board(name);
        Some(message.split_once("did you mean `")?.1.trim_end_matches("`?").into())
    }

    #[test]
    fn only_a_typing_mistake_gets_a_guess() {
        let typos = [
            ("sd1306", "ssd1306"),
            ("ssd1106", "sh1106"),
            ("ssd1360", "ssd1306"),
            ("hd4780", "hd44780"),
            ("wh2004l", "wh2004l-ct"),
            ("adafruit-poled", "adafruit-pioled"),
        ];
        for (typed, meant) in typos {
            assert_eq!(guess(typed).as_deref(), Some(meant));
        }
        for other_chip in ["ssd1316", "ssd1303", "ssd130", "ssd1351", "sh1108", "st7921", "ks0107"]
        {
            assert_eq!(guess(other_chip), None, "{other_chip}");
        }
    }

    #[test]
    fn a_known_chip_or_a_board_is_refused_by_name() {
        assert!(no_such_model("t6963c").starts_with("lcdfs does not drive the T6963C"));
        assert!(no_such_model("pironman-5").contains("`lcdfs example pironman-5`"));
    }
}

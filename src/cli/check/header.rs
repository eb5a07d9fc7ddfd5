//! Draws a Raspberry Pi's 40-pin header, with the pins to connect labelled.

/// Draws the header, given the signal that goes to each pin that is used.
pub fn draw(signals: &[(u32, String)]) -> String {
    let label = |pin: u32| {
        let on_this_pin = signals.iter().filter(|(other, _)| *other == pin);
        Vec::from_iter(on_this_pin.map(|(_, signal)| signal.as_str())).join(", ")
    };
    let number =
        |pin| if label(pin).is_empty() { format!(" {pin:2} ") } else { format!("[{pin:2}]") };
    let odd_pins = (1..40).step_by(2);
    let width = odd_pins.clone().map(|pin| label(pin).chars().count()).max().unwrap_or(0);

    let mut text = String::from(
        "The header from above, on the right edge of a Pi whose SD card is at the top:\n\n",
    );
    for pin in odd_pins {
        let row = format!(
            "  {:>width$} {} {} {}",
            label(pin),
            number(pin),
            number(pin + 1),
            label(pin + 1)
        );
        text += row.trim_end();
        text += "\n";
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pins_to_connect_are_labelled_on_their_own_side() {
        let signals = [(1, "VCC"), (6, "VSS"), (6, "R/W"), (5, "SCL")];
        let drawing = draw(&signals.map(|(pin, name)| (pin, name.to_owned())));
        assert_eq!(
            Vec::from_iter(drawing.lines().skip(2).take(3)),
            ["  VCC [ 1]   2", "        3    4", "  SCL [ 5] [ 6] VSS, R/W"]
        );
        assert!(drawing.ends_with(" 39   40\n"));
    }
}

//! The named icons of the `icon` widget.

use crate::screen::geometry::Geometry;

/// One of the protocol's icons.
struct Icon {
    name: &'static str,
    symbol: &'static str,
    /// The ASCII text that LCDd shows for the icon. It is used if the display lacks the symbol.
    fallback: &'static str,
}

const ICONS: [Icon; 22] = [
    Icon { name: "BLOCK_FILLED", symbol: "█", fallback: "#" },
    Icon { name: "HEART_OPEN", symbol: "♡", fallback: "-" },
    Icon { name: "HEART_FILLED", symbol: "♥", fallback: "#" },
    Icon { name: "ARROW_UP", symbol: "↑", fallback: "^" },
    Icon { name: "ARROW_DOWN", symbol: "↓", fallback: "v" },
    Icon { name: "ARROW_LEFT", symbol: "←", fallback: "<" },
    Icon { name: "ARROW_RIGHT", symbol: "→", fallback: ">" },
    Icon { name: "CHECKBOX_OFF", symbol: "□", fallback: "N" },
    Icon { name: "CHECKBOX_ON", symbol: "✓", fallback: "Y" },
    Icon { name: "CHECKBOX_GRAY", symbol: "▒", fallback: "o" },
    Icon { name: "SELECTOR_AT_LEFT", symbol: ">", fallback: ">" },
    Icon { name: "SELECTOR_AT_RIGHT", symbol: "<", fallback: "<" },
    Icon { name: "ELLIPSIS", symbol: "…", fallback: "_" },
    Icon { name: "STOP", symbol: "⏹ ", fallback: "[]" },
    Icon { name: "PAUSE", symbol: "⏸ ", fallback: "||" },
    Icon { name: "PLAY", symbol: "▶ ", fallback: "> " },
    Icon { name: "PLAYR", symbol: "◀ ", fallback: "< " },
    Icon { name: "FF", symbol: "⏩ ", fallback: ">>" },
    Icon { name: "FR", symbol: "⏪ ", fallback: "<<" },
    Icon { name: "NEXT", symbol: "⏭ ", fallback: ">|" },
    Icon { name: "PREV", symbol: "⏮ ", fallback: "|<" },
    Icon { name: "REC", symbol: "⏺ ", fallback: "()" },
];

/// Returns the cells that show the icon `name` on a display, or `None` if there is no such icon.
pub fn cells(name: &str, geometry: &Geometry) -> Option<Vec<char>> {
    let icon = ICONS.iter().find(|icon| icon.name.eq_ignore_ascii_case(name))?;
    let has_symbol = geometry.plain_cells(icon.symbol).into_iter().eq(icon.symbol.chars());
    let text = if has_symbol { icon.symbol } else { icon.fallback };
    Some(text.chars().collect())
}

//! Allocates the eight slots of an HD44780's CGRAM, which hold the glyphs that its ROM lacks.

use crate::screen::fonts::charset::SLOTS;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::Cell;

/// The glyph that is assigned to each slot of CGRAM.
#[derive(Default)]
pub struct CgramSlots {
    /// A glyph keeps its slot when it leaves the display, in case it comes back.
    glyphs: [Option<Glyph>; SLOTS],
    /// Whether the current frame shows each slot's glyph.
    in_use: [bool; SLOTS],
}

impl CgramSlots {
    /// Gives a slot to each glyph of a frame. A glyph that has a slot already keeps it.
    pub fn assign(&mut self, rows: &[Vec<Cell>]) {
        let cells = || rows.iter().flatten();
        let was_in_use = self.in_use;
        self.in_use = self
            .glyphs
            .map(|held| held.is_some_and(|held| cells().any(|&cell| cell == Cell::Drawn(held))));
        for cell in cells() {
            let &Cell::Drawn(glyph) = cell else { continue };
            if self.slot_of(glyph).is_some() {
                continue;
            }
            // An empty slot is best. One whose glyph is still on the display is worst, because its
            // cells have to be blanked first.
            let free = (0..SLOTS).filter(|&slot| !self.in_use[slot]);
            let best = free.min_by_key(|&slot| (was_in_use[slot], self.glyphs[slot].is_some()));
            if let Some(slot) = best {
                self.glyphs[slot] = Some(glyph);
                self.in_use[slot] = true;
            }
        }
    }

    /// Returns the character code that shows a cell. A glyph without a slot shows as `?`.
    pub fn code(&self, cell: Cell) -> u8 {
        match cell {
            Cell::Rom(code) => code,
            Cell::Drawn(glyph) => self.slot_of(glyph).map_or(b'?', |slot| slot as u8),
        }
    }

    /// Returns the glyph that a slot must hold for the current frame, if the frame uses the slot.
    pub fn needed_glyph(&self, slot: usize) -> Option<Glyph> {
        if self.in_use[slot] { self.glyphs[slot] } else { None }
    }

    fn slot_of(&self, glyph: Glyph) -> Option<usize> {
        self.glyphs.iter().position(|&held| held == Some(glyph))
    }
}

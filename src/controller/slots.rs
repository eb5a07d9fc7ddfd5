//! Which of the eight CGRAM slots holds which glyph.

use crate::screen::fonts::charset::SLOTS;
use crate::screen::fonts::glyph::Glyph;
use crate::screen::frame::Cell;

#[derive(Default)]
pub struct Slots {
    /// A glyph stays when it leaves the glass, in case it comes back.
    glyphs: [Option<Glyph>; SLOTS],
    in_use: [bool; SLOTS],
}

impl Slots {
    /// Gives a slot to each glyph of a frame. One that has a slot keeps it.
    pub fn assign(&mut self, rows: &[Vec<Cell>]) {
        let cells = || rows.iter().flatten();
        let was_in_use = self.in_use;
        self.in_use = self
            .glyphs
            .map(|held| held.is_some_and(|held| cells().any(|&cell| cell == Cell::Drawn(held))));
        for cell in cells() {
            let &Cell::Drawn(glyph) = cell else { continue };
            if self.find(glyph).is_none() {
                // One that is still on the glass would have to be blanked there first.
                let free = (0..SLOTS).filter(|&slot| !self.in_use[slot]);
                if let Some(slot) =
                    free.min_by_key(|&slot| (was_in_use[slot], self.glyphs[slot].is_some()))
                {
                    (self.glyphs[slot], self.in_use[slot]) = (Some(glyph), true);
                }
            }
        }
    }

    pub fn code(&self, cell: Cell) -> u8 {
        match cell {
            Cell::Rom(code) => code,
            Cell::Drawn(glyph) => self.find(glyph).map_or(b'?', |slot| slot as u8),
        }
    }

    /// The glyph that a slot must hold for this frame.
    pub fn needed(&self, slot: usize) -> Option<Glyph> {
        self.glyphs[slot].filter(|_| self.in_use[slot])
    }

    fn find(&self, glyph: Glyph) -> Option<usize> {
        self.glyphs.iter().position(|&held| held == Some(glyph))
    }
}

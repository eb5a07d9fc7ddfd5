//! What a controller's RAM should hold and is believed to hold, and the cheapest way between them.

use std::iter;
use std::ops::Range;

pub struct Mirror {
    /// None where it does not matter.
    pub wanted: Vec<Option<u8>>,
    /// None where it is not known.
    pub believed: Vec<Option<u8>>,
    /// How many places one step of a repair rewrites: about 3 ms' worth.
    pub slice: usize,
}

impl Mirror {
    pub fn new(places: usize, slice: usize) -> Self {
        Self { wanted: vec![None; places], believed: vec![None; places], slice }
    }

    /// For RAM in pages of eight rows: a column's low byte is in the first page.
    pub fn want_columns(&mut self, columns: impl ExactSizeIterator<Item = u64>) {
        let width = columns.len();
        for (x, column) in columns.enumerate() {
            let places = self.wanted[x..].iter_mut().step_by(width);
            places.zip(column.to_le_bytes()).for_each(|(wanted, byte)| *wanted = Some(byte));
        }
    }

    pub fn is_stale(&self, place: usize) -> bool {
        self.wanted[place].is_some_and(|wanted| self.believed[place] != Some(wanted))
    }

    /// The byte to send for a place in a run, stale or not.
    pub fn byte(&self, place: usize) -> u8 {
        self.wanted[place].or(self.believed[place]).unwrap_or(0)
    }

    /// Notes that all that was stale in these places has been sent.
    pub fn commit(&mut self, places: Range<usize>) {
        for place in places {
            self.believed[place] = self.wanted[place].or(self.believed[place]);
        }
    }

    /// The runs to write in these places, where setting the address costs this many bytes.
    ///
    /// A gap is written over unless a new address is cheaper. A tie saves a change of RS.
    pub fn runs(
        &self,
        mut places: Range<usize>,
        address_cost: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        iter::from_fn(move || {
            let start = places.find(|&place| self.is_stale(place))?;
            let mut end = start + 1;
            while let Some(next) =
                (end..places.end.min(end + address_cost + 1)).find(|&place| self.is_stale(place))
            {
                end = next + 1;
            }
            places.start = end;
            Some(start..end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLACES: usize = 9;

    /// The cost of writing just the places in this set.
    fn cost(written: u32, address_cost: usize) -> usize {
        let starts = (written & !(written << 1)).count_ones();
        written.count_ones() as usize + address_cost * starts as usize
    }

    #[test]
    fn every_plan_costs_what_the_best_of_all_possible_plans_does() {
        for (stale, address_cost) in (0..1 << PLACES).flat_map(|stale| [(stale, 1), (stale, 2)]) {
            let mut mirror = Mirror::new(PLACES, PLACES);
            mirror.believed.fill(Some(0));
            mirror.wanted = (0..PLACES).map(|place| Some((stale >> place & 1) as u8)).collect();
            let plan: Vec<_> = mirror.runs(0..PLACES, address_cost).collect();
            let written = plan.iter().cloned().flatten().fold(0, |set, place| set | 1 << place);
            assert_eq!(written & stale, stale, "{plan:?} misses some of {stale:09b}");

            let sufficient = (0..1 << PLACES).filter(|written| written & stale == stale);
            let best = sufficient.map(|written| cost(written, address_cost)).min();
            assert_eq!(
                Some(plan.iter().map(|run| address_cost + run.len()).sum()),
                best,
                "{plan:?} for {stale:09b}"
            );
        }
    }
}

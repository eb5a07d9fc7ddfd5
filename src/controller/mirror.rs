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
    pub fn runs(
        &self,
        places: Range<usize>,
        address_cost: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        runs(places, address_cost, |place| self.is_stale(place))
    }

    /// The same where the address wraps from the last place to the first. A run that goes round
    /// counts on past the end.
    pub fn runs_in_ring(
        &self,
        ring: Range<usize>,
        address_cost: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        let (first, length) = (ring.start, ring.len());
        let is_stale = move |place| self.is_stale(first + (place - first) % length);
        // Some run has to start somewhere, and after the longest clean stretch wastes least.
        let (mut start, mut longest, mut clean) = (first, 0, 0);
        for place in first..first + 2 * length {
            if is_stale(place) && clean > longest {
                (start, longest) = (first + (place - first) % length, clean);
            }
            clean = if is_stale(place) { 0 } else { clean + 1 };
        }
        runs(start..start + length, address_cost, is_stale)
    }
}

/// A gap is written over unless a new address is cheaper. A tie saves a change of RS.
fn runs(
    mut places: Range<usize>,
    address_cost: usize,
    is_stale: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Range<usize>> {
    iter::from_fn(move || {
        let start = places.find(|&place| is_stale(place))?;
        let mut end = start + 1;
        while let Some(next) =
            (end..places.end.min(end + address_cost + 1)).find(|&place| is_stale(place))
        {
            end = next + 1;
        }
        places.start = end;
        Some(start..end)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLACES: usize = 9;

    /// The cost of writing just the places in this set.
    fn cost(written: u32, address_cost: usize, wraps: bool) -> usize {
        let carried = if wraps { written >> (PLACES - 1) } else { 0 };
        let starts = (written & !(written << 1 | carried)).count_ones().max(written.min(1));
        written.count_ones() as usize + address_cost * starts as usize
    }

    #[test]
    fn every_plan_costs_what_the_best_of_all_possible_plans_does() {
        for (stale, address_cost, wraps) in (0..1 << PLACES).flat_map(|stale| {
            [(stale, 1, true), (stale, 1, false), (stale, 2, false), (stale, 3, true)]
        }) {
            let mut mirror = Mirror::new(PLACES, PLACES);
            mirror.believed.fill(Some(0));
            mirror.wanted = (0..PLACES).map(|place| Some((stale >> place & 1) as u8)).collect();
            let plan: Vec<_> = match wraps {
                true => mirror.runs_in_ring(0..PLACES, address_cost).collect(),
                false => mirror.runs(0..PLACES, address_cost).collect(),
            };
            let written =
                plan.iter().cloned().flatten().fold(0, |set, place| set | 1 << (place % PLACES));
            assert_eq!(written & stale, stale, "{plan:?} misses some of {stale:09b}");

            let sufficient = (0..1 << PLACES).filter(|written| written & stale == stale);
            let best = sufficient.map(|written| cost(written, address_cost, wraps)).min();
            assert_eq!(
                Some(plan.iter().map(|run| address_cost + run.len()).sum()),
                best,
                "{plan:?} for {stale:09b}"
            );
        }
    }
}

//! The shadow of a controller's RAM, and the cheapest way to bring the real RAM up to date.

use std::iter;
use std::ops::Range;

/// What each byte of a controller's RAM should hold, and what it is believed to hold.
///
/// The shadow's addresses run from 0 without gaps. Each driver says how they map to its
/// controller's.
pub struct ShadowRam {
    /// The byte that each address should hold, or `None` where it does not matter.
    pub target: Vec<Option<u8>>,
    /// The byte that each address is believed to hold, or `None` where it is not known.
    pub current: Vec<Option<u8>>,
    /// How many bytes one step of a repair rewrites. They should take about 3 ms.
    pub repair_step: usize,
}

impl ShadowRam {
    pub fn new(size: usize, repair_step: usize) -> Self {
        Self { target: vec![None; size], current: vec![None; size], repair_step }
    }

    /// Returns the whole range of addresses.
    pub fn addresses(&self) -> Range<usize> {
        0..self.target.len()
    }

    /// Sets the target of a RAM that is in pages of eight rows, from the picture's columns.
    ///
    /// A column's low byte goes into the first page.
    pub fn set_target_columns(&mut self, columns: impl ExactSizeIterator<Item = u64>) {
        let width = columns.len();
        for (x, column) in columns.enumerate() {
            let in_each_page = self.target[x..].iter_mut().step_by(width);
            for (target, byte) in in_each_page.zip(column.to_le_bytes()) {
                *target = Some(byte);
            }
        }
    }

    /// Returns whether the byte at this address has to be written.
    pub fn is_dirty(&self, address: usize) -> bool {
        self.target[address].is_some_and(|target| self.current[address] != Some(target))
    }

    /// Returns the byte to send for an address in a run, whether it is dirty or not.
    pub fn byte(&self, address: usize) -> u8 {
        self.target[address].or(self.current[address]).unwrap_or(0)
    }

    /// Records that every dirty byte at these addresses has been written.
    pub fn mark_clean(&mut self, addresses: Range<usize>) {
        for address in addresses {
            self.current[address] = self.target[address].or(self.current[address]);
        }
    }

    /// Returns the runs of bytes that cover all the dirty ones at these addresses most cheaply.
    ///
    /// Setting the controller's address costs as much as `address_cost` bytes. A gap of clean bytes
    /// is written over unless a new address is cheaper. In a tie, that saves a change of RS.
    pub fn dirty_runs(
        &self,
        mut addresses: Range<usize>,
        address_cost: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        iter::from_fn(move || {
            let start = addresses.find(|&address| self.is_dirty(address))?;
            let mut end = start + 1;
            loop {
                let mut within_reach = end..addresses.end.min(end + address_cost + 1);
                match within_reach.find(|&address| self.is_dirty(address)) {
                    Some(next_dirty) => end = next_dirty + 1,
                    None => break,
                }
            }
            addresses.start = end;
            Some(start..end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: usize = 9;

    /// Returns the cost of writing just the addresses whose bits are set in `written`.
    fn cost(written: u32, address_cost: usize) -> usize {
        let starts = (written & !(written << 1)).count_ones();
        written.count_ones() as usize + address_cost * starts as usize
    }

    #[test]
    fn every_plan_costs_what_the_best_of_all_possible_plans_does() {
        for dirty in 0..1 << SIZE {
            for address_cost in [1, 2] {
                let mut shadow = ShadowRam::new(SIZE, SIZE);
                shadow.current.fill(Some(0));
                shadow.target = (0..SIZE).map(|bit| Some((dirty >> bit & 1) as u8)).collect();
                let plan: Vec<_> = shadow.dirty_runs(0..SIZE, address_cost).collect();
                let written = plan.iter().cloned().flatten().fold(0, |set, bit| set | 1 << bit);
                assert_eq!(written & dirty, dirty, "{plan:?} misses some of {dirty:09b}");

                let sufficient = (0..1 << SIZE).filter(|written| written & dirty == dirty);
                let best = sufficient.map(|written| cost(written, address_cost)).min();
                let planned = plan.iter().map(|run| address_cost + run.len()).sum();
                assert_eq!(Some(planned), best, "{plan:?} for {dirty:09b}");
            }
        }
    }
}

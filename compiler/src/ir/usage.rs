//! What a profile says of one block.

use super::{BlockId, Function};

/// Fewer cases than this say nothing.
const ENOUGH: u64 = 16;

/// The least length in each group of runs: none, one byte, a few, a token, a block of 16, and more than a block of 32.
pub const RUN_LENGTHS: [usize; 6] = [0, 1, 2, 4, 16, 32];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Usage {
    /// The block has run at most so often.
    pub count: u64,
    /// If it is the top of a loop that only passes input.
    pub runs: Option<Runs>,
}

/// How many runs there were in each group of lengths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Runs(pub [u64; RUN_LENGTHS.len()]);

impl Runs {
    pub fn note(&mut self, length: usize) {
        self.0[RUN_LENGTHS.partition_point(|&least| least <= length) - 1] += 1;
    }

    pub fn add(&mut self, other: Runs) {
        for (count, more) in self.0.iter_mut().zip(other.0) {
            *count = count.saturating_add(more);
        }
    }

    /// How many are at least so long. `length` is one of the [`RUN_LENGTHS`].
    pub fn at_least(&self, length: usize) -> u64 {
        let long_enough = self.0.iter().zip(RUN_LENGTHS).filter(|&(_, least)| least >= length);
        long_enough.fold(0, |sum, (&count, _)| sum.saturating_add(count))
    }

    /// The same as a share of all, if there are enough to tell.
    pub fn share_of(&self, length: usize) -> Option<f64> {
        (self.at_least(0) >= ENOUGH).then(|| self.at_least(length) as f64 / self.at_least(0) as f64)
    }
}

/// How often each way out of a block is taken.
pub struct Odds<'f> {
    function: &'f Function,
    total: u64,
}

impl<'f> Odds<'f> {
    /// Nothing unless a profile has seen enough of the block.
    pub fn of(function: &'f Function, block: BlockId) -> Option<Odds<'f>> {
        let block = &function.blocks[block];
        let mut odds = Odds { function, total: block.exit_origin.usage?.count };
        // The counts are for all copies of a block together, and this one may have lost some of its ways.
        odds.total =
            block.exit.targets().iter().fold(0, |sum: u64, &to| sum.saturating_add(odds.count(to))).min(odds.total);
        (odds.total >= ENOUGH).then_some(odds)
    }

    fn count(&self, to: BlockId) -> u64 {
        self.function.blocks[to].origin.usage.map_or(self.total, |usage| usage.count.min(self.total))
    }

    /// It is no more than this.
    pub fn share(&self, to: BlockId) -> f64 {
        self.count(to) as f64 / self.total as f64
    }
}

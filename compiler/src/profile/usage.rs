//! What a profile says of one block.

/// The least length in each group of runs: none, one byte, a few, a token, a block of 16, and more than a block of 32.
pub const LENGTHS: [usize; 6] = [0, 1, 2, 4, 16, 32];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Usage {
    /// The block has run at most so often.
    pub count: u64,
    /// If it is the top of a loop that only passes input.
    pub runs: Option<Runs>,
}

/// How many runs there were in each group of lengths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Runs(pub [u64; LENGTHS.len()]);

impl Runs {
    pub fn note(&mut self, length: usize) {
        self.0[LENGTHS.partition_point(|&least| least <= length) - 1] += 1;
    }

    pub fn add(&mut self, other: Runs) {
        for (count, more) in self.0.iter_mut().zip(other.0) {
            *count = count.saturating_add(more);
        }
    }

    /// How many are at least so long. `length` is one of the [`LENGTHS`].
    pub fn at_least(&self, length: usize) -> f64 {
        self.0.iter().zip(LENGTHS).filter(|&(_, least)| least >= length).map(|(&count, _)| count as f64).sum()
    }
}

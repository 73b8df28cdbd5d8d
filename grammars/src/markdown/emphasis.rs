//! Pairs runs of delimiters.

use std::ops::Range;

/// A run of `*` or `_`. Each of its bytes has a piece of its own.
#[derive(Debug, Clone)]
pub struct Run {
    /// The pieces that are not paired yet.
    pub pieces: Range<usize>,
    pub length: usize,
    pub byte: u8,
    pub opens: bool,
    pub closes: bool,
}

impl Run {
    fn can_open_for(&self, closer: &Run) -> bool {
        let thirds = [self.length % 3, closer.length % 3];
        let breaks_rule_of_three = (self.closes || closer.opens) && thirds[0] + thirds[1] == 3;
        self.byte == closer.byte && !breaks_rule_of_three
    }

    /// Closers of one kind fail with the same openers.
    fn kind(&self) -> usize {
        usize::from(self.byte == b'*') * 6 + usize::from(self.opens) * 3 + self.length % 3
    }
}

/// Pairs and removes the runs from `first` on. `pair` gets the pieces of each opener and of its closer.
pub fn pair_runs(runs: &mut Vec<Run>, first: usize, mut pair: impl FnMut(Range<usize>, Range<usize>)) {
    // The runs from `first` to `top` are the openers that are still in reach.
    let mut top = first;
    // For each kind of closer, the openers below this are known not to fit. That keeps the time linear.
    let mut floors = [first; 12];
    for index in first..runs.len() {
        let mut run = runs[index].clone();
        while run.closes && !run.pieces.is_empty() {
            let Some(found) = (floors[run.kind()]..top).rfind(|&opener| runs[opener].can_open_for(&run)) else {
                floors[run.kind()] = top;
                break;
            };
            let opener = &mut runs[found].pieces;
            let count = opener.len().min(run.pieces.len()).min(2);
            pair(opener.end - count..opener.end, run.pieces.start..run.pieces.start + count);
            opener.end -= count;
            run.pieces.start += count;
            top = found + usize::from(opener.start < opener.end);
            floors = floors.map(|floor| floor.min(top));
        }
        if run.opens && !run.pieces.is_empty() {
            runs[top] = run;
            top += 1;
        }
    }
    runs.truncate(first);
}

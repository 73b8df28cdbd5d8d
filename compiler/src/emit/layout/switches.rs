//! How a switch on the next byte is written: which arm needs no test, and whether the others go through a table.

use crate::base::byte_set::ByteSet;
use crate::ir::BlockId;
use crate::targets::Switches;

/// The cases of a switch, and the target of the arm with the most usual bytes.
pub fn split_default(arms: &[(ByteSet, BlockId)]) -> (Vec<(ByteSet, BlockId)>, BlockId) {
    let mut cases = arms.to_vec();
    let (_, default) = cases.remove(ByteSet::most_ordinary(arms.iter().map(|&(set, _)| set)));
    (cases, default)
}

/// For cases that would take many comparisons: each byte's case, counted from 1, or 0 for the default. A single case
/// is an `if`.
pub fn dispatch_table(cases: &[ByteSet], limits: &Switches) -> Option<Vec<u8>> {
    let ranges: Vec<_> = cases.iter().flat_map(|set| set.ranges()).collect();
    let wide = ranges.iter().filter(|(first, last)| first != last).count();
    let is_short = match cases {
        [_] => ranges.len() <= limits.test_ranges,
        _ => ranges.len() <= limits.ranges && cases.iter().map(|set| set.len()).sum::<usize>() <= limits.bytes,
    };
    if wide <= limits.wide_ranges && is_short {
        return None;
    }
    let mut table = vec![0; 256];
    for (set, number) in cases.iter().zip(1..=u8::MAX) {
        for byte in set.bytes() {
            table[usize::from(byte)] = number;
        }
    }
    Some(table)
}

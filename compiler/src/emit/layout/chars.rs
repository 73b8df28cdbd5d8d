//! A table of two levels for the characters of two and three bytes.
//!
//! The last byte of a character holds the low six bits of its code, so the bytes before it pick a *row* of 64 bits and
//! the last picks the bit. Most rows are empty, full or like another, so each is kept once.

use indexmap::IndexSet;
use serde::Serialize;

const ROWS: usize = 0x1_0000 / 64;
const SURROGATE_ROWS: std::ops::Range<usize> = 0xd800 / 64..0xe000 / 64;

#[derive(Debug, Serialize)]
pub struct CharTable {
    /// The first is empty.
    rows: Vec<u64>,
    /// For each code below 0x10000 over 64, the index of its row.
    row_of: Vec<usize>,
}

impl CharTable {
    pub fn new(ranges: &[(u32, u32)]) -> CharTable {
        let mut bits = [0u64; ROWS];
        for &(first, last) in ranges {
            let (first, last) = (first as usize, last as usize);
            for (index, row) in bits.iter_mut().enumerate().take(last / 64 + 1).skip(first / 64) {
                let (low, high) = (first.saturating_sub(index * 64), (last - index * 64).min(63));
                *row |= u64::MAX << low & u64::MAX >> (63 - high);
            }
        }
        bits[SURROGATE_ROWS].fill(0);
        let mut rows = IndexSet::from([0]);
        let row_of = bits.iter().map(|&row| rows.insert_full(row).0).collect();
        CharTable { rows: rows.into_iter().collect(), row_of }
    }
}

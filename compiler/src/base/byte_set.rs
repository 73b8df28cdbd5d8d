//! Sets of what can come next in the input: bytes, and its end.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use serde::{Serialize, Serializer};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ByteSet([u64; 5]);

impl ByteSet {
    pub const EMPTY: ByteSet = ByteSet([0; 5]);
    /// Only the end of input.
    pub const END: ByteSet = ByteSet([0, 0, 0, 0, 1]);
    pub const BYTES: ByteSet = ByteSet([!0, !0, !0, !0, 0]);
    pub const NON_ASCII: ByteSet = ByteSet([0, 0, !0, !0, 0]);
    /// The bytes of a UTF-8 character after its first.
    pub const CONTINUATION: ByteSet = ByteSet([0, 0, !0, 0, 0]);
    /// Printable ASCII and the line feed. In most text, other bytes are the exception.
    pub const USUAL: ByteSet = ByteSet([!0 << b' ' | 1 << b'\n', !0 >> 1, 0, 0, 0]);
    /// Every byte, and the end of input.
    pub const ANYTHING: ByteSet = ByteSet([!0, !0, !0, !0, 1]);

    /// How many more symbols an analysis can give a meaning of its own.
    pub const EXTRAS: usize = 63;
    /// Anything, and every extra symbol.
    pub const ALL_SYMBOLS: ByteSet = ByteSet([!0; 5]);

    pub fn extra(index: usize) -> ByteSet {
        ByteSet([0, 0, 0, 0, 2 << index])
    }

    pub fn of(bytes: impl IntoIterator<Item = u8>) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        for byte in bytes {
            set.insert(byte);
        }
        set
    }

    /// A byte and, with `ignore_case`, its other case.
    pub fn cased(byte: u8, ignore_case: bool) -> ByteSet {
        ByteSet::of(if ignore_case { [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()] } else { [byte; 2] })
    }

    pub fn range(first: u8, last: u8) -> ByteSet {
        let below = |byte: usize| {
            let bits = |word: usize| byte.saturating_sub(word * 64) as u32;
            ByteSet(std::array::from_fn(|word| !u64::MAX.checked_shl(bits(word)).unwrap_or(0)))
        };
        below(usize::from(last) + 1) - below(first.into())
    }

    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte >> 6)] |= 1 << (byte & 63);
    }

    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 == 1
    }

    pub fn has_end(&self) -> bool {
        self.0[4] & 1 != 0
    }

    pub fn is_empty(&self) -> bool {
        *self == ByteSet::EMPTY
    }

    pub fn meets(self, other: ByteSet) -> bool {
        !(self & other).is_empty()
    }

    pub fn is_within(self, other: ByteSet) -> bool {
        (self - other).is_empty()
    }

    /// How many bytes it holds.
    pub fn len(&self) -> usize {
        self.0[..4].iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The index of the set that a byte of ordinary text is most likely to be in.
    pub fn most_ordinary(sets: impl Iterator<Item = ByteSet>) -> usize {
        sets.enumerate().max_by_key(|(_, set)| ((*set & ByteSet::USUAL).len(), set.len())).map_or(0, |(index, _)| index)
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..4).flat_map(move |word| {
            let nonzero = |bits: u64| (bits != 0).then_some(bits);
            std::iter::successors(nonzero(self.0[word]), move |bits| nonzero(bits & (bits - 1)))
                .map(move |bits| (word as u32 * 64 + bits.trailing_zeros()) as u8)
        })
    }

    /// The member that reads best in a message.
    pub fn example(self) -> Option<u8> {
        self.bytes().min_by_key(|&byte| (!byte.is_ascii_lowercase(), !byte.is_ascii_graphic(), byte != b' ', byte))
    }

    /// Its bytes as inclusive ranges, in order.
    pub fn ranges(self) -> Vec<(u8, u8)> {
        let words = |word: usize| if word < 4 { self.0[word] } else { 0 };
        let after_member = std::array::from_fn(|word| words(word) << 1 | words(word.wrapping_sub(1)) >> 63);
        let before_member = std::array::from_fn(|word| words(word) >> 1 | words(word + 1) << 63);
        (self - ByteSet(after_member)).bytes().zip((self - ByteSet(before_member)).bytes()).collect()
    }

    fn zip(self, other: ByteSet, combine: impl Fn(u64, u64) -> u64) -> ByteSet {
        ByteSet(std::array::from_fn(|word| combine(self.0[word], other.0[word])))
    }
}

impl BitOr for ByteSet {
    type Output = ByteSet;
    fn bitor(self, other: ByteSet) -> ByteSet {
        self.zip(other, |a, b| a | b)
    }
}

impl BitOrAssign for ByteSet {
    fn bitor_assign(&mut self, other: ByteSet) {
        *self = *self | other;
    }
}

impl BitAnd for ByteSet {
    type Output = ByteSet;
    fn bitand(self, other: ByteSet) -> ByteSet {
        self.zip(other, |a, b| a & b)
    }
}

impl Sub for ByteSet {
    type Output = ByteSet;
    fn sub(self, other: ByteSet) -> ByteSet {
        self.zip(other, |a, b| a & !b)
    }
}

/// Bytes as a grammar would quote them.
pub fn quote(bytes: &[u8]) -> String {
    let mut text = String::from("'");
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' => text.push('"'),
                _ if character.is_ascii() => text += &(character as u8).escape_ascii().to_string(),
                _ if character.is_alphanumeric() || character > '\u{ffff}' => text.push(character),
                _ => text += &format!("\\u{:04x}", character as u32),
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text + "'"
}

/// Shows the set as a grammar would spell it.
impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut items, shown) = match self.len() {
            256 => (vec!["any byte".to_owned()], ByteSet::EMPTY),
            129.. => (vec!["NOT".to_owned()], ByteSet::BYTES - *self),
            _ => (Vec::new(), *self),
        };
        items.extend(shown.ranges().into_iter().map(|(first, last)| match last - first {
            0 => quote(&[first]),
            1 => quote(&[first, last]),
            _ => format!("{}-{}", quote(&[first]), quote(&[last])),
        }));
        items.extend(self.has_end().then(|| "eof".to_owned()));
        write!(f, "<{}>", items.join(" "))
    }
}

impl Serialize for ByteSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.ranges().serialize(serializer)
    }
}

/// Content as `format_line` shows it: a Rust string, with `\xHH` for bytes that are not UTF-8.
pub fn quote_content(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        let quoted = format!("{:?}", chunk.valid());
        text += &quoted[1..quoted.len() - 1];
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text + "\""
}

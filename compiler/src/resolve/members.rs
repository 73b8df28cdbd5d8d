//! What a class matches, and the built-in classes.
//!
//! Input need not be valid UTF-8, so a class is two sets: single bytes, and whole characters outside ASCII. Where both
//! fit, the character is the match. `NOT 'é'` so holds every character but `é`, and every byte but the first of `é`.
//!
//! Invariant: on valid UTF-8, exactly one of a class and its `NOT` matches.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::unicode;
use crate::base::byte_set::ByteSet;
use crate::syntax::ast::Unit;

#[derive(Debug, Clone, PartialEq)]
pub struct Members {
    pub bytes: ByteSet,
    /// Only characters outside ASCII; the others are among the `bytes`.
    pub chars: ClassUnicode,
    /// Characters that `NOT` took away. Their later bytes are still among the `bytes`, as those are members where they
    /// are not valid UTF-8, so whatever moves past such a character has to move past all of it.
    pub refused_chars: ClassUnicode,
    /// It was written with a byte outside ASCII, as `\xHH`.
    pub names_raw_bytes: bool,
    /// Members that are only known by looking further, or at run time.
    pub also: Special,
    /// What `NOT` took away that the sets cannot show.
    pub except: Special,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Special {
    pub crlf: bool,
    pub params: Vec<String>,
}

impl Special {
    pub fn is_empty(&self) -> bool {
        !self.crlf && self.params.is_empty()
    }
}

impl Default for Members {
    fn default() -> Members {
        Members {
            bytes: ByteSet::EMPTY,
            chars: ClassUnicode::empty(),
            refused_chars: ClassUnicode::empty(),
            names_raw_bytes: false,
            also: Special::default(),
            except: Special::default(),
        }
    }
}

const SINGLES: [(&str, u8); 10] = [
    ("P", b'|'),
    ("L", b'['),
    ("R", b']'),
    ("LB", b'{'),
    ("RB", b'}'),
    ("LP", b'('),
    ("RP", b')'),
    ("SQ", b'\''),
    ("DQ", b'"'),
    ("BS", b'\\'),
];

/// Each with the Unicode property that it has the members of, and its other members.
const NAMED: [(&str, Option<&str>, &[u8]); 11] = [
    ("LETTER", Some("L"), b""),
    ("LABEL_CONT", Some("L"), b"0123456789_-"),
    ("XID_START", Some("XID_Start"), b""),
    ("XLBL_START", Some("XID_Start"), b""),
    ("XID_CONT", Some("XID_Continue"), b""),
    ("XLBL_CONT", Some("XID_Continue"), b"-"),
    ("DIGIT", None, b"0123456789"),
    ("HEX_DIGIT", None, b"0123456789abcdefABCDEF"),
    ("WS", None, b" \t"),
    ("NL", None, b"\n"),
    ("EOL", None, b"\n"),
];

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    NAMED.iter().map(|(name, ..)| *name).chain(SINGLES.iter().map(|(name, _)| *name))
}

impl Members {
    pub fn builtin(name: &str) -> Option<Members> {
        if let Some(&(_, byte)) = SINGLES.iter().find(|(single, _)| *single == name) {
            return Some(Members::of_bytes(ByteSet::of([byte])));
        }
        let &(_, property, others) = NAMED.iter().find(|(known, ..)| *known == name)?;
        let mut members = property.and_then(Members::category).unwrap_or_default();
        members.bytes |= ByteSet::of(others.iter().copied());
        members.also.crlf = name == "EOL";
        Some(members)
    }

    /// A Unicode general category, script or property.
    pub fn category(name: &str) -> Option<Members> {
        unicode::characters(name).map(Members::of_chars)
    }

    pub fn of_bytes(bytes: ByteSet) -> Members {
        Members { bytes, names_raw_bytes: bytes.meets(ByteSet::NON_ASCII), ..Members::default() }
    }

    pub fn of_unit(unit: Unit) -> Members {
        match unit {
            Unit::Char(character) => Members::between(character, character),
            Unit::Byte(byte) => Members::of_bytes(ByteSet::of([byte])),
        }
    }

    pub fn between(first: char, last: char) -> Members {
        Members::of_chars(ClassUnicode::new([ClassUnicodeRange::new(first, last)]))
    }

    fn of_chars(mut chars: ClassUnicode) -> Members {
        let ascii = chars.iter().flat_map(|range| range.start() as u32..=(range.end() as u32).min(0x7f));
        let bytes = ByteSet::of(ascii.map(|code| code as u8));
        chars.difference(&ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7f')]));
        Members { bytes, chars, ..Members::default() }
    }

    pub fn everything() -> Members {
        Members { bytes: ByteSet::BYTES, ..Members::between('\0', char::MAX) }
    }

    pub fn has_chars(&self) -> bool {
        !self.chars.ranges().is_empty()
    }

    /// How many members it has, of those that are known before run time.
    pub fn count(&self) -> usize {
        self.bytes.len() + self.chars.iter().map(ClassUnicodeRange::len).sum::<usize>()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty() && !self.has_chars() && self.also.is_empty()
    }

    /// The bytes that it stands for as a literal: none, or its one member.
    pub fn as_literal(&self) -> Option<Vec<u8>> {
        let chars = self.chars.iter().map(|range| Unit::Char(range.start()));
        (self.count() <= 1 && self.also.is_empty() && self.except.is_empty())
            .then(|| Unit::encode(&self.bytes.bytes().map(Unit::Byte).chain(chars).collect::<Vec<_>>()))
    }

    /// The first bytes of its non-ASCII characters.
    pub fn lead_bytes(&self) -> ByteSet {
        lead_bytes(&self.chars)
    }

    /// The bytes that a member can start with.
    pub fn first_bytes(&self) -> ByteSet {
        let crlf = ByteSet::of(self.also.crlf.then_some(b'\r'));
        if self.also.params.is_empty() { self.bytes | self.lead_bytes() | crlf } else { ByteSet::BYTES }
    }

    /// The bytes that are sure to start a member, whatever comes after them.
    pub fn sure_bytes(&self) -> ByteSet {
        let crlf = ByteSet::of(self.except.crlf.then_some(b'\r'));
        if self.except.params.is_empty() { self.bytes - crlf } else { ByteSet::EMPTY }
    }

    pub fn has(&self, character: char) -> bool {
        let in_chars = self.chars.iter().any(|range| (range.start()..=range.end()).contains(&character));
        in_chars || (character.is_ascii() && self.bytes.contains(character as u8))
    }

    /// Whether the other class is sure to match wherever this one does.
    pub fn is_within(&self, other: &Members) -> bool {
        let mut chars = self.chars.clone();
        chars.difference(&other.chars);
        self.also.is_empty()
            && other.except.is_empty()
            && self.bytes.is_within(other.bytes)
            && chars.ranges().is_empty()
    }

    /// The class of the characters that `NOT` took away, if a match could otherwise start inside one of them.
    pub fn refused(&self) -> Option<Members> {
        let matters = self.bytes.meets(ByteSet::CONTINUATION) && !self.refused_chars.ranges().is_empty();
        matters.then(|| Members { chars: self.refused_chars.clone(), ..Members::default() })
    }

    /// The same class for a use that does not care where a character ends, if that makes it simpler.
    pub fn bytewise(mut self) -> Members {
        if ByteSet::NON_ASCII.is_within(self.bytes) {
            self.chars = ClassUnicode::empty();
        }
        self
    }

    /// Fails where the union cannot be represented.
    pub fn union(mut self, other: Members) -> Option<Members> {
        if self.is_empty() || other.is_empty() {
            return Some(if self.is_empty() { other } else { self });
        }
        match (self.bytes.meets(ByteSet::CONTINUATION), other.bytes.meets(ByteSet::CONTINUATION)) {
            (true, true) => self.refused_chars.intersect(&other.refused_chars),
            (false, true) => self.refused_chars = other.refused_chars,
            (_, false) => {}
        }
        self.bytes |= other.bytes;
        self.names_raw_bytes |= other.names_raw_bytes;
        if !other.chars.ranges().is_empty() {
            self.chars.union(&other.chars);
        }
        self.refused_chars.difference(&self.chars);
        self.also.crlf |= other.also.crlf;
        self.also.params.extend(other.also.params);
        self.also.params.sort();
        self.also.params.dedup();
        (self.except.is_empty() && other.except.is_empty()).then_some(self)
    }

    /// Fails where the difference cannot be represented.
    pub fn without(mut self, other: Members) -> Option<Members> {
        // A first byte that is taken away for one character's sake leaves the others that start with it.
        let lost_leads = self.bytes & other.lead_bytes();
        self.chars.union(&starting_with(lost_leads));
        self.bytes = self.bytes - other.bytes - lost_leads;
        self.chars.difference(&other.chars);
        self.chars.difference(&starting_with(other.bytes));
        self.refused_chars.union(&other.chars);
        if other.names_raw_bytes {
            // The author is working with bytes, and a character that matched whole would hide some.
            self.chars.difference(&starting_with(self.bytes));
        }
        self.names_raw_bytes |= other.names_raw_bytes;
        self.also.crlf &= !other.also.crlf && !other.bytes.contains(b'\r');
        self.except.crlf |= other.also.crlf && self.bytes.contains(b'\r');
        self.except.params.extend(other.also.params);
        (self.also.params.is_empty() && other.except.is_empty()).then_some(self)
    }
}

fn lead_bytes(chars: &ClassUnicode) -> ByteSet {
    let lead = |character: char| character.encode_utf8(&mut [0; 4]).as_bytes()[0];
    ByteSet::of(chars.iter().flat_map(|range| lead(range.start())..=lead(range.end())))
}

/// The non-ASCII characters whose first byte is one of these.
pub fn starting_with(leads: ByteSet) -> ClassUnicode {
    let range = |lead: u8| {
        let (bits, later_bits, least) = match lead {
            0xc2..=0xdf => (lead & 0x1f, 6, 0x80),
            0xe0..=0xef => (lead & 0x0f, 12, 0x800),
            0xf0..=0xf4 => (lead & 0x07, 18, 0x1_0000),
            _ => return None,
        };
        let first = u32::from(bits) << later_bits;
        // The surrogates are the upper half of what 0xed starts.
        let last = if lead == 0xed { 0xd7ff } else { (first + (1 << later_bits) - 1).min(char::MAX.into()) };
        Some(ClassUnicodeRange::new(char::from_u32(first.max(least))?, char::from_u32(last)?))
    };
    ClassUnicode::new(leads.bytes().filter_map(range))
}

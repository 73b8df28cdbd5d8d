//! What a class matches, and the built-in classes.

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::ast::Unit;
use crate::byte_set::ByteSet;

#[derive(Debug, Clone, PartialEq)]
pub struct Members {
    pub bytes: ByteSet,
    /// Only characters outside ASCII; the others are among the `bytes`.
    pub chars: ClassUnicode,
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
        let (also, except) = Default::default();
        Members { bytes: ByteSet::EMPTY, chars: ClassUnicode::empty(), also, except }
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

const PATTERNS: [(&str, &str); 11] = [
    ("LETTER", r"\p{L}"),
    ("LABEL_CONT", r"[\p{L}0-9_-]"),
    ("XID_START", r"\p{XID_Start}"),
    ("XLBL_START", r"\p{XID_Start}"),
    ("XID_CONT", r"\p{XID_Continue}"),
    ("XLBL_CONT", r"[\p{XID_Continue}-]"),
    ("DIGIT", "[0-9]"),
    ("HEX_DIGIT", "[0-9a-fA-F]"),
    ("WS", r"[ \t]"),
    ("NL", r"\n"),
    ("EOL", r"\n"),
];

pub fn builtin_names() -> impl Iterator<Item = &'static str> {
    PATTERNS.iter().map(|(name, _)| *name).chain(SINGLES.iter().map(|(name, _)| *name))
}

impl Members {
    pub fn builtin(name: &str) -> Option<Members> {
        if let Some(&(_, byte)) = SINGLES.iter().find(|(single, _)| *single == name) {
            return Some(Members::of_bytes(ByteSet::of([byte])));
        }
        let mut members = Members::of_pattern(PATTERNS.iter().find(|(known, _)| *known == name)?.1)?;
        members.also.crlf = name == "EOL";
        Some(members)
    }

    /// A Unicode general category, script or property.
    pub fn category(name: &str) -> Option<Members> {
        Members::of_pattern(&format!(r"\p{{{name}}}"))
    }

    fn of_pattern(pattern: &str) -> Option<Members> {
        match regex_syntax::parse(pattern).ok()?.into_kind() {
            HirKind::Class(hir::Class::Unicode(class)) => Some(Members::of_chars(class)),
            HirKind::Literal(text) => Some(Members::of_unit(Unit::Char(str::from_utf8(&text.0).ok()?.chars().next()?))),
            _ => None,
        }
    }

    pub fn of_bytes(bytes: ByteSet) -> Members {
        Members { bytes, ..Members::default() }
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
        let lead = |character: char| character.encode_utf8(&mut [0; 4]).as_bytes()[0];
        ByteSet::of(self.chars.iter().flat_map(|range| lead(range.start())..=lead(range.end())))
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
        self.bytes |= other.bytes;
        if other.has_chars() {
            self.chars.union(&other.chars);
        }
        self.also.crlf |= other.also.crlf;
        self.also.params.extend(other.also.params);
        self.also.params.sort();
        self.also.params.dedup();
        (self.except.is_empty() && other.except.is_empty()).then_some(self)
    }

    /// Fails where the difference cannot be represented.
    pub fn without(mut self, other: Members) -> Option<Members> {
        self.bytes = self.bytes - other.bytes - other.lead_bytes();
        self.chars.difference(&other.chars);
        if other.bytes.meets(ByteSet::NON_ASCII) && self.bytes.meets(ByteSet::NON_ASCII) {
            // Raw bytes on both sides: the author is working with bytes, and a character would hide some.
            self.chars = ClassUnicode::empty();
        }
        self.also.crlf &= !other.also.crlf && !other.bytes.contains(b'\r');
        self.except.crlf |= other.also.crlf && self.bytes.contains(b'\r');
        self.except.params.extend(other.also.params);
        (self.also.params.is_empty() && other.except.is_empty()).then_some(self)
    }
}

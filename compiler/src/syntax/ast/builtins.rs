//! The functions that every grammar can call, unless it has one of its own with the same name.

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Builtin {
    /// A number of so many bytes.
    Fixed(Fixed),
    /// Seven bits a byte, the least first.
    Varint,
    /// The same, with the sign in the lowest bit.
    Zigzag,
    /// Digits in this base.
    Digits(u8),
    Take,
    Expect,
    Trim,
    Pause,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Fixed {
    pub width: i64,
    pub encoding: Encoding,
    pub is_big_endian: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub enum Encoding {
    Unsigned,
    Signed,
    Float,
}

#[rustfmt::skip]
pub const NAMES: &[&str] = &[
    "u8", "u16be", "u24be", "u32be", "u64be", "u16le", "u24le", "u32le", "u64le",
    "i8", "i16be", "i24be", "i32be", "i64be", "i16le", "i24le", "i32le", "i64le",
    "f32be", "f64be", "f32le", "f64le",
    "varint", "zigzag", "decimal", "hex", "take", "expect", "trim", "pause",
];

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        Some(match name {
            "varint" => Builtin::Varint,
            "zigzag" => Builtin::Zigzag,
            "decimal" => Builtin::Digits(10),
            "hex" => Builtin::Digits(16),
            "take" => Builtin::Take,
            "expect" => Builtin::Expect,
            "trim" => Builtin::Trim,
            "pause" => Builtin::Pause,
            _ if NAMES.contains(&name) => Builtin::Fixed(Fixed::named(name)?),
            _ => return None,
        })
    }

    pub fn has_value(self) -> bool {
        matches!(self, Builtin::Fixed(_) | Builtin::Varint | Builtin::Zigzag | Builtin::Digits(_))
    }

    pub fn reads_binary(self) -> bool {
        matches!(self, Builtin::Fixed(_) | Builtin::Varint | Builtin::Zigzag)
    }

    pub fn consumes(self) -> bool {
        !matches!(self, Builtin::Trim | Builtin::Pause)
    }
}

impl Fixed {
    fn named(name: &str) -> Option<Fixed> {
        let (letter, rest) = name.split_at(1);
        let encoding = match letter {
            "u" => Encoding::Unsigned,
            "i" => Encoding::Signed,
            _ => Encoding::Float,
        };
        let bits: i64 = rest.trim_end_matches(char::is_alphabetic).parse().ok()?;
        Some(Fixed { width: bits / 8, encoding, is_big_endian: !rest.ends_with("le") })
    }
}

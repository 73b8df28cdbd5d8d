//! From the bytes of a file, as people save it, to text.

/// The largest file that is read.
pub const MAX_SIZE: usize = 16 << 20;

/// Text that could not be decoded.
pub struct Undecodable {
    /// What could be read of it, with replacement characters.
    pub text: String,
    /// Where in that the trouble starts.
    pub at: usize,
    /// Completes the sentence "the file …".
    pub cause: &'static str,
}

/// Reads UTF-8, or UTF-16 that has a byte-order mark. The text has no mark, and ends with a line end.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(Undecodable { text: String::new(), at: 0, cause: "is UTF-32" })
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, _, ..] | [_, 0, ..] => {
            Err(Undecodable { text: String::new(), at: 0, cause: "looks like UTF-16 with no byte-order mark" })
        }
        _ => utf8(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    }?;
    if let Some(at) = text.find('\r').filter(|_| !text.contains('\n')) {
        return Err(Undecodable {
            text: text[..at].to_owned(),
            at,
            cause: "ends its lines with a carriage return alone",
        });
    }
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

fn utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| Undecodable {
        text: String::from_utf8_lossy(bytes).into_owned(),
        at: error.valid_up_to(),
        cause: "is not valid UTF-8 here; its encoding may be a code page such as Windows-1252",
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    // A byte that is left over counts as half of a pair.
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xd800, unit));
    let mut text = String::new();
    for character in char::decode_utf16(units) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(Undecodable { at: text.len(), text, cause: "is not valid UTF-16 here" }),
        }
    }
    Ok(text)
}

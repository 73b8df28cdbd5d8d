//! How far a short cut goes.

use crate::base::byte_set::ByteSet;
use crate::ir::CharSet;

pub(super) fn length(bytes: &[u8], set: ByteSet, chars: Option<&CharSet>) -> usize {
    let Some(chars) = chars else { return bytes.iter().take_while(|&&byte| set.contains(byte)).count() };
    let mut length = 0;
    loop {
        let near = &bytes[length..bytes.len().min(length + 4)];
        match near.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
            Some(ascii) if ascii.is_ascii() && set.contains(ascii as u8) => length += 1,
            Some(other) if chars.contains(other) => length += other.len_utf8(),
            _ => return length,
        }
    }
}

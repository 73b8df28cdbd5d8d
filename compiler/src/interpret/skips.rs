//! How far a short cut goes.

use crate::byte_set::ByteSet;

pub(super) fn length(bytes: &[u8], set: ByteSet, text: bool) -> usize {
    let mut length = 0;
    loop {
        length += bytes[length..].iter().take_while(|&&byte| set.contains(byte)).count();
        let near = &bytes[length..bytes.len().min(length + 4)];
        match near.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
            Some(character) if text && !character.is_ascii() => length += character.len_utf8(),
            _ => return length,
        }
    }
}

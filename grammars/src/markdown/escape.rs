//! Escapes text and URLs for HTML. Most need no change, so the work is in finding that out, and then in one copy.

use std::fmt::Write;

const BLOCK: usize = 16;

/// A bit for each byte that must be escaped.
fn marks_by_byte(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |marks, byte| marks << 1 | u32::from(matches!(byte, b'&' | b'<' | b'>' | b'"')))
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn marks(block: &[u8; BLOCK]) -> u32 {
    use std::arch::x86_64::*;
    // SAFETY: the CPU has SSE2, and the load reads the 16 bytes of the block and needs no alignment.
    unsafe {
        let block = _mm_loadu_si128(block.as_ptr().cast());
        // `"` differs from `&` in one bit, as `<` does from `>`.
        let is = |byte: u8, bit| _mm_cmpeq_epi8(_mm_or_si128(block, _mm_set1_epi8(bit)), _mm_set1_epi8(byte as i8));
        _mm_movemask_epi8(_mm_or_si128(is(b'&', 4), is(b'>', 2))) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
fn marks(block: &[u8; BLOCK]) -> u32 {
    // With no branch in this test, the compiler can use vectors.
    let has_any = block.iter().fold(false, |any, byte| any | (byte | 4 == b'&') | (byte | 2 == b'>'));
    if has_any { marks_by_byte(block) } else { 0 }
}

/// The marks of the last bytes, fewer than a block. The last block overlaps those before it.
#[inline(always)]
fn last_marks(bytes: &[u8]) -> u32 {
    match bytes.last_chunk() {
        Some(last) => marks(last) >> (BLOCK - bytes.len() % BLOCK),
        None => marks_by_byte(bytes),
    }
}

pub fn push_text(html: &mut String, text: &str) {
    let (blocks, mut written) = (text.as_bytes().as_chunks().0, 0);
    for (index, block) in blocks.iter().enumerate() {
        if let marks @ 1.. = marks(block) {
            push_marked(html, text, &mut written, index * BLOCK, marks);
        }
    }
    if let marks @ 1.. = last_marks(text.as_bytes()) {
        push_marked(html, text, &mut written, blocks.len() * BLOCK, marks);
    }
    html.push_str(&text[written..]);
}

/// Writes the text up to the last marked byte of the block at `start`.
#[inline(never)]
fn push_marked(html: &mut String, text: &str, written: &mut usize, start: usize, mut marks: u32) {
    while marks != 0 {
        let at = start + marks.trailing_zeros() as usize;
        if at > *written {
            html.push_str(&text[*written..at]);
        }
        match text.as_bytes()[at] {
            b'&' => html.push_str("&amp;"),
            b'<' => html.push_str("&lt;"),
            b'>' => html.push_str("&gt;"),
            _ => html.push_str("&quot;"),
        }
        *written = at + 1;
        marks &= marks - 1;
    }
}

/// The bytes that stand for themselves in a URL.
const IN_URL: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric()
            || matches!(byte, b'!' | b'#'..=b'%' | b'('..=b'/' | b':' | b';' | b'=' | b'?' | b'@' | b'_' | b'~');
        byte += 1;
    }
    table
};

pub fn push_url(html: &mut String, url: &str) {
    let stays = |byte: u8| IN_URL[usize::from(byte)];
    if url.bytes().fold(true, |all, byte| all & stays(byte)) {
        return html.push_str(url);
    }
    for byte in url.bytes() {
        match byte {
            _ if stays(byte) => html.push(byte.into()),
            b'&' => html.push_str("&amp;"),
            b'\'' => html.push_str("&#x27;"),
            _ => drop(write!(html, "%{byte:02X}")),
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_is_escaped_in_every_place_of_every_length() {
        for (length, first, second) in (0..50).flat_map(|it| (0..50 * 50).map(move |two| (it, two / 50, two % 50))) {
            let character = |at: usize| if at == first || at == second { ['&', '<', '>', '"'][at % 4] } else { '$' };
            let (text, mut html) = ((0..length).map(character).collect::<String>(), String::new());
            super::push_text(&mut html, &text);
            assert_eq!(
                html,
                text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
            );
        }
    }
}

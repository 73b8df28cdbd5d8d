//! Breaks the lines of a translated grammar that are too long.
//!
//! A pattern breaks at a space between its parts, and a comment between words. One long string stays whole.

const WIDTH: usize = 120;

/// A space at which a line can break.
struct Break {
    offset: usize,
    /// How many parentheses are open there.
    depth: usize,
}

/// Breaks each long line once. Aligning the result can make lines long again.
pub fn wrap_once(text: &str) -> String {
    text.lines().map(|line| if fits(line) { format!("{line}\n") } else { broken(line) + "\n" }).collect()
}

fn fits(text: &str) -> bool {
    text.chars().count() <= WIDTH
}

fn broken(line: &str) -> String {
    let indentation = &line[..line.len() - line.trim_start().len()];
    let (breaks, comment) = scan(line);
    let (code, comment) = line.split_at(comment.unwrap_or(line.len()));
    if code.trim().is_empty() {
        return broken_comment(line, indentation);
    }
    if !comment.is_empty() {
        return format!("{indentation}{comment}\n{}", code.trim_end());
    }
    // Among those that fill at least half of the line, the outermost is the easiest to read, above all before a `/`.
    let first_too_late = breaks.partition_point(|it| fits(&line[..it.offset]));
    let rank = |it: &&Break| (it.offset > WIDTH / 2, usize::MAX - it.depth, line[it.offset..].starts_with(" /"));
    match breaks[..first_too_late].iter().max_by_key(rank).or(breaks.first()) {
        Some(&Break { offset, depth }) => {
            let indentation = if indentation.is_empty() { "  " } else { indentation };
            format!("{}\n{indentation}{}{}", &line[..offset], "  ".repeat(depth), &line[offset + 1..])
        }
        None => line.to_owned(),
    }
}

fn broken_comment(line: &str, indentation: &str) -> String {
    let spaces = line.match_indices(' ').map(|(offset, _)| offset).filter(|&offset| offset > indentation.len() + 1);
    match spaces.take_while(|&offset| fits(&line[..offset])).last() {
        Some(offset) => format!("{}\n{indentation};{}", line[..offset].trim_end(), &line[offset..]),
        None => line.to_owned(),
    }
}

/// The breaks of a line as the importer writes it, and where its comment starts.
fn scan(line: &str) -> (Vec<Break>, Option<usize>) {
    let (mut breaks, mut depth, mut brackets, mut in_string) = (Vec::new(), 0usize, 0, false);
    let mut bytes = line.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'\\' if in_string => drop(bytes.next()),
            b'\'' => in_string = !in_string,
            _ if in_string => {}
            b';' => return (breaks, Some(offset)),
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b'[' | b'<' => brackets += 1,
            b']' | b'>' => brackets -= 1,
            b' ' if brackets == 0 && is_between_parts(&line[..offset]) => breaks.push(Break { offset, depth }),
            _ => {}
        }
    }
    (breaks, None)
}

/// Whether a part of a pattern ends there, and not the head of a declaration, a `/` or more space.
fn is_between_parts(before: &str) -> bool {
    let is_head = before.starts_with('|') && !before.contains(' ');
    !is_head && !before.is_empty() && !before.ends_with([' ', '/'])
}

//! Small pieces of the text that the tools print.

use std::time::Duration;

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn unified_diff(old: (&str, &str), new: (&str, &str)) -> String {
    let mut config = similar::TextDiff::configure();
    config.timeout(Duration::from_secs(5)).diff_lines(old.1, new.1).unified_diff().header(old.0, new.0).to_string()
}

pub fn join_lines(lines: &[impl AsRef<str>]) -> String {
    lines.iter().flat_map(|line| [line.as_ref(), "\n"]).collect()
}

//! A profile's file, which is TOML with a line for each name.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;

use super::Profile;
use crate::ir::{RUN_LENGTHS, Runs};

const VERSION: u32 = 1;

#[derive(Deserialize)]
struct File {
    descent_profile: u32,
    #[serde(default)]
    counts: BTreeMap<String, u64>,
    #[serde(default)]
    runs: BTreeMap<String, [u64; RUN_LENGTHS.len()]>,
}

impl Profile {
    /// An error names the line.
    pub fn parse(text: &str) -> Result<Profile, String> {
        let file: File = toml::from_str(text).map_err(|error| {
            let line =
                1 + text.bytes().take(error.span().map_or(0, |span| span.start)).filter(|&it| it == b'\n').count();
            format!("line {line}: {}; this is not what `descent profile` writes", error.message().trim_end())
        })?;
        if file.descent_profile != VERSION {
            return Err(format!("this descent reads profiles of version {VERSION}, not {}", file.descent_profile));
        }
        let runs = file.runs.into_iter().map(|(name, counts)| (name, Runs(counts))).collect();
        Ok(Profile { counts: file.counts.into_iter().collect(), runs })
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# Written by `descent profile`, for `descent generate --profile`.")?;
        writeln!(f, "descent_profile = {VERSION}")?;
        writeln!(f, "\n# How often each function was called, and each row taken.\n[counts]")?;
        for (name, count) in &self.counts {
            writeln!(f, "{name:?} = {count}")?;
        }
        writeln!(
            f,
            "\n# How many runs each loop had, in groups of lengths that start at {RUN_LENGTHS:?} bytes.\n[runs]"
        )?;
        for (name, Runs(counts)) in &self.runs {
            writeln!(f, "{name:?} = {counts:?}")?;
        }
        Ok(())
    }
}

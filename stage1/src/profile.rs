//! Reads the profile that the options name, and says where it does not fit.

use std::path::{Path, PathBuf};

use descent_compiler::ir::Program;
use descent_compiler::lower::SourceMap;
use descent_compiler::profile::{Misfit, Profile};

use crate::Error;

const NAMES_SHOWN: usize = 8;

/// Gives the warnings.
pub fn apply(path: &Path, program: &mut Program, map: &SourceMap) -> Result<String, Error> {
    let text = std::fs::read_to_string(path).map_err(Error::io(path))?;
    let profile = Profile::parse(&text).map_err(|cause| Error::refused(path, &cause))?;
    let Misfit { stale, missing } = profile.apply(program, map);
    let mut warnings = String::new();
    for (what, names) in [("the grammar no longer has", stale), ("the profile has no count for", missing)] {
        // A rule can have several functions, all of one name.
        let names = std::collections::BTreeSet::from_iter(names);
        if !names.is_empty() {
            let mut shown: Vec<_> =
                names.iter().take(NAMES_SHOWN).map(|name| format!("`{}`", name.escape_debug())).collect();
            shown.extend((names.len() > NAMES_SHOWN).then(|| format!("and {} more", names.len() - NAMES_SHOWN)));
            warnings += &format!("warning: {}: {what} {}\n", path.display(), shown.join(", "));
        }
    }
    if !warnings.is_empty() {
        warnings += "  = help: the rest of the profile still applies; `descent profile` writes a new one\n";
    }
    Ok(warnings)
}

/// Fails if one of the files that are to be written is among the inputs.
pub fn protect(files: &[(PathBuf, String)], inputs: &[PathBuf], cause: &str) -> Result<(), Error> {
    let inputs: Vec<_> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let is_input = |path: &Path| path.is_file() && path.canonicalize().is_ok_and(|path| inputs.contains(&path));
    files.iter().find(|(path, _)| is_input(path)).map_or(Ok(()), |(path, _)| Err(Error::refused(path, cause)))
}

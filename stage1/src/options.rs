use std::path::{Path, PathBuf};

use descent_compiler::emit;
use descent_compiler::optimise::{PASSES, Pass};
use descent_compiler::targets::Target;

use crate::Error;

#[doc(hidden)]
pub const DEFAULT_TARGET: &str = "rust";

/// How to generate a parser. There is an option for each flag of `descent generate`.
///
/// ```
/// let options = descent_gen::Options::new().no_std(true).no_stream(true).deny_warnings(true);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    target: PathBuf,
    pub(crate) output: Option<PathBuf>,
    pub(crate) profile: Option<PathBuf>,
    pub(crate) check: bool,
    pub(crate) trace: bool,
    pub(crate) deny_warnings: bool,
    pub(crate) passes: Vec<Pass>,
    pub(crate) flags: emit::Options,
}

impl Default for Options {
    fn default() -> Options {
        Options::new()
    }
}

impl Options {
    /// Optimised Rust, with a streaming parser.
    pub fn new() -> Options {
        Options {
            target: DEFAULT_TARGET.into(),
            output: None,
            profile: None,
            check: false,
            trace: false,
            deny_warnings: false,
            passes: PASSES.to_vec(),
            flags: emit::Options::default(),
        }
    }

    /// The name of a built-in target, or a folder of templates.
    pub fn target(self, target: impl Into<PathBuf>) -> Options {
        Options { target: target.into(), ..self }
    }

    /// Writes the parser to this file, whole or not at all, and any companion such as a header beside it.
    ///
    /// Generating fails rather than replace the grammar, a read-only file, or a header that descent did not write.
    pub fn output(self, path: impl Into<PathBuf>) -> Options {
        Options { output: Some(path.into()), ..self }
    }

    /// Tunes the parser by a file that `descent profile` wrote. The events stay the same.
    ///
    /// Where the file no longer fits the grammar, that part is ignored, with a warning in
    /// [`Generated::warnings`](crate::Generated::warnings).
    pub fn profile(self, path: impl Into<PathBuf>) -> Options {
        Options { profile: Some(path.into()), ..self }
    }

    /// Writes nothing, but fails with [`Error::Stale`] if the output would change.
    pub fn check(self, check: bool) -> Options {
        Options { check, ..self }
    }

    /// The parser logs each row that it takes to standard error.
    pub fn trace(self, trace: bool) -> Options {
        Options { trace, ..self }
    }

    /// Treats warnings as errors.
    pub fn deny_warnings(self, deny_warnings: bool) -> Options {
        Options { deny_warnings, ..self }
    }

    /// `false` is the command line's `-O0`.
    pub fn optimise(self, optimise: bool) -> Options {
        self.passes(if optimise { PASSES } else { &[] })
    }

    #[doc(hidden)]
    pub fn passes(self, passes: &[Pass]) -> Options {
        Options { passes: passes.to_vec(), ..self }
    }

    /// Adds a `main` that prints the events of a file as JSON lines.
    pub fn main(self, main: bool) -> Options {
        self.flag("main", main)
    }

    /// Uses no `unsafe` and no vector instructions.
    pub fn safe(self, safe: bool) -> Options {
        self.flag("safe", safe)
    }

    /// Leaves the streaming parser out.
    pub fn no_stream(mut self, no_stream: bool) -> Options {
        self.flags.no_stream = no_stream;
        self
    }

    /// Uses only `core` and `alloc`.
    pub fn no_std(self, no_std: bool) -> Options {
        self.flag("no_std", no_std)
    }

    fn flag(mut self, name: &'static str, is_on: bool) -> Options {
        self.flags.flags.retain(|&other| other != name);
        self.flags.flags.extend(is_on.then_some(name));
        self
    }

    /// The folder of templates, unless the target is built in.
    pub(crate) fn target_folder(&self) -> Option<&Path> {
        let is_built_in = Target::built_in_names().any(|name| self.target.as_os_str() == name);
        if is_built_in { None } else { Some(&self.target) }
    }

    pub(crate) fn load_target(&self) -> Result<Target, Error> {
        let name = self.target.to_string_lossy();
        match self.target_folder() {
            Some(folder) if folder.is_dir() => Target::from_folder(folder).map_err(Error::io(folder)),
            _ => Target::built_in(&name).ok_or_else(|| Error::UnknownTarget(name.into_owned())),
        }
    }
}

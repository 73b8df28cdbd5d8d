use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why no parser was generated. `Debug` shows the same as `Display`, so that `?` and `unwrap` give readable output.
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// The grammar is wrong. This holds its diagnostics, rendered as rustc renders its own.
    Grammar(String),
    /// There is no such target.
    UnknownTarget(String),
    /// A target's template is wrong. This names its file and line.
    Template(String),
    /// With [`Options::check`](crate::Options::check): this file is not what the grammar generates.
    Stale(PathBuf),
}

impl Error {
    #[doc(hidden)]
    pub fn io(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::Io { path: path.to_owned(), source }
    }

    /// descent could go on, but will not.
    pub(crate) fn refused(path: &Path, cause: &str) -> Error {
        Error::io(path)(io::Error::other(cause))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Io { path, source } => write!(f, "{}: {source}", path.display()),
            Error::Grammar(text) | Error::Template(text) => f.write_str(text.trim_end()),
            Error::UnknownTarget(name) => {
                let known: Vec<_> = descent_compiler::targets::Target::built_in_names().collect();
                write!(f, "`{name}` is neither a folder of templates nor one of the targets {}", known.join(", "))
            }
            Error::Stale(path) => write!(f, "{} is stale: generate it again", path.display()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

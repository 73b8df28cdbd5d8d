//! The user's own grammar and input, and the only files that the playground reads for them.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use descent_gen::Error;
use descent_gen::reader::{decode, load_with, read};
use descent_tools::serving::read_regular;

use super::input::{MAX_INPUT, too_large};
use crate::console::{Failure, Outcome};

pub struct Own {
    /// Absolute, in a folder that has no links in its path.
    pub root: PathBuf,
    first_text: String,
    pub input: Vec<u8>,
}

impl Own {
    pub fn open(grammar: &Path, input: Option<&Path>) -> Outcome<Own> {
        let bytes = read(grammar).map_err(Error::io(grammar))?;
        let unreadable = |cause| Failure::Usage(format!("{}: the file {cause}", grammar.display()));
        let first_text = decode(&bytes).map_err(|error| unreadable(error.cause))?;
        let folder = grammar.with_file_name(".").canonicalize().map_err(Error::io(grammar))?;
        let root = folder.join(grammar.file_name().unwrap_or_default());

        let mut bytes = Vec::new();
        if let Some(path) = input {
            let reading = File::open(path).and_then(|file| file.take(MAX_INPUT as u64 + 1).read_to_end(&mut bytes));
            if reading.map_err(Error::io(path))? > MAX_INPUT {
                return Err(Failure::Usage(format!("{}: {}", path.display(), too_large())));
            }
        }
        Ok(Own { root, first_text, input: bytes })
    }

    /// What the file holds now, so that reloading the page shows what an editor has saved.
    pub fn text(&self) -> String {
        let now = read_regular(&self.root).ok().and_then(|bytes| decode(&bytes).ok());
        now.unwrap_or_else(|| self.first_text.clone())
    }

    /// The page can name any file. Whether one outside the folder exists is not given away.
    pub fn read_include(&self, path: &Path) -> io::Result<Vec<u8>> {
        let folder = self.root.with_file_name("");
        let refused = || io::Error::other("the playground reads only the grammar's folder and its saved includes");
        let is_inside = |path: &Path| path.canonicalize().is_ok_and(|real| real.starts_with(&folder));
        match path.canonicalize() {
            Ok(real) if real.starts_with(&folder) || self.saved_includes().contains(&real) => read_regular(&real),
            Err(error) if path.parent().is_some_and(is_inside) && !path.is_symlink() => Err(error),
            _ => Err(refused()),
        }
    }

    fn saved_includes(&self) -> Vec<PathBuf> {
        let saved = load_with(&self.root, self.text().as_bytes(), &read_regular);
        saved.paths.iter().filter_map(|path| path.canonicalize().ok()).collect()
    }
}

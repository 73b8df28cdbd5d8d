//! Replaces files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// Whether a regular file has exactly this text.
pub fn holds(path: &Path, text: &str) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|old| old == text.as_bytes())
}

/// Writes every file beside its place first, and renames them only once all are written.
pub fn replace_files(files: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<(), Error> {
    let mut staged = Vec::new();
    for (path, bytes) in files {
        // A link keeps pointing at the file, and a device or a pipe cannot be renamed over.
        let destination = path.canonicalize().unwrap_or_else(|_| path.clone());
        if path.exists() && !path.is_file() {
            fs::write(path, bytes).map_err(Error::io(path))?;
        } else {
            staged.push((path, stage(&destination, bytes.as_ref()).map_err(Error::io(path))?, destination));
        }
    }
    for (path, file, destination) in staged {
        file.persist(destination).map_err(|failure| Error::io(path)(failure.error))?;
    }
    Ok(())
}

fn stage(destination: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let folder = destination.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let create = |path: &Path| fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".descent").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(destination) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    Ok(file)
}

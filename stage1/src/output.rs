//! Replaces files whole or not at all.
//!
//! Each new text is written to a temporary file beside its destination, and only when all are ready are they renamed into
//! place. So a read-only `g.h`, or a full disk, leaves `g.c` as it was too. A rename asks nothing of the file that it
//! replaces, so what an ordinary write would respect is looked after here: links, permissions and the owner.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;
use crate::destination::{Destination, folder_of};

/// Whether a regular file has exactly this text.
pub fn holds(path: &Path, text: &str) -> bool {
    path.is_file() && fs::read(path).is_ok_and(|old| old == text.as_bytes())
}

/// Writes generated files, but leaves alone those that would not change. A stream is added to.
pub fn write_outputs(files: &[(PathBuf, String)]) -> Result<(), Error> {
    let mut staged = Vec::new();
    let mut streams = Vec::new();
    for (path, text) in files {
        match Destination::of(path).map_err(Error::io(path))? {
            Destination::File(_) if holds(path, text) => {}
            Destination::File(file) => staged.push(Staged::new(path, file, text.as_bytes())?),
            stream => streams.push((path, stream, text)),
        }
    }
    for (path, stream, text) in streams {
        append(path, stream, text.as_bytes()).map_err(Error::io(path))?;
    }
    commit(staged)
}

/// Writes files that people edit. A stream is refused, as it cannot take a new text in place of the old.
pub fn replace_files(files: &[(PathBuf, impl AsRef<[u8]>)]) -> Result<(), Error> {
    let mut staged = Vec::new();
    for (path, bytes) in files {
        let file = match Destination::of(path).map_err(Error::io(path))? {
            Destination::File(file) => file,
            // A descriptor that is open on a file, as in `/dev/stdin < g.desc`.
            _ if path.is_file() => path.canonicalize().map_err(Error::io(path))?,
            _ => return Err(Error::refused(path, "this is no regular file, so it cannot be rewritten")),
        };
        staged.push(Staged::new(path, file, bytes.as_ref())?);
    }
    commit(staged)
}

fn append(path: &Path, stream: Destination, bytes: &[u8]) -> io::Result<()> {
    // Opening these two again would lose the position that they share with the shell.
    let mut writer: Box<dyn Write> = match stream {
        Destination::StandardOutput => Box::new(io::stdout()),
        Destination::StandardError => Box::new(io::stderr()),
        _ => Box::new(File::options().append(true).open(path)?),
    };
    writer.write_all(bytes)?;
    writer.flush()
}

/// A new text that is ready to be renamed into place. Dropping it removes it.
struct Staged<'p> {
    /// As the user wrote it.
    path: &'p Path,
    destination: PathBuf,
    temporary: NamedTempFile,
}

impl<'p> Staged<'p> {
    fn new(path: &'p Path, destination: PathBuf, bytes: &[u8]) -> Result<Staged<'p>, Error> {
        match write_beside(&destination, bytes) {
            Ok(temporary) => Ok(Staged { path, destination, temporary }),
            Err(error) if path.is_symlink() => {
                let cause = format!("it links to {}: {error}", destination.display());
                Err(Error::io(path)(io::Error::new(error.kind(), cause)))
            }
            Err(error) => Err(Error::io(path)(error)),
        }
    }
}

fn commit(staged: Vec<Staged>) -> Result<(), Error> {
    for Staged { path, destination, temporary } in staged {
        temporary.persist(destination).map_err(|failure| Error::io(path)(failure.error))?;
    }
    Ok(())
}

fn write_beside(destination: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let old = fs::metadata(destination).ok();
    if let Some(old) = &old {
        // The permissions tell what is meant, even for root, who could open it. Opening it tells what this user may do.
        if old.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        File::options().write(true).open(destination)?;
    }
    // tempfile's own files are private to the user, while these follow the umask.
    let create = |path: &Path| File::create_new(path);
    let mut temporary = tempfile::Builder::new().prefix(".descent").make_in(folder_of(destination), create)?;
    if let Some(old) = &old {
        copy_owner(old, temporary.as_file());
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    Ok(temporary)
}

/// As far as the user may: only root can give a file away, but any member can keep its group.
#[cfg(unix)]
fn copy_owner(old: &Metadata, new: &File) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(new, None, Some(old.gid()));
    let _ = fchown(new, Some(old.uid()), None);
}

#[cfg(not(unix))]
fn copy_owner(_: &Metadata, _: &File) {}

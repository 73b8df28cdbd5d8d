//! Works out what writing to a path would really write to.
//!
//! Links are followed one at a time, because the last step alone can mislead. With `>> log`, `/dev/stdout` leads through
//! `/proc/self/fd/1` to `log`, a regular file; but it names a stream that the shell has opened, and replacing `log` would
//! lose what is in it. And a dangling link has no last step, yet says where the file belongs.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Debug, PartialEq)]
pub enum Destination {
    /// A regular file, or the place for a new one. The path has no links in it, if its folder exists.
    File(PathBuf),
    StandardOutput,
    StandardError,
    /// A device, a pipe, or another descriptor that is already open.
    Stream,
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Destination> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let names_folder = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) || path.is_dir();
            let Some(name) = path.file_name().filter(|_| !names_folder) else {
                return Err(io::Error::new(io::ErrorKind::IsADirectory, "this names a folder, not a file"));
            };
            // A missing folder is only a fault once something is written.
            let Ok(folder) = folder_of(&path).canonicalize() else { return Ok(Destination::File(path)) };
            if lists_descriptors(&folder) {
                return Ok(match name.to_str() {
                    Some("1") => Destination::StandardOutput,
                    Some("2") => Destination::StandardError,
                    _ => Destination::Stream,
                });
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(found) if !found.is_file() => return Ok(Destination::Stream),
                _ => return Ok(Destination::File(folder.join(name))),
            }
        }
        Err(io::Error::other("its symbolic links go round in a circle"))
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Whether this is the folder in which the process finds its own open files by number.
fn lists_descriptors(folder: &Path) -> bool {
    let known = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
    known.into_iter().any(|known| Path::new(known).canonicalize().is_ok_and(|known| known == folder))
}

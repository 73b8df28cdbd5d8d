//! Turns the editor's URIs into paths, and back.
//!
//! The server knows a file by its [`identity`], with every link followed. The editor must get it back in its own
//! spelling, with its host and by way of the links that it has come through, or it would take it for another file.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED_IN_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// One spelling for all the paths to a file, even if only its folder exists.
pub fn identity(path: &Path) -> PathBuf {
    let by_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(by_folder).unwrap_or_else(|| path.to_owned())
}

/// A file or a folder as the editor spells it.
#[derive(Clone)]
pub struct Address {
    host: String,
    pub path: PathBuf,
}

impl Address {
    /// A document that is no file, such as `untitled:1`, gets its URI as its path. Only Windows reaches other hosts by
    /// a path; elsewhere a host is taken to be a name of this machine.
    pub fn parse(uri: &str) -> Address {
        let Some(rest) = uri.strip_prefix("file:") else { return Address { host: String::new(), path: uri.into() } };
        let (host, path) = rest.strip_prefix("//").map_or(("", rest), |it| it.split_at(it.find('/').unwrap_or(0)));
        let path = percent_decode_str(path).decode_utf8_lossy();
        let path = match host {
            _ if !cfg!(windows) => path.into_owned(),
            "" | "localhost" => path.trim_start_matches('/').to_owned(),
            _ => format!("//{}{path}", percent_decode_str(host).decode_utf8_lossy()),
        };
        Address { host: host.to_owned(), path: path.into() }
    }

    pub fn of(path: &Path) -> Address {
        Address { host: String::new(), path: path.to_owned() }
    }

    pub fn uri(&self) -> String {
        let mut path = self.path.to_string_lossy().into_owned();
        if cfg!(windows) {
            path = path.replace(r"\\?\UNC\", "//").replace(r"\\?\", "").replace('\\', "/");
            match path.strip_prefix("//") {
                Some(shared) => return format!("file://{}", utf8_percent_encode(shared, ESCAPED_IN_URI)),
                None => path.insert(0, '/'),
            }
        }
        format!("file://{}{}", self.host, utf8_percent_encode(&path, ESCAPED_IN_URI))
    }

    /// Another path on the same host.
    pub fn with_path(&self, path: &Path) -> Address {
        let mut plain = PathBuf::new();
        for part in path.components() {
            if part != Component::ParentDir || !plain.pop() {
                plain.push(part);
            }
        }
        Address { host: self.host.clone(), path: plain }
    }

    /// The address of a file by way of this one or of a folder above it, and how many names lie below that.
    pub fn way_to(&self, file: &Path) -> Option<(usize, Address)> {
        self.path.ancestors().find_map(|folder| {
            let below = file.strip_prefix(folder.canonicalize().ok()?).ok()?;
            Some((below.components().count(), self.with_path(&folder.join(below))))
        })
    }
}

//! Where the benchmarks' inputs come from.

use std::fs;
use std::path::{Path, PathBuf};

pub const SYSTEM_HEADERS: &str = "system headers";

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

pub fn shared(path: &str) -> PathBuf {
    root().join("../shared").join(path)
}

/// A file of the public corpus, or the system's C headers joined. Says so if there is none.
pub fn load(name: &str) -> Option<Vec<u8>> {
    let bytes = if name == SYSTEM_HEADERS { system_headers() } else { fs::read(shared(name)).ok() };
    if bytes.is_none() {
        eprintln!("skipped: there is no {name}");
    }
    bytes
}

fn system_headers() -> Option<Vec<u8>> {
    let mut paths: Vec<_> = fs::read_dir("/usr/include").ok()?.filter_map(|entry| Some(entry.ok()?.path())).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "h"));
    paths.sort();
    Some(paths.iter().filter_map(|path| fs::read_to_string(path).ok()).collect::<String>().into_bytes())
}

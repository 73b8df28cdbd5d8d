//! Embeds every folder under `targets/`, so that adding a target takes no Rust.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sorted_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=targets");
    let targets = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("targets");
    let mut table = String::from("&[");
    for folder in sorted_entries(&targets)?.into_iter().filter(|path| path.is_dir()) {
        write!(table, "({:?}, &[", folder.file_name().unwrap_or_default())?;
        for file in sorted_entries(&folder)? {
            write!(table, "({:?}, include_str!({file:?})),", file.file_name().unwrap_or_default())?;
        }
        table.push_str("]),");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("targets.rs"), table + "]")?)
}

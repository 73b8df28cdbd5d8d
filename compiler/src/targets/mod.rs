//! A target is a folder: a manifest, and templates. What its language looks like is known only to those.

mod manifest;

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

pub use manifest::{DATA_VERSION, Layout, Manifest, ScanForm, Sizes, Switches, Vectors};

type Folder = &'static [(&'static str, &'static str)];
const BUILT_IN: &[(&str, Folder)] = include!(concat!(env!("OUT_DIR"), "/targets.rs"));
const MANIFEST: &str = "target.toml";
/// The template of the output.
pub const MAIN: &str = "main.j2";

#[derive(Debug, Clone)]
pub struct Target {
    /// What errors call the folder.
    pub name: String,
    pub manifest: Manifest,
    /// Each file's name and text.
    pub templates: Vec<(String, Cow<'static, str>)>,
}

impl Target {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    pub fn built_in(name: &str) -> Option<Target> {
        let (_, files) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
        let files = files.iter().map(|&(file, text)| (file.to_owned(), text.into())).collect();
        Some(Target::from_files(name.to_owned(), files).expect("a built-in target is valid"))
    }

    /// Reads the manifest, if there is one, and every `.j2` file.
    pub fn from_folder(folder: &Path) -> io::Result<Target> {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".j2") || name == MANIFEST {
                let named = |error: io::Error| io::Error::new(error.kind(), format!("{name}: {error}"));
                let text = fs::read_to_string(folder.join(&name)).map_err(named)?;
                files.push((name, text.trim_start_matches('\u{feff}').replace("\r\n", "\n").into()));
            }
        }
        files.sort();
        Target::from_files(folder.display().to_string(), files)
    }

    fn from_files(name: String, mut templates: Vec<(String, Cow<'static, str>)>) -> io::Result<Target> {
        if !templates.iter().any(|(file, _)| file == MAIN) {
            return Err(io::Error::new(io::ErrorKind::NotFound, format!("the folder has no {MAIN}")));
        }
        let text = templates.iter().position(|(file, _)| file == MANIFEST).map(|index| templates.remove(index).1);
        let manifest = Manifest::parse(&text.unwrap_or_default())
            .map_err(|cause| io::Error::new(io::ErrorKind::InvalidData, format!("{MANIFEST}: {}", cause.trim_end())))?;
        Ok(Target { name, manifest, templates })
    }
}

//! Generates parsers from a `build.rs`.

use std::path::{Path, PathBuf};

use crate::{Error, Grammar, Options, reader};

/// Generates the Rust parser for `name.desc` as `name.rs` in `OUT_DIR`.
///
/// Cargo runs the script again when the grammar or a file that it includes changes. Warnings become cargo's warnings.
/// If the grammar is wrong, this prints its diagnostics and ends the build script.
///
/// ```no_run
/// descent_gen::build("src/ini.desc");
/// ```
pub fn build(grammar: impl AsRef<Path>) {
    build_with(grammar, &Options::new());
}

/// As [`build`], with options. A relative [`Options::output`] is taken to be inside `OUT_DIR`.
///
/// ```no_run
/// descent_gen::build_with("src/ini.desc", &descent_gen::Options::new().safe(true).output("safe_ini.rs"));
/// ```
pub fn build_with(grammar: impl AsRef<Path>, options: &Options) {
    if let Err(error) = try_build(grammar.as_ref(), options) {
        match error {
            // Diagnostics bring their own headings.
            Error::Grammar(_) => eprintln!("{error}"),
            _ => eprintln!("error: {error}"),
        }
        std::process::exit(1);
    }
}

fn try_build(path: &Path, options: &Options) -> Result<(), Error> {
    let not_in_cargo =
        || Error::io(Path::new("OUT_DIR"))(std::io::Error::other("not set; call this from a build script"));
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").ok_or_else(not_in_cargo)?);
    let loaded = reader::load(path, None).map_err(Error::io(path))?;
    for input in loaded.paths.iter().map(PathBuf::as_path).chain(options.target_folder()) {
        println!("cargo:rerun-if-changed={}", input.display());
    }
    let grammar = Grammar::compile(loaded).map_err(|report| Error::Grammar(report.render(false)))?;
    let name =
        options.output.clone().unwrap_or_else(|| Path::new(path.file_name().unwrap_or_default()).with_extension("rs"));
    grammar.generate(&options.clone().output(folder.join(name)))?;
    for line in grammar.warnings().lines() {
        println!("cargo:warning={line}");
    }
    Ok(())
}

//! Generates parsers from a `build.rs`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::destination::{Destination, folder_of};
use crate::{Error, Grammar, Options, output, reader};

/// Each file that this run of the build script has written, and its grammar. What an earlier run left may be replaced.
static WRITTEN: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());

/// Generates the Rust parser for `name.desc` as `name.rs` in `OUT_DIR`.
///
/// Cargo runs the script again when the grammar or a file that it includes changes. Warnings become cargo's warnings.
/// If the grammar is wrong, this prints its diagnostics and ends the build script. It does the same if an earlier call
/// has written another parser to that file.
///
/// ```no_run
/// descent_gen::build("src/ini.desc");
/// ```
pub fn build(grammar: impl AsRef<Path>) {
    build_with(grammar, &Options::new());
}

/// As [`build`], with options.
///
/// A relative [`Options::output`] is taken to be inside `OUT_DIR`, and its folder is created. By default the output has
/// the grammar's name and the extension in the target's manifest.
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
    let Some(out_dir) = std::env::var_os("OUT_DIR") else {
        return Err(Error::refused(Path::new("OUT_DIR"), "not set; call this from a build script"));
    };
    let loaded = reader::load(path, None).map_err(Error::io(path))?;
    for input in
        loaded.paths.iter().map(PathBuf::as_path).chain(options.target_folder()).chain(options.profile.as_deref())
    {
        watch(input);
    }
    let grammar = Grammar::compile(loaded).map_err(|report| Error::Grammar(report.render(false)))?;
    let output = Path::new(&out_dir).join(output_name(path, options)?);
    let options = options.clone().output(&output);
    let generated = grammar.render(&options)?;
    if options.check {
        // These are only read, so they are inputs too.
        for (file, _) in &generated.files {
            watch(file);
        }
    } else {
        let folder = folder_of(&output);
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        for (file, text) in &generated.files {
            claim(file, text, path)?;
        }
    }
    grammar.write(&generated, &options)?;
    for line in grammar.warnings().lines().chain(generated.warnings.lines()) {
        println!("cargo:warning={line}");
    }
    Ok(())
}

fn watch(path: &Path) {
    println!("cargo:rerun-if-changed={}", path.display());
}

fn output_name(grammar: &Path, options: &Options) -> Result<PathBuf, Error> {
    if let Some(name) = &options.output {
        return Ok(name.clone());
    }
    let target = options.load_target()?;
    Ok(Path::new(grammar.file_name().unwrap_or_default()).with_extension(target.manifest.extension))
}

/// Notes that this grammar is about to write a file. Fails if that would lose what an earlier call wrote there.
fn claim(path: &Path, text: &str, grammar: &Path) -> Result<(), Error> {
    let Destination::File(file) = Destination::of(path).map_err(Error::io(path))? else { return Ok(()) };
    let is_changed = file.exists() && !output::holds(&file, text);
    let earlier = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner).insert(file, grammar.to_owned());
    match earlier {
        Some(earlier) if is_changed => {
            let (earlier, grammar) = (earlier.display(), grammar.display());
            let advice = "give one of them another name with `Options::output`";
            Err(Error::refused(path, &format!("the parser of {grammar} would replace that of {earlier}; {advice}")))
        }
        _ => Ok(()),
    }
}

//! Renders a target's templates. What a target language looks like is known only to them.

mod data;
mod filters;
mod lines;
mod sizes;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, fs};

use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value, context};
use serde::{Deserialize, Serialize};

use crate::ir::Program;
use crate::layout::Layout;

type Folder = &'static [(&'static str, &'static str)];
const BUILT_IN: &[(&str, Folder)] = include!(concat!(env!("OUT_DIR"), "/targets.rs"));

const MAIN: &str = "main.j2";
/// `companion.EXT.j2` gives a second file beside the output, with that extension.
const COMPANION: &str = "companion.";
const MANIFEST: &str = "target.toml";

/// What a built-in target says about itself.
#[derive(Debug, Clone, Deserialize)]
struct Manifest {
    extension: String,
}

/// A folder of templates.
#[derive(Debug, Clone)]
pub struct Target {
    /// What errors call the folder.
    name: String,
    templates: Vec<(String, Cow<'static, str>)>,
    manifest: Option<Manifest>,
}

/// The flags that templates see as `options`.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Options {
    pub main: bool,
    pub safe: bool,
    pub no_stream: bool,
    pub no_std: bool,
    /// The output's file name without its extension, if companions can be written beside it.
    pub stem: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rendered {
    pub code: String,
    /// Files that belong beside the output: each one's extension and text.
    pub companions: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct TemplateError(String);

impl fmt::Display for TemplateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for TemplateError {}

impl Target {
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    pub fn built_in(name: &str) -> Option<Target> {
        let (_, files) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
        let mut target = Target { name: name.to_owned(), templates: Vec::new(), manifest: None };
        for &(file, text) in *files {
            if file == MANIFEST {
                target.manifest = Some(toml::from_str(text).expect("a built-in manifest is valid"));
            } else {
                target.templates.push((file.to_owned(), text.into()));
            }
        }
        Some(target)
    }

    /// Reads every `.j2` file in a folder.
    pub fn from_folder(folder: &Path) -> std::io::Result<Target> {
        let mut templates = Vec::new();
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".j2") {
                let named = |error: std::io::Error| std::io::Error::new(error.kind(), format!("{name}: {error}"));
                let text = fs::read_to_string(folder.join(&name)).map_err(named)?;
                templates.push((name, text.trim_start_matches('\u{feff}').replace("\r\n", "\n").into()));
            }
        }
        templates.sort();
        if !templates.iter().any(|(name, _)| name == MAIN) {
            return Err(std::io::Error::new(std::io::ErrorKind::NotFound, format!("the folder has no {MAIN}")));
        }
        Ok(Target { name: folder.display().to_string(), templates, manifest: None })
    }

    /// The usual extension of its output, without the dot. Only a built-in target has one.
    pub fn extension(&self) -> Option<&str> {
        Some(&self.manifest.as_ref()?.extension)
    }

    pub fn render(&self, program: Program, options: &Options) -> Result<Rendered, TemplateError> {
        self.try_render(Arc::new(Layout::new(program)), options).map_err(|error| self.describe(&error))
    }

    fn try_render(&self, layout: Arc<Layout>, options: &Options) -> Result<Rendered, minijinja::Error> {
        let mut environment = Environment::new();
        environment.set_trim_blocks(true);
        environment.set_lstrip_blocks(true);
        environment.set_keep_trailing_newline(true);
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        filters::add_to(&mut environment);
        lines::add_to(&mut environment, &layout);
        for (name, text) in &self.templates {
            environment.add_template(name, text)?;
        }
        let data = context! { options, ..Value::from_serialize(data::Data::new(&layout)) };
        let mut companions = Vec::new();
        for (name, _) in self.templates.iter().filter(|_| options.stem.is_some()) {
            if let Some(extension) = name.strip_prefix(COMPANION).and_then(|rest| rest.strip_suffix(".j2")) {
                companions.push((extension.to_owned(), environment.get_template(name)?.render(&data)?));
            }
        }
        companions.retain(|(_, text)| !text.trim().is_empty());
        Ok(Rendered { code: environment.get_template(MAIN)?.render(&data)?, companions })
    }

    /// Names the innermost place: an error in an included file is wrapped by one for the `include`.
    fn describe(&self, mut error: &minijinja::Error) -> TemplateError {
        while let Some(inner) = std::error::Error::source(error).and_then(|source| source.downcast_ref()) {
            error = inner;
        }
        let detail = error.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
        let (file, line) = (error.name().unwrap_or(MAIN), error.line().unwrap_or(1));
        TemplateError(format!("{}:{line}: {}{detail}", Path::new(&self.name).join(file).display(), error.kind()))
    }
}

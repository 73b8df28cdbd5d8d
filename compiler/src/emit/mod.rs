//! Renders a target's templates. `docs/templates.md` describes the data that they get.

mod data;
mod filters;
mod layout;
mod sizes;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};

use crate::ir::Program;
use crate::optimise;
use crate::targets::{MAIN, Target};

/// `companion.EXT.j2` gives a second file beside the output, with that extension.
const COMPANION: &str = "companion.";

/// What templates see as `options`.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub no_stream: bool,
    /// The other flags that are on. They mean nothing to the compiler.
    pub flags: Vec<&'static str>,
    /// The output's file name without its extension, if companions can be written beside it.
    pub stem: Option<String>,
    /// The output's extension, on which the name of a companion can depend.
    pub extension: Option<String>,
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

pub fn render(target: &Target, mut program: Program, options: &Options) -> Result<Rendered, TemplateError> {
    optimise::optimise(&mut program, optimise::LAST, &target.manifest);

    try_render(target, program, options).map_err(|error| describe(target, &error))
}

fn try_render(target: &Target, program: Program, options: &Options) -> Result<Rendered, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    filters::add_to(&mut environment);
    for (name, text) in &target.templates {
        environment.add_template(name, text)?;
    }

    let flags = target.manifest.flags.iter().map(|flag| (&flag[..], options.flags.contains(&&flag[..]).into()));
    let mut flags: BTreeMap<&str, Value> = flags.collect();
    flags.extend([("no_stream", options.no_stream.into()), ("stem", options.stem.clone().into())]);
    flags.insert("extension", options.extension.clone().into());
    environment.add_global("options", Value::from_serialize(flags));
    let data = data::data(&environment, program, &target.manifest, !options.no_stream)?;

    let mut companions = Vec::new();
    for (name, _) in target.templates.iter().filter(|_| options.stem.is_some()) {
        if let Some(extension) = name.strip_prefix(COMPANION).and_then(|rest| rest.strip_suffix(".j2")) {
            companions.push((extension.to_owned(), environment.get_template(name)?.render(&data)?));
        }
    }
    companions.retain(|(_, text)| !text.trim().is_empty());
    Ok(Rendered { code: environment.get_template(MAIN)?.render(&data)?, companions })
}

/// Names the innermost place: an error in an included file is wrapped by one for the `include`.
fn describe(target: &Target, mut error: &minijinja::Error) -> TemplateError {
    while let Some(inner) = std::error::Error::source(error).and_then(|source| source.downcast_ref()) {
        error = inner;
    }
    let detail = error.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
    let place = match (error.name(), error.line()) {
        (Some(file), Some(line)) => format!("{}:{line}", Path::new(&target.name).join(file).display()),
        _ => target.name.clone(),
    };
    TemplateError(format!("{place}: {}{detail}", error.kind()))
}

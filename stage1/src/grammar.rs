use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use descent_compiler::emit;
use descent_compiler::ir::Program;
use descent_compiler::lower::runtime::{self, Executable};
use descent_compiler::optimise;
use descent_compiler::syntax::diagnostic::Report;
use descent_compiler::{Compiled, Lints, interpret, lower};

use crate::destination::Destination;
use crate::reader::{self, Loaded};
use crate::{Error, Options, output, overwrite, profile};

/// A grammar that has no errors.
#[derive(Debug)]
pub struct Grammar {
    compiled: Compiled,
    executable: OnceLock<Executable>,
    report: Report,
    paths: Vec<PathBuf>,
}

/// A generated parser.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Generated {
    /// Its source code.
    pub code: String,
    /// With [`Options::output`]: each file and its text, the output itself first.
    pub files: Vec<(PathBuf, String)>,
    /// Where [`Options::profile`] does not fit the grammar. Empty if it does.
    pub warnings: String,
}

impl Grammar {
    /// Reads and checks the grammar in a file, and those that it includes.
    pub fn load(path: impl AsRef<Path>) -> Result<Grammar, Error> {
        Grammar::read(path.as_ref(), None)
    }

    /// Checks a grammar that is in memory. `path` names it in diagnostics, and includes are relative to it.
    pub fn parse(path: impl AsRef<Path>, source: impl AsRef<[u8]>) -> Result<Grammar, Error> {
        Grammar::read(path.as_ref(), Some(source.as_ref()))
    }

    fn read(path: &Path, source: Option<&[u8]>) -> Result<Grammar, Error> {
        let loaded = reader::load(path, source).map_err(Error::io(path))?;
        Grammar::compile(loaded).map_err(|report| Error::Grammar(report.render(false)))
    }

    /// Checks what [`reader::load`] has read, with every lint.
    pub fn compile(loaded: Loaded) -> Result<Grammar, Box<Report>> {
        Grammar::compile_with(loaded, Lints::All)
    }

    /// The same, with only some lints.
    pub fn compile_with(loaded: Loaded, lints: Lints) -> Result<Grammar, Box<Report>> {
        let Loaded { grammar, mut report, paths, is_incomplete } = loaded;
        if is_incomplete {
            return Err(Box::new(report));
        }
        match descent_compiler::compile(&grammar, lints, &mut report) {
            Some(compiled) => Ok(Grammar { compiled, executable: OnceLock::new(), report, paths }),
            None => Err(Box::new(report)),
        }
    }

    /// The grammar's own file, then those that it includes.
    pub fn files(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Its warnings, rendered as rustc renders its own. Empty if there are none.
    pub fn warnings(&self) -> String {
        self.report.render(false)
    }

    /// Interprets the grammar, and gives each event as `format_line` would.
    pub fn events(&self, input: &[u8]) -> Vec<String> {
        let program = self.executable();
        interpret::parse(program, 0, input).0.iter().map(|event| event.format_line(program)).collect()
    }

    /// Generates a parser, and writes or checks its files if the options name an output.
    pub fn generate(&self, options: &Options) -> Result<Generated, Error> {
        let generated = self.render(options)?;
        self.write(&generated, options)?;
        Ok(generated)
    }

    /// Writes the files that `render` gave, or only checks them if the options say so.
    pub(crate) fn write(&self, generated: &Generated, options: &Options) -> Result<(), Error> {
        if options.check {
            return match generated.files.iter().find(|(path, text)| !output::holds(path, text)) {
                Some((stale, _)) => Err(Error::Stale(stale.clone())),
                None => Ok(()),
            };
        }
        profile::protect(&generated.files, options.profile.as_slice(), "this is the profile")?;
        overwrite::check(&generated.files, &self.paths, options.target_folder())?;
        output::write_outputs(&generated.files)
    }

    /// Writes a profile, but never over a sample or the grammar.
    pub fn write_profile(&self, path: &Path, text: String, samples: &[PathBuf]) -> Result<(), Error> {
        let files = [(path.to_owned(), text)];
        profile::protect(&files, samples, "this is one of the samples")?;
        overwrite::check(&files, &self.paths, None)?;
        output::write_outputs(&files)
    }

    /// What `generate` would write.
    pub fn render(&self, options: &Options) -> Result<Generated, Error> {
        if options.deny_warnings && !self.report.diagnostics().is_empty() {
            return Err(Error::Grammar(self.warnings() + "error: warnings are denied"));
        }
        let (target, traced) = (options.load_target()?, options.trace.then(|| self.traced()));
        let (mut program, map) = match traced {
            Some((program, map)) => (program, Cow::Owned(map)),
            None => (self.compiled.finished(), Cow::Borrowed(&self.compiled.map)),
        };
        let warnings = match &options.profile {
            Some(path) => profile::apply(path, &mut program, &map)?,
            None => String::new(),
        };
        if options.deny_warnings && !warnings.is_empty() {
            return Err(Error::Grammar(warnings + "error: warnings are denied"));
        }
        optimise::optimise(&mut program, &options.passes, &target.manifest);
        let stem = options.output.as_deref().and_then(stem_for_companions);
        let extension = options.output.as_deref().and_then(Path::extension).map(|text| text.to_string_lossy().into());
        let rendered = emit::render(&target, program, &emit::Options { stem, extension, ..options.flags.clone() });
        let emit::Rendered { code, companions } = rendered.map_err(|error| Error::Template(error.to_string()))?;
        let mut files = Vec::new();
        if let Some(path) = &options.output {
            files.push((path.clone(), code.clone()));
            files.extend(companions.into_iter().map(|(extension, text)| (path.with_extension(extension), text)));
            if files[1..].iter().any(|(companion, _)| companion == path) {
                return Err(Error::refused(path, "the target writes a second file with this name"));
            }
        }
        Ok(Generated { code, files, warnings })
    }

    /// The unoptimised IR.
    pub fn program(&self, trace: bool) -> Program {
        if trace { self.traced().0 } else { self.compiled.finished() }
    }

    /// What the interpreter runs.
    pub fn executable(&self) -> &Executable {
        self.executable.get_or_init(|| runtime::expand(self.compiled.finished()))
    }

    /// The IR that logs each row that it takes.
    pub fn traced(&self) -> (Program, lower::SourceMap) {
        let (mut program, map) = lower::lower(&self.compiled.resolved, &self.compiled.plan, Some(&self.report.sources));
        lower::drop_idle_waits(&mut program);
        (program, map)
    }

    /// What each stage of the compiler has made.
    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    /// Its sources and its warnings.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// Nothing can stand beside a stream such as `/dev/stdout`, so that gets the target's form in one file.
fn stem_for_companions(output: &Path) -> Option<String> {
    match Destination::of(output) {
        Ok(Destination::File(_)) => Some(output.file_stem()?.to_string_lossy().into_owned()),
        _ => None,
    }
}

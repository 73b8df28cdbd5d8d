//! `descent generate`

use descent_gen::{Error, Options};
use descent_tools::text::unified_diff;

use crate::args::Generate;
use crate::console::{self, Outcome};
use crate::validate::refuse_warnings;

pub fn run(args: &Generate) -> Outcome {
    let grammar = console::compile_with(console::read(&args.grammar)?, descent_compiler::Lints::All)?;
    console::show_all(grammar.report());
    refuse_warnings(grammar.report(), args.deny)?;
    let mut options = Options::new()
        .target(&args.target)
        .trace(args.trace)
        .main(args.main)
        .safe(args.safe)
        .no_stream(args.no_stream)
        .no_std(args.no_std)
        .deny_warnings(args.deny.is_some())
        .optimise(args.level > 0);
    if let Some(path) = &args.profile {
        options = options.profile(path);
    }
    let generate =
        |options: &Options| grammar.generate(options).inspect(|generated| console::note(&generated.warnings));
    let Some(output) = &args.output else { return console::print(&generate(&options)?.code) };
    let options = options.output(output).check(args.check);
    match generate(&options) {
        Err(stale @ Error::Stale(_)) => {
            let failure = stale.into();
            for (path, new) in grammar.render(&options)?.files {
                // Reading a pipe or a terminal could wait for ever.
                let old = if path.is_file() { std::fs::read(&path).unwrap_or_default() } else { Vec::new() };
                let old = String::from_utf8_lossy(&old);
                // The file is stale even if nobody reads the diff to its end.
                let _ = console::print(&unified_diff((&path.to_string_lossy(), &old), ("generated", &new)));
            }
            Err(failure)
        }
        result => Ok(result.map(drop)?),
    }
}

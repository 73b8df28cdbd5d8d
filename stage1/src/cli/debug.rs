//! `descent debug`

use descent_compiler::passes::{PASSES, optimise};

use crate::args::{Debug, TextOrJson};
use crate::console::{self, Outcome};

pub fn run(args: &Debug) -> Outcome {
    let wants_ir = args.ir || args.after.is_some();
    let all = !(args.tokens || args.ast || wants_ir);
    let section =
        |title: &str, text: String| console::print(&if all { format!("== {title} ==\n{text}\n") } else { text });
    let loaded = console::read(&args.grammar)?;
    if all || args.tokens {
        let mut lines = String::new();
        descent_gen::internals::parser(loaded.report.sources.text(0))
            .parse(|event| lines += &(event.format_line() + "\n"));
        section("tokens", lines)?;
    }
    if all || args.ast {
        section("AST", format!("{:#}\n", serde_json::json!(loaded.grammar)))?;
    }
    let mut program = console::compile(loaded)?.program(false);
    if all || wants_ir {
        let last = PASSES.iter().rposition(|pass| Some(pass.name) == args.after.as_deref());
        optimise(&mut program, &PASSES[..last.map_or(0, |last| last + 1)]);
        section(
            "IR",
            if args.format == TextOrJson::Json {
                format!("{:#}\n", serde_json::json!(program))
            } else {
                program.to_string()
            },
        )?;
    }
    Ok(())
}

//! `descent debug`

use descent_compiler::optimise::{PASSES, optimise};
use descent_compiler::targets::Target;
use descent_gen::DEFAULT_TARGET;
use descent_gen::reader::generated::Event;
use descent_gen::reader::parser;
use descent_tools::text::hex;
use serde_json::{Map, Value, json};

use crate::args::{Debug, TextOrJson};
use crate::console::{self, Outcome};

/// Prints the stages that were asked for: as text one by one, and as JSON in one document at the end.
struct Printer {
    format: TextOrJson,
    has_headings: bool,
    is_single: bool,
    document: Map<String, Value>,
}

impl Printer {
    fn stage(&mut self, title: &str, text: impl FnOnce() -> String, json: impl FnOnce() -> Value) -> Outcome {
        match self.format {
            TextOrJson::Text if self.has_headings => console::print(&format!("== {title} ==\n{}\n", text())),
            TextOrJson::Text => console::print(&text()),
            TextOrJson::Json if self.is_single => console::print(&format!("{:#}\n", json())),
            TextOrJson::Json => {
                self.document.insert(title.to_lowercase(), json());
                Ok(())
            }
        }
    }

    fn finish(self) -> Outcome {
        if self.document.is_empty() { Ok(()) } else { console::print(&format!("{:#}\n", Value::Object(self.document))) }
    }
}

pub fn run(args: &Debug) -> Outcome {
    let wants_ir = args.ir || args.after.is_some();
    let named = [args.tokens, args.ast, wants_ir].into_iter().filter(|&wanted| wanted).count();
    let all = named == 0;
    let mut printer = Printer { format: args.format, has_headings: all, is_single: named == 1, document: Map::new() };

    let loaded = console::read(&args.grammar)?;
    if all || args.tokens {
        let source = loaded.report.sources.text(0);
        printer.stage("tokens", || token_lines(source), || token_list(source))?;
    }
    if all || args.ast {
        let ast = || json!(loaded.grammar);
        printer.stage("AST", || format!("{:#}\n", ast()), ast)?;
    }
    // A grammar with errors has no IR, but the stages before it are still shown.
    let compiled = console::compile(loaded);
    if let Ok(grammar) = &compiled
        && (all || wants_ir)
    {
        let mut program = grammar.program(false);
        if let Some(last) = PASSES.iter().rposition(|pass| Some(pass.name) == args.after.as_deref()) {
            let target = Target::built_in(DEFAULT_TARGET).expect("the default target is built in");
            optimise(&mut program, &PASSES[..=last], &target.manifest);
        }
        printer.stage("IR", || program.to_string(), || json!(program))?;
    }
    let printed = printer.finish();
    compiled?;
    printed
}

fn token_lines(source: &str) -> String {
    let mut lines = String::new();
    parser(source).parse(|event| lines += &(event.format_line() + "\n"));
    lines
}

/// Each event has the form that `descent run --format json` gives it.
fn token_list(source: &str) -> Value {
    let mut tokens = Vec::new();
    parser(source).parse(|event| {
        let mut token = json!({ "event": event.name() });
        if let Event::Error { code, .. } = &event {
            token["code"] = code.name().into();
        }
        if let Some(content) = event.content() {
            match str::from_utf8(content) {
                Ok(text) => token["content"] = text.into(),
                Err(_) => token["hex"] = hex(content).into(),
            }
        }
        token["span"] = json!([event.span().start, event.span().end]);
        tokens.push(token);
    });
    Value::Array(tokens)
}

//! Prints what the accessors of `parts.desc` and `mixed.desc` give. `walk.py` prints the same.

#![forbid(unsafe_code)]

mod mixed;
mod parts;

use parts::typed::{self, Expr, NameOrNumber, Statement};

fn list(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    format!("[{}]", items.into_iter().map(Into::into).collect::<Vec<String>>().join(" "))
}

fn expr(node: Expr) -> String {
    match node {
        Expr::Name(_) | Expr::Number(_) => node.text().to_owned(),
        Expr::Binary(it) => format!("({} {} {})", expr(it.left()), it.operator().text(), expr(it.right())),
        Expr::Unary(it) => format!("({}{})", it.operator().text(), expr(it.operand())),
        Expr::Call(it) => expr(it.operand()) + &list(it.args().map(expr)),
    }
}

fn statement(node: Statement) -> String {
    match node {
        Statement::Let(it) => format!("let {} {}", it.target().text(), expr(it.value())),
        Statement::Alias(it) => format!("use {} {}", expr(it.value()), it.alias().text()),
        Statement::Loop(it) => format!("for {} {}", list(it.init().map(expr)), list(it.test().map(expr))),
        Statement::Assign(it) => {
            format!("set {} {}", list(it.targets().map(|name| name.text())), list(it.values().map(expr)))
        }
        Statement::If(it) => format!("if {}", list(it.arms().map(|arm| expr(arm.test()) + ":" + &expr(arm.then())))),
        Statement::Compare(it) => {
            let numbers = list(it.number().map(|number| number.text()));
            format!("is {} {} {numbers}", list(it.negated().map(|sign| sign.text())), it.relation().text())
        }
        Statement::Boxes(it) => {
            let rest = it.name_or_number().map(|item| match item {
                NameOrNumber::Name(name) => name.text().to_uppercase(),
                NameOrNumber::Number(number) => number.text().to_owned(),
            });
            format!("box {} {} {} {}", it.box_().inner().text(), it.first().text(), it.second().text(), list(rest))
        }
        Statement::Quote(it) => format!("quote {}", list(it.hole().map(|hole| hole.name().text()))),
    }
}

fn program(text: &str) -> Vec<String> {
    let (tree, errors) = typed::recover(text);
    let mut lines = Vec::new();
    for node in tree.iter().flat_map(|tree| tree.root().statement()) {
        let damage = if node.syntax().has_errors() { " with errors" } else { "" };
        lines.push(format!("{} @ {:?}{damage}", statement(node), node.span()));
    }
    lines.extend(errors.iter().map(ToString::to_string));
    lines
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for line in std::io::read_to_string(std::io::stdin())?.lines() {
        let (entry, text) = line.split_once(' ').ok_or("no entry point")?;
        let text = &text.replace("\\n", "\n");
        let shown = match entry {
            "program" => Ok(program(text).join("\n")),
            "expr" => typed::parse_expr(text).map(|tree| expr(tree.root())).map_err(|it| it.to_string()),
            "alias" => match typed::recover_alias(text.as_bytes()) {
                (Some(tree), _) => Ok(statement(Statement::Alias(tree.root()))),
                (None, _) => Ok("no root".to_owned()),
            },
            "depth" => {
                let sum = "1+".repeat(text.parse()?) + "1";
                Ok(typed::parse_expr(&sum)?.syntax().descendants().count().to_string())
            }
            "record" => mixed::typed::parse(text).map_err(|it| it.to_string()).map(|tree| {
                let (it, group) = (tree.root(), tree.root().group());
                let flags = list(group.flag().map(|flag| flag.text()));
                let questions = list(group.question().map(|question| question.name().text()));
                let size = it.size().syntax().value().map_or(String::new(), |size| size.to_string());
                format!("{} {} {flags} {questions} {size}", it.name().text(), it.escaped().text())
            }),
            _ => mixed::typed::parse_torn(text).map(|tree| list(tree.root().pair().map(|pair| pair.right().text()))).map_err(|it| it.to_string()),
        };
        println!("> {line}\n{}", shown.unwrap_or_else(|errors| errors));
    }
    Ok(())
}

//! Folds the cells of a line into a row.

use descent_compiler::syntax::ast::{Action, ActionKind, Bound, Call, Expr, ExprKind, Name, Row, Test, Transition};
use descent_compiler::syntax::diagnostic::Code;

use super::generated::NodeKind as Kind;
use super::syntax::{Folded, Mistake, Part};
use super::values::operator;

/// The cells must not be empty.
pub fn row(cells: &[&Part]) -> Folded<Row> {
    let mut row = Row { span: cells.first().map(|cell| cell.span).unwrap_or_default(), ..Row::default() };
    for (index, cell) in cells.iter().enumerate() {
        let misplaced =
            |code, message: &str, help| Err(Mistake { code, span: cell.span, message: message.to_owned(), help });
        if row.transition.is_some() {
            return misplaced(
                Code::ActionAfterTransition,
                "this comes after the row's transition",
                Some("the transition is a row's last cell"),
            );
        }
        if let Some(test) = test(cell)? {
            if index > 0 {
                return misplaced(
                    Code::Misplaced,
                    "a match must be a row's first cell",
                    Some("start a new line for it"),
                );
            }
            row.test = test;
            continue;
        }
        let (head, rest) = (&cell.parts[0], &cell.parts[1..]);
        match (head.kind, rest) {
            (Kind::Label, []) => row.description = Some(head.text.to_owned()),
            (Kind::Label, [quoted]) => row.description = Some(quoted.string()?),
            (Kind::Goto, []) => row.transition = Some(Transition::Stay),
            (Kind::Goto, [state]) => row.transition = Some(Transition::Goto(state.name())),
            (Kind::Fail, _) => row.transition = Some(Transition::Fail),
            (Kind::Stop, _) => row.transition = Some(Transition::Stop),
            (Kind::Return, []) => row.transition = Some(Transition::Return(None)),
            (Kind::Return, [value]) => match &value.parts[..] {
                [event, payload @ Part { kind: Kind::Payload, .. }] => {
                    let kind = ActionKind::Emit { event: event.name(), payload: Some(payload.payload()?) };
                    row.actions.push(Action { span: value.span, kind });
                    row.transition = Some(Transition::Return(None));
                }
                _ => row.transition = Some(Transition::Return(Some(value.expr()?))),
            },
            (Kind::Return, [first, more @ ..]) => {
                for (value, index) in more.iter().zip(1..) {
                    let kind = ActionKind::GiveResult { index, value: value.expr()? };
                    row.actions.push(Action { span: value.span, kind });
                }
                row.transition = Some(Transition::Return(Some(first.expr()?)));
            }
            (Kind::Name, [Part { kind: Kind::Name, .. }, ..]) => row.actions.extend(several_results(cell)?),
            _ => row.actions.push(Action { span: cell.span, kind: action(cell)? }),
        }
    }
    Ok(row)
}

fn test(cell: &Part) -> Folded<Option<Test>> {
    let (head, rest) = (&cell.parts[0], &cell.parts[1..]);
    let attempt = |target, call: &Part| Ok(Test::Attempt { peek: head.kind == Kind::Peek, target, call: call.call()? });
    Ok(Some(match (head.kind, rest) {
        (Kind::MatchClass, [class]) => Test::Class(class.class()?),
        (Kind::After, [class]) => Test::After(class.class()?),
        (Kind::MatchText | Kind::MatchFolded, [param @ Part { kind: Kind::Name, .. }]) => {
            Test::TextParam { name: param.name(), ignore_case: head.kind == Kind::MatchFolded }
        }
        (Kind::MatchText | Kind::MatchFolded, [text]) => {
            Test::Text { bytes: text.bytes()?, ignore_case: head.kind == Kind::MatchFolded }
        }
        (Kind::Default, _) => Test::Default,
        (Kind::Eof, _) => Test::Eof,
        (Kind::If, [condition]) => Test::Guard(condition.expr()?),
        (Kind::MatchPattern, [pattern]) => Test::Pattern(pattern.pattern()?),
        (Kind::Use, [call]) => Test::Use(call.call()?),
        (Kind::Try | Kind::Peek, [call]) => attempt(None, call)?,
        (Kind::Try | Kind::Peek, [target, call @ Part { kind: Kind::Call, .. }]) if target.parts.len() == 1 => {
            attempt(Some(target.parts[0].name()), call)?
        }
        (Kind::Try | Kind::Peek | Kind::Use, _) => return cell.mistake("expected one call between the brackets"),
        _ => return Ok(None),
    }))
}

fn action(cell: &Part) -> Folded<ActionKind> {
    let (head, rest) = (&cell.parts[0], &cell.parts[1..]);
    Ok(match (head.kind, rest) {
        (Kind::Mark, _) => ActionKind::Mark,
        (Kind::Keep, _) => ActionKind::Keep,
        (Kind::Advance, [class @ Part { kind: Kind::Class, .. }]) => ActionKind::AdvanceTo(class.class()?),
        (Kind::Prepend, [payload]) => ActionKind::Prepend(payload.payload()?),
        (Kind::Expects, [payload]) => ActionKind::Expects(payload.payload()?),
        (Kind::Name, []) => ActionKind::Emit { event: head.name(), payload: None },
        (Kind::Name, [payload]) => ActionKind::Emit { event: head.name(), payload: Some(payload.payload()?) },
        (Kind::Name, [sign, value]) => assignment(head.name(), sign, value)?,
        (Kind::Name, [_, call @ ..]) => assigned_call(Some(head.name()), call, cell)?,
        (Kind::Call, []) => call(head)?,
        (Kind::Call, _) => assigned_call(None, &cell.parts, cell)?,
        (_, []) => with_arguments(head, Vec::new(), cell)?,
        (_, [arguments, ..]) => with_arguments(head, arguments.arguments()?, cell)?,
    })
}

fn call(part: &Part) -> Folded<ActionKind> {
    let Call { name, args } = part.call()?;
    Ok(match (name.text.as_str(), &args[..]) {
        ("error", []) => ActionKind::Error(None),
        ("error", [Expr { kind: ExprKind::Name(code), .. }]) => ActionKind::Error(Some(code.clone())),
        ("error", [Expr { kind: ExprKind::Name(code), .. }, Expr { kind: ExprKind::Bytes(text), .. }]) => {
            ActionKind::Explain { code: code.clone(), message: String::from_utf8_lossy(text).into_owned() }
        }
        ("error", _) => return part.mistake("`/error` takes a name and perhaps a message: `/error(no_tabs, 'a tab')`"),
        _ => ActionKind::Call { target: None, call: Call { name, args } },
    })
}

/// A call, with or without a bound after it.
fn assigned_call(target: Option<Name>, parts: &[Part], cell: &Part) -> Folded<ActionKind> {
    match parts {
        [call @ Part { kind: Kind::Call, .. }] => Ok(ActionKind::Call { target, call: call.call()? }),
        [call, word, count] => {
            let bound = match word.kind {
                Kind::Repeated => Bound::Times,
                Kind::Within => Bound::Within,
                _ => Bound::Limit,
            };
            Ok(ActionKind::Bounded { target, call: call.call()?, bound, count: count.expr()? })
        }
        _ => cell.mistake("only a call gives several values"),
    }
}

/// `a, b = /f`
fn several_results(cell: &Part) -> Folded<Vec<Action>> {
    let (targets, rest) = cell.parts.split_at(cell.parts.iter().take_while(|part| part.kind == Kind::Name).count());
    let call = rest.get(1..).unwrap_or_default();
    let mut actions = vec![Action { span: cell.span, kind: assigned_call(Some(targets[0].name()), call, cell)? }];
    for (index, target) in targets.iter().enumerate().skip(1) {
        let kind = ActionKind::TakeResult { target: target.name(), index, callee: call[0].call()?.name };
        actions.push(Action { span: target.span, kind });
    }
    Ok(actions)
}

fn assignment(target: Name, sign: &Part, value: &Part) -> Folded<ActionKind> {
    let operator = operator(sign.kind);
    Ok(match (value.kind, &value.parts[..], operator) {
        (Kind::Call, _, _) => ActionKind::Call { target: Some(target), call: value.call()? },
        (_, [Part { kind: Kind::Lookup, .. }, set], None) => {
            ActionKind::Keywords { target: Some(target), set: set.name() }
        }
        (_, [Part { kind: Kind::Pop, .. }, stack], None) => {
            ActionKind::Pop { target: Some(target), stack: stack.name() }
        }
        _ => ActionKind::Assign { target, operator, value: value.expr()? },
    })
}

/// The actions that are a word of the language with arguments.
fn with_arguments(head: &Part, args: Vec<Expr>, cell: &Part) -> Folded<ActionKind> {
    let name =
        args.first().and_then(|first| if let ExprKind::Name(name) = &first.kind { Some(name.clone()) } else { None });
    Ok(match (head.kind, name, &args[..]) {
        (Kind::Advance, _, []) => ActionKind::Advance,
        (Kind::Advance, _, [count]) => ActionKind::AdvanceBy(count.clone()),
        (Kind::Term, _, [] | [_]) => ActionKind::Term(args.first().cloned()),
        (Kind::Save, Some(slot), [_]) => ActionKind::Save(slot),
        (Kind::Emit, Some(event), [_]) => ActionKind::EmitNamed(event),
        (Kind::Emit, Some(event), [_, value]) => ActionKind::EmitNumber { event, value: value.clone() },
        (Kind::Lookup, Some(set), [_]) => ActionKind::Keywords { target: None, set },
        (Kind::Pop, Some(stack), [_]) => ActionKind::Pop { target: None, stack },
        (Kind::Push, Some(stack), [_, value]) => ActionKind::Push { stack, value: value.clone() },
        (Kind::Set, Some(stack), [_, index, value]) => {
            ActionKind::Set { stack, index: index.clone(), value: value.clone() }
        }
        (kind, ..) => {
            let form = match kind {
                Kind::Advance => "->(count)",
                Kind::Term => "TERM(-count)",
                Kind::Save => "SAVE(slot)",
                Kind::Emit => "emit(Type)` or `emit(Type, number)",
                Kind::Lookup => "KEYWORDS(set)",
                Kind::Pop => "POP(stack)",
                Kind::Push => "PUSH(stack, value)",
                Kind::Set => "SET(stack, index, value)",
                Kind::Prepend => "PREPEND(payload)",
                _ => "EXPECTS(payload)",
            };
            return cell.mistake(format!("expected `{form}`"));
        }
    })
}

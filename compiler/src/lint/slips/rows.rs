//! Rows that do not work together as they seem to.

use crate::resolve::Resolved;
use crate::syntax::ast::{Action, ActionKind, Function, Row, State, Test, Transition};
use crate::syntax::diagnostic::{Code, Report};

pub fn check(function: &Function, resolved: &Resolved, report: &mut Report) {
    for state in &function.states {
        check_guards_above_eof(function, state, report);
        for row in &state.rows {
            if matches_several_bytes(row, resolved) && !row.actions.iter().any(Action::may_move) {
                check_continuations(row, row, report);
            }
        }
    }
}

/// At the end of input the `eof` row is taken whatever stands above it, so a stream must wait for a byte first.
fn check_guards_above_eof(function: &Function, state: &State, report: &mut Report) {
    let is_eof = |row: &Row| row.test == Test::Eof;
    let (eof, above) = match state.rows.iter().position(is_eof) {
        Some(index) => (&state.rows[index], index),
        None => {
            let Some(shared) = function.rows.iter().find(|row| is_eof(row)) else { return };
            (shared, state.rows.iter().take_while(|row| row.test.is_guard()).count())
        }
    };
    for guard in &state.rows[..above] {
        let leaves = !matches!(guard.transition, None | Some(Transition::Stay));
        let needs_no_byte = matches!(guard.test, Test::Guard(_)) && !guard.actions.iter().any(Action::may_move);
        // An author who tests a condition under the `eof` row has seen to it.
        let is_repeated = eof.continuations.iter().any(|row| matches!(row.test, Test::Guard(_)));
        if leaves && needs_no_byte && !is_repeated && !does_the_same(guard, eof, report) {
            report
                .add(Code::EofBeforeGuard, guard.span, "at the end of input, this row is not tried")
                .related(eof.span, "this row is taken there, and a stream waits for a byte to find that out")
                .help("put the `eof` row's actions in a bare row, below a `default` row; or move the `eof` row up");
        }
    }
}

fn does_the_same(a: &Row, b: &Row, report: &Report) -> bool {
    let text = |row: &Row| row.actions.iter().map(|action| report.sources.slice(action.span)).collect::<Vec<_>>();
    let goes_the_same_way = match (&a.transition, &b.transition) {
        (Some(Transition::Goto(a)), Some(Transition::Goto(b))) => a.text == b.text,
        (Some(Transition::Return(Some(a))), Some(Transition::Return(Some(b)))) => {
            report.sources.slice(a.span) == report.sources.slice(b.span)
        }
        (a, b) => a == b,
    };
    goes_the_same_way && text(a) == text(b)
}

fn matches_several_bytes(row: &Row, resolved: &Resolved) -> bool {
    match &row.test {
        Test::Text { bytes, .. } => bytes.len() > 1,
        Test::TextParam { .. } => true,
        Test::Class(class) => {
            let members = resolved.classes.members(class).bytewise();
            members.has_chars() || members.also.crlf
        }
        _ => false,
    }
}

/// A guard matches nothing, so its `->` takes one byte of what the row above has matched.
fn check_continuations(matching: &Row, row: &Row, report: &mut Report) {
    for guard in &row.continuations {
        if matches!(guard.test, Test::Attempt { peek: false, .. }) {
            continue;
        }
        let moves: Vec<_> = guard.actions.iter().filter(|action| action.may_move()).collect();
        let counts_bytes = moves.get(1).is_some_and(|second| second.kind == ActionKind::Advance);
        match moves.first() {
            None => check_continuations(matching, guard, report),
            Some(first) if first.kind == ActionKind::Advance && !counts_bytes => {
                let help = match &matching.test {
                    Test::Text { bytes, .. } => format!("write `->({})` here, or `->` in that row", bytes.len()),
                    _ => "write `->` in that row, or turn the rows round so that the match comes last".to_owned(),
                };
                report
                    .add(Code::PartialAdvance, first.span, "this consumes one byte, and not the whole match")
                    .related(matching.span, "only a `->` in this row consumes what it matches")
                    .help(help);
            }
            Some(_) => {}
        }
    }
}

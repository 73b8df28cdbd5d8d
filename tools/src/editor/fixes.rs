//! Quick fixes for a grammar's diagnostics.

use std::collections::BTreeMap;
use std::ops;

use descent_compiler::syntax::diagnostic::{Code, Diagnostic, Lack, Remedy};
use descent_compiler::syntax::source::Span;
use serde_json::{Value, json};

use super::analysis::{Analysis, as_written};
use super::text::{Range, Text};
use super::workspace::{Workspace, document_of, is_test_file};
use super::{Answer, cases, diagnostics, read};
use crate::fix::Change;
use crate::index::{Kind, Role};
use crate::parses::find_entry;

/// `changes` has a list of edits for the address of each file.
pub fn action(title: &str, changes: Value, diagnostics: Vec<Value>) -> Value {
    json!({ "title": title, "kind": "quickfix", "diagnostics": diagnostics, "edit": { "changes": changes } })
}

pub fn actions(workspace: &mut Workspace, params: &Value) -> Answer {
    let (path, range) = (document_of(params)?, read::<Range>(&params["range"])?);
    if is_test_file(&path) {
        return Ok(cases::actions(workspace, &path, range).unwrap_or_default().into());
    }
    let mut actions = Vec::<Value>::new();
    for (analysis, file) in workspace.analyses_with(&path) {
        let report = analysis.report();
        for diagnostic in report.diagnostics() {
            let span = as_written(report, diagnostic.span);
            if span.file != file || !analysis.range(span).shares_a_line_with(range) {
                continue;
            }
            let shown = diagnostics::to_json(&analysis, report, diagnostic, workspace);
            let site = Site { analysis: &analysis, text: &analysis.file(span).text, diagnostic, span };
            let here = site.fixes().into_iter().map(|(title, edit)| (title, workspace.uri(&path), edit));
            let in_one_file = |(title, uri, edit): (String, String, Value)| (title, json!({ uri: [edit] }));
            let fixes = here.map(in_one_file).chain(site.keep_meaning(workspace));
            for (title, changes) in fixes.chain(site.add_case(workspace).map(in_one_file)) {
                let action = action(&title, changes, vec![shown.clone()]);
                if !actions.iter().any(|other| other["edit"] == action["edit"]) {
                    actions.push(action);
                }
            }
        }
    }
    Ok(actions.into())
}

/// A title and an edit.
type Fix = (String, Value);

/// A diagnostic in its file.
struct Site<'a> {
    analysis: &'a Analysis,
    text: &'a Text,
    diagnostic: &'a Diagnostic,
    span: Span,
}

impl Site<'_> {
    fn offsets(&self) -> ops::Range<usize> {
        self.span.start as usize..self.span.end as usize
    }

    fn line_number(&self) -> usize {
        self.text.line_number(self.span.start as usize)
    }

    fn insert(&self, at: usize, new: &str) -> Value {
        self.text.edit(at..at, new)
    }

    fn fixes(&self) -> Vec<Fix> {
        let mut fixes = Vec::new();
        match self.diagnostic.code {
            Code::Undefined => {
                fixes.extend(self.take_suggestion());
                fixes.extend(self.declare().unwrap_or_default());
            }
            Code::UnknownWarning => fixes.extend(self.take_suggestion()),
            Code::MissingDeclaration => fixes.extend(self.add_required_line()),
            Code::UnusedType if self.text.as_str()[self.text.line(self.line_number())].contains("type[") => {
                let line = self.text.line_start(self.line_number())..self.text.line_start(self.line_number() + 1);
                fixes.push(("Remove the type".to_owned(), self.text.edit(line, "")));
            }
            _ => {}
        }

        fixes
    }

    fn take_suggestion(&self) -> Option<Fix> {
        let meant = self.diagnostic.meant.as_ref()?;
        Some((format!("Change to `{meant}`"), self.text.edit(self.offsets(), meant)))
    }

    fn declare(&self) -> Option<Vec<Fix>> {
        let line = |kind, declaration: String| {
            (format!("Add `{declaration}`"), self.insert(self.place_to_declare(kind), &format!("{declaration}\n")))
        };
        // By its spelling alone, the index cannot tell a constant from a type.
        if self.diagnostic.lacks == Some(Lack::Constant) {
            let name = self.analysis.loaded.report.sources.slice(self.span);
            return Some(vec![line(Kind::Constant, format!("|const[{name}] 0"))]);
        }
        let index = self.analysis.index();
        let undefined = index.at(self.span.file, self.span.end as usize)?;
        let name = &undefined.symbol.name;
        let in_rule = undefined.owner.is_some_and(|owner| index.owners[owner].is_rule);
        Some(match undefined.symbol.kind {
            Kind::Type => ["CONTENT", "BRACKET"].map(|kind| line(Kind::Type, format!("|type[{name}] {kind}"))).into(),
            Kind::Stack => vec![line(Kind::Stack, format!("|stack[{name}]"))],
            Kind::Function if !self.text.as_str()[..self.offsets().start].ends_with('/') || in_rule => {
                vec![(format!("Add the rule `{name}`"), self.text.append(&format!("|rule[{name}] '{name}'\n")))]
            }
            Kind::Function => {
                vec![(format!("Add the function `{name}`"), self.text.append(&format!("|function[{name}]\n")))]
            }
            Kind::State => {
                let owner = index.owners.get(undefined.owner?).filter(|owner| owner.kind == Kind::Function)?;
                let at = self.text.line(self.text.line_number(owner.extent.end as usize)).end;
                let state = format!("\n  |state[:{name}]\n    |default |return");
                vec![(format!("Add the state `:{name}`"), self.insert(at, &state))]
            }
            _ => Vec::new(),
        })
    }

    /// Above the file's first declaration of that kind, or else above its first function, and above any comment on it.
    fn place_to_declare(&self, kind: Kind) -> usize {
        let first = |kind| {
            let mut declarations =
                self.analysis.index().occurrences.iter().filter(|found| found.role == Role::Declares);
            declarations.find(|found| found.span.file == self.span.file && found.symbol.kind == kind)
        };
        let offset = first(kind).or(first(Kind::Function)).map_or(0, |found| found.span.start as usize);
        let mut line = self.text.line_number(offset);
        while line > 0 && self.text.as_str()[self.text.line(line - 1)].trim_start().starts_with(';') {
            line -= 1;
        }
        self.text.line_start(line)
    }

    fn add_required_line(&self) -> Option<Fix> {
        let grammar = &self.analysis.loaded.grammar;
        let declaration = match self.diagnostic.lacks? {
            Lack::ParserName => {
                let stem = self.analysis.root().file_stem()?.to_string_lossy();
                format!("|parser {}", stem.replace(|character: char| !character.is_ascii_alphanumeric(), "_"))
            }
            Lack::EntryPoint => format!("|entry-point /{}", grammar.functions.first()?.name.text),
            Lack::Constant => return None,
        };
        let edit = match grammar.parsers.first().filter(|name| name.span.file == self.span.file) {
            Some(name) => {
                let parser_line = self.text.line(self.text.line_number(name.span.start as usize));
                self.insert(parser_line.end, &format!("\n{declaration}"))
            }
            None => self.insert(self.text.line_start(0), &format!("{declaration}\n")),
        };
        Some((format!("Add `{declaration}`"), edit))
    }

    /// What `descent fix` would do or, for a warning, the comment that allows it.
    fn keep_meaning(&self, workspace: &Workspace) -> Option<(String, Value)> {
        let (Site { analysis, diagnostic, .. }, code) = (self, self.diagnostic.code);
        let allow = (code.can_be_allowed() && code != Code::UnknownWarning).then_some(&Remedy::Allow);
        let remedy = diagnostic.remedy.as_ref().or(allow)?;
        let change = Change::new(remedy, diagnostic, &analysis.report().sources, analysis.index())?;
        let mut changes = BTreeMap::<String, Vec<Value>>::new();
        for (span, new) in change.edits {
            let file = analysis.file(span);
            let edit = file.text.edit(span.start as usize..span.end as usize, &new);
            changes.entry(workspace.uri(&file.path)).or_default().push(edit);
        }
        Some((change.title, json!(changes)))
    }

    /// A title, the test file's address, and the edit that adds the input which shows a warning.
    fn add_case(&self, workspace: &Workspace) -> Option<(String, String, Value)> {
        let (witness, path) = (self.diagnostic.witness.as_ref()?, self.analysis.root().with_extension("test"));
        let program = self.analysis.grammar()?.executable();
        let entry = find_entry(program, witness.entry.as_deref()).ok()?;
        let case = crate::test_files::case(self.diagnostic.code.name(), program, entry, &witness.input);
        let title = format!("Add the input that shows it to {}", path.file_name()?.to_string_lossy());
        Some((title, workspace.uri(&path), workspace.text(&path)?.append(&case)))
    }
}

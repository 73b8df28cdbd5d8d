//! Replaces each `use` row by the rows of its template.
//!
//! Each use counts as a source of its own, so a diagnostic inside it can also name the place where it was used.

use super::substitute::Substitution;
use super::symbols::{Symbols, names, table};
use crate::syntax::ast::{Call, Function, Row, Template, Test};
use crate::syntax::diagnostic::{Code, Report};

/// Templates that use templates can multiply without bound.
const MAX_EXPANDED_PARTS: usize = 2_000_000;
const MAX_NESTED_USES: usize = 64;

pub struct Expander<'g> {
    templates: &'g [Template],
    symbols: &'g Symbols,
    in_progress: Vec<usize>,
    parts_left: usize,
}

impl<'g> Expander<'g> {
    pub fn new(templates: &'g [Template], symbols: &'g Symbols, report: &mut Report) -> Self {
        for template in templates {
            table("parameter", &template.params, report);
        }
        Expander { templates, symbols, in_progress: Vec::new(), parts_left: MAX_EXPANDED_PARTS }
    }

    /// Returns the rows that a `use` above the first state puts at the top of every state.
    pub fn expand_function(&mut self, function: &mut Function, report: &mut Report) -> Vec<Row> {
        let (uses, own) = function.rows.drain(..).partition(|row| matches!(row.test, Test::Use(_)));
        function.rows = own;
        for state in &mut function.states {
            state.rows = self.expand(std::mem::take(&mut state.rows), &mut function.damaged, report);
        }
        self.expand(uses, &mut function.damaged, report)
    }

    fn expand(&mut self, rows: Vec<Row>, damaged: &mut bool, report: &mut Report) -> Vec<Row> {
        let mut expanded = Vec::new();
        for row in rows {
            let Test::Use(call) = &row.test else {
                expanded.push(row);
                continue;
            };
            if row.description.is_some() || !row.actions.is_empty() || row.transition.is_some() {
                report.add(Code::Misplaced, row.span, "a `use` stands alone on its line");
            }
            let Some((id, rows)) = self.instantiate(call, &row, report) else {
                *damaged = true;
                continue;
            };
            self.in_progress.push(id);
            expanded.extend(self.expand(rows, damaged, report));
            self.in_progress.pop();
        }
        expanded
    }

    fn instantiate(&mut self, call: &Call, at: &Row, report: &mut Report) -> Option<(usize, Vec<Row>)> {
        let name = &call.name.text;
        let Some(&id) = self.symbols.templates.get(name) else {
            report.undefined("template", &call.name, names(&self.symbols.templates));
            return None;
        };
        let template = &self.templates[id];
        if self.in_progress.contains(&id) {
            report.add(Code::Cycle, call.name.span, format!("the template `{name}` uses itself"));
            return None;
        }
        if !super::check_argument_count(call, &template.name, template.params.len(), report) || self.parts_left == 0 {
            return None;
        }
        let file = report.sources.add_use(template.name.span, at.span);
        let mut substitution = Substitution::new(file, template, call, self.parts_left, report);
        let margin = template.rows.iter().map(|row| row.indent).min().unwrap_or(0);
        let mut rows = template.rows.clone();
        for row in &mut rows {
            row.indent = row.indent - margin + at.indent;
            substitution.row(row);
        }
        self.parts_left = substitution.parts_left.saturating_sub(1);
        if self.parts_left == 0 || self.in_progress.len() == MAX_NESTED_USES {
            self.parts_left = 0;
            let limits = format!("{MAX_NESTED_USES} deep, and to {MAX_EXPANDED_PARTS} cells and operands");
            report.add(Code::Limit, at.span, format!("templates expand too far here: at most {limits}"));
            return None;
        }
        Some((id, rows))
    }
}

//! Infers whether each parameter holds an integer or bytes.

use petgraph::unionfind::UnionFind;

use crate::ast::Grammar;
use crate::diagnostic::{Code, Report};
use crate::ir::FunctionId;
use crate::source::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Integer,
    Bytes,
}

/// A function and the index of one of its parameters.
pub type Param = (FunctionId, usize);

/// What the bodies have shown of the parameters.
#[derive(Debug, Default)]
pub struct Evidence {
    pub uses: Vec<(Param, Kind, Span)>,
    pub arguments: Vec<(Param, Kind, Span)>,
    /// A parameter that is passed on as another has the same kind.
    pub passed_on: Vec<(Param, Param)>,
}

impl Evidence {
    /// For each function, the kinds of its parameters.
    pub fn solve(self, grammar: &Grammar, report: &mut Report) -> Vec<Vec<Kind>> {
        let mut firsts = vec![0];
        grammar.functions.iter().for_each(|function| firsts.push(firsts[firsts.len() - 1] + function.params.len()));
        let number = |(function, index): Param| firsts[function] + index;
        let mut groups = UnionFind::<usize>::new(firsts[grammar.functions.len()]);
        for (from, to) in self.passed_on {
            groups.union(number(from), number(to));
        }
        let mut known = vec![None; groups.len()];
        for (param, kind, span) in self.uses.into_iter().chain(self.arguments) {
            let (first_kind, first) = *known[groups.find(number(param))].get_or_insert((kind, span));
            if first_kind != kind {
                let function = &grammar.functions[param.0];
                let [here, there] =
                    [kind, first_kind].map(|kind| if kind == Kind::Bytes { "bytes" } else { "an integer" });
                let param = format!("`{}` of `/{}`", function.params[param.1].text, function.name.text);
                report
                    .add(Code::ArgumentKind, span, format!("{param} would hold {here} here, but it holds {there}"))
                    .related(first, format!("this makes it {there}"));
            }
        }
        let kind = |number: usize| known[groups.find(number)].map_or(Kind::Integer, |(kind, _)| kind);
        firsts.windows(2).map(|range| (range[0]..range[1]).map(kind).collect()).collect()
    }
}

//! Infers whether each parameter holds an integer or bytes, and which literals it can be given.
//!
//! A parameter that is passed on as another is of the same kind, so the two are put in one group. Each use and each
//! argument then speaks for a whole group, and two that disagree are an error.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use crate::syntax::ast::Grammar;
use crate::syntax::diagnostic::{Code, Report};
use crate::syntax::source::Span;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Integer,
    Bytes,
}

#[derive(Debug, Clone, Default)]
pub struct ParamFacts {
    pub kind: Kind,
    /// The literals that can reach it.
    pub literals: IndexSet<Vec<u8>>,
    /// Whether the value of an expression can reach it too.
    pub is_computed: bool,
}

/// The index of a function, and of one of its parameters.
pub type Param = (usize, usize);

/// What the bodies have shown of the parameters.
#[derive(Debug, Default)]
pub struct Evidence {
    pub uses: Vec<(Param, Kind, Span)>,
    pub arguments: Vec<(Param, Kind, Span)>,
    pub passed_on: Vec<(Param, Param)>,
    pub literals: Vec<(Param, Vec<u8>)>,
    pub computed: Vec<Param>,
}

impl Evidence {
    /// For each function, what is known of its parameters.
    pub fn solve(self, grammar: &Grammar, report: &mut Report) -> Vec<Vec<ParamFacts>> {
        let mut firsts = vec![0];
        for function in &grammar.functions {
            firsts.push(firsts[firsts.len() - 1] + function.params.len());
        }
        let number = |(function, index): Param| firsts[function] + index;
        let mut groups = UnionFind::<usize>::new(firsts[grammar.functions.len()]);
        for (from, to) in self.passed_on {
            groups.union(number(from), number(to));
        }

        let mut facts = vec![ParamFacts::default(); groups.len()];
        let mut decided_at = vec![None; groups.len()];
        for (param, kind, span) in self.uses.into_iter().chain(self.arguments) {
            let group = groups.find(number(param));
            match decided_at[group] {
                None => (facts[group].kind, decided_at[group]) = (kind, Some(span)),
                Some(first) if facts[group].kind != kind => {
                    report_conflict(grammar, param, kind, [span, first], report)
                }
                Some(_) => {}
            }
        }
        for (param, bytes) in self.literals {
            facts[groups.find(number(param))].literals.insert(bytes);
        }
        for param in self.computed {
            facts[groups.find(number(param))].is_computed = true;
        }
        let of_function =
            |range: &[usize]| (range[0]..range[1]).map(|param| facts[groups.find(param)].clone()).collect();
        firsts.windows(2).map(of_function).collect()
    }
}

fn report_conflict(grammar: &Grammar, param: Param, kind: Kind, [span, first]: [Span; 2], report: &mut Report) {
    let function = &grammar.functions[param.0];
    let [here, there] = if kind == Kind::Bytes { ["bytes", "an integer"] } else { ["an integer", "bytes"] };
    let param = format!("`{}` of `/{}`", function.params[param.1].text, function.name.text);
    report
        .add(Code::ArgumentKind, span, format!("{param} would hold {here} here, but it holds {there}"))
        .related(first, format!("this makes it {there}"));
}

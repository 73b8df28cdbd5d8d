//! Chooses the names of rules and types. A rule keeps its own unless descent needs that for something else.

use std::collections::HashSet;

use descent_compiler::resolve::is_own_word;

use super::builtins;
use super::syntax::{Kind, Modifier, Pest};

/// Each list has an entry for each rule.
pub struct Names {
    pub rules: Vec<String>,
    /// A silent rule has none.
    pub types: Vec<Option<String>>,
}

/// `key_value`, `KEY_VALUE` and `keyValue` all give `KeyValue`.
pub fn pascal_case(name: &str) -> String {
    let capitalised = |word: &str| {
        let (first, rest) = word.split_at(1);
        let is_shouted = !word.bytes().any(|byte| byte.is_ascii_lowercase());
        first.to_uppercase() + &if is_shouted { rest.to_lowercase() } else { rest.to_owned() }
    };
    name.split('_').filter(|word| !word.is_empty()).map(capitalised).collect()
}

impl Names {
    pub fn choose(pest: &Pest) -> Names {
        let needed = builtins_in_use(pest);
        let wanted: Vec<_> = pest.rules.iter().map(|rule| Some(rule.name.clone())).collect();
        let rules = distinct(&wanted, "_rule", |name| name == "error" || is_own_word(name) || needed.contains(name));

        let type_of = |name: &str| match pascal_case(name) {
            name if name.starts_with(|first: char| first.is_ascii_alphabetic()) => name,
            digits => format!("Rule{digits}"),
        };
        let wanted = pest.rules.iter().map(|rule| (rule.modifier != Modifier::Silent).then(|| type_of(&rule.name)));
        let wanted: Vec<_> = wanted.collect();
        let halves = wanted.iter().flatten().flat_map(|name| [format!("{name}Start"), format!("{name}End")]);
        let halves: HashSet<_> = halves.collect();
        let is_reserved =
            |name: &str| name == "Error" || is_own_word(name) || halves.contains(name) || needed.contains(name);
        Names { rules: rules.into_iter().flatten().collect(), types: distinct(&wanted, "Rule", is_reserved) }
    }
}

/// The patterns that stand for pest's built-ins. A rule of such a name would hide it.
fn builtins_in_use(pest: &Pest) -> HashSet<String> {
    let exprs = pest.rules.iter().flat_map(|rule| rule.body.family());
    let patterns = exprs.filter_map(|expr| match &expr.kind {
        Kind::Name(name) if pest.index(name).is_none() => builtins::pattern(name),
        Kind::Push(_) => Some("push".to_owned()),
        Kind::PushLiteral(_) => Some("push_text".to_owned()),
        Kind::Slice { .. } => Some("pushed".to_owned()),
        Kind::Repeat { .. } if expr.is_plus => Some("list1".to_owned()),
        _ => None,
    });
    patterns.collect()
}

/// The names, with the suffix and perhaps a number after each that is reserved or has come before.
fn distinct(wanted: &[Option<String>], suffix: &str, is_reserved: impl Fn(&str) -> bool) -> Vec<Option<String>> {
    let all: HashSet<_> = wanted.iter().flatten().collect();
    let mut given = HashSet::new();
    let mut choose = |name: &String| {
        let numbered = (2..).map(|number| format!("{name}{suffix}{number}"));
        let mut candidates = [name.clone(), format!("{name}{suffix}")].into_iter().chain(numbered);
        let is_free = |new: &String| {
            let is_anothers = |new: &String| new != name && all.contains(new);
            let with_halves = ["", "Start", "End"].map(|half| format!("{new}{half}"));
            !is_reserved(new) && !given.contains(new) && (new == name || !with_halves.iter().any(is_anothers))
        };
        let chosen = candidates.find(is_free).expect("the numbers never end");
        given.insert(chosen.clone());
        chosen
    };
    wanted.iter().map(|name| name.as_ref().map(&mut choose)).collect()
}

//! Folds the lines of a file into a grammar. A line that cannot be read is reported and left out.

use descent_compiler::syntax::ast::*;
use descent_compiler::syntax::diagnostic::{Code, Remedy, Report};

use super::cells;
use super::generated::{NodeKind as Kind, TreeBuilder};
use super::rules::{self, OpenPattern};
use super::syntax::{Folded, Mistake, Part};

const DEFAULT_STACK_CAPACITY: i64 = 1024;
const TAB_WIDTH: u32 = 8;
const AFTER_A_RULE: &str = "a rule starts with `rule`, `token`, `tight`, `spaced`, `atomic` or `operators`, and an \
    operator's line with `left`, `right`, `prefix` or `postfix`; a line that continues a pattern has no `|`";

const AFTER_A_TABLE: &str = "the rule that ends a keyword table has no space after its `|`";

/// What the next rows belong to.
#[derive(PartialEq, Clone, Copy)]
enum Owner {
    Nothing,
    Function,
    Template,
    Rule,
    /// A line that could not be read.
    Lost,
}

struct Fold<'g> {
    grammar: &'g mut Grammar,
    owner: Owner,
    /// The pattern of the last declaration, unless a line of it could not be read.
    pattern: Option<OpenPattern>,
    /// The lines so far are those of a keyword table.
    in_table: bool,
    /// Each with what would mend it.
    mistakes: Vec<(Mistake, Option<Remedy>)>,
}

pub fn fold(file: u32, grammar: &mut Grammar, report: &mut Report) {
    let text = report.sources.text(file);
    let mut fold = Fold { grammar, owner: Owner::Nothing, pattern: None, in_table: false, mistakes: Vec::new() };
    let mut builder = TreeBuilder::new();
    super::parser(text).parse(|event| {
        let ends_line = matches!(event, super::generated::Event::LineEnd { .. });
        builder.push(event);
        if ends_line {
            let tree = std::mem::take(&mut builder).finish();
            for line in tree.roots() {
                let (line, was_in_table) = (Part::new(line, file, text), fold.in_table);
                if let Err(mistake) = fold.line(&line) {
                    fold.mistakes.push((mistake, line.remedy_in_table(text).filter(|_| was_in_table)));
                }
            }
        }
    });
    fold.close_pattern();
    for (Mistake { code, span, message, help }, remedy) in fold.mistakes {
        let found = report.sources.text(file).get(span.start as usize..).and_then(|rest| rest.chars().next());
        let invisible =
            found.filter(|found| (found.is_control() || found.is_whitespace()) && !" \t\r\n".contains(*found));
        let hint =
            invisible.map(|found| format!("the invisible character U+{:04X} stands here; remove it", found as u32));
        let diagnostic = report.add(code, span, message);
        diagnostic.help = match &remedy {
            Some(Remedy::Replace(_, new)) if new.is_empty() => Some(AFTER_A_TABLE.to_owned()),
            Some(_) => Some("in a keyword table, quote a word that starts as a declaration does".to_owned()),
            None => hint.or(help.map(str::to_owned)),
        };
        diagnostic.remedy = remedy;
    }
}

/// The column that the blanks at a line's start reach.
pub fn indentation(blanks: &str) -> u32 {
    blanks
        .chars()
        .fold(0, |column, blank| if blank == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
}

/// Whether a cell that starts with such a node declares something.
pub fn is_declaration(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Parser
            | Include
            | EntryPoint
            | Type
            | Const
            | Var
            | Stack
            | NamedClass
            | Keywords
            | Keyword
            | Rows
            | Function
            | State
            | Word
    ) || rules::holds_pattern(kind)
}

fn misplaced<T>(part: &Part, message: &str) -> Folded<T> {
    Err(Mistake { code: Code::Misplaced, span: part.span, message: message.to_owned(), help: None })
}

impl Fold<'_> {
    fn line(&mut self, line: &Part) -> Folded<()> {
        let of_kind = |kind| line.parts.iter().filter(move |part| part.kind == kind);
        self.note_anywhere(line);
        let cells: Vec<_> = of_kind(Kind::Cell).filter(|cell| !cell.parts.is_empty()).collect();
        let first_kind = cells.first().map(|first| first.parts[0].kind);
        if let Some(kind) = first_kind.filter(|&kind| is_declaration(kind)) {
            self.in_table = matches!(kind, Kind::Keywords | Kind::Keyword);
        }
        if first_kind.is_some_and(|kind| kind != Kind::More) {
            self.close_pattern();
        }
        if first_kind.is_some_and(|kind| kind == Kind::More || rules::holds_pattern(kind)) {
            return self.pattern_line(&cells, line.error());
        }
        let result = match (cells.first(), line.error()) {
            (Some(first), error) if is_declaration(first.parts[0].kind) => {
                // What a broken line declares is still taken, or every use of it would be an error too.
                let declared = self
                    .declaration(first)
                    .and_then(|()| if error.is_none() { self.entry_actions(&cells) } else { Ok(()) });
                error.map_or(declared, Err)
            }
            (_, Some(error)) if self.owner == Owner::Rule => Err(Mistake { help: Some(AFTER_A_RULE), ..error }),
            (_, Some(error)) => Err(error),
            (Some(_), None) => self.row(&cells, line.parts[0].text),
            (None, None) => Ok(()),
        };
        if let (Err(_), Owner::Function, Some(function)) = (&result, self.owner, self.grammar.functions.last_mut()) {
            function.damaged = true;
        }
        result
    }

    /// Notes what counts however deep it lies. A pattern that goes on over several lines has comments inside it.
    fn note_anywhere(&mut self, part: &Part) {
        self.grammar.allowed.extend((part.kind == Kind::Allow).then(|| part.name()));
        if matches!(part.kind, Kind::Quoted | Kind::HexChar | Kind::Text) {
            self.grammar.keeps_bom |= part.string().is_ok_and(|text| text.contains('\u{feff}'));
        }
        for inner in &part.parts {
            self.note_anywhere(inner);
        }
    }

    fn pattern_line(&mut self, cells: &[&Part], error: Option<Mistake>) -> Folded<()> {
        let kind = cells[0].parts[0].kind;
        if kind != Kind::More {
            // What a broken line declares is still taken, or every use of it would be an error too.
            self.owner = Owner::Rule;
            match rules::declare(cells[0], self.grammar) {
                Ok(pattern) => self.pattern = Some(pattern),
                Err(mistake) => return Err(error.unwrap_or(mistake)),
            }
        }
        let result = match (error, &mut self.pattern) {
            (Some(error), _) if cells[0].error().is_none() && cells.len() > 1 => {
                Err(Mistake { help: Some("`|` starts a new cell; a choice is written `a / b`"), ..error })
            }
            (Some(error), _) => Err(error),
            (None, Some(pattern)) => pattern.extend(cells, self.grammar),
            (None, None) => Ok(()),
        };
        if result.is_err() {
            self.pattern = None;
            if let Some(function) = self.grammar.functions.last_mut() {
                function.damaged = true;
            }
        }
        result
    }

    fn close_pattern(&mut self) {
        if let Some(Err(span)) = self.pattern.take().map(|pattern| pattern.close(self.grammar)) {
            let message = "expected a pattern after this".to_owned();
            self.mistakes.push((Mistake { code: Code::Syntax, span, message, help: None }, None));
        }
    }

    fn row(&mut self, cells: &[&Part], indent: &str) -> Folded<()> {
        let row = Row { indent: indentation(indent), ..cells::row(cells)? };
        match (self.owner, self.grammar.functions.last_mut(), self.grammar.templates.last_mut()) {
            (Owner::Function, Some(function), _) => {
                function.states.last_mut().map_or(&mut function.rows, |state| &mut state.rows).push(row)
            }
            (Owner::Template, _, Some(template)) => template.rows.push(row),
            (Owner::Lost, ..) => {}
            (Owner::Rule, ..) => {
                return misplaced(cells[0], "a rule has no rows; continue its pattern on a line with no `|`");
            }
            _ => return misplaced(cells[0], "this is no declaration, and as a row it has no function above it"),
        }
        Ok(())
    }

    fn entry_actions(&mut self, cells: &[&Part]) -> Folded<()> {
        let (kind, Some(second)) = (cells[0].parts[0].kind, cells.get(1)) else { return Ok(()) };
        if !matches!(kind, Kind::Function | Kind::State) {
            return misplaced(second, "this declaration takes no more cells");
        }
        let row = cells::row(&cells[1..])?;
        if row.test != Test::Always || row.transition.is_some() || row.description.is_some() {
            let culprit = if row.transition.is_some() { cells[cells.len() - 1] } else { second };
            return misplaced(culprit, "only actions can stand on a function's or a state's line");
        }
        if let (Owner::Function, Some(function)) = (self.owner, self.grammar.functions.last_mut()) {
            *function.states.last_mut().map_or(&mut function.actions, |state| &mut state.actions) = row.actions;
        }
        Ok(())
    }

    fn declaration(&mut self, cell: &Part) -> Folded<()> {
        let (head, grammar) = (&cell.parts[0], &mut *self.grammar);
        let mut parts: Vec<_> =
            cell.parts[1..].iter().take_while(|part| !matches!(part.kind, Kind::Error(_))).collect();
        take_modifier(head.kind, &mut parts, grammar);
        // `:fallback` is a word of keyword tables, and elsewhere a name like any other.
        let kinds: Vec<_> = parts
            .iter()
            .map(|part| if part.kind == Kind::Fallback && head.kind != Kind::Keywords { Kind::Name } else { part.kind })
            .collect();
        let plain = |index: usize| !parts[index].text.starts_with(':');
        let params = |from: usize| (from..parts.len()).all(|index| kinds[index] == Kind::Name && !plain(index));
        let names = |from: usize| parts[from..].iter().map(|part| part.name()).collect();
        let integer = |default| {
            Ok(Integer { name: parts[0].name(), value: parts.get(1).map_or(Ok(default), |value| value.number())? })
        };
        let owner = self.owner;
        if matches!(head.kind, Kind::Function | Kind::Rows) {
            self.owner = Owner::Lost;
        }
        match (head.kind, &kinds[..]) {
            (Kind::Parser, [Kind::Name]) if plain(0) => grammar.parsers.push(parts[0].name()),
            (Kind::Include, [Kind::Quoted]) => grammar.includes.push(Name::new(parts[0].string()?, parts[0].span)),
            (Kind::EntryPoint, [Kind::Call]) if parts[0].parts.len() == 1 => {
                grammar.entry_points.push(parts[0].call()?.name)
            }
            (Kind::Type, [Kind::Name, kind @ (Kind::Bracket | Kind::Content | Kind::Internal)]) => {
                let kind = match kind {
                    Kind::Bracket => TypeKind::Bracket,
                    Kind::Content => TypeKind::Content,
                    _ => TypeKind::Internal,
                };
                grammar.types.push(Type { name: parts[0].name(), kind });
            }
            (Kind::Type, [Kind::Name, Kind::Name]) => {
                let kind = match parts[1].text {
                    "FRAGMENT" => TypeKind::Fragment,
                    "INTEGER" => TypeKind::Number(NumberKind::Signed),
                    "UNSIGNED" => TypeKind::Number(NumberKind::Unsigned),
                    "FLOAT" => TypeKind::Number(NumberKind::Float),
                    _ => return cell.mistake(format!("expected `{}`", form(head.kind))),
                };
                grammar.types.push(Type { name: parts[0].name(), kind });
            }
            (Kind::Const, [Kind::Name, Kind::Number]) => {
                grammar.constants.push(integer(0)?);
            }
            (Kind::Var, [Kind::Name] | [Kind::Name, Kind::Number]) if plain(0) => {
                grammar.variables.push(integer(0)?);
            }
            (Kind::Stack, [Kind::Name] | [Kind::Name, Kind::Number]) if plain(0) => {
                grammar.stacks.push(integer(DEFAULT_STACK_CAPACITY)?);
            }
            (Kind::NamedClass, [Kind::Name, Kind::Class]) => {
                grammar.classes.push(NamedClass { name: parts[0].name(), class: parts[1].class()? })
            }
            (Kind::Word, [Kind::Class]) => grammar.words.push(parts[0].class()?),
            (Kind::Keywords, [Kind::Name] | [Kind::Name, Kind::Fallback, Kind::Call]) if plain(0) => {
                let fallback = parts.get(2).map(|call| call.call()).transpose()?;
                grammar.keywords.push(Keywords { name: parts[0].name(), fallback, words: Vec::new() });
            }
            (Kind::Keyword, [_, Kind::Name]) => {
                let word = Keyword { word: parts[0].bytes()?, span: parts[0].span, event: parts[1].name() };
                if let Some(set) = grammar.keywords.last_mut() {
                    set.words.push(word);
                }
            }
            (Kind::Rows, [Kind::Name, ..]) if plain(0) && params(1) => {
                grammar.templates.push(Template { name: parts[0].name(), params: names(1), rows: Vec::new() });
                self.owner = Owner::Template;
            }
            (Kind::Function, [Kind::Name, ..]) if plain(0) => {
                let returns = parts.get(2).filter(|_| kinds[1] == Kind::Returns).map(|part| part.name());
                let first_param = if returns.is_some() { 3 } else { 1 };
                let is_sound = params(first_param);
                let params = if is_sound { names(first_param) } else { Vec::new() };
                grammar.functions.push(Function { name: parts[0].name(), returns, params, ..Function::default() });
                self.owner = Owner::Function;
                if !is_sound {
                    return cell.mistake(format!("expected `{}`", form(head.kind)));
                }
            }
            (Kind::State, _) if owner != Owner::Function => {
                return if owner == Owner::Lost {
                    Ok(())
                } else {
                    misplaced(cell, "a state needs a function above it")
                };
            }
            (Kind::State, _) => {
                let name = parts.first().map_or_else(|| head.name(), |name| name.name());
                if let Some(function) = grammar.functions.last_mut() {
                    function.states.push(State { name, ..State::default() });
                }
                if parts.len() != 1 || !params(0) {
                    return cell.mistake(format!("expected `{}`", form(head.kind)));
                }
            }
            (kind, _) => return cell.mistake(format!("expected `{}`", form(kind))),
        }
        Ok(())
    }
}

/// Notes the word that a declaration can have after its name, and takes it out. Elsewhere it is a name like any other.
fn take_modifier(declaration: Kind, parts: &mut Vec<&Part>, grammar: &mut Grammar) {
    let mut take = |word: &str| {
        let at = (1..parts.len()).find(|&at| parts[at].kind == Kind::Name && parts[at].text == word)?;
        parts.remove(at);
        Some(parts[0].name())
    };
    match declaration {
        Kind::Parser => {
            grammar.is_protocol |= take("PROTOCOL").is_some();
            grammar.keeps_bom |= take("KEEP_BOM").is_some();
        }
        Kind::Var => grammar.public.extend(take("PUBLIC")),
        Kind::Keywords => grammar.in_any_case.extend(take("ANY_CASE")),
        _ => {}
    }
}

fn form(declaration: Kind) -> &'static str {
    match declaration {
        Kind::Parser => "parser NAME`, `parser NAME PROTOCOL` or `parser NAME KEEP_BOM",
        Kind::Include => "include 'file.desc'",
        Kind::EntryPoint => "entry-point /function",
        Kind::Type => {
            "type[Name]` and then `BRACKET`, `CONTENT`, `INTERNAL`, `FRAGMENT`, `INTEGER`, `UNSIGNED` or `FLOAT"
        }
        Kind::Const => "const[NAME] 12",
        Kind::Var => "var[name]`, `var[name] 12` or `var[name] 12 PUBLIC",
        Kind::Stack => "stack[name]` or `stack[name] 64",
        Kind::NamedClass => "class[NAME] <…>",
        Kind::Keywords => "keywords[set]`, `keywords[set] ANY_CASE` or `keywords[set] :fallback /function",
        Kind::Rows => "rows[name] :parameter …",
        Kind::Function => "function[name:Type] :parameter …",
        Kind::State => "state[:name]",
        Kind::Word => "word <…>",
        _ => "word => Type",
    }
}

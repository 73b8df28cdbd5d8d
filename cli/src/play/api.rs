//! The calls that the page makes. Each takes JSON and gives JSON; `page/server.js` has their types.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::UNIX_EPOCH;

use descent_compiler::targets::Target;
use descent_gen::{Grammar, Options};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::examples;
use super::files::Own;
use super::http::Refusal;
use super::input::{Input, MAX_INPUT, Notation, spell, too_large};
use super::parse::Parse;
use super::project::Project;
use descent_tools::diagram;
use descent_tools::parses::find_name;

const MOST_ROWS: usize = 500;

/// The last few results of one kind.
struct Recent<T> {
    results: Mutex<VecDeque<(u64, Arc<T>)>>,
    capacity: usize,
}

impl<T> Recent<T> {
    fn new(capacity: usize) -> Self {
        Recent { results: Mutex::default(), capacity }
    }

    fn add(&self, result: T) -> u64 {
        let mut results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        // A page can outlive its server, and must not take the next one's results for those that it has.
        let first = || UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64;
        let id = results.front().map_or_else(first, |(last, _)| last + 1);
        results.truncate(self.capacity - 1);
        results.push_front((id, Arc::new(result)));
        id
    }

    fn get(&self, id: u64) -> Result<Arc<T>, Refusal> {
        let results = self.results.lock().unwrap_or_else(PoisonError::into_inner);
        let found = results.iter().find(|(known, _)| *known == id);
        found.map(|(_, result)| result.clone()).ok_or(Refusal(410, "that result is no longer kept".to_owned()))
    }
}

pub struct Playground {
    own: Option<Own>,
    projects: Recent<Project>,
    parses: Recent<Parse>,
    /// The ticket of the last parse that the page has stopped waiting for.
    abandoned: AtomicU64,
}

#[derive(Deserialize)]
struct Check {
    root: String,
    /// It is the user's own grammar, and no example.
    own: bool,
    files: HashMap<String, String>,
}

#[derive(Deserialize)]
struct Typed {
    entry: Option<String>,
    text: String,
    notation: Notation,
}

impl Typed {
    fn input(&self) -> Result<Input, Refusal> {
        Input::read(&self.text, self.notation).map_err(unusable)
    }
}

#[derive(Deserialize)]
struct Run {
    grammar: u64,
    #[serde(flatten)]
    input: Typed,
    /// A number of the page's choice, by which it can abandon the parse.
    ticket: Option<u64>,
}

#[derive(Deserialize)]
struct Abandon {
    ticket: u64,
}

/// Something of a grammar: a function or a target.
#[derive(Deserialize)]
struct OfGrammar {
    grammar: u64,
    #[serde(default)]
    name: String,
}

/// Some rows or steps of a parse.
#[derive(Deserialize)]
struct OfParse {
    parse: u64,
    #[serde(default)]
    from: usize,
    #[serde(default)]
    count: usize,
}

fn read<T: DeserializeOwned>(body: &[u8]) -> Result<T, Refusal> {
    serde_json::from_slice(body).map_err(|error| Refusal(400, format!("cannot read the call: {error}")))
}

fn unusable(cause: String) -> Refusal {
    Refusal(422, cause)
}

fn valid(project: &Project) -> Result<&Grammar, Refusal> {
    project.grammar().ok_or(unusable("the grammar has errors".to_owned()))
}

impl Playground {
    pub fn new(own: Option<Own>) -> Playground {
        Playground { own, projects: Recent::new(16), parses: Recent::new(3), abandoned: AtomicU64::new(u64::MAX) }
    }

    pub fn answer(&self, call: &str, body: &[u8]) -> Result<Value, Refusal> {
        match call {
            "start" => Ok(self.start()),
            "check" => Ok(self.check(&read(body)?)),
            "warnings" => Ok(self.projects.get(read::<OfGrammar>(body)?.grammar)?.all_diagnostics()),
            "diagram" => self.diagram(&read(body)?),
            "code" => self.code(&read(body)?),
            "parse" => self.parse(&read(body)?),
            "abandon" => {
                self.abandoned.store(read::<Abandon>(body)?.ticket, Ordering::Relaxed);
                Ok(Value::Null)
            }
            "case" => self.case(&read(body)?, &read(body)?),
            "bytes" => Ok(read::<Typed>(body)?.input()?.bytes.into()),
            "tree" | "events" | "steps" => {
                let OfParse { parse, from, count } = read(body)?;
                let (parse, rows) = (self.parses.get(parse)?, from..from.saturating_add(count.clamp(1, MOST_ROWS)));
                match call {
                    "tree" => Ok(parse.tree_rows(rows)),
                    "events" => Ok(parse.event_rows(rows)),
                    _ => parse.steps(rows).map_err(unusable),
                }
            }
            _ => Err(Refusal(404, format!("there is no call `{call}`"))),
        }
    }

    fn start(&self) -> Value {
        let start = |root: &str, own: bool, text: &str, input: &[u8]| {
            let (notation, input) = spell(input);
            json!({ "root": root, "own": own, "text": text.replace("\r\n", "\n"), "input": input, "notation": notation })
        };
        let mut starts = Vec::new();
        if let Some(own) = &self.own {
            starts.push(start(
                &own.root.file_name().unwrap_or_default().to_string_lossy(),
                true,
                &own.text(),
                &own.input,
            ));
        }
        starts.extend(examples::all().map(|(name, text, input)| start(name, false, text, input)));
        json!({
            "starts": starts,
            "ownPath": self.own.as_ref().map(|own| own.root.to_string_lossy()),
            "targets": Vec::from_iter(Target::built_in_names()),
            "maxInput": MAX_INPUT,
            "tooLarge": too_large(),
        })
    }

    fn project(&self, Check { root, own, files }: &Check) -> Project {
        Project::new(root, files, self.own.as_ref().filter(|_| *own))
    }

    fn check(&self, check: &Check) -> Value {
        let project = self.project(check);
        let mut description = project.describe();
        description["id"] = self.projects.add(project).into();
        description
    }

    fn parse(&self, run: &Run) -> Result<Value, Refusal> {
        let (entry, input) = (run.input.entry.as_deref(), run.input.input()?);
        let is_abandoned = || run.ticket == Some(self.abandoned.load(Ordering::Relaxed));
        let project = self.projects.get(run.grammar)?;
        let parse = Parse::new(&project, entry, input, &is_abandoned).map_err(unusable)?;
        let mut summary = parse.summary.clone();
        summary["id"] = self.parses.add(parse).into();
        Ok(summary)
    }

    /// It takes the texts themselves, as another tab may have pushed out the results.
    fn case(&self, check: &Check, typed: &Typed) -> Result<Value, Refusal> {
        let parse = Parse::new(&Arc::new(self.project(check)), typed.entry.as_deref(), typed.input()?, &|| false);
        Ok(parse.map_err(unusable)?.as_case().into())
    }

    fn diagram(&self, OfGrammar { grammar, name }: &OfGrammar) -> Result<Value, Refusal> {
        let project = self.projects.get(*grammar)?;
        let grammar = valid(&project)?;
        let names = grammar.compiled().resolved.grammar.functions.iter().map(|function| function.name.text.as_str());
        let function = find_name("function", name, names).map_err(unusable)?;
        let marker = |span| {
            let [file, start, end] = project.place(span);
            format!("data-place=\"{file},{start},{end}\"")
        };
        Ok(diagram::picture(grammar, function.into(), Some(&marker)).into())
    }

    fn code(&self, OfGrammar { grammar, name }: &OfGrammar) -> Result<Value, Refusal> {
        // Any other name would be taken for a folder of templates.
        if !Target::built_in_names().any(|known| known == name) {
            return Err(unusable(format!("there is no target `{name}`")));
        }
        let project = self.projects.get(*grammar)?;
        let generated = valid(&project)?.render(&Options::new().target(name));
        Ok(generated.map_err(|error| unusable(error.to_string()))?.code.into())
    }
}

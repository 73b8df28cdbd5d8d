//! The open documents, the files around them, and which grammar each is a part of.
//!
//! An included file does not say who includes it. So the includes of every grammar nearby are read, and a file belongs
//! to each *root* above it: a grammar that includes it, directly or not, and that nothing includes.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use descent_gen::reader::{decode, load_with};
use serde_json::Value;

use super::address::{Address, identity};
use super::analysis::Analysis;
use super::cases::Run;
use super::text::{Position, Range, Text};
use super::{Refusal, read};
use crate::serving::read_regular;

/// Bounds the look through a huge workspace for grammars.
const MOST_ENTRIES_LISTED: usize = 20_000;
/// How many of the folders above an open file are looked in too.
const FOLDERS_ABOVE: usize = 3;

struct Document {
    uri: String,
    text: Text,
    includes: Vec<PathBuf>,
    /// Its own, and those of what it includes.
    addresses: Vec<Address>,
}

/// Every path in here is an [`identity`].
#[derive(Default)]
pub struct Workspace {
    folders: BTreeMap<PathBuf, Address>,
    documents: BTreeMap<PathBuf, Document>,
    /// What each grammar on the disk includes.
    on_disk: Option<BTreeMap<PathBuf, Vec<PathBuf>>>,
    /// By their roots.
    analyses: BTreeMap<PathBuf, Arc<Analysis>>,
    /// For each open test file.
    runs: BTreeMap<PathBuf, Arc<Run>>,
}

/// A place in a grammar that a request is about.
pub struct Cursor {
    pub analysis: Arc<Analysis>,
    pub file: u32,
    pub offset: usize,
}

impl Cursor {
    pub fn text(&self) -> &Text {
        &self.analysis.files[self.file as usize].text
    }
}

pub fn is_test_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "test")
}

fn path_of(uri: &str) -> PathBuf {
    identity(&Address::parse(uri).path)
}

/// The file that a request or a notification is about.
pub fn document_of(params: &Value) -> Result<PathBuf, Refusal> {
    Ok(path_of(&read::<String>(&params["textDocument"]["uri"])?))
}

fn includes_of(path: &Path, text: &str) -> Vec<PathBuf> {
    includes_as_spelled(path, text).iter().map(|included| identity(included)).collect()
}

fn includes_as_spelled(path: &Path, text: &str) -> Vec<PathBuf> {
    let lines: String = text.split_inclusive('\n').filter(|line| line.contains("include")).collect();
    load_with(path, lines.as_bytes(), &|_| Ok(Vec::new())).paths.split_off(1)
}

impl Workspace {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Workspace {
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let folders = listed.chain([&params["rootUri"]]).filter_map(Value::as_str).map(Address::parse);
        Workspace { folders: folders.map(|folder| (identity(&folder.path), folder)).collect(), ..Workspace::default() }
    }

    pub fn open(&mut self, params: &Value) -> Result<(), Refusal> {
        let document = &params["textDocument"];
        self.store(read(&document["uri"])?, Text::new(&read::<String>(&document["text"])?));
        self.forget_disk();
        Ok(())
    }

    pub fn change(&mut self, params: &Value) -> Result<(), Refusal> {
        let document = self.documents.get(&document_of(params)?).ok_or("the document is not open".to_owned())?;
        let mut text = document.text.clone();
        for change in read::<Vec<Value>>(&params["contentChanges"])? {
            let new: String = read(&change["text"])?;
            text = match read::<Option<Range>>(&change["range"])? {
                Some(range) => text.changed(range, &new),
                None => Text::new(&new),
            };
        }
        self.store(document.uri.clone(), text);
        Ok(())
    }

    fn store(&mut self, uri: String, text: Text) {
        let own = Address::parse(&uri);
        let (path, spelled) = (identity(&own.path), includes_as_spelled(&own.path, text.as_str()));
        let includes = spelled.iter().map(|included| identity(included)).collect();
        let mut addresses: Vec<_> = spelled.iter().map(|included| own.with_path(included)).collect();
        addresses.insert(0, own);
        self.documents.insert(path, Document { uri, text, includes, addresses });
    }

    pub fn close(&mut self, params: &Value) -> Result<(), Refusal> {
        let path = document_of(params)?;
        self.documents.remove(&path);
        self.runs.remove(&path);
        self.reread(path);
        Ok(())
    }

    /// Takes the parameters of `didChangeWatchedFiles`.
    pub fn change_on_disk(&mut self, params: &Value) -> Result<(), Refusal> {
        for change in read::<Vec<Value>>(&params["changes"])? {
            self.reread(path_of(&read::<String>(&change["uri"])?));
        }
        Ok(())
    }

    fn reread(&mut self, path: PathBuf) {
        let includes = self.text(&path).map(|text| includes_of(&path, text.as_str()));
        match (&mut self.on_disk, includes) {
            (Some(on_disk), Some(includes)) if !is_test_file(&path) => on_disk.insert(path, includes),
            (Some(on_disk), _) => on_disk.remove(&path),
            (None, _) => None,
        };
    }

    /// Has the grammars nearby listed and read again, which takes a while in a large workspace.
    pub fn forget_disk(&mut self) {
        self.on_disk = None;
    }

    pub fn open_paths(&self) -> Vec<PathBuf> {
        self.documents.keys().cloned().collect()
    }

    /// The editor's own spelling, or else that of the nearest place which it knows.
    pub fn uri(&self, path: &Path) -> String {
        if let Some(document) = self.documents.get(path) {
            return document.uri.clone();
        }
        let known = self.folders.values().chain(self.documents.values().flat_map(|document| &document.addresses));
        let nearest = known.filter_map(|address| address.way_to(path)).min_by_key(|(distance, _)| *distance);
        nearest.map_or_else(|| Address::of(path), |(_, address)| address).uri()
    }

    /// The path by which the editor has opened a file. Includes are found from there, even if it is a link.
    pub fn as_opened(&self, path: &Path) -> PathBuf {
        self.documents.get(path).map_or_else(|| path.to_owned(), |document| Address::parse(&document.uri).path)
    }

    /// What the editor has, or else what the disk has.
    pub fn bytes(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.documents.get(&identity(path)) {
            Some(document) => Ok(document.text.as_str().into()),
            None => read_regular(path),
        }
    }

    pub fn text(&self, path: &Path) -> Option<Text> {
        if let Some(document) = self.documents.get(path) {
            return Some(document.text.clone());
        }
        let bytes = read_regular(path).ok()?;
        // `decode` would add a line end.
        let text = String::from_utf8(bytes.clone()).ok().or_else(|| decode(&bytes).ok())?;
        Some(Text::new(text.trim_start_matches('\u{feff}')))
    }

    /// The grammars that a file is a part of. The nearest comes first.
    pub fn roots(&mut self, path: &Path) -> Vec<PathBuf> {
        if self.on_disk.is_none() {
            let read_includes = |path: PathBuf| Some((path.clone(), includes_of(&path, self.text(&path)?.as_str())));
            self.on_disk = Some(self.grammars_nearby().into_iter().filter_map(read_includes).collect());
        }
        let mut includes: BTreeMap<_, _> = self.on_disk.iter().flatten().collect();
        includes.extend(self.documents.iter().map(|(path, document)| (path, &document.includes)));

        let (mut roots, mut seen) = (Vec::new(), BTreeSet::from([path]));
        let mut pending = VecDeque::from([path]);
        while let Some(next) = pending.pop_front() {
            let includers: Vec<_> = includes.iter().filter(|(_, list)| list.iter().any(|file| file == next)).collect();
            if includers.is_empty() {
                roots.push(next.to_owned());
            }
            pending.extend(includers.into_iter().map(|(path, _)| path.as_path()).filter(|path| seen.insert(path)));
        }
        // Files that include each other have no root, and an error to report.
        if roots.is_empty() { vec![path.to_owned()] } else { roots }
    }

    fn grammars_nearby(&self) -> BTreeSet<PathBuf> {
        let around = self.documents.keys().flat_map(|path| path.ancestors().skip(1).take(1 + FOLDERS_ABOVE));
        // Each folder, and whether those inside it count too.
        let mut pending: VecDeque<_> =
            BTreeSet::from_iter(around).iter().map(|path| (path.to_path_buf(), false)).collect();
        pending.extend(self.folders.keys().map(|folder| (folder.clone(), true)));
        let (mut found, mut entries_left) = (BTreeSet::new(), MOST_ENTRIES_LISTED);
        while let Some((folder, is_deep)) = pending.pop_front().filter(|_| entries_left > 0) {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(entries_left) {
                entries_left -= 1;
                let name = entry.file_name().to_string_lossy().into_owned();
                let is_skipped = name.starts_with('.') || name == "target" || name == "node_modules";
                if name.ends_with(".desc") {
                    found.insert(identity(&entry.path()));
                } else if is_deep && !is_skipped && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    pending.push_back((entry.path(), true));
                }
            }
        }
        found
    }

    /// The grammar with this root, as it is now.
    pub fn analysis(&mut self, root: &Path) -> Option<Arc<Analysis>> {
        if !self.analyses.get(root).is_some_and(|known| known.is_current(self)) {
            self.analyses.remove(root);
            self.analyses.insert(root.to_owned(), Arc::new(Analysis::new(root, self)?));
        }
        self.analyses.get(root).cloned()
    }

    /// The grammar beside a test file. Other tools have `.test` files too, so one with no grammar is left alone.
    pub fn tested_by(&mut self, path: &Path) -> Option<Arc<Analysis>> {
        self.analysis(&identity(&path.with_extension("desc")))
    }

    /// The run of a test file's cases, as they and their grammar are now.
    pub fn run(&mut self, path: &Path) -> Option<Arc<Run>> {
        let known = self.runs.remove(path);
        let (analysis, text) = (self.tested_by(path)?, self.text(path)?);
        let run = known.filter(|run| run.is_of(&analysis, &text)).unwrap_or_else(|| Arc::new(Run::new(analysis, text)));
        self.runs.insert(path.to_owned(), run.clone());
        Some(run)
    }

    /// Each grammar that holds this file, with the file's number in it.
    pub fn analyses_with(&mut self, path: &Path) -> Vec<(Arc<Analysis>, u32)> {
        let analyses = self.roots(path).into_iter().filter_map(|root| self.analysis(&root));
        analyses.filter_map(|analysis| Some((analysis.clone(), analysis.file_number(path)?))).collect()
    }

    /// The grammars of all open documents. Any others are forgotten.
    pub fn open_analyses(&mut self) -> Vec<Arc<Analysis>> {
        let mut roots = BTreeSet::new();
        for path in self.open_paths() {
            if is_test_file(&path) {
                roots.insert(identity(&path.with_extension("desc")));
            } else {
                roots.extend(self.roots(&path));
            }
        }
        self.analyses.retain(|root, _| roots.contains(root));
        roots.iter().filter_map(|root| self.analysis(root)).collect()
    }

    /// Nothing for a file that is no grammar. A request with no position is about the file's start.
    pub fn cursor(&mut self, params: &Value) -> Result<Option<Cursor>, Refusal> {
        let (path, position) = (document_of(params)?, read::<Option<Position>>(&params["position"])?);
        if is_test_file(&path) {
            return Ok(None);
        }
        let Some((analysis, file)) = self.analyses_with(&path).into_iter().next() else { return Ok(None) };
        let offset = position.map_or(0, |position| analysis.files[file as usize].text.offset(position));
        Ok(Some(Cursor { analysis, file, offset }))
    }
}

//! Just enough of an editor to talk with `descent lsp`.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use descent_harness::checkout::{program, read};
use serde_json::{Value, json};

use crate::cli::Folder;

/// Only a broken server takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    pub folder: Folder,
    root: String,
    server: Child,
    messages: Receiver<Value>,
    last_id: u64,
    /// The open documents.
    texts: BTreeMap<String, String>,
}

fn read_message(reader: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        reader.read_line(&mut head).ok().filter(|&length| length > 0)?;
    }
    let mut body = vec![0; head.trim().strip_prefix("Content-Length: ")?.parse().ok()?];
    reader.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

fn offset(text: &str, wanted: &Value) -> usize {
    let [line, units] = ["line", "character"].map(|key| wanted[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let before: Vec<u16> = text[start..].encode_utf16().take(units).collect();
    let offset = start + String::from_utf16(&before).unwrap().len();
    assert_eq!(position(text, offset), *wanted, "in {text:?}");
    offset
}

impl Client {
    pub fn start(files: &[(&str, &str)]) -> Client {
        let folder = Folder::with(&files.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>());
        let root = format!("file://{}/", folder.path("").canonicalize().unwrap().display());
        Client::start_at(folder, root, json!({}))
    }

    /// `root` is the editor's address of the folder.
    pub fn start_at(folder: Folder, root: String, capabilities: Value) -> Client {
        let mut server = program("descent").arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let mut reader = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut reader)).try_for_each(|one| sender.send(one))
        });
        let mut client = Client { folder, root, server, messages, last_id: 0, texts: BTreeMap::new() };
        client.request("initialize", json!({ "rootUri": client.uri(""), "capabilities": capabilities })).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    /// With one grammar, `g.desc`, which is open and was never saved.
    pub fn with_grammar(text: &str) -> Client {
        let mut client = Client::start(&[]);
        client.open_as("g.desc", text);
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("{}{name}", self.root).replace(' ', "%20")
    }

    pub fn name(&self, uri: &Value) -> String {
        uri.as_str().unwrap().strip_prefix(&self.uri("")).unwrap().replace("%20", " ")
    }

    pub fn text(&self, name: &str) -> String {
        self.texts.get(name).cloned().unwrap_or_else(|| read(self.folder.path(name)))
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_text(&message.to_string());
    }

    pub fn send_text(&mut self, body: &str) {
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub fn next(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).expect("no message came"))
            .find(is_wanted)
            .unwrap()
    }

    /// The result, or the error's message.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }));
        let response = self.next(|message| message["id"] == self.last_id);
        response["error"]["message"].as_str().map_or(Ok(response["result"].clone()), |message| Err(message.to_owned()))
    }

    pub fn open(&mut self, name: &str) {
        self.open_as(name, &self.text(name));
    }

    pub fn open_as(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": self.uri(name), "text": text } }));
    }

    pub fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Types over the first place that has this text.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        let range = json!({ "start": position(&text, start), "end": position(&text, start + old.len()) });
        self.apply(name, &json!([{ "range": range, "newText": new }]));
    }

    pub fn apply(&mut self, name: &str, edits: &Value) {
        if !self.texts.contains_key(name) {
            self.open(name);
        }
        let (mut text, mut changes) = (self.text(name), Vec::new());
        for edit in edits.as_array().unwrap().iter().rev() {
            let offsets = offset(&text, &edit["range"]["start"])..offset(&text, &edit["range"]["end"]);
            text.replace_range(offsets, edit["newText"].as_str().unwrap());
            changes.push(json!({ "range": edit["range"], "text": edit["newText"] }));
        }
        self.texts.insert(name.to_owned(), text);
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    pub fn apply_everywhere(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            self.apply(&self.name(&json!(uri)), edits);
        }
    }

    /// Asks about a place, which is some text of the file with `‸` for the cursor.
    pub fn ask(&mut self, method: &str, name: &str, place: &str, mut params: Value) -> Result<Value, String> {
        let text = self.text(name);
        let start = text.find(&place.replace('‸', "")).unwrap_or_else(|| panic!("{place:?} is not in {text:?}"));
        let at = position(&text, start + place.find('‸').unwrap_or(0));
        params["textDocument"] = json!({ "uri": self.uri(name) });
        params["range"] = json!({ "start": at, "end": at });
        params["position"] = at;
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn get(&mut self, method: &str, name: &str, place: &str) -> Value {
        self.ask(method, name, place, json!({})).unwrap()
    }

    /// Waits until the file's diagnostics have these codes.
    pub fn diagnostics(&self, name: &str, codes: &[&str]) -> Vec<Value> {
        let list = |message: &Value| message["params"]["diagnostics"].as_array().cloned().unwrap_or_default();
        list(&self.next(|message| {
            let found: Vec<_> = list(message).iter().map(|diagnostic| diagnostic["code"].clone()).collect();
            // Shown only if the test fails.
            println!("{}: {found:?}", message["params"]["uri"]);
            message["params"]["uri"] == self.uri(name) && found == codes
        }))
    }

    pub fn slice(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[offset(&text, &range["start"])..offset(&text, &range["end"])].to_owned()
    }

    /// Each as `file:line text`.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let describe = |location: &Value| {
            let (name, range) = (self.name(&location["uri"]), &location["range"]);
            format!("{name}:{} {}", range["start"]["line"].as_u64().unwrap() + 1, self.slice(&name, range))
        };
        locations.as_array().unwrap().iter().map(describe).collect()
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

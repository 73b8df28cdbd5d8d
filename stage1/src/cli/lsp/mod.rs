//! `descent lsp`
//!
//! One thread answers the editor. Whenever no message waits, it checks the grammars that have changed and publishes
//! their errors and the warnings that are quick to find. A second thread then runs the test cases, and searches for the
//! inputs that confirm the other warnings. Its results are published if the texts are still the same.

mod address;
mod analysis;
mod background;
mod cases;
mod completion;
mod diagnostics;
mod facts;
mod fixes;
mod hover;
mod navigation;
mod rename;
mod structure;
mod text;
mod transport;
mod words;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::console::{self, Failure, Outcome};
use crate::index::Colour;
use background::Background;
use diagnostics::Publisher;
use workspace::Workspace;

#[derive(clap::Args)]
pub struct Args {
    /// Has no effect; some editors pass it
    #[arg(long)]
    stdio: bool,
}

/// Why a request has no answer.
pub struct Refusal(ErrorCode, String);

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal(ErrorCode::RequestFailed, message)
    }
}

type Answer = Result<Value, Refusal>;

fn read<T: DeserializeOwned>(value: &Value) -> Result<T, Refusal> {
    T::deserialize(value).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

/// What the main thread waits for.
enum Wake {
    Message(Message),
    TaskDone,
    Closed,
}

struct Server<'c> {
    connection: &'c Connection,
    workspace: Workspace,
    publisher: Publisher,
    background: Background,
    /// Something has changed since the diagnostics were published.
    is_stale: bool,
    is_shut_down: bool,
}

pub fn run(_: &Args) -> Outcome {
    let (connection, writer) = transport::stdio();
    let is_clean = serve(&connection);
    drop(connection);
    if let Ok(Err(error)) = writer.join() {
        return Err(Failure::Usage(format!("cannot talk with the editor: {error}")));
    }
    console::pass_if(is_clean?)
}

/// Whether the editor has asked for `shutdown` before the end.
fn serve(connection: &Connection) -> Outcome<bool> {
    let broken = |error| Failure::Usage(format!("expected an editor on standard input: {error}"));
    let (id, params) = connection.initialize_start().map_err(broken)?;
    let about = json!({ "name": "descent", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": about })).map_err(broken)?;
    if params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        let _ = connection.sender.send(request_to_watch().into());
    }

    let (wake, woken) = mpsc::channel();
    let (messages, forward) = (connection.receiver.clone(), wake.clone());
    std::thread::spawn(move || {
        messages.into_iter().map(Wake::Message).chain([Wake::Closed]).try_for_each(|next| forward.send(next).ok())
    });
    let mut server = Server {
        connection,
        workspace: Workspace::new(&params),
        publisher: Publisher::default(),
        background: Background::start(move || drop(wake.send(Wake::TaskDone))),
        is_stale: false,
        is_shut_down: false,
    };
    server.listen(&woken);
    Ok(server.is_shut_down)
}

/// An editor only tells of changes on the disk, such as a checkout's, if it is asked to.
fn request_to_watch() -> Request {
    let options = json!({ "watchers": [{ "globPattern": "**/*.{desc,test}" }] });
    let watch = json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options });
    Request::new(0.into(), "client/registerCapability".into(), json!({ "registrations": [watch] }))
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "completionProvider": { "triggerCharacters": ["/", ":", "[", "("] },
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "semanticTokensProvider": {
            "legend": { "tokenTypes": Colour::NAMES, "tokenModifiers": [] },
            "full": true,
        },
        "workspaceSymbolProvider": true,
    })
}

impl Server<'_> {
    fn listen(&mut self, woken: &Receiver<Wake>) {
        loop {
            let next = woken.try_recv().unwrap_or_else(|_| {
                self.publish();
                woken.recv().unwrap_or(Wake::Closed)
            });
            match next {
                Wake::Closed => return,
                Wake::TaskDone => self.is_stale = true,
                Wake::Message(Message::Notification(note)) if note.method == "exit" => return,
                Wake::Message(Message::Notification(note)) => self.take_note(&note),
                Wake::Message(Message::Request(request)) => self.respond(request),
                Wake::Message(Message::Response(_)) => {}
            }
        }
    }

    fn publish(&mut self) {
        if !std::mem::take(&mut self.is_stale) || self.is_shut_down {
            return;
        }
        let connection = self.connection;
        let send = |params: Value| {
            let _ = connection.sender.send(Notification::new("textDocument/publishDiagnostics".into(), params).into());
        };
        // The panic's own message goes to standard error, which editors keep as the server's log.
        let _ = catch_unwind(AssertUnwindSafe(|| self.publisher.publish(&mut self.workspace, &self.background, send)));
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) {
        let result = match method.as_str() {
            "textDocument/didOpen" => self.workspace.open(params),
            "textDocument/didChange" => self.workspace.change(params),
            "textDocument/didClose" => self.workspace.close(params),
            "workspace/didChangeWatchedFiles" => self.workspace.change_on_disk(params),
            // The text is known already, but an include that is not open may have changed too.
            "textDocument/didSave" => Ok(()),
            _ => return,
        };
        self.is_stale = true;
        if let Err(Refusal(_, cause)) = result {
            console::note(&format!("warning: {method}: {cause}\n"));
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params)));
        let response = match answer {
            Ok(Ok(result)) => Response::new_ok(id, result),
            Ok(Err(Refusal(code, cause))) => Response::new_err(id, code as i32, cause),
            Err(_) => Response::new_err(id, ErrorCode::InternalError as i32, "this is a fault in descent".to_owned()),
        };
        let _ = self.connection.sender.send(response.into());
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        let workspace = &mut self.workspace;
        match method {
            _ if self.is_shut_down => Err(Refusal(ErrorCode::InvalidRequest, "the server is shut down".to_owned())),
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            "textDocument/codeAction" => fixes::actions(workspace, params),
            "textDocument/completion" => completion::complete(workspace, params),
            "textDocument/definition" => navigation::definition(workspace, params),
            "textDocument/documentHighlight" => navigation::highlights(workspace, params),
            "textDocument/documentSymbol" => structure::document_symbols(workspace, params),
            "textDocument/formatting" => structure::format(workspace, params),
            "textDocument/hover" => hover::hover(workspace, params),
            "textDocument/prepareRename" => rename::prepare(workspace, params),
            "textDocument/references" => navigation::references(workspace, params),
            "textDocument/rename" => rename::rename(workspace, params),
            "textDocument/semanticTokens/full" => structure::semantic_tokens(workspace, params),
            "workspace/symbol" => structure::workspace_symbols(workspace, params),
            _ => Err(Refusal(ErrorCode::MethodNotFound, format!("descent does not answer `{method}`"))),
        }
    }
}

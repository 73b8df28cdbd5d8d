//! What an editor asks, in the JSON of the Language Server Protocol. It does no input or output of messages.
//!
//! [`Editor::publish`] checks the grammars that have changed, and gives their errors and the warnings that are quick to
//! find. A second thread then runs the test cases, and searches for the inputs that confirm the other warnings. Its results
//! are published if the texts are still the same.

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
mod words;
mod workspace;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::index::Colour;
use background::Background;
use diagnostics::Publisher;
use workspace::Workspace;

/// Those of the protocol.
#[derive(Clone, Copy)]
pub enum ErrorCode {
    MethodNotFound = -32601,
    InvalidParams = -32602,
    RequestFailed = -32803,
}

/// Why a request has no answer.
pub struct Refusal(pub ErrorCode, pub String);

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal(ErrorCode::RequestFailed, message)
    }
}

type Answer = Result<Value, Refusal>;

fn read<T: DeserializeOwned>(value: &Value) -> Result<T, Refusal> {
    T::deserialize(value).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

pub fn capabilities() -> Value {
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

pub struct Editor {
    workspace: Workspace,
    publisher: Publisher,
    background: Background,
}

impl Editor {
    /// Takes the parameters of `initialize`. It calls `on_results` when the second thread has more to publish.
    pub fn new(params: &Value, on_results: impl Fn() + Send + 'static) -> Editor {
        let background = Background::start(on_results);
        Editor { workspace: Workspace::new(params), publisher: Publisher::default(), background }
    }

    /// Gives the parameters of each `publishDiagnostics` that is due.
    pub fn publish(&mut self, send: impl Fn(Value)) {
        self.publisher.publish(&mut self.workspace, &self.background, send);
    }

    /// Gives nothing for a notification that changes nothing.
    pub fn take_note(&mut self, method: &str, params: &Value) -> Option<Result<(), Refusal>> {
        Some(match method {
            "textDocument/didOpen" => self.workspace.open(params),
            "textDocument/didChange" => self.workspace.change(params),
            "textDocument/didClose" => self.workspace.close(params),
            "workspace/didChangeWatchedFiles" => self.workspace.change_on_disk(params),
            // The text is known already, but an include that is not open may have changed too.
            "textDocument/didSave" => Ok(()),
            _ => return None,
        })
    }

    pub fn answer(&mut self, method: &str, params: &Value) -> Answer {
        let workspace = &mut self.workspace;
        match method {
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

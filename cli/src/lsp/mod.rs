//! `descent lsp`
//!
//! One thread takes the messages in turn. Whenever none waits, it publishes the diagnostics that have changed.

mod transport;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};

use descent_tools::editor::{Editor, Refusal, capabilities};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::console::{self, Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// Has no effect; some editors pass it
    #[arg(long)]
    stdio: bool,
}

/// What the main thread waits for.
enum Wake {
    Message(Message),
    TaskDone,
    Closed,
}

struct Server<'c> {
    connection: &'c Connection,
    editor: Editor,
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
        editor: Editor::new(&params, move || drop(wake.send(Wake::TaskDone))),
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
        let _ = catch_unwind(AssertUnwindSafe(|| self.editor.publish(send)));
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) {
        let result = self.editor.take_note(method, params);
        self.is_stale |= result.is_some();
        if let Some(Err(Refusal(_, cause))) = result {
            console::note(&format!("warning: {method}: {cause}\n"));
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let response = if self.is_shut_down {
            Response::new_err(id, ErrorCode::InvalidRequest as i32, "the server is shut down".to_owned())
        } else if method == "shutdown" {
            self.is_shut_down = true;
            Response::new_ok(id, Value::Null)
        } else {
            match catch_unwind(AssertUnwindSafe(|| self.editor.answer(&method, &params))) {
                Ok(Ok(result)) => Response::new_ok(id, result),
                Ok(Err(Refusal(code, cause))) => Response::new_err(id, code as i32, cause),
                Err(_) => {
                    Response::new_err(id, ErrorCode::InternalError as i32, "this is a fault in descent".to_owned())
                }
            }
        };
        let _ = self.connection.sender.send(response.into());
    }
}

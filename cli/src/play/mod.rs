//! `descent play`
//!
//! The page holds the texts, and sends them here to be checked and parsed. The last few results are kept, each under a
//! number, so that the page can ask for just the rows and the steps that it shows.

mod api;
mod examples;
mod files;
mod http;
mod input;
mod parse;
mod peer;
mod places;
mod project;
mod steps;

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use crate::console::{self, Failure, Outcome};
use api::Playground;
use descent_tools::serving;
use http::{Refusal, Request, Response};

macro_rules! page {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

const PAGE: &[(&str, &str)] = page![
    "index.html",
    "style.css",
    "app.js",
    "diagram.js",
    "dom.js",
    "drafts.js",
    "editor.js",
    "grammar.js",
    "list.js",
    "server.js",
    "stepper.js"
];

#[derive(clap::Args)]
pub struct Args {
    /// The .desc file to start with; by default, a small example
    grammar: Option<PathBuf>,
    /// The input to start with
    #[arg(value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    /// The port on 127.0.0.1; by default, any free one
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
}

pub fn run(args: &Args) -> Outcome {
    let own = args.grammar.as_deref().map(|grammar| files::Own::open(grammar, args.input.as_deref())).transpose()?;
    let playground = Playground::new(own);
    let cannot_listen = |error| Failure::Usage(format!("cannot listen on 127.0.0.1:{}: {error}", args.port));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port)).map_err(cannot_listen)?;
    let port = listener.local_addr().map_err(cannot_listen)?.port();
    console::print(&format!("http://127.0.0.1:{port}/\n"))?;
    console::note("Open that address in a browser. It changes no file; Ctrl-C ends it.\n");
    std::thread::scope(|scope| {
        for stream in listener.incoming() {
            let playground = &playground;
            let thread = serving::thread();
            let started = stream.and_then(|stream| thread.spawn_scoped(scope, move || serve(stream, port, playground)));
            // There are too many connections, and some will end.
            if started.is_err() {
                std::thread::sleep(Duration::from_millis(100));
            }
        }
    });
    Ok(())
}

fn serve(mut stream: TcpStream, port: u16, playground: &Playground) {
    let is_stranger = peer::is_another_user(&stream);
    let answer = |request: Request| {
        if is_stranger {
            return Err(Refusal(403, "this playground is another user's".to_owned()));
        }
        let answered = catch_unwind(AssertUnwindSafe(|| respond(&request, playground)));
        answered.unwrap_or_else(|_| Err(Refusal(500, "this is a fault in descent; the terminal has more".to_owned())))
    };
    let response = http::read(&mut stream, port).and_then(answer).unwrap_or_else(Response::from);
    // A browser that has gone away needs no answer.
    let _ = http::write(&mut stream, &response);
}

fn respond(request: &Request, playground: &Playground) -> Result<Response, Refusal> {
    let path = request.path.split('?').next().unwrap_or_default().trim_start_matches('/');
    match (request.method.as_str(), path.strip_prefix("api/")) {
        ("POST", Some(call)) => Ok(Response::json(&playground.answer(call, &request.body)?)),
        ("GET", None) => {
            let name = if path.is_empty() { "index.html" } else { path };
            let (_, text) =
                PAGE.iter().find(|(known, _)| *known == name).ok_or(Refusal(404, "no such page".to_owned()))?;
            Ok(Response::file(name, text))
        }
        _ => Err(Refusal(405, "pages take GET, and calls take POST".to_owned())),
    }
}

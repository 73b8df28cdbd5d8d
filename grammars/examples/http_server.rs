//! A small HTTP/1.1 server on loopback: `cargo run --example http_server [PORT]`.
//!
//! It answers each request with its method, its target and the length of its body, which it never holds. After
//! `Upgrade: echo` it sends back whatever follows the head.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::ops::ControlFlow;
use std::time::Duration;

use descent_grammars::http::{Event, ParseErrorCode, StreamingParser};

const IDLE_TIME: Duration = Duration::from_secs(60);

/// What has come of a request so far.
#[derive(Default)]
struct Request {
    method: String,
    target: String,
    is_version_1_1: bool,
    /// The name of the field whose value comes next, in lower case.
    field: Vec<u8>,
    closes: bool,
    expects_continue: bool,
    upgrades: bool,
    has_head: bool,
    body_length: usize,
    has_ended: bool,
    error: Option<ParseErrorCode>,
}

impl Request {
    /// Asks for a pause wherever the server has something to send.
    fn take(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Method { content, .. } => self.method = String::from_utf8_lossy(&content).into_owned(),
            Event::Target { content, .. } => self.target = String::from_utf8_lossy(&content).into_owned(),
            Event::Version { content, .. } => self.is_version_1_1 = *content == *b"1.1",
            Event::Name { content, .. } => self.field = content.to_ascii_lowercase(),
            Event::Value { content, .. } if !self.has_head => self.note_field(&content),
            Event::HeadEnd { .. } => {
                self.has_head = true;
                return ControlFlow::Break(());
            }
            Event::Body { content, .. } => self.body_length += content.len(),
            Event::MessageEnd { .. } => {
                self.has_ended = true;
                return ControlFlow::Break(());
            }
            Event::Error { code, .. } => self.error = Some(code),
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn note_field(&mut self, value: &[u8]) {
        let has =
            |word: &[u8]| value.split(|&byte| byte == b',').any(|item| item.trim_ascii().eq_ignore_ascii_case(word));
        match &self.field[..] {
            b"connection" => self.closes |= has(b"close"),
            b"expect" => self.expects_continue |= self.is_version_1_1 && has(b"100-continue"),
            b"upgrade" => self.upgrades |= self.is_version_1_1 && has(b"echo"),
            _ => {}
        }
    }

    fn is_last(&self) -> bool {
        self.closes || !self.is_version_1_1 || self.error.is_some()
    }

    fn response(&self) -> String {
        let (status, body) = match self.error {
            None => ("200 OK", format!("{} {} {}\n", self.method, self.target, self.body_length)),
            Some(ParseErrorCode::TooLong) => ("431 Request Header Fields Too Large", String::new()),
            Some(code) => ("400 Bad Request", format!("{}\n", code.name())),
        };
        let connection = if self.is_last() { "Connection: close\r\n" } else { "" };
        let head = format!("HTTP/1.1 {status}\r\n{connection}Content-Length: {}\r\n\r\n", body.len());
        if self.method == "HEAD" { head } else { head + &body }
    }
}

fn serve(mut socket: TcpStream) -> io::Result<()> {
    socket.set_read_timeout(Some(IDLE_TIME))?;
    let (mut parser, mut request, mut buffer) = (StreamingParser::new(), Request::default(), vec![0; 1 << 16]);
    while let length @ 1.. = socket.read(&mut buffer)? {
        let mut rest = &buffer[..length];
        loop {
            let fed = parser.feed_to_pause(rest, |event| request.take(event));
            rest = &rest[fed.used..];
            if request.has_ended && request.upgrades && request.error.is_none() {
                return echo(socket, rest);
            } else if request.has_ended {
                socket.write_all(request.response().as_bytes())?;
                if std::mem::take(&mut request).is_last() {
                    return Ok(());
                }
            } else if request.has_head && std::mem::take(&mut request.expects_continue) {
                socket.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
            }
            if !fed.is_paused {
                break;
            }
        }
    }
    Ok(())
}

/// `early` is what had already come after the request.
fn echo(mut socket: TcpStream, early: &[u8]) -> io::Result<()> {
    socket.write_all(b"HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: echo\r\n\r\n")?;
    io::copy(&mut early.chain(&socket), &mut &socket).map(drop)
}

fn main() -> io::Result<()> {
    let port = std::env::args().nth(1).map_or(Ok(8080), |port| port.parse());
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.map_err(|_| io::Error::other("usage: [PORT]"))?))?;
    println!("http://{}", listener.local_addr()?);
    for socket in listener.incoming().flatten() {
        std::thread::spawn(|| serve(socket).unwrap_or_else(|error| eprintln!("a connection has failed: {error}")));
    }
    Ok(())
}

//! A small HTTP/1.1 server on loopback: `cargo run --example http_server [PORT]`.
//!
//! It answers each request with its method, its target and the length of its body, which it never holds. After
//! `Upgrade: echo` it sends back whatever follows the head.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::ops::ControlFlow;
use std::time::Duration;

use descent_grammars::http::{Event, ParseErrorCode, StreamingParser};

const IDLE_TIME: Duration = Duration::from_secs(60);
const MOST_DRAINED: u64 = 1 << 20;
/// What a host and its port can hold besides letters and digits.
const IN_HOST: &[u8] = b"-._~!$&'()*+;=%:[]";

/// What has come of a request so far.
#[derive(Default)]
struct Request {
    method: String,
    target: String,
    version: Vec<u8>,
    /// The name of the field whose value comes next, in lower case.
    field: Vec<u8>,
    hosts: usize,
    has_bad_host: bool,
    has_unknown_coding: bool,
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
            Event::Version { content, .. } => self.version = content.into_owned(),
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
        let items = || value.split(|&byte| byte == b',').map(<[u8]>::trim_ascii).filter(|item| !item.is_empty());
        let has = |word: &[u8]| items().any(|item| item.eq_ignore_ascii_case(word));
        match &self.field[..] {
            b"host" => {
                self.hosts += 1;
                self.has_bad_host |= !value.iter().all(|byte| byte.is_ascii_alphanumeric() || IN_HOST.contains(byte));
            }
            b"transfer-encoding" => self.has_unknown_coding |= items().any(|it| !it.eq_ignore_ascii_case(b"chunked")),
            b"connection" => self.closes |= has(b"close"),
            b"expect" => self.expects_continue |= self.version == b"1.1" && has(b"100-continue"),
            b"upgrade" => self.upgrades |= self.version == b"1.1" && has(b"echo"),
            _ => {}
        }
    }

    /// The status and the reason, if the request cannot be served. That is known by the end of its head, or of an error.
    fn refusal(&self) -> Option<(&'static str, &'static str)> {
        const BAD: &str = "400 Bad Request";
        Some(match self.error {
            Some(ParseErrorCode::TooLong) => ("431 Request Header Fields Too Large", "TooLong"),
            Some(code) => (BAD, code.name()),
            None if !self.has_head => return None,
            None if !self.version.starts_with(b"1.") => {
                ("505 HTTP Version Not Supported", "only HTTP/1 is spoken here")
            }
            None if self.hosts > 1 || self.has_bad_host => (BAD, "the host is not clear"),
            None if self.hosts == 0 && self.version == b"1.1" => (BAD, "there is no Host"),
            None if self.has_unknown_coding => ("501 Not Implemented", "the only transfer coding here is chunked"),
            None if self.method == "CONNECT" => ("501 Not Implemented", "this is no proxy"),
            None => return None,
        })
    }

    fn is_last(&self) -> bool {
        self.closes || self.version != b"1.1" || self.refusal().is_some()
    }

    fn response(&self) -> String {
        let (status, body) = match self.refusal() {
            None => ("200 OK", format!("{} {} {}\n", self.method, self.target, self.body_length)),
            Some((status, reason)) => (status, format!("{reason}\n")),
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
            if request.refusal().is_some() {
                return refuse(socket, &request);
            } else if request.has_ended && request.upgrades {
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

/// Closing a socket with unread bytes resets it, which could lose the answer. So some more of the request is read.
fn refuse(mut socket: TcpStream, request: &Request) -> io::Result<()> {
    socket.write_all(request.response().as_bytes())?;
    socket.shutdown(Shutdown::Write)?;
    io::copy(&mut socket.take(MOST_DRAINED), &mut io::sink()).map(drop)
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

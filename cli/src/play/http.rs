//! As much of HTTP as one page needs: a request and a response on each connection.
//!
//! Any site that the user visits can have the browser send requests to a loopback port. Such a request has that site's
//! `Origin` or, if the site has pointed its own name at this machine, its `Host`. Both are refused.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use serde_json::{Value, json};

const MAX_HEAD: usize = 64 << 10;
/// Enough for the largest input with every byte escaped.
const MAX_BODY: usize = 32 << 20;
const TIMEOUT: Duration = Duration::from_secs(30);
/// The page may load and reach nothing but this server, and no other page may frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

pub struct Request {
    pub method: String,
    pub path: String,
    pub body: Vec<u8>,
}

pub struct Response {
    status: u16,
    media_type: &'static str,
    body: String,
}

/// A status and its cause.
pub struct Refusal(pub u16, pub String);

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Refusal {
        Refusal(400, format!("cannot read the request: {error}"))
    }
}

impl From<Refusal> for Response {
    fn from(Refusal(status, cause): Refusal) -> Response {
        Response { status, ..Response::json(&json!({ "error": cause })) }
    }
}

impl Response {
    pub fn json(value: &Value) -> Response {
        Response { status: 200, media_type: "application/json", body: value.to_string() }
    }

    pub fn file(name: &str, text: &str) -> Response {
        let media_type = match name.rsplit('.').next() {
            Some("css") => "text/css",
            Some("js") => "text/javascript",
            _ => "text/html",
        };
        Response { status: 200, media_type, body: text.to_owned() }
    }
}

pub fn read(stream: &mut TcpStream, port: u16) -> Result<Request, Refusal> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    let (mut received, mut chunk) = (Vec::new(), [0; 8192]);
    while received.len() < MAX_HEAD {
        let count = stream.read(&mut chunk)?;
        if count == 0 {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        received.extend(&chunk[..count]);
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut head = httparse::Request::new(&mut headers);
        let httparse::Status::Complete(head_length) = head.parse(&received).map_err(io::Error::other)? else {
            continue;
        };
        check_sender(&head, port)?;
        let length = body_length(&head)?;
        let mut body = Vec::new();
        received[head_length..].chain(stream).take(length as u64).read_to_end(&mut body)?;
        let (method, path) = (head.method.unwrap_or_default().to_owned(), head.path.unwrap_or_default().to_owned());
        return Ok(Request { method, path, body });
    }
    Err(Refusal(431, "the request's head is too large".to_owned()))
}

fn values<'h>(head: &httparse::Request<'_, 'h>, name: &str) -> Vec<&'h str> {
    let named = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
    named.map(|header| str::from_utf8(header.value).unwrap_or_default()).collect()
}

fn check_sender(head: &httparse::Request, port: u16) -> Result<(), Refusal> {
    let is_ours = |host: &str| {
        let (name, given_port) = host.rsplit_once(':').unwrap_or((host, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")) && given_port == port.to_string()
    };
    if !matches!(values(head, "Host")[..], [host] if is_ours(host)) {
        return Err(Refusal(403, format!("the Host must be 127.0.0.1:{port} or localhost:{port}")));
    }
    if !values(head, "Origin").iter().all(|origin| origin.strip_prefix("http://").is_some_and(is_ours)) {
        return Err(Refusal(403, "requests from other origins are refused".to_owned()));
    }
    Ok(())
}

fn body_length(head: &httparse::Request) -> Result<usize, Refusal> {
    let length = match (&values(head, "Content-Length")[..], &values(head, "Transfer-Encoding")[..]) {
        ([], []) => Some(0),
        ([length], []) => length.parse().ok(),
        _ => None,
    };
    match length {
        Some(length) if length <= MAX_BODY => Ok(length),
        Some(_) => Err(Refusal(413, format!("a request can have at most {} MiB", MAX_BODY >> 20))),
        None => Err(Refusal(411, "a request with a body needs one Content-Length".to_owned())),
    }
}

pub fn write(stream: &mut TcpStream, Response { status, media_type, body }: &Response) -> io::Result<()> {
    let head = format!(
        "HTTP/1.1 {status} {}\r\nContent-Type: {media_type}; charset=utf-8\r\nContent-Length: {}\r\n\
         Content-Security-Policy: {POLICY}\r\nX-Content-Type-Options: nosniff\r\n\
         Cross-Origin-Resource-Policy: same-origin\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n",
        if *status == 200 { "OK" } else { "Refused" },
        body.len(),
    );
    stream.write_all((head + body).as_bytes())?;
    stream.shutdown(Shutdown::Write)?;
    // Closing with some of a refused request unread would reset the connection, and lose the answer.
    io::copy(&mut stream.take(2 * MAX_BODY as u64), &mut io::sink()).map(drop)
}

//! Programs that use the API for protocols: one in `drivers/` for each target, and the example server.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::{Child, Command, Stdio};

use descent_gen::Options;
use descent_harness::checkout::{finish, succeed};

use super::load;
use crate::cli::Folder;

/// How many bytes an idle HTTP stream may hold, its heap included.
const MOST_WHEN_IDLE: usize = 256;

fn generate(name: &str, options: Options, folder: &Folder, file: &str) {
    load(name).generate(&options.output(folder.path(file))).unwrap();
}

fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = folder.command("sh");
    command.args(["-c", line]);
    command
}

fn assert_small(printed: &str) {
    assert!(printed.trim().parse::<usize>().unwrap() <= MOST_WHEN_IDLE, "an idle stream holds {printed}");
}

#[test]
fn rust_has_what_a_server_needs() {
    let folder = Folder::with(&[("main.rs", include_bytes!("../../drivers/protocol.rs"))]);
    generate("http", Options::new(), &folder, "http.rs");
    generate("msgpack", Options::new(), &folder, "msgpack.rs");
    assert_small(&succeed(&mut shell(&folder, "rustc --edition 2024 -Dwarnings main.rs && ./main")));
}

#[test]
#[cfg_attr(not(has = "clang"), ignore = "needs clang")]
fn c_has_what_a_server_needs() {
    let folder = Folder::with(&[("main.c", include_bytes!("../../drivers/protocol.c"))]);
    generate("http", Options::new().target("c"), &folder, "http.c");
    let line = "clang -std=c11 -fsanitize=address,undefined -fno-sanitize-recover=all main.c && ./a.out";
    assert_small(&succeed(&mut shell(&folder, line)));
}

#[test]
#[cfg_attr(not(has = "python3"), ignore = "needs python3")]
fn python_has_what_a_server_needs() {
    let folder = Folder::with(&[("main.py", include_bytes!("../../drivers/protocol.py"))]);
    generate("http", Options::new().target("python"), &folder, "http_parser.py");
    assert_eq!(succeed(&mut shell(&folder, "python3 main.py")), "done\n");
}

/// The example server, on a port of its own.
struct Server {
    process: Child,
    url: String,
    folder: Folder,
}

impl Server {
    fn start() -> Server {
        let source = include_bytes!("../../../grammars/examples/http_server.rs");
        let folder = Folder::with(&[("server.rs", source), ("descent_grammars.rs", b"pub mod http;")]);
        generate("http", Options::new(), &folder, "http.rs");
        let library = "rustc --edition 2024 --crate-type lib descent_grammars.rs";
        succeed(&mut shell(
            &folder,
            &format!("{library} && rustc --edition 2024 -L. --extern descent_grammars server.rs"),
        ));
        let mut process = Command::new(folder.path("server")).arg("0").stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Server { process, url, folder }
    }

    /// All that it answers to these bytes.
    fn exchange(&self, request: &[u8]) -> String {
        let (mut socket, mut answer) = (TcpStream::connect(&self.url["http://".len()..]).unwrap(), String::new());
        socket.write_all(request).unwrap();
        socket.shutdown(Shutdown::Write).unwrap();
        socket.read_to_string(&mut answer).unwrap();
        answer
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn the_server_answers_in_turn_and_hands_over_the_bytes_after_an_upgrade() {
    let server = Server::start();
    let answer = server
        .exchange(b"HEAD /a HTTP/1.1\r\nHost: h\r\n\r\nGET /b HTTP/1.1\r\nHost: h\r\nUpgrade: echo\r\n\r\n\r\nGET \0");
    let switching = "HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: echo\r\n\r\n";
    assert_eq!(answer, format!("HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\n{switching}\r\nGET \0"));
    assert!(server.exchange(b"GET / HTTP/1.1\n").starts_with("HTTP/1.1 400 "));
}

#[test]
fn the_server_refuses_what_it_cannot_serve() {
    let server = Server::start();
    for (head, status) in [
        ("GET / HTTP/1.0", 200),
        ("GET / HTTP/1.1\r\nHost: [::1]:80", 200),
        ("GET / HTTP/1.1", 400),
        ("GET / HTTP/1.1\r\nHost: a\r\nhost: a", 400),
        ("GET / HTTP/1.1\r\nHost: a, b", 400),
        ("PUT / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: gzip, chunked", 501),
        ("CONNECT a:80 HTTP/1.1\r\nHost: a:80", 501),
        ("GET / HTTP/2.0\r\nHost: a", 505),
    ] {
        let answer = server.exchange(format!("{head}\r\n\r\n").as_bytes());
        assert!(answer.starts_with(&format!("HTTP/1.1 {status} ")), "{head}\n{answer}");
    }
}

#[test]
#[cfg_attr(not(has = "curl"), ignore = "needs curl")]
fn the_server_serves_curl() {
    let server = Server::start();
    let curl = |before: &str, args: &str| {
        finish(&mut shell(&server.folder, &format!("{before} curl -q -sv --noproxy '*' {args}")), b"")
    };
    let url = &server.url;
    let twice = curl("", &format!("-w '%{{num_connects}}' {url}/a {url}/b"));
    assert_eq!(twice.out, "GET /a 0\n1GET /b 0\n0");

    let upload = curl("head -c 1073741824 /dev/zero |", &format!("-H 'Expect: 100-continue' -T - {url}/large"));
    assert_eq!(upload.out, "PUT /large 1073741824\n");
    assert!(upload.err.contains("> Transfer-Encoding: chunked") && upload.err.contains("< HTTP/1.1 100 Continue"));
    if cfg!(target_os = "linux") {
        let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
        let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
        assert!(peak.parse::<usize>().unwrap() < 10 << 10, "it has held {peak} KiB");
    }
}

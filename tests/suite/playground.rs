//! `descent play`: the page in Chromium, and what the server refuses.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use descent_harness::checkout::{node, program, root, succeed};
use serde_json::{Value, json};

use crate::cli::Folder;

const LISTS: &str = "\
|parser lists
|entry-point /list
|type[List] BRACKET
|type[Word] CONTENT

|function[list:List] | ->
  |state[:next]
    |c[')'] | -> |return
    |c['('] | /list |>>
    |c[' '] | -> |>>
    |default | MARK | ->[' ()'] | Word(USE_MARK) |>>
";

struct Server {
    process: Child,
    /// Such as `127.0.0.1:4000`.
    host: String,
}

impl Server {
    fn start(folder: &Folder, args: &[&str]) -> Server {
        let mut command = program("descent");
        command.arg("play").args(args).current_dir(folder.path("")).stdout(Stdio::piped()).stderr(Stdio::null());
        let (mut process, mut line) = (command.spawn().unwrap(), String::new());
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let port = line.strip_prefix("http://127.0.0.1:").unwrap().trim_end_matches("/\n");
        Server { process, host: format!("127.0.0.1:{port}") }
    }

    /// The status, and the whole response.
    fn send(&self, request: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(request.replace("HOST", &self.host).as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        (response["HTTP/1.1 ".len()..][..3].parse().unwrap(), response)
    }

    fn call(&self, name: &str, body: Value) -> Value {
        let body = body.to_string();
        let (_, response) = self
            .send(&format!("POST /api/{name} HTTP/1.1\r\nHost: HOST\r\nContent-Length: {}\r\n\r\n{body}", body.len()));
        serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    fn check(&self, text: &str) -> Value {
        self.call("check", json!({ "root": "g.desc", "own": true, "files": { "g.desc": text } }))
    }

    fn parse(&self, grammar: &str, input: &str) -> Value {
        self.call("parse", json!({ "grammar": self.check(grammar)["id"], "text": input, "notation": "text" }))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
#[cfg_attr(not(all(has = "chromium", has = "node_modules")), ignore = "needs chromium and tests/js/node_modules")]
fn a_person_can_edit_fix_step_and_copy_in_chromium() {
    let folder = Folder::with(&[("g.desc", LISTS.as_bytes()), ("input.txt", "(😀 two)".as_bytes())]);
    let server = Server::start(&folder, &["g.desc", "input.txt"]);
    let result = node("play.js", &[&format!("http://{}/", server.host)], &Value::Null);
    assert_eq!(result["faults"], json!([]));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
    assert_eq!(std::fs::read_to_string(folder.path("g.desc")).unwrap(), LISTS);

    folder.write("g.test", result["copied"].as_str().unwrap().as_bytes());
    assert_eq!(folder.descent("test g.desc", b"").out, "g.test: 1 passed, 0 failed\n");
}

#[test]
#[cfg_attr(not(all(has = "chromium", has = "node_modules")), ignore = "needs chromium and tests/js/node_modules")]
fn nothing_is_lost_or_stale_across_reloads_tabs_and_restarts() {
    let descent = program("descent");
    let result = node("play_again.js", &[descent.get_program().to_str().unwrap()], &Value::Null);
    assert_eq!(result["faults"], json!([]));
}

#[test]
#[cfg_attr(not(has = "node_modules"), ignore = "needs tests/js/node_modules")]
fn the_page_passes_the_linter_and_the_type_checker() {
    let (page, tool) = ("cli/src/play/page", |name| root().join("tests/js/node_modules/.bin").join(name));
    let lint = ["--max-warnings", "0", "--config", "tests/js/page.eslint.config.js", page, "editors/extension.js"];
    succeed(Command::new(tool("eslint")).args(lint).current_dir(root()));
    succeed(Command::new(tool("tsc")).arg("--project").arg(root().join(page).join("jsconfig.json")));
}

#[test]
fn only_its_own_page_is_answered() {
    let server = Server::start(&Folder::with(&[]), &[]);
    let (status, page) = server.send("GET / HTTP/1.1\r\nHost: HOST\r\nOrigin: http://HOST\r\n\r\n");
    assert!(status == 200 && page.contains("default-src 'none'") && page.contains("<title>descent"), "{page}");
    let refused = [
        (403, "GET / HTTP/1.1\r\nHost: example.test\r\n\r\n"),
        (403, "GET / HTTP/1.1\r\nHost: 127.0.0.1:1\r\n\r\n"),
        (403, "GET / HTTP/1.1\r\n\r\n"),
        (403, "POST /api/start HTTP/1.1\r\nHost: HOST\r\nOrigin: http://example.test\r\n\r\n"),
        (403, "POST /api/start HTTP/1.1\r\nHost: HOST\r\nOrigin: null\r\n\r\n"),
        (405, "GET /api/start HTTP/1.1\r\nHost: HOST\r\n\r\n"),
        (404, "GET /../Cargo.toml HTTP/1.1\r\nHost: HOST\r\n\r\n"),
        (413, "POST /api/parse HTTP/1.1\r\nHost: HOST\r\nContent-Length: 99999999999\r\n\r\n"),
        (400, "POST /api/parse HTTP/1.1\r\nHost: HOST\r\nContent-Length: 1\r\n\r\n{"),
        (400, "\0\r\n\r\n"),
    ];
    for (status, request) in refused {
        assert_eq!(server.send(request).0, status, "{request}");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[cfg_attr(not(has = "curl"), ignore = "needs curl")]
fn another_user_of_the_machine_is_refused() {
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65534;
    let server = Server::start(&Folder::with(&[]), &[]);
    let mut curl = Command::new("curl");
    curl.args(["-s", "--noproxy", "*", &format!("http://{}/", server.host)]).current_dir("/");
    assert!(succeed(&mut curl).contains("<title>"));
    // Only root can be someone else.
    if let Ok(refused) = curl.uid(NOBODY).output() {
        assert!(String::from_utf8_lossy(&refused.stdout).contains("another user's"), "{refused:?}");
    }
}

#[test]
fn a_parse_that_is_abandoned_ends() {
    let server = Server::start(&Folder::with(&[]), &[]);
    let grammar = server.check(LISTS)["id"].take();
    let parse = |ticket| {
        server.call("parse", json!({ "grammar": grammar, "text": "(a)", "notation": "text", "ticket": ticket }))
    };
    server.call("abandon", json!({ "ticket": 7 }));
    assert_eq!(parse(7)["error"], "the parse was abandoned");
    assert_eq!(parse(8)["events"], 3);
}

#[test]
#[cfg(unix)]
fn it_reads_only_the_folder_and_the_includes_of_the_saved_grammar() {
    let saved = format!("{LISTS}|include '../named.desc'\n");
    let folder = Folder::with(&[
        ("own/g.desc", saved.as_bytes()),
        ("own/sub/near.desc", b"; readable"),
        ("named.desc", b"|include 'further.desc' ; readable"),
        ("further.desc", b"; readable"),
        ("private.desc", b"; private"),
        ("templates/main.j2", b"private"),
    ]);
    std::os::unix::fs::symlink("../private.desc", folder.path("own/link.desc")).unwrap();
    let server = Server::start(&folder, &["own/g.desc"]);
    let include = |server: &Server, name: &str| server.check(&format!("{LISTS}|include '{name}'\n"));
    for name in ["sub/near.desc", "../named.desc", "../further.desc"] {
        assert!(include(&server, name)["files"][1]["text"].as_str().unwrap().contains("readable"), "{name}");
    }
    let absolute = folder.path("private.desc").display().to_string();
    for name in ["../private.desc", "../absent.desc", "sub/../../private.desc", "link.desc", &absolute] {
        let checked = include(&server, name);
        assert_eq!(checked["files"].as_array().unwrap().len(), 1, "{name}");
        assert!(checked["diagnostics"][0]["message"].as_str().unwrap().contains("reads only"), "{checked}");
    }
    let code = server.call("code", json!({ "grammar": server.check(LISTS)["id"], "name": "./templates" }));
    assert_eq!(code["error"], "there is no target `./templates`");
    assert_eq!(include(&Server::start(&folder, &[]), "private.desc")["files"].as_array().unwrap().len(), 1);
}

#[test]
fn a_file_reaches_the_parser_byte_for_byte() {
    let inputs: [(&[u8], &str); 4] = [
        (b"(a\\\n)", "text"),
        (b"(a\r\nb)\r\n", "crlf"),
        (b"(a\r\nb\n\\\"')", "escapes"),
        (b"(\xff\0\xc3)", "escapes"),
    ];
    for (input, notation) in inputs {
        let folder = Folder::with(&[("g.desc", LISTS.as_bytes()), ("input", input)]);
        let server = Server::start(&folder, &["g.desc", "input"]);
        let start = &server.call("start", json!({}))["starts"][0];
        assert_eq!(start["notation"], notation);
        let files = json!({ "g.desc": LISTS });
        let run =
            json!({ "root": "g.desc", "own": true, "files": files, "text": start["input"], "notation": notation });
        let case = server.call("case", run);
        let events = folder.descent("run g.desc input", b"").out;
        assert!(case.as_str().unwrap().contains(&events), "{case}\n{events}");
    }
}

#[test]
fn steps_are_the_same_in_any_batches_and_deep_stacks_are_cut() {
    let server = Server::start(&Folder::with(&[]), &[]);
    let parse = server.parse(LISTS, &format!("{}a b{}", "(".repeat(50), ")".repeat(50)));
    let steps = |from: usize, count: usize| -> Vec<Value> {
        serde_json::from_value(server.call("steps", json!({ "parse": parse["id"], "from": from, "count": count })))
            .unwrap()
    };
    let all = steps(0, 500);
    assert_eq!(parse["steps"], all.len());
    assert_eq!([steps(0, 7), steps(7, 94), steps(101, 500)].concat(), all);
    let deepest = all.iter().max_by_key(|step| step["depth"].as_u64()).unwrap();
    assert!(deepest["depth"] == 50 && deepest["frames"].as_array().unwrap().len() == 40, "{deepest}");
    assert_eq!(all[all.len() - 1]["events"], parse["events"]);
}

#[test]
fn rules_are_stepped_lit_and_dimmed_as_they_are_written() {
    let grammar = "|parser p\n|entry-point /file\n|skip WS\n|rule[file] item* eof\n\
                   |rule[item:Item] '(' item* ')' / number / name\n|token[number:Number] DIGIT+\n|token[name:Name] LETTER+\n";
    let text = |place: &Value| &grammar[place[1].as_u64().unwrap() as usize..place[2].as_u64().unwrap() as usize];
    let server = Server::start(&Folder::with(&[]), &[]);
    let parse = server.parse(grammar, "( 12 )");
    let rows = |call| server.call(call, json!({ "parse": parse["id"], "count": 100 })).as_array().unwrap().clone();
    assert_eq!(Vec::from_iter(rows("tree").iter().map(|node| text(&node["place"]))), ["item", "item", "number"]);
    assert_eq!(Vec::from_iter(parse["untaken"].as_array().unwrap().iter().map(text)), ["name", "name:Name] LETTER+"]);

    let steps = rows("steps");
    let stack =
        |step: &Value| Value::from_iter(step["frames"].as_array().unwrap().iter().map(|it| it["function"].clone()));
    assert!(steps.iter().any(|step| stack(step) == json!(["item", "item", "file"])), "{steps:#?}");
    assert!(steps.iter().all(|step| !step.to_string().contains("WS")));
    let mut matched =
        steps.iter().filter(|step| step["action"] == "match").map(|step| text(&step["frames"][0]["place"]));
    assert_eq!(matched.next_back(), Some("'(' item* ')'"));

    let failed = server.parse(grammar, "(1 ?");
    assert!(failed["untaken"].as_array().unwrap().iter().all(|place| !text(place).starts_with("file")));
    let error = &failed["errors"];
    assert!(error[0]["message"].as_str().unwrap().ends_with("found `?`") && error[1].is_null(), "{error}");
    assert_eq!(error[0]["span"], json!([3, 3]));
    let step = &server.call("steps", json!({ "parse": failed["id"], "from": error[0]["step"] }))[0];
    assert_eq!((text(&error[0]["place"]), &step["action"], &step["offset"]), ("item", &json!("miss"), &json!(3)));
}

#[test]
fn what_cannot_be_served_is_refused_at_the_start() {
    let folder = Folder::with(&[("g.desc", LISTS.as_bytes()), ("large", &vec![b'a'; (4 << 20) + 1])]);
    let server = Server::start(&folder, &[]);
    let taken = format!("play --port {}", server.host.split_once(':').unwrap().1);
    for (args, cause) in
        [("play none.desc", "none.desc"), ("play g.desc large", "at most 4 MiB"), (&taken, "cannot listen")]
    {
        let finished = folder.descent(args, b"");
        assert!(finished.code == Some(2) && finished.err.contains(cause), "{finished:?}");
    }
}

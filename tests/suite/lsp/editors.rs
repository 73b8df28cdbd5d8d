//! What editors really send, and how they spell their files.

use serde_json::json;

use super::WORDS;
use super::client::Client;
use crate::cli::Folder;

const MAIN: &[u8] = b"|parser g\n|entry-point /all\n|include 'lib/part.desc'\n|rule[all] part eof\n";
const PART: &[u8] = b"|rule[part] 'a'\n";

fn change(client: &mut Client, columns: [usize; 2], json_text: &str) {
    let [start, end] = columns.map(|character| json!({ "line": 0, "character": character }));
    let changes = json!([{ "range": { "start": start, "end": end }, "text": "NEW" }]);
    let params = json!({ "textDocument": { "uri": client.uri("g.desc") }, "contentChanges": changes });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params });
    client.send_text(&message.to_string().replace("NEW", json_text));
}

#[test]
fn half_a_surrogate_pair_takes_a_column_and_a_bad_message_is_passed_over() {
    let mut client = Client::with_grammar(&format!("|token[a] '😀' b ; allow(unreachable-function)\n{WORDS}"));
    client.diagnostics("g.desc", &["undefined"]);
    client.send_text("{ not JSON");
    change(&mut client, [12, 13], r"\ud800\\ud800\ud83d\ude00\udc00");
    change(&mut client, [13, 19], "");
    assert_eq!(client.diagnostics("g.desc", &["undefined"]).len(), 1);
    change(&mut client, [18, 19], "'b'");
    client.diagnostics("g.desc", &[]);
}

#[cfg(unix)]
#[test]
fn answers_keep_the_editors_host_and_links() {
    for host in ["", "localhost", "some-host"] {
        let folder = Folder::with(&[("real/g.desc", MAIN), ("elsewhere/part.desc", PART)]);
        std::os::unix::fs::symlink("real", folder.path("link")).unwrap();
        std::os::unix::fs::symlink("../elsewhere", folder.path("real/lib")).unwrap();
        let root = format!("file://{host}{}/", folder.path("link").display());
        let mut client = Client::start_at(folder, root, json!({}));
        client.open_as("g.desc", std::str::from_utf8(MAIN).unwrap());
        let found = client.get("definition", "g.desc", "] ‸part eof");
        assert_eq!(found[0]["uri"], client.uri("lib/part.desc"));
    }
}

#[test]
fn the_server_asks_to_watch_files_and_then_sees_them_change() {
    let folder = Folder::with(&[("g.desc", MAIN), ("lib/part.desc", PART)]);
    let root = format!("file://{}", folder.path("").display());
    let can_watch = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client = Client::start_at(folder, root, can_watch);
    let request = client.next(|message| message["method"] == "client/registerCapability");
    assert_eq!(request["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    client.open("g.desc");

    client.folder.write("lib/part.desc", b"|rule[other] 'a'\n");
    let changes = json!([{ "uri": client.uri("lib/part.desc"), "type": 2 }]);
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    client.diagnostics("g.desc", &["undefined"]);
}

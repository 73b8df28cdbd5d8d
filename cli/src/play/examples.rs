//! The grammars that the page offers as a start, each with a short input.

use descent_grammars::sources::FILES;

const STARTER: &str = "starter.desc";

const JSON: &[u8] = b"{\n  \"name\": \"descent\",\n  \"sizes\": [1, 2.5e3],\n  \"done\": false\n}\n";

const INPUTS: &[(&str, &[u8])] = &[
    (STARTER, b"# A server\nhost = \"example.org\";\nports = [80, 443];\n"),
    ("lua.desc", b"local function area(w, h)\n  return w * (h + 2) -- with a margin\nend\n"),
    ("toml.desc", b"[server]\nhost = \"example.org\" # the public name\nports = [80, 443]\n"),
    ("json_rules.desc", JSON),
    ("json.desc", JSON),
    ("csv.desc", b"city,motto\nParis,\"Fluctuat, nec mergitur\"\n"),
    ("c.desc", b"/* Adds one. */\nint next(int n) { return n + 1; }\n"),
    ("markdown.desc", b"# Title\n\n- one\n- two\n\n> A quote\n"),
    ("udon.desc", b"|article[intro].draft :year 2024\n  |title A start\n  Some prose.\n"),
    ("http.desc", b"POST /notes HTTP/1.1\r\nHost: example.org\r\nContent-Length: 5\r\n\r\nhello"),
    ("msgpack.desc", b"\x82\xa4name\xa7descent\xa5sizes\x92\x01\xcd\x01\x00"),
];

/// A bundled file's text.
pub fn file(name: &str) -> Option<&'static str> {
    if name == STARTER {
        return Some(crate::new::GRAMMAR);
    }
    FILES.iter().find(|(known, _)| *known == name.replace('\\', "/")).map(|&(_, text)| text)
}

/// Each one's name, text and input.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str, &'static [u8])> {
    INPUTS.iter().filter_map(|&(name, input)| Some((name, file(name)?, input)))
}

//! The grammars that the page offers as a start, each with a short input.
//!
//! `bundled/` holds links to the files of `grammars/`, which cargo replaces by copies when it packages the crate.

macro_rules! bundled {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("bundled/", $name)))),*] };
}

const FILES: &[(&str, &str)] = bundled![
    "c.desc",
    "csv.desc",
    "json.desc",
    "markdown.desc",
    "markdown/containers.desc",
    "markdown/definitions.desc",
    "markdown/html.desc",
    "markdown/inlines.desc",
    "markdown/leaves.desc",
    "markdown/links.desc",
    "udon.desc",
    "udon/identity.desc",
    "udon/prose.desc",
    "udon/scalars.desc",
    "udon/values.desc"
];

const STARTER: &str = "starter.desc";

const INPUTS: &[(&str, &str)] = &[
    (STARTER, "# A server\nhost = \"example.org\";\nports = [80, 443];\n"),
    ("json.desc", "{\n  \"name\": \"descent\",\n  \"sizes\": [1, 2.5e3],\n  \"done\": false\n}\n"),
    ("csv.desc", "city,motto\nParis,\"Fluctuat, nec mergitur\"\n"),
    ("c.desc", "/* Adds one. */\nint next(int n) { return n + 1; }\n"),
    ("markdown.desc", "# Title\n\n- one\n- two\n\n> A quote\n"),
    ("udon.desc", "|article[intro].draft :year 2024\n  |title A start\n  Some prose.\n"),
];

/// A bundled file's text. Where git checks a link out as a file that holds only its path, there is none.
pub fn file(name: &str) -> Option<&'static str> {
    if name == STARTER {
        return Some(crate::new::GRAMMAR);
    }
    let &(_, text) = FILES.iter().find(|(known, _)| *known == name.replace('\\', "/"))?;
    text.contains('\n').then_some(text)
}

/// Each one's name, text and input.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    INPUTS.iter().filter_map(|&(name, input)| Some((name, file(name)?, input)))
}

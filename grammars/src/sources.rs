//! The text of the grammars.

macro_rules! bundled {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../", $name)))),*] };
}

/// Each file's path and its text.
pub const FILES: &[(&str, &str)] = bundled![
    "c.desc",
    "csv.desc",
    "http.desc",
    "json.desc",
    "json_rules.desc",
    "lua.desc",
    "markdown.desc",
    "markdown/containers.desc",
    "markdown/definitions.desc",
    "markdown/html.desc",
    "markdown/inlines.desc",
    "markdown/leaves.desc",
    "markdown/links.desc",
    "msgpack.desc",
    "toml.desc",
    "udon.desc",
    "udon/identity.desc",
    "udon/prose.desc",
    "udon/scalars.desc",
    "udon/values.desc"
];

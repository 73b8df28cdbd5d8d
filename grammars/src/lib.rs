//! The parsers of descent's bundled grammars. `docs/grammars.md` lists their events.

/// The preprocessing tokens of C.
#[cfg(feature = "parsers")]
pub mod c {
    include!(concat!(env!("OUT_DIR"), "/c.rs"));
}

/// CSV, with entry points for commas, semicolons and tabs, and one that finds the separator.
#[cfg(feature = "parsers")]
pub mod csv {
    include!(concat!(env!("OUT_DIR"), "/csv.rs"));
}

/// HTTP/1.1, with entry points for a connection's requests and for its responses.
#[cfg(feature = "parsers")]
pub mod http {
    include!(concat!(env!("OUT_DIR"), "/http.rs"));
}

/// Strict JSON. Any `Error` event means that the input is invalid.
#[cfg(feature = "parsers")]
pub mod json {
    include!(concat!(env!("OUT_DIR"), "/json.rs"));
}

/// Lua 5.4. It goes on after a mistake, and each gives an `Error` with a message.
#[cfg(feature = "parsers")]
pub mod lua {
    include!(concat!(env!("OUT_DIR"), "/lua.rs"));
}

#[cfg(feature = "parsers")]
pub mod markdown;

/// MessagePack.
#[cfg(feature = "parsers")]
pub mod msgpack {
    include!(concat!(env!("OUT_DIR"), "/msgpack.rs"));
}

/// TOML 1.1. The example `toml2json` walks its typed tree.
#[cfg(feature = "parsers")]
pub mod toml {
    include!(concat!(env!("OUT_DIR"), "/toml.rs"));
}

/// UDON.
#[cfg(feature = "parsers")]
pub mod udon {
    include!(concat!(env!("OUT_DIR"), "/udon.rs"));
}

pub mod sources;

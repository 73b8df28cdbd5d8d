//! descent turns a short `.desc` grammar into a fast recursive-descent parser that emits events and copies nothing.
//!
//! In a `build.rs`, one line is enough:
//!
//! ```no_run
//! descent_gen::build("src/pairs.desc");
//! ```
//!
//! The crate then includes the parser with `mod pairs { include!(concat!(env!("OUT_DIR"), "/pairs.rs")); }`.
//!
//! For anything else, load a [`Grammar`] and generate it with [`Options`]:
//!
//! ```
//! use descent_gen::{Grammar, Options};
//!
//! let source = "
//! |parser words
//! |type[Word] CONTENT
//! |entry-point /word
//! |function[word:Word] | ->[' ']
//! ";
//! let grammar = Grammar::parse("words.desc", source)?;
//! assert_eq!(grammar.events(b"hello world"), [r#"Word "hello" @ 0..5"#]);
//!
//! let generated = grammar.generate(&Options::new().safe(true))?;
//! assert!(generated.code.contains("pub struct Parser"));
//! # Ok::<(), descent_gen::Error>(())
//! ```
//!
//! [`reader`], [`output`] and the methods that take or give the compiler's own types are for tools, and may change in any
//! release.
#![warn(missing_docs)]

mod build_script;
mod destination;
mod error;
mod grammar;
mod options;
mod overwrite;
mod profile;

// What `descent-tools` builds on.
pub mod output;
pub mod reader;

pub use build_script::{build, build_with};
pub use error::Error;
pub use grammar::{Generated, Grammar};
pub use options::{DEFAULT_TARGET, Options};

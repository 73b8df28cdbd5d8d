//! The whole test suite, as one program.

mod bootstrap;
mod classes;
mod cli;
mod completions;
mod conformance;
mod contract;
mod diagnostics;
mod diagrams;
mod differential;
mod editors;
#[cfg(unix)]
mod files;
mod javascript;
mod language;
mod library;
mod lsp;
mod manual;
mod markdown;
mod misuse;
mod names;
mod needs;
mod output;
mod passes;
mod pest;
mod platforms;
mod playground;
mod profile;
mod protocols;
mod release;
mod robustness;
mod rules;
mod scans;
mod streaming;
mod targets;
mod tools;
mod verifier;

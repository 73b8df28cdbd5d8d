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
mod language;
mod library;
mod manual;
mod markdown;
mod misuse;
mod names;
mod needs;
mod output;
mod passes;
mod platforms;
mod release;
mod robustness;
mod streaming;
mod targets;
mod tools;
mod verifier;

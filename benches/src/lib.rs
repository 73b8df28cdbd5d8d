//! Generated parsers and the libraries that they are measured against, on the same input and doing the same work.

mod api_reply;
pub mod c_tokens;
pub mod contests;
pub mod inputs;
mod native;
mod samples;
pub mod shapes;
mod variants;

/// The parser of `columns.desc`.
pub mod columns {
    include!(concat!(env!("OUT_DIR"), "/columns.rs"));
}

//! Generated parsers and the libraries that they are measured against, on the same input and doing the same work.

pub mod c_tokens;
pub mod contests;
pub mod inputs;
pub mod shapes;

/// The parser of `columns.desc`.
pub mod columns {
    include!(concat!(env!("OUT_DIR"), "/columns.rs"));
}

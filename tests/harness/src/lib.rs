//! What the test suite and the long runs share. It is a crate of its own so that it is optimised, which the suite is not.

pub mod checkout;
pub mod lab;
pub mod memory;
pub mod patterns;
pub mod random;

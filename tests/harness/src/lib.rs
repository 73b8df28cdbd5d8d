//! What the test suite and the long differential run share.

pub mod checkout;
pub mod lab;
pub mod patterns;
pub mod random;

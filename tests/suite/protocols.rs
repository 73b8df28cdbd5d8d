//! Tests of protocols.

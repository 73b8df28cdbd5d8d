//! Tests of playground.

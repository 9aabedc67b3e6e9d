//! Fuzzes the Matrix Market reader, and the writer with what it reads.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| quadric_fuzz::matrix(bytes));

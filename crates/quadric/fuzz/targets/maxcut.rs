//! Fuzzes the reader of edge lists, and every writer with what it reads.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|bytes: &[u8]| -> Corpus { quadric_fuzz::model(bytes, quadric_io::Format::MaxCut) });

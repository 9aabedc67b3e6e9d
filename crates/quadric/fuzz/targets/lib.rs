//! The checks of the mutation test, for the fuzzer to break.

#[path = "../../../quadric-io/tests/common/soundness.rs"]
pub mod soundness;

use libfuzzer_sys::Corpus;
use quadric_io::{Format, Source};

/// Input that has drifted into another format is checked too, but is not bred from.
pub fn model(bytes: &[u8], format: Format) -> Corpus {
    let Ok(source) = Source::from_bytes(bytes) else { return Corpus::Keep };
    soundness::check_model(&source);
    if source.format().is_none_or(|found| found == format) { Corpus::Keep } else { Corpus::Reject }
}

pub fn matrix(bytes: &[u8]) {
    _ = Source::from_bytes(bytes).map(|source| soundness::check_matrix(&source));
}

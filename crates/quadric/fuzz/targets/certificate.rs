//! Fuzzes the checker: whatever it accepts must leave the known optimum above its bound, and say
//! nothing of its point that exact arithmetic denies.

#![no_main]

#[path = "../../../quadric-verify/tests/common/upper_end.rs"]
mod upper_end;

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use quadric_model::Model;

/// The value of a feasible point, rounded up.
const ATTAINED: f64 = -34.272_892;
static MODEL: LazyLock<Model> =
    LazyLock::new(|| quadric_io::parse_lp(include_str!("../../tests/stored/model.lp")).unwrap());

fuzz_target!(|bytes: &[u8]| {
    // With no point and no claim at the end, only the steps hold the bound down.
    let bare = [bytes, b"Z\0", &f64::NEG_INFINITY.to_le_bytes()].concat();
    for certificate in [bytes, &bare] {
        if let Ok(proof) = quadric_verify::verify(&MODEL, certificate) {
            assert!(!proof.is_infeasible && proof.bound <= Some(ATTAINED));
            upper_end::assert_true(&MODEL, &proof);
        }
    }
    // That model is bounded and well scaled, so the same bytes also make one that need not be.
    upper_end::try_point(bytes);
});

//! No point gives a false upper end, however extreme it is.

#[path = "common/upper_end.rs"]
mod upper_end;

/// `QUADRIC_TRIALS` turns this into a long soak.
#[test]
fn exact_arithmetic_confirms_every_point_that_is_taken() {
    let trials = std::env::var("QUADRIC_TRIALS").map_or(200_000, |text| text.parse().unwrap());
    let mut state: u64 = 1;
    let mut byte = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    };
    let taken =
        (0..trials).filter(|_| upper_end::try_point(&std::array::from_fn::<_, 64, _>(&mut byte)));
    let taken = taken.count();
    assert!((trials / 10..=trials - trials / 10).contains(&taken), "{taken} of {trials}");
}

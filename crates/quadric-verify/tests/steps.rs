//! Certificates made by hand: each rule proves what it should, and no false use of one gets by.

mod common;

use common::{assemble, lp};
use quadric_model::Model;
use quadric_verify::{Error, verify};

/// The bound that the steps prove, with no point and no claim.
fn proved(model: &str, steps: &str) -> Result<f64, Error> {
    let model = lp(model);
    let proof = verify(&model, &assemble(&model, &format!("{steps} Z 0 -inf"))[..])?;
    Ok(proof.bound.unwrap_or(if proof.is_infeasible { f64::INFINITY } else { f64::NEG_INFINITY }))
}

#[track_caller]
fn assert_bound(model: &str, steps: &str, expected: f64) {
    let bound = proved(model, steps).unwrap();
    assert!(bound == expected || (expected - 1e-9..=expected).contains(&bound), "{bound}");
}

#[track_caller]
fn assert_rejected(model: &str, steps: &str, cause: &str) {
    let rejection = proved(model, steps).unwrap_err().to_string();
    assert!(rejection.contains(cause), "{rejection}");
}

const CAP: &str = "min - x^2 + x; bounds; -1 <= x <= 1; end";
/// For a model of `x` in `[−1, 1]`: the frame `x = z`, the forms `1 + z` and `1 − z`, and the ball.
const SEGMENT: &str =
    "B 1 1 0 0  O 0 0  root: F 1 0 [0] 0 [1] 0  L 0 1. -1.  L 0 -1. 1.  A -2. 0. 0 1 1. 3 6 0";

#[test]
fn multipliers_prove_their_bound_and_no_more() {
    // −z² + z + 2 = 1.5 (1 − z²) + ½ (1 + z)².
    let leaf = |level: &str, multiplier: &str| {
        format!("{SEGMENT} P root 0 {level} 0. 0 1 {multiplier} 3 6 0")
    };
    assert_bound(CAP, &leaf("-2.", "1.5"), -2.0);
    for (level, multiplier) in [("-1.9", "1.5"), ("0.", "1.5"), ("-2.", "0.1"), ("1e300", "1e300")]
    {
        assert!(proved(CAP, &leaf(level, multiplier)).unwrap() <= -2.0);
    }
    assert_rejected(CAP, &leaf("-2.", "-1.5"), "negative");
    assert_rejected(CAP, &leaf("NaN", "1.5"), "NaN");
    assert_rejected(CAP, &format!("{SEGMENT} P root 1 1. 0. 0 0 0"), "not shown to be empty");
}

#[test]
fn both_children_need_a_bound() {
    // On z ≥ 0 the objective is z (1 − z). On z ≤ 0 it is −2 + (−z)(1 + z) + 2 (1 + z).
    let split = format!("{SEGMENT} s: S root [0,1]  P s 0 0. 0. 0 1 1. 1 6 0");
    assert_bound(CAP, &split, f64::NEG_INFINITY);
    assert_bound(CAP, &format!("{split} P s' 0 -2. 0. 0 2 1. 1 3 2. 0 3 0"), -2.0);
    assert!(proved(CAP, &format!("{split} P s' 0 0. 0. 0 1 1. 1 6 0")).unwrap() <= -2.0);
    assert_rejected(CAP, &format!("{split} P root 0 0. 0. 0 1 1. 1 6 0"), "not known there");
    assert_rejected(CAP, &format!("{split} P 3 0 0. 0. 0 0 0"), "no node 3");
}

#[test]
fn only_an_even_problem_is_searched_on_one_side() {
    // On z ≥ 0, −z² + 1 = z (1 − z) + (1 − z).
    let mirrored = format!("{SEGMENT} y: Y root [0,1]  P y 0 -1. 0. 0 2 1. 1 6 1. 0 6 0");
    let even = "min - x^2; bounds; -1 <= x <= 1; end";
    assert_bound(even, &mirrored, -1.0);
    assert_rejected(CAP, &mirrored, "mirror");
    assert_rejected("min - x^2; bounds; -1 <= x <= 0.5; end", &mirrored, "mirror");
    assert_rejected(even, &mirrored.replace("[0,1]", "[-0.5,1]"), "mirror");
    assert_rejected(even, &format!("{mirrored} Y y [0,-1]"), "mirror");
    let open = |origin: &str| {
        format!("B 1 1 0 1 0 0  O 0 0  root: F 1 0 [{origin}] 0 [1] 0  Y root [0,1]")
    };
    for (row, origin) in [("x <= 1", "0"), ("x^2 + x <= 1", "0"), ("x^2 <= 1", "0.5")] {
        assert_rejected(
            &format!("min - x^2; st; {row}; bounds; x free; end"),
            &open(origin),
            "mirror",
        );
    }
}

#[test]
fn only_a_free_concave_variable_is_held() {
    let hold = format!("{SEGMENT} h: H root 0  P h 0 -2. 0. 0 0 0  P h' 0 0. 0. 0 0 0");
    assert_bound(CAP, &hold, -2.0);
    assert_rejected(CAP, &format!("{hold} H h 0"), "twice");
    assert_rejected("min x^2; bounds; -1 <= x <= 1; end", &hold, "need not be at a bound");
    let in_row = "B 1 1 0 1 0 0  O 0 0  root: F 1 0 [0] 0 [1] 0  H root 0";
    assert_rejected("min - x^2; st; x <= 0.5; bounds; -1 <= x <= 1; end", in_row, "need not be");
}

#[test]
fn false_cuts_pay_for_their_falsehood() {
    // A bound tighter than the model's is not taken.
    let tighter = format!("{SEGMENT} L 0 1. 0.  P root 0 0. 0. 0 1 1. 9 6 0");
    assert!(proved(CAP, &tighter).unwrap() <= -2.0);
    // The tangent to x² ≥ ¼ at ½ is x ≥ ½, which would prove the bound ½.
    let outside = "min x; st; x^2 >= 0.25; bounds; -1 <= x <= 1; end";
    let ball = "B 1 1 0 1 0 0  O 0 0  root: F 1 0 [0] 0 [1] 0  L 1 1. -1.  L 1 -1. 1.  A -2. 0. 0 1 1. 3 6 0";
    let tangent = format!("{ball} Q 0 1. 0.25 1  P root 0 0.5 0. 0 1 1. 0 5 [0.5] 0");
    assert!(proved(outside, &tangent).unwrap() <= -1.0);
    // Slabs whose two sides are one form, and narrower than the box.
    let triangle = format!("{SEGMENT} L 0 4. -1.  P root 0 0. 0. 0 0 1 1. 9 9 3 3 6 6");
    assert!(proved(CAP, &triangle).unwrap() <= -2.0);
}

#[test]
fn the_frame_and_the_ball_must_hold_the_feasible_set() {
    let open = "B 1 1 0 0  O 0 0";
    assert_rejected(CAP, &format!("{open} F 1 0 [0] 0 [0] 0"), "not triangular");
    assert_rejected("min x; end", &format!("{open} F 1 0 [0] 0 [1] 0  L 0 -1. 1."), "no limit");
    assert_rejected(
        CAP,
        &format!("{open} F 1 0 [0] 0 [1] 0  A -2. 0. 0 0 0"),
        "do not imply the ball",
    );
    // A frame with no coordinate, as if x were 0.
    let point = format!("{open} root: F 0 [0] 0 0 0  A -1. 0. 0 0 0  P root 0 0. 0. 0 0 0");
    assert!(proved(CAP, &point).unwrap() <= -2.0);

    // Here x = 2 follows from the row, if the row is an equation.
    let solved =
        "B 1 1 0 1 0 0  O 0 0  root: F 0 [2] 0 0 1 0 1 0 0.5  A -1. 0. 0 0 0  P root 0 0. 0. 0 0 0";
    assert_bound("min x^2; st; 2 x = 4; end", solved, 4.0);
    assert!(proved("min x^2; st; 2 x = 2; end", solved).unwrap() <= 1.0);
    assert_rejected("min x^2; st; 2 x <= 4; end", solved, "do not determine");
}

#[test]
fn interval_steps_are_redone() {
    let (model, open) = ("min - x; st; x + y <= 3; end", "B 1 2 0 1 1 0 0  O 0 0");
    assert_bound(model, &format!("{open} T 0 0 1 3. I"), -3.0);
    assert!(proved(model, &format!("{open} T 0 0 1 2. I")).unwrap() <= -3.0);
    assert_rejected(model, &format!("{open} T 0 0 0 1e-40 T 0 0 0 1e-40 R 0"), "may hold");
    assert_rejected(
        "min - x; st; x - y <= 3; end",
        &format!("{open} T 0 0 1 3."),
        "does not imply",
    );
    assert_bound("min x; st; x + y <= -1; end", &format!("{open} R 0"), f64::INFINITY);
    // That no point is below −7 says nothing more than that.
    assert_bound("min x; end", "B 1 1 0 0  O 0 1 -7. R 0", -7.0);
}

#[test]
fn simplifications_never_raise_the_optimum() {
    assert_bound("min x; st; x + y >= 2; - x - y >= -1; end", "M 0 1 1", f64::INFINITY);
    assert_rejected("min x; st; x + y >= 2; - x - y >= -1; end", "M 0 1 0", "differ");
    let epigraph =
        |sense: &str| format!("min t; st; t - x^2 {sense} 1; bounds; t free; 2 <= x <= 3; end");
    assert_bound(&epigraph(">="), "E 0 0  B 1 2 0 1 0  O 0 0 I", 5.0);
    assert_bound(&epigraph("<="), "E 0 0  B 1 2 0 1 0  O 0 0 I", f64::NEG_INFINITY);
    for side in 0..2 {
        let fixed = format!("X 1 0 {side}  B 1 1 0 0  O 0 0 I");
        assert_bound("min 2 x; bounds; 1 <= x <= 4; end", &fixed, 2.0);
        assert_rejected("min 2 x; st; x >= 2; bounds; x <= 4; end", &fixed, "in a row");
    }
    let pair = "min x*y + x; bounds; -1 <= x <= 1; -1 <= y <= 1; end";
    assert_rejected(pair, "B 2 1 0 0 1 1 0", "lacks a variable");
    assert_bound(
        "min x + y; bounds; x >= 1; y >= 2; end",
        "B 2 1 0 0 1 1 0  O 0 0 I  O 1 0 I",
        3.0,
    );
    assert_bound(
        "min x + y; bounds; x >= 1; y free; end",
        "B 2 1 0 0 1 1 0  O 0 0 I",
        f64::NEG_INFINITY,
    );
}

#[test]
fn the_point_the_claim_and_the_file_are_checked() {
    let model = lp("max x; st; cap: x^2 <= 4; bounds; x <= 3; end");
    let run =
        |last: &str| verify(&model, &assemble(&model, &format!("B 1 1 0 0 O 0 0 I Z {last}"))[..]);
    let proof = run("1 [2] -3.1").unwrap();
    assert!((2.0 - 1e-14..=2.0).contains(&proof.objective.unwrap()));
    assert!((3.0..3.0 + 1e-14).contains(&proof.bound.unwrap()));
    let cases = [
        ("1 [2.00001] -3.1", "misses row cap by 4.0e-5"),
        ("1 [-0.1] -3.1", "misses a bound of x"),
        ("1 [2,2] -3.1", "wrong length"),
        ("1 [2] -2.5", "claims the bound 2.5, and proves 3"),
        ("0 inf", "claims"),
        ("0 -3.1 Z", "more follows"),
        ("0", "cut off"),
    ];
    for (last, cause) in cases {
        let rejection = run(last).unwrap_err().to_string();
        assert!(rejection.contains(cause), "{rejection}");
    }
    let files = [
        ("quadric certificate 2\n", "version"),
        ("Minimize\n", "other kind"),
        ("quadric certificate 1\n\x07\x01", "7 variables"),
    ];
    for (file, cause) in files {
        assert!(verify(&model, file.as_bytes()).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn depth_and_memory_are_limited() {
    let chain: String = (0..=10_000).map(|k| format!(" n{}: S n{k} [0,1]", k + 1)).collect();
    assert_rejected(CAP, &(SEGMENT.replace("root", "n0") + &chain), "10,000 levels");
    let (size, mut model) = (30_000, Model::builder());
    model.variables("x", size, ..);
    let model = model.build().unwrap();
    let all: String = (0..size).map(|i| format!(" {i}")).collect();
    let origin = vec!["0"; size].join(",");
    let identity: String = (0..size).map(|i| format!(" {i} [1]")).collect();
    let frame = format!("F {size}{all} [{origin}]{identity} 0");
    let huge = assemble(&model, &format!("B 1 {size}{all} 0  O 0 0  {frame}"));
    assert!(verify(&model, &huge[..]).unwrap_err().to_string().contains("4 GiB"));
}

#[test]
fn a_model_that_is_not_continuous_is_rejected() {
    for section in ["generals; x", "semi; x", "sos; S1 :: x:1"] {
        assert_rejected(
            &CAP.replace("end", &format!("{section}; end")),
            "",
            "continuous relaxation",
        );
    }
}

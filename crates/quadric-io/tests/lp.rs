//! The LP reader against models built in code.

mod common;

use common::{assert_refused, edit, plain, read, warned};
use quadric_io::parse_lp;
use quadric_model::{Interval, Kind};

/// The sample, without the comment that opens it.
fn sample() -> &'static str {
    &common::LP[common::LP.find("Max").unwrap()..]
}

#[test]
fn every_spelling_gives_the_same_model() {
    let spellings = [
        sample(),
        "MAX 7+3a-b+[2a*b+2b*a-b*b]/2 ST oval:a+[a^2+.5a*b+2b^2]=<9 band:2.5>=a-b>=-1\nBOUND\na>=-1e30\n4>=b\nb=>-2\nEND",
        "\\ End\nmaximise\n gain:\n +3 a\n −1 b \\ + z\n - [ b ^2 - .4e1 a * b ] / 2\n + 7\nsuch that\n\
         oval: 1 * a + a^2 + [ 4 b^2 + b * a ] / 2 ≤ 9\n band: -1 < a - b < 25E-1\n\
         bounds\n -inf <= a <= +Infinity\n -2 <= b <= 4\ngenerals\nbinary\nsemi-continuous\nend",
    ];
    for text in spellings {
        assert_eq!(parse_lp(text), Ok(plain()), "{text}");
    }
}

#[test]
fn variables_are_not_negative_unless_bounded_otherwise() {
    let model = parse_lp("min x + y + z\nst\nbounds\n y <= -3\n z = 2\n w >= 1\nend").unwrap();
    let expected: [Interval; 4] = [(0.0..).into(), (0.0..=-3.0).into(), 2.0.into(), (1.0..).into()];
    assert_eq!(model.bounds(), expected);
}

#[test]
fn names_may_hold_subscripts_and_look_like_keywords() {
    let text = "min x[1,-2] + 2 bin + [ x[1,2] * y(a/b)#3 ]/2\nst\n end + st >= 1\n st - größe <= 2\n\
                max: bound <= 3\nbounds\n bin <= 4\n end free\nend";
    let model = parse_lp(text).unwrap();
    assert_eq!(
        model.names(),
        ["x[1,-2]", "bin", "x[1,2]", "y(a/b)#3", "end", "st", "größe", "bound"]
    );
    assert_eq!(model.rows().iter().map(|row| row.name()).collect::<Vec<_>>(), ["R1", "R2", "max"]);
}

#[test]
fn an_integer_variable_named_like_a_heading_is_still_an_integer() {
    for name in ["bin", "gen", "int", "bound", "st", "sos", "end"] {
        let model = parse_lp(&format!("min x - {name}\ngenerals\n {name}\nend")).unwrap();
        assert_eq!(model.kinds(), [Kind::Continuous, Kind::Integer], "{name}");
    }
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    let faults = [
        ("3 a", "3,5 a", 2, "comma"),
        ("3 a", "nan a", 2, "finite coefficient"),
        ("3 a", "1e999 a", 2, "too large"),
        ("3 a", "3 (a + b)", 2, "parentheses"),
        ("3 a", "a/3", 2, "divided"),
        ("3 a", "3 a²", 2, "'²'"),
        ("3 a", "1.2.3 a", 2, "not a number"),
        ("3 a", "3_000 a", 2, "separator"),
        ("+ 7", "+ 7;", 2, "lp_solve"),
        ("Maximize", "Maximize multi-objectives", 1, "multiple objectives"),
        ("End", "General Constraints\n g: a = MAX ( b , 1 )\nEnd", 10, "general constraints"),
        ("End", "Semi-Continuous\n b\nEnd", 10, "semi-continuous variables, such as `b`"),
        ("End", "End\n\n (", 11, "parentheses"),
        ("a * b", "a * b * a", 2, "degree 3"),
        ("2 b ^ 2", "2 b ^ 4", 4, "degree 4"),
        ("<= 9", "<= 9 + b", 4, "right-hand side"),
        ("<= 9", "<= b", 4, "right-hand side"),
        ("<= 9", "<= -inf", 4, "wrong side"),
        ("<= 9", "= 1 -> b <= 2", 4, "indicator"),
        ("b <= 2.5", "b >= 2.5", 5, "two sides"),
        ("End", "SOS\n s1: S1:: a:1\nEnd", 10, "SOS"),
        ("End", "Minimize a\nEnd", 9, "second objective"),
        ("End", "End\n a <= 1", 10, "after `End`"),
        ("End", "", 8, "ends early"),
    ];
    assert_refused(sample(), &faults);
}

#[test]
fn a_disputed_form_is_read_with_a_warning() {
    assert_eq!(read(sample()), Ok((plain(), Vec::new())));
    let whole = edit(sample(), "[ 4 a * b - b ^ 2 ] / 2", "[ 2 a * b - 0.5 b ^ 2 ]");
    assert_eq!(warned(&whole, 2, "taken whole"), plain());
    let negative = warned(&edit(sample(), "-2 <= b <= 4", "b <= -1"), 8, "the lower bound 0");
    assert_eq!(negative.bounds()[1], (0.0..=-1.0).into());
    assert_eq!(warned("min 2 km/h\nend", 1, "read as one name").names(), ["km/h"]);
    assert_eq!(warned("min x\nbounds\n X <= 2\nend", 3, "a new variable").names(), ["x", "X"]);
    let constants = "min x\nst\n x + 2 <= 5\n x + 1 <= 5\n x + 1 <= 6\nend";
    assert_eq!(warned(constants, 3, "(and 2 more of the kind)").violation(&[4.0]), 1.0);
}

#[test]
fn a_variable_that_stands_for_the_constant_becomes_it() {
    let text = sample().replace("+ 7", "").replace("3 a", "3 a + 7 Constant");
    assert_eq!(parse_lp(&text.replace("End", "Constant = 1\nEnd")), Ok(plain()));
    for ending in ["Constant <= 1\nEnd", "Constant = 1\nst\n a - Constant <= 5\nEnd"] {
        assert_eq!(parse_lp(&text.replace("End", ending)).unwrap().names(), ["a", "Constant", "b"]);
    }
}

#[test]
fn names_that_differ_only_at_their_ends_are_kept_apart() {
    let names: Vec<_> = (1..40).flat_map(|n| ["a", "b"].map(|end| "x".repeat(n) + end)).collect();
    let model = parse_lp(&format!("min {0} + {0}\nend", names.join(" + "))).unwrap();
    assert_eq!(model.names(), names);
    assert!(model.objective().linear().eq((0..names.len()).map(|i| (i, 2.0))));
}

#[test]
fn labels_and_levels_are_not_taken_for_terms() {
    let text = "min x\nsubject to\n free: x >= 1\n 2b: x <= 3\nlazy constraints 2\n x <= 2\nend";
    let model = parse_lp(text).unwrap();
    assert_eq!(model.rows().iter().map(|row| row.name()).collect::<Vec<_>>(), ["free", "2b", "R3"]);
    assert_eq!(model.violation(&[2.5]), 0.5);
}

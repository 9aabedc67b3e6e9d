//! The LP reader against models built in code.

mod common;

use common::{DISCRETE_LP, assert_refused, discrete, edit, plain, read, warned};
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
        ("End", "Partial Integers\n b >= 2\nEnd", 10, "partial integers, such as `b`"),
        ("End", "End\n\n (", 11, "parentheses"),
        ("a * b", "a * b * a", 2, "degree 3"),
        ("2 b ^ 2", "2 b ^ 4", 4, "degree 4"),
        ("<= 9", "<= 9 + b", 4, "right-hand side"),
        ("<= 9", "<= b", 4, "right-hand side"),
        ("<= 9", "<= -inf", 4, "wrong side"),
        ("<= 9", "= 1 -> b <= 2", 4, "found `->`"),
        ("b <= 2.5", "b >= 2.5", 5, "two sides"),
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

#[test]
fn every_spelling_of_the_discrete_parts_gives_the_same_model() {
    let sets = "SOS\n pick: S1 :: low:1 high:2\n ramp: S2 :: high:-1 flow:0 crew:2.5";
    let spellings = [
        ("Binaries\n open\nGenerals", "BIN open\nintegers"),
        ("Semi-Continuous", "semi"),
        ("Semi-Continuous", "Semi Continuous"),
        (" lots\nSemi-Continuous\n flow lots", "\nsemis flow\nSemi Integers\nlots"),
        (" 2.5 <= flow <= 8\n lots >= 3", " flow <= 8\ns.c.\nflow > 2.5\ns.i.\nlots >= 3"),
        (" lots >= 3", " lots >= 3\n 0 <= open <= 1"),
        ("open = 1 -> flow - low >= 2", "open=1->2 <= flow - low"),
        ("S1 :: low:1 high:2\n", "s1::\n high : 2\n low : +1 "),
        ("low:1 high:2", "low high"),
        (sets, "st\npick: low + 2 high = S1\nramp: - high + 0 flow + 2.5 crew = S2"),
    ];
    for (old, new) in spellings {
        assert_eq!(read(edit(DISCRETE_LP, old, new)), Ok((discrete(), Vec::new())), "{new}");
    }
    let unnamed = parse_lp(&edit(DISCRETE_LP, "ramp: ", "")).unwrap();
    assert_eq!(unnamed.ordered_sets()[1].name(), "SOS2");
    let constant =
        edit(&edit(DISCRETE_LP, "gain:", "0 Constant +"), "Bounds", "Bounds\n Constant = 1");
    assert_eq!(parse_lp(&constant), Ok(discrete()));
}

#[test]
fn a_disputed_discrete_form_is_read_with_a_warning() {
    let variable = |sections: &str, line, message| {
        let model = warned(&format!("min x + gen\n{sections}\nend"), line, message);
        (model.kinds()[0], model.bounds()[0])
    };
    let integer = |bounds: Interval| (Kind::Integer, bounds);
    assert_eq!(
        variable("bounds\n x free\nbin\n x", 5, "cut to 0 and 1"),
        integer((0.0..=1.0).into())
    );
    assert_eq!(variable("integers\n x", 3, "make it binary"), integer((0.0..).into()));
    assert_eq!(variable("bin\ngen\n x", 3, "for a heading"), integer((0.0..).into()));
    assert_eq!(variable("semi\n x", 3, "Xpress takes 1"), (Kind::Semicontinuous, (0.0..).into()));
    assert_eq!(variable("bin\n X", 3, "a new variable").0, Kind::Continuous);
}

#[test]
fn bounds_hold_beside_a_list() {
    let model =
        parse_lp("min x + y\nbounds\n x = 1\n 1 <= y <= 7\nbin\n x\nsemi\n y >= 3\nend").unwrap();
    assert_eq!(model.kinds(), [Kind::Integer, Kind::Continuous]);
    assert_eq!(model.bounds(), [1.0.into(), (3.0..=7.0).into()]);
}

#[test]
fn an_indicator_in_integers_may_point_either_way() {
    for (arrow, relation) in ["->", "<-", "<->"].into_iter().flat_map(|a| [(a, "<="), (a, ">=")]) {
        for limit in [2.0, 2.5] {
            let text = format!(
                "min z + n\nst\n z = 0 {arrow} 2 n - z {relation} {limit}\nbin z\ngen n\nend"
            );
            let model = parse_lp(&text).unwrap();
            for [z, n] in (0..8).map(|code| [code % 2, code / 2].map(f64::from)) {
                let holds =
                    if relation == "<=" { 2.0 * n - z <= limit } else { 2.0 * n - z >= limit };
                let is_allowed = match arrow {
                    "->" => z != 0.0 || holds,
                    "<-" => z == 0.0 || !holds,
                    _ => holds == (z == 0.0),
                };
                assert_eq!(model.is_feasible(&[z, n]), is_allowed, "{text} at {z}, {n}");
            }
        }
    }
}

#[test]
fn faults_of_the_discrete_parts_have_their_line_and_cause() {
    let faults = [
        ("open = 1", "open = 2", 5, "0 or 1"),
        ("open = 1", "crew = 1", 5, "not a binary"),
        ("->", "<->", 5, "points backwards"),
        ("-> flow - low >=", "<- crew =", 5, "points backwards"),
        ("flow lots\nSOS", "crew > 2\nSOS", 15, "negative bound"),
        ("flow lots\nSOS", "flow > lots\nSOS", 15, "threshold"),
        ("S1 ::", "S3 ::", 17, "`S1 ::` or `S2 ::`"),
        ("low:1", "low", 17, "only some"),
        ("low:1", "low:1e30", 17, "infinite weight"),
        ("low:1", "high:1", 17, "has high twice"),
        ("flow:0", "flow:-1", 18, "one weight"),
        ("lots <= 20", "lots + 1 = S1", 4, "only variables"),
    ];
    assert_refused(DISCRETE_LP, &faults);
}

//! The QPLIB reader against models built in code.

mod common;

use common::{QPLIB, assert_refused, edit, named, plain, read, warned};
use quadric_model::{Interval, Kind, Model};

#[test]
fn every_spelling_gives_the_same_model() {
    let spellings = [
        ("plain\n", "! a comment\n\nmin of a name\n"),
        ("plain\n", "\n"),
        ("QCQ\nmaximize", "qcq the type\nMaximize#the sense"),
        ("2 1 4.0", "2 1 0.4D1   2 lines of row, column and value"),
        ("1.0E+30 # infinity", "% comment\n1e20 infinity"),
        ("-1.0E+30 # lower bounds", "-1.79769313486232E+308"),
        ("1 a\n2 b", "2 b the second\n1 a"),
    ];
    for (old, new) in spellings {
        assert_eq!(read(edit(QPLIB, old, new)), Ok((plain(), Vec::new())), "{new}");
    }
    assert_eq!(warned(&edit(QPLIB, "2 1 4.0", "1 2 4.0"), 7, "above the diagonal"), plain());
}

#[test]
fn the_type_leaves_sections_out() {
    let mut model = Model::builder();
    let x = model.variable("x1", -1.0..=2.0);
    model.minimise(5.0 * x + 6.0);
    let boxed = "box;LCB;minimize;1;5;0;6;1e20;-1;0;2;0;0;0;0;0;0";
    let read = |text: &str| read(text.replace(';', "\n")).unwrap().0;
    assert_eq!(read(boxed), model.clone().build().unwrap());
    model.row("c1", 3.0 * x, 4.0..);
    let linear = "row;LCL;minimize;1;1;5;0;6;1;1 1 3;1e20;4;0;1e20;0;-1;0;2;0;0;0;0;0;0;0;0;0";
    assert_eq!(read(linear), model.build().unwrap());
}

#[test]
fn a_default_name_gives_way_to_a_stated_one() {
    let text = edit(QPLIB, "2 # variable names\n1 a\n2 b", "1\n2 x1");
    assert_eq!(read(text).unwrap().0, named(["x1_", "x1", "oval", "band"]));
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    let faults = [
        ("2 # variables", "4000000000", 4, "too many"),
        ("2 # constraints", "-2", 5, "out of range"),
        ("2 # objective", "1 #", 8, "1 value for the default"),
        ("2 # objective", "99999999999 #", 9, "one of the 99999999999 quadratic entries"),
        ("2 1 4.0", "3 1 4.0", 7, "variable index `3`"),
        ("1 2 1 1.0", "0 2 1 1.0", 15, "constraint index `0`"),
        ("2 1 4.0", "2 1 4,0", 7, "comma"),
        ("7.0", "nan", 12, "not finite"),
        ("1.0E+30 # infinity", "0", 21, "positive"),
        ("2 2.5", "2 -1e30", 27, "wrong side"),
        ("1\n2 4.0", "2\n2 4.0\n2 5.0", 34, "line 33 has this entry"),
        ("2 b", "2 a", 42, "line 41 has the name `a`"),
        ("2 band", "2 band\n0", 46, "nothing after"),
        ("2 band", "", 44, "ends early"),
    ];
    assert_refused(QPLIB, &faults);
}

#[test]
fn the_type_tells_which_variables_are_integers() {
    let text = |letter, middle| {
        format!("m;L{letter}B;minimize;2;5;0;6;1e20;{middle}0;0;0;0;0;0").replace(';', "\n")
    };
    let (binary, wide) = (Interval::from(0.0..=1.0), Interval::from(-1.0..=4.0));
    let (whole, any) = (Kind::Integer, Kind::Continuous);
    for (letter, middle, kinds, bounds) in [
        ('B', "", [whole; 2], [binary; 2]),
        ('I', "-1;0;4;0;", [whole; 2], [wide; 2]),
        ('G', "-1;0;4;0;0;1;2 1;", [any, whole], [wide; 2]),
        ('M', "0;0;1;0;1;1;2 0;", [whole, any], [binary; 2]),
        ('M', "-1;0;4;0;0;1;1 2;", [whole, any], [binary, wide]),
    ] {
        let (model, warnings) = read(text(letter, middle)).unwrap();
        assert_eq!(
            (model.kinds(), model.bounds(), warnings),
            (&kinds[..], &bounds[..], Vec::new())
        );
    }
    assert_eq!(warned(&text('M', "-1;0;4;0;1;0;"), 14, "keeps its bounds").bounds(), [wide; 2]);
    assert_refused(&text('G', "-1;0;4;0;0;1;2 1;"), &[("2 1", "2 3", 15, "0, 1 or 2")]);
}

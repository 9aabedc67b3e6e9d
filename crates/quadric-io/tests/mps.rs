//! The MPS reader against a model built in code.

mod common;

use common::{
    DISCRETE_MPS, FIXED_MPS, MPS, assert_refused, discrete, edit, named, plain, read, warned,
};
use quadric_model::{Interval, Kind, Sense};

const QUADOBJ: &str = "QUADOBJ\n a b 2\n b b -1\n";
const QCMATRIX: &str = "QCMATRIX oval\n a a 1\n a b 0.25\n b a 0.25\n b b 2\n";

#[test]
fn every_spelling_gives_the_same_model() {
    let spellings = [
        (QUADOBJ, "QUADOBJ\n b a 2\n b b -1\n"),
        (QUADOBJ, "QMATRIX\n a b 2\n b a 2\n b b -1\n"),
        (QUADOBJ, "qsection gain\n b a 2 b -1\n"),
        (QUADOBJ, "QCMATRIX gain\n a b 1\n b a 1\n b b -0.25\n b b -0.25\n"),
        (QCMATRIX, "QSECTION oval\n a a 2\n b a 0.5\n b b 4\n"),
        ("OBJSENSE MAX", "OBJSENSE\n  maximise\nOBJNAME\n gain"),
        ("NAME plain\n", ""),
        (" G band\n", "LAZYCONS\n G band\n"),
        (" a band 1", "  * a comment\na\tband\t0.1D+01 $ and another"),
        (" a band 1", " m 'MARKER' 'INTORG'\n m 'MARKER' 'INTEND'\n a band 1"),
        (" rhs gain -7 oval 9\n rhs band", " gain −7 oval 9\nRHS band"),
        (" FR bnd a", " mi a\n UP a 1e30"),
        (" FR bnd a", " FR bnd a 0\n PL a 0"),
        ("ENDATA", "SOS\nENDATA\n* done"),
    ];
    for (old, new) in spellings {
        assert_eq!(read(edit(MPS, old, new)), Ok((plain(), Vec::new())), "{new}");
    }
}

#[test]
fn fixed_columns_allow_spaces_and_blank_fields() {
    let expected = named(["ITEM Ä", "ITEM B", "OVAL 1", "BAND 2"]);
    assert_eq!(read(FIXED_MPS), Ok((expected, Vec::new())));
    let faults = [
        ("BAND 2             3.5", "BAND 3             3.5", 17, "unknown row `BAND 3`"),
        ("SET 1     BAND 2", "SET 1 AND BAND 2", 17, "columns of fixed MPS"),
        (" -2.0", " -2,0", 20, "comma"),
    ];
    assert_refused(FIXED_MPS, &faults);
}

#[test]
fn a_range_opens_the_side_that_the_type_leaves() {
    let cases: [(_, _, Interval); 6] = [
        ("L", "3", (-4.0..=-1.0).into()),
        ("L", "-3", (-4.0..=-1.0).into()),
        ("G", "-3", (-1.0..=2.0).into()),
        ("E", "3", (-1.0..=2.0).into()),
        ("E", "-3", (-4.0..=-1.0).into()),
        ("E", "1e30", (-1.0..).into()),
    ];
    for (kind, range, expected) in cases {
        let text = edit(&edit(MPS, "G band", &format!("{kind} band")), "3.5", range);
        assert_eq!(read(text).unwrap().0.rows()[1].range(), expected);
    }
}

#[test]
fn a_variable_may_first_appear_in_bounds() {
    let text =
        edit(&edit(MPS, "QUADOBJ", " UP bnd c -1\n LO bnd c -3\nQUADOBJ"), "b b -1", "c c 6");
    let (model, warnings) = read(text).unwrap();
    assert_eq!((model.bounds()[2], warnings), ((-3.0..=-1.0).into(), Vec::new()));
    assert_eq!(model.objective().value(&[0.0, 0.0, 1.0]), 10.0);
}

#[test]
fn a_disputed_form_is_read_with_a_warning() {
    let forms = [
        (" a b 2\n", " a b 1.5\n b a 0.5\n", 22, "both triangles"),
        (QUADOBJ, "QMATRIX\n a b 4\n b b -1\n", 21, "taken as written"),
        (" a b 0.25\n b a 0.25", " a b 0.5", 25, "taken as written"),
        (" b b -1", "QMATRIX\n b b -1", 22, "second quadratic section"),
        (" a band 1", " a band 0.5 band 0.5", 9, "two entries"),
        (" a band 1\n b gain -1 band -1", " b gain -1 band -1\n a band 1", 10, "listed again"),
        (" rhs band -1", " rhs band 5\n rhs band -1", 14, "replaces that of line 13"),
        (" rhs band -1", " rhs band -1\n other band 5", 14, "only `rhs` is read"),
        (" UP bnd b 4", " UP bnd b 4\n UP other b 1", 20, "only `bnd` is read"),
        (" UP bnd b 4", " UP bnd b 1\n UP bnd b 4", 20, "replaces that of line 19"),
    ];
    for (old, new, line, message) in forms {
        assert_eq!(warned(&edit(MPS, old, new), line, message), plain());
    }
    let negative = warned(&edit(MPS, "FR bnd a", "UP bnd a -1"), 17, "free below");
    assert_eq!(negative.bounds()[0], (..=-1.0).into());
    let free = warned(&edit(MPS, "L oval", "N oval"), 5, "`oval` limits nothing");
    assert_eq!((free.objective(), free.rows()[0].range()), (plain().objective(), (..).into()));
    let commented = warned(&edit(MPS, "OBJSENSE MAX", "*SENSE:Maximize"), 2, "is minimised");
    assert_eq!(commented.sense(), Sense::Minimise);
    assert_eq!(warned(&edit(MPS, "bnd b 4", "bnd B 4"), 19, "only in BOUNDS").names().len(), 3);
}

#[test]
fn faults_are_refused_with_their_line_and_cause() {
    let faults = [
        (" b gain", " S2 s 'MARKER' 'SOSORG'\n b gain", 10, "SOS"),
        ("ENDATA", "CSECTION k 0.0 QUAD\n a\nENDATA", 28, "conic"),
        ("ENDATA", "BRANCH\nENDATA", 28, "unknown section `BRANCH`"),
        ("ENDATA", "ENDATA\nQMATRIX", 29, "nothing after"),
        ("ENDATA", "", 27, "ends early"),
        ("N gain", "N gain 2 1 0 0", 4, "multiple objectives"),
        ("G band", "G oval", 6, "line 5 has the row"),
        ("G band", "X band", 6, "`N`, `L`, `G` or `E`"),
        ("MAX", "UP", 2, "`MIN` or `MAX`"),
        (" MAX", "", 3, "`MIN` or `MAX`"),
        ("ROWS", "OBJNAME oval\nROWS", 3, "not of type N"),
        ("ENDATA", "OBJNAME gain\nENDATA", 28, "before COLUMNS"),
        ("a band 1", "a bend 1", 9, "unknown row `bend`"),
        ("a band 1", "a band", 9, "rows with values"),
        ("a band 1", "a band NaN", 9, "not finite"),
        ("a band 1", "a band 1e999", 9, "not finite"),
        ("3.5", "3,5", 15, "comma"),
        ("rng band", "rng gain", 15, "cannot have a range"),
        ("oval 9", "oval -1e30", 12, "wrong side"),
        ("gain -7", "gain inf", 12, "not finite"),
        ("b -2", "b 1e30", 18, "wrong side"),
        ("b 4", "b", 19, "`b` is not a number"),
        ("a b 2", "a c 2", 21, "unknown column `c`"),
        ("QCMATRIX oval", "QCMATRIX", 23, "name of a row"),
    ];
    assert_refused(MPS, &faults);
}

#[test]
fn every_spelling_of_the_discrete_parts_gives_the_same_model() {
    let members = "  low 1\n  high 2";
    let spellings = [
        ("BV bnd open", "BV open 1"),
        ("BV bnd open", "UI bnd open 1"),
        ("BV bnd open", "LI bnd open 0\n UP bnd open 1"),
        (" LO bnd flow 2.5\n SC bnd flow 8", " SC flow 8\n LO flow 2.5"),
        ("LO bnd lots 3\n SI", "LI bnd lots 3\n SC"),
        ("SOS", "SETS"),
        ("S1 pick", "s1 pick 7"),
        ("S1 pick", "S1 SOS pick 7"),
        (members, "  pick high 2\n  pick low 1"),
        (members, " low:1\n high:2"),
        (members, " low\n high"),
    ];
    for (old, new) in spellings {
        assert_eq!(read(edit(DISCRETE_MPS, old, new)), Ok((discrete(), Vec::new())), "{new}");
    }
}

#[test]
fn a_set_or_a_member_may_be_named_like_a_type() {
    let sizes = |sets: &str| -> Vec<usize> {
        let text = format!("ROWS\n N o\nCOLUMNS\n x o 1\n S1 o 1\nSOS\n{sets}\nENDATA");
        read(text).unwrap().0.ordered_sets().iter().map(|set| set.members().len()).collect()
    };
    assert_eq!(sizes(" S1 a\n x 1\n S1 2"), [2]);
    assert_eq!(sizes(" S1 1\n  x 1\n  S1 2\n S1 2\n  x 1"), [2, 1]);
    assert_eq!(sizes(" S1 s1\n  s1 x 1\n  s1 S1 2\n S2\n  x 1"), [2, 1]);
}

#[test]
fn an_integer_is_binary_only_until_it_has_a_bound() {
    let with = |bound| edit(DISCRETE_MPS, " LO bnd crew -1\n UP bnd crew 6\n", bound);
    assert_eq!(warned(&with(""), 10, "so it is binary").bounds()[1], (0.0..=1.0).into());
    for bound in [" LO bnd crew 0\n", " PL bnd crew\n"] {
        let (model, warnings) = read(with(bound)).unwrap();
        assert_eq!((model.bounds()[1], warnings), ((0.0..).into(), Vec::new()));
    }
    let fixed = warned(&with(" BV bnd crew\n FX bnd crew 1\n"), 21, "all of them hold");
    assert_eq!(fixed.bounds()[1], 1.0.into());
    let semi = warned(&with(" SC bnd crew 4\n"), 21, "Xpress take 1");
    assert_eq!((semi.kinds()[1], semi.bounds()[1]), (Kind::SemiInteger, (0.0..=4.0).into()));
}

#[test]
fn faults_of_the_discrete_parts_have_their_line_and_cause() {
    let faults = [
        ("flow 8", "flow", 24, "1e30 for none"),
        (" S1 pick\n", "", 28, "`S1` or `S2`"),
        ("  low 1", "  lower 1", 29, "a known column"),
        ("S1 pick\n  low 1", "S1 s1\n  s1 lower 1", 29, "a known column"),
        ("  low 1", "  low", 30, "only some"),
        ("  flow 0", "  flow -1", 31, "one weight"),
        ("on open 1", "on open 2", 36, "0 or 1"),
        ("on open 1", "on open", 36, "`IF row column 1`"),
        ("on open 1", "on low 1", 36, "not a binary"),
        ("on open 1", "on shut 1", 36, "unknown column"),
        ("IF on", "IF gain", 36, "N row"),
        ("IF on", "IFF on", 36, "points backwards"),
        ("ENDATA", " IF on open 0\nENDATA", 37, "already"),
    ];
    assert_refused(DISCRETE_MPS, &faults);
}

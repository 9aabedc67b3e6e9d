//! The LP reader against models built in code, and the writer by round trips.

use quadric_io::{format_lp, parse_lp, read, write};
use quadric_model::{Interval, Model, Quadratic};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PLAIN: &str = "Maximize
 gain: 3 a - b + [ 4 a * b - b ^ 2 ] / 2 + 7
Subject To
 oval: a + [ a ^ 2 + 2 b ^ 2 ] <= 9
 band: -1 <= a - b <= 2.5
Bounds
 a free
 -2 <= b <= 4
End
";

fn plain() -> Model {
    let mut model = Model::builder();
    let (a, b) = (model.variable("a", ..), model.variable("b", -2.0..=4.0));
    model.maximise(3.0 * a - b + 2.0 * a * b - 0.5 * b * b + 7.0);
    model.row("oval", a + a * a + 2.0 * b * b, ..=9.0);
    model.row("band", a - b, -1.0..=2.5);
    model.build().unwrap()
}

#[test]
fn every_spelling_gives_the_same_model() {
    let spellings = [
        PLAIN,
        "MAX 7+3a-b+[2a*b+2b*a-b*b]/2 ST oval:a+[a^2+2b^2]=<9 band:2.5>=a-b>=-1\nBOUND\na>=-1e30\n4>=b\nb=>-2\nEND",
        "\\ End\nmaximise\n gain:\n +3 a\n −1 b \\ + z\n - [ b ^2 - .4e1 a * b ] / 2\n + 7\nsuch that\n\
         oval: 1 * a + a^2 + [ 4 b^2 ] / 2 ≤ 9\n band: -1 < a - b < 25E-1\n\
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
fn faults_are_refused_with_their_line_and_cause() {
    let faults = [
        ("3 a", "3,5 a", 2, "comma"),
        ("3 a", "nan a", 2, "finite coefficient"),
        ("3 a", "1e999 a", 2, "too large"),
        ("3 a", "3 (a + b)", 2, "parentheses"),
        ("3 a", "a/3", 2, "divided"),
        ("3 a", "3 a²", 2, "'²'"),
        ("3 a", "1.2.3 a", 2, "not a number"),
        ("] / 2", "]", 2, "solvers disagree"),
        ("a * b", "a * b * a", 2, "degree 3"),
        ("2 b ^ 2", "2 b ^ 4", 4, "degree 4"),
        ("<= 9", "<= 9 + b", 4, "right-hand side"),
        ("<= 9", "<= b", 4, "right-hand side"),
        ("<= 9", "<= -inf", 4, "wrong side"),
        ("<= 9", "= 1 -> b <= 2", 4, "indicator"),
        ("b <= 2.5", "b >= 2.5", 5, "two sides"),
        ("End", "General\n a\nEnd", 10, "integer variables, such as `a`"),
        ("End", "Binaries\n b\nEnd", 10, "binary variables"),
        ("End", "SOS\n s1: S1:: a:1\nEnd", 10, "SOS"),
        ("End", "Minimize a\nEnd", 9, "second objective"),
        ("End", "End\n a <= 1", 10, "after `End`"),
        ("End", "", 8, "ends early"),
    ];
    for (good, bad, line, cause) in faults {
        let error = parse_lp(&PLAIN.replacen(good, bad, 1)).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{bad}: {error}");
    }
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for length in 0..PLAIN.trim_end().len() {
        assert!(parse_lp(&PLAIN[..length]).is_err(), "{}", &PLAIN[..length]);
    }
}

#[test]
fn damaged_text_is_read_or_refused_with_a_cause() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let alphabet: Vec<char> = "[]()*^/+-<=>:.e1 \n\\é≤\u{0}".chars().collect();
    for _ in 0..5000 {
        let mut text: Vec<char> = PLAIN.chars().collect();
        for _ in 0..3 {
            let place = rng.random_range(0..text.len());
            text[place] = alphabet[rng.random_range(0..alphabet.len())];
        }
        match parse_lp(&String::from_iter(text)) {
            Ok(model) => assert!(!model.names().is_empty()),
            Err(error) => assert!(!error.cause().is_empty()),
        }
    }
}

fn random_model(seed: u64) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let number =
        |rng: &mut ChaCha8Rng| rng.random_range(-1.0..1.0) * 10_f64.powi(rng.random_range(-19..19));
    let range = |rng: &mut ChaCha8Rng| -> Interval {
        match rng.random_range(0..4) {
            0 => (number(rng)..).into(),
            1 => (..=number(rng)).into(),
            2 => number(rng).into(),
            _ => (..).into(),
        }
    };
    let size = rng.random_range(1..12);
    let function = |rng: &mut ChaCha8Rng| {
        let mut function = Quadratic::default();
        for _ in 0..rng.random_range(0..15) {
            function.add_linear(rng.random_range(0..size), number(rng));
            function.add_product(rng.random_range(0..size), rng.random_range(0..size), number(rng));
        }
        function
    };
    let mut model = Model::builder();
    (0..size).for_each(|index| _ = model.variable(format!("e{index}"), range(rng)));
    (0..3).for_each(|index| _ = model.row(format!("r[{index}]"), function(rng), range(rng)));
    model.maximise(function(rng) + number(rng));
    model.build().unwrap()
}

#[test]
fn what_is_written_reads_back_exactly() {
    for model in (0..200).map(random_model) {
        assert_eq!(parse_lp(&format_lp(&model).unwrap()), Ok(model));
    }
    let split = parse_lp(&format_lp(&plain()).unwrap()).unwrap();
    for point in [[0.0, 1.5], [2.0, -1.0]] {
        assert_eq!(split.violation(&point), 0.5);
    }
    for name in ["two words", "end", "1st", "a-b", ""] {
        let mut model = Model::builder();
        model.variable(name, ..);
        assert!(format_lp(&model.build().unwrap()).unwrap_err().cause().contains(name));
    }
}

#[test]
fn files_may_be_gzipped_or_in_other_encodings() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.lp.gz");
    write(&path, &random_model(5)).unwrap();
    assert_eq!(read(&path), Ok(random_model(5)));
    let packed = std::fs::read(&path).unwrap();
    std::fs::write(&path, &packed[..packed.len() - 9]).unwrap();
    assert!(read(&path).unwrap_err().cause().contains("gzip"));

    let windows = format!("\u{feff}{}", PLAIN.replace('\n', "\r\n"));
    let encodings = [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        PLAIN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [b"\\ caf\xe9\r", PLAIN.replace('\n', "\r").as_bytes()].concat(),
    ];
    for bytes in encodings {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read(&path), Ok(plain()));
    }
    std::fs::write(&path, PLAIN.replace("<= 9", "<= b")).unwrap();
    assert!(read(&path).unwrap_err().to_string().starts_with(&format!("{}:4: ", path.display())));
}

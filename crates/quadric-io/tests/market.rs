//! Matrix Market through the public interface.

use quadric_io::{
    Source, format_matrix, format_vector, parse_matrix, parse_vector, read_matrix, read_vector,
    write_matrix, write_vector,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sprs::{CsMat, TriMat};

fn file(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

fn rows(text: &str) -> Vec<Vec<f64>> {
    let matrix = parse_matrix(text).unwrap();
    assert!(matrix.is_csr());
    matrix.to_dense().rows().into_iter().map(|row| row.to_vec()).collect()
}

fn random_matrix(seed: u64) -> CsMat<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let symmetric = rng.random();
    let rows = rng.random_range(1..12);
    let columns = if symmetric { rows } else { rng.random_range(1..12) };
    let mut matrix = TriMat::new((rows, columns));
    for (row, column) in (0..rows * columns).map(|at| (at / columns, at % columns)) {
        let value = f64::from_bits(rng.random());
        if value.is_finite() && rng.random_bool(0.4) && (!symmetric || row >= column) {
            matrix.add_triplet(row, column, value);
            if symmetric && row != column {
                matrix.add_triplet(column, row, value);
            }
        }
    }
    matrix.to_csr()
}

#[test]
fn reads_what_scipy_writes() {
    let general = "%\n2 3 4\n1 1 1.5\n1 3 -2E-7\n2 2 3.333333333333333E-1\n2 3 4E10\n";
    let general_array = "%\n2 3\n1.5\n0\n0\n3.333333333333333E-1\n-2E-7\n4E10\n";
    for text in
        [file("coordinate real general", general), file("array real general", general_array)]
    {
        assert_eq!(rows(&text), [[1.5, 0.0, -2e-7], [0.0, 1.0 / 3.0, 4e10]]);
    }
    for text in [
        file("coordinate integer symmetric", "%\n3 3 4\n1 1 2\n2 1 -1\n3 2 7\n3 3 5\n"),
        file("array integer symmetric", "%\n3 3\n2\n-1\n0\n0\n7\n5\n"),
    ] {
        assert_eq!(rows(&text), [[2.0, -1.0, 0.0], [-1.0, 0.0, 7.0], [0.0, 7.0, 5.0]]);
    }
    for text in [
        file("coordinate real skew-symmetric", "%\n3 3 2\n2 1 1.5\n3 1 -2\n"),
        file("array real skew-symmetric", "%\n3 3\n1.5\n-2\n0\n"),
    ] {
        assert_eq!(rows(&text), [[0.0, -1.5, 2.0], [1.5, 0.0, 0.0], [-2.0, 0.0, 0.0]]);
    }
    let pattern = file("coordinate pattern symmetric", "%\n3 3 4\n1 1\n2 1\n3 2\n3 3\n");
    assert_eq!(rows(&pattern), [[1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]);
}

#[test]
fn lenient_where_there_is_one_meaning() {
    let expected = [[4.0, -0.5], [-0.5, 0.0]];
    let texts = [
        "\u{feff}\n%MATRIXMARKET Matrix Coordinate Double Symmetric\r\n2\t2 2\r\n\r\n1 1 +4.\r\n1 2 -.5 \r\n",
        "%%MatrixMarket matrix array real hermitian\r% sizes\r2 2\r0.4D+01 % first\r-5d-1\r0\r% end",
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 4\n1 1 3\n2 1 -1\n1 1 1\n2 1 0.5\n",
    ];
    texts.iter().for_each(|text| assert_eq!(rows(text), expected));
}

#[test]
fn a_vector_is_a_column_or_a_row() {
    let column = file("array integer general", "3 1\n1\n0\n-2\n");
    let row = file("coordinate real general", "1 3 2\n1 3 -2\n1 1 1\n");
    [column, row].iter().for_each(|text| assert_eq!(parse_vector(text), Ok(vec![1.0, 0.0, -2.0])));
    let error = parse_vector(&file("coordinate real general", "2 2 0\n")).unwrap_err();
    assert_eq!(error.to_string(), "line 2: expected one column or one row, found a 2 × 2 matrix");
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let general = "coordinate real general";
    let cases = [
        ("coordinate complex general", "1 1 1\n1 1 1 0\n", 1, "complex"),
        ("coordinate real", "1 1 0\n", 1, "expected a banner"),
        ("sparse real general", "1 1 0\n", 1, "`sparse`"),
        ("array pattern general", "1 1\n", 1, "pattern"),
        (general, "% nothing\n", 1, "before the line of sizes"),
        (general, "2 2\n", 2, "rows columns entries"),
        (general, "2 -2 0\n", 2, "out of range"),
        (general, "4000000000 4000000000 1\n1 1 1\n", 2, "too large"),
        (general, "2 2 4000000000\n1 1 1\n", 3, "after 1 of 4000000000"),
        ("array real general", "9000000 9000000\n1\n", 3, "after 1 of 81000000000000"),
        (general, "2 2 1\n1 1 1\n2 2 1\n", 4, "more than the 1"),
        (general, "2 2 1\n0 1 1\n", 3, "row index `0`"),
        (general, "2 2 1\n1 3 1\n", 3, "column index `3`"),
        (general, "2 2 1\n1 1 NaN\n", 3, "not finite"),
        (general, "2 2 1\n1 1 1e999\n", 3, "not finite"),
        (general, "2 2 1\n1 1 1,5\n", 3, "comma"),
        (general, "2 2 1\n1 1 1 5\n", 3, "row column value"),
        (general, "2 2 2\n1 1 1e308\n1 1 1e308\n", 4, "overflows"),
        ("array real general", "2 2\n1 2\n3 4\n", 3, "one value"),
        ("array integer general", "1 1\n1.5\n", 3, "integer"),
        ("coordinate pattern general", "2 2 2\n1 2\n1 2\n", 4, "line 3 has this entry"),
        ("coordinate real symmetric", "2 3 0\n", 2, "2 × 3"),
        ("coordinate real symmetric", "2 2 2\n2 1 7\n1 2 7\n", 4, "line 3 mirrors"),
        ("coordinate real skew-symmetric", "2 2 1\n1 1 7\n", 3, "diagonal"),
    ];
    for (kind, body, line, cause) in cases {
        let error = parse_matrix(&file(kind, body)).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{body:?}: {error}");
    }
    assert!(parse_matrix(" \n").unwrap_err().cause().contains("empty"));
}

#[test]
fn what_is_written_reads_back_exactly() {
    for matrix in (0..300).map(random_matrix).chain([CsMat::zero((0, 0)), CsMat::zero((0, 3))]) {
        for stored in [&matrix, &matrix.to_csc()] {
            assert_eq!(parse_matrix(&format_matrix(stored.view()).unwrap()).as_ref(), Ok(&matrix));
        }
        assert_eq!(parse_vector(&format_vector(matrix.data()).unwrap()).unwrap(), matrix.data());
    }
    assert!(format_vector(&[f64::NAN]).is_err());
    assert!(format_matrix(CsMat::eye(2).map(|one: &f64| one / 0.0).view()).is_err());
}

#[test]
fn a_cut_before_the_last_value_is_noticed() {
    for matrix in (0..20).map(random_matrix).filter(|matrix| matrix.nnz() > 0) {
        for text in [format_matrix(matrix.view()).unwrap(), format_vector(matrix.data()).unwrap()] {
            let last_value = text.trim_end().rfind(char::is_whitespace).unwrap() + 1;
            assert!((0..=last_value).all(|end| parse_matrix(&text[..end]).is_err()));
            assert_eq!(parse_matrix(text.trim_end()), parse_matrix(&text));
        }
    }
}

#[test]
fn a_cut_inside_the_last_value_is_never_passed_in_silence() {
    let read = |text: &str| Source::from_bytes(text).unwrap().vector();
    let printed = file("array real general", "4 1\n1.500e+00\n-2.250e-01\n3.000e+02\n4.125e+10\n");
    let typed = file("array real general", "4 1\n1.5\n-0.225\n300\n41.25\n");
    assert_eq!(read(&printed), Ok((vec![1.5, -0.225, 300.0, 4.125e10], Vec::new())));
    for lost in 2..=9 {
        assert_eq!(read(&printed[..printed.len() - lost]).unwrap_err().line(), Some(6));
    }
    for (text, last) in [(printed.trim_end(), 4.125e10), (&typed[..typed.len() - 2], 41.2)] {
        let (vector, warnings) = read(text).unwrap();
        assert_eq!((vector[3], warnings[0].line()), (last, Some(6)));
        assert!(warnings[0].message().contains("cut off"));
    }
}

#[test]
fn damaged_text_gives_a_sound_matrix_or_a_placed_error() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let pieces = ["", "0", "9", "-", ".", "e", "%", " ", "\n", "\r", "nan", "é", "99999999999"];
    let mut accepted = 0;
    for seed in 0..5000 {
        let mut text = format_matrix(random_matrix(seed % 50).view()).unwrap();
        let at = rng.random_range(0..text.len());
        text.replace_range(
            at..at + rng.random_range(0..2),
            pieces[rng.random_range(0..pieces.len())],
        );
        match parse_matrix(&text) {
            Ok(matrix) => {
                assert_eq!(parse_matrix(&format_matrix(matrix.view()).unwrap()), Ok(matrix));
                accepted += 1;
            }
            Err(error) => assert!(error.line().is_some(), "{error}"),
        }
    }
    assert!((500..4500).contains(&accepted));
}

#[test]
fn files_may_be_gzipped_or_in_utf16() {
    let folder = tempfile::tempdir().unwrap();
    let (path, matrix) = (folder.path().join("a.mtx.gz"), random_matrix(3));
    write_vector(&path, &[0.1, -3.0]).unwrap();
    assert_eq!(read_vector(&path), Ok(vec![0.1, -3.0]));
    write_matrix(&path, matrix.view()).unwrap();
    assert_eq!(read_matrix(&path).as_ref(), Ok(&matrix));

    let text = format!("\u{feff}{}", format_matrix(matrix.view()).unwrap().replace('\n', "\r\n"));
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(&path, bytes).unwrap();
    assert_eq!(read_matrix(&path), Ok(matrix));
    std::fs::write(&path, file("array real general", "1 1\nx\n")).unwrap();
    let message = read_matrix(&path).unwrap_err().to_string();
    assert!(message.starts_with(&format!("{}:3: ", path.display())));
}

//! Files as they are saved, packed, cut off and damaged.

mod common;
mod parts {
    mod maxcut;
}

use std::fs;
use std::io::Write;

use common::soundness::{check_matrix, check_model};
use common::{FIXED_MPS, LP, MARKET, MATPOWER, MPS, QPLIB, named, plain, read};
use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use flate2::Compression;
use flate2::write::GzEncoder;
use quadric_io::{Format, Source, format_model};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn resavings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let (head, tail) = text.split_at(text.len() / 2);
    vec![
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        WINDOWS_1252.encode(&text.replace(' ', "\u{a0}")).0.into_owned(),
        gzip(windows.as_bytes()),
        [gzip(head.as_bytes()), gzip(tail.as_bytes())].concat(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n").into(),
        text.replace("\n ", "\n").into(),
        format!("\n  {}\u{1a}", text.replace(' ', "\t ").replace('\n', "\n  ")).into(),
    ]
}

#[test]
fn a_resaved_file_reads_the_same() {
    for text in [LP, MPS, QPLIB] {
        for bytes in resavings(text).into_iter().chain([text.to_lowercase().into()]) {
            assert_eq!(read(bytes), Ok((plain(), Vec::new())));
        }
        assert_eq!(read(text.to_uppercase()).unwrap().0, named(["A", "B", "OVAL", "BAND"]));
    }
    let matrix = |bytes: Vec<u8>| Source::from_bytes(bytes).unwrap().matrix().unwrap();
    resavings(MARKET)
        .into_iter()
        .for_each(|bytes| assert_eq!(matrix(bytes), matrix(MARKET.into())));
}

#[test]
fn a_code_page_is_declared_or_else_guessed_aloud() {
    let pages: [(&Encoding, _); 3] = [
        (WINDOWS_1252, ["größe", "coût", "œuvre", "prix_€"]),
        (WINDOWS_1251, ["Число", "стоимость", "ограничение", "полоса"]),
        // The second byte of 表 is a backslash, which would open a comment.
        (SHIFT_JIS, ["表の面積", "高さ", "制約その一", "予算"]),
    ];
    for (page, names) in pages {
        let (text, _) = format_model(&named(names), Format::Mps).unwrap();
        let (model, warnings) = read(page.encode(&text).0).unwrap();
        assert_eq!(model, named(names));
        assert!(warnings[0].message().contains(page.name()));
        let declared = format!("\\ENCODING={}\nmin {} + {}\nend", page.name(), names[0], names[1]);
        let (model, warnings) = read(page.encode(&declared).0).unwrap();
        assert!(model.names() == &names[..2] && warnings.is_empty());
    }
    assert_eq!(read([b"\\ caf\xe9\n", LP.as_bytes()].concat()), Ok((plain(), Vec::new())));
    let stray = ["min größe + 変 + caf".as_bytes(), b"\xe9\nend"].concat();
    assert_eq!(read(stray).unwrap().0.names(), ["größe", "変", "café"]);
    let square = read(b"min x\xb2\nend".as_slice()).unwrap_err();
    assert!(square.cause().contains("'²'") && square.cause().contains("windows-1252"), "{square}");
    assert_eq!(read(b"\xef\xbb\xbfmin x\n + caf\xe9\nend".as_slice()).unwrap_err().line(), Some(2));
}

#[test]
fn the_content_tells_the_format_and_the_name_is_the_last_resort() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.mps");
    for (text, format) in [(LP, Format::Lp), (MPS, Format::Mps), (QPLIB, Format::Qplib)] {
        fs::write(&path, text).unwrap();
        assert_eq!(Source::open(&path).unwrap().format(), Some(format));
        assert_eq!(quadric_io::read(&path), Ok(plain()));
    }
    fs::write(&path, "\nhello\n").unwrap();
    let message = quadric_io::read(&path).unwrap_err().to_string();
    assert_eq!(
        message,
        format!("{}:2: expected a section such as `ROWS`, found `hello`", path.display())
    );
}

#[test]
fn what_is_no_model_is_named() {
    let packed = gzip(LP.as_bytes());
    let files: [(&[u8], _); 8] = [
        (b" \n", "empty"),
        (b"hello \x1b[2J", r"`hello \u001b[2J`"),
        (MARKET.as_bytes(), "Matrix Market"),
        (b"PK\x03\x04", "zip"),
        (b"m\0\0\0i\0\0\0", "UTF-32"),
        (b"\xff\xfem\0\0\xd8", "not valid UTF-16"),
        (&packed[..packed.len() - 9], "gzip"),
        (&gzip(&packed), "twice"),
    ];
    for (bytes, cause) in files {
        assert!(read(bytes).unwrap_err().cause().contains(cause), "{cause}");
    }
}

#[test]
fn bombs_and_oversized_files_are_refused() {
    let bomb = gzip(&vec![b' '; 1 << 20]).repeat(4096);
    assert!(read(bomb).unwrap_err().cause().contains("bomb"));
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(Source::open(&file).unwrap_err().cause().contains("1 GiB"));
}

#[test]
fn a_model_cut_off_anywhere_is_refused() {
    // The last word of a QPLIB file is a name, which no reader can tell from a shorter one.
    for (text, whole) in [(LP, "End"), (MPS, "ENDATA"), (FIXED_MPS, "ENDATA"), (QPLIB, "2 b")] {
        let length = text.rfind(whole).unwrap() + whole.len();
        (0..length)
            .for_each(|end| assert!(read(&text.as_bytes()[..end]).is_err(), "{end}: {text}"));
    }
}

#[test]
fn damaged_text_is_read_soundly_or_refused_with_a_cause() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let strays =
        "[ ] ( * ^ / + - <= : . , e 0 9 1e308 5e-324 1e20 nan $ # \\ é ≤ \0 \u{1b}".split(' ');
    let discrete = [common::DISCRETE_LP, common::DISCRETE_MPS, common::MAX_CUT];
    for text in [LP, MPS, FIXED_MPS, QPLIB, MARKET, MATPOWER].into_iter().chain(discrete) {
        let words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
        let pieces: Vec<&str> = strays.clone().chain(words).chain(["", "\n"]).collect();
        let check = if text == MARKET { check_matrix } else { check_model };
        let accepted = (0..4000).filter(|_| {
            let mut bytes = text.as_bytes().to_vec();
            for _ in 0..rng.random_range(1..3) {
                let start = rng.random_range(0..bytes.len() - 3);
                let end = start + rng.random_range(0..3);
                bytes.splice(start..end, pieces.choose(rng).unwrap().bytes());
            }
            Source::from_bytes(bytes).is_ok_and(|source| check(&source))
        });
        assert!((40..3600).contains(&accepted.count()), "{text}");
    }
}

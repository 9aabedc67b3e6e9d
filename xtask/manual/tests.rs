//! The Rust code of the README and the manual, and the optional features.

use std::path::Path;
use std::sync::Once;

use quadric::{Model, Options, Solution};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The blocks read `docs/examples`, and write where they stand.
fn enter_scratch() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let (scratch, root) = (
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual"),
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."),
        );
        _ = std::fs::remove_dir_all(&scratch);
        std::fs::create_dir_all(scratch.join("docs/examples")).unwrap();
        for file in root.join("docs/examples").read_dir().unwrap().flatten() {
            std::fs::copy(file.path(), scratch.join("docs/examples").join(file.file_name()))
                .unwrap();
        }
        std::env::set_current_dir(scratch).unwrap();
    });
}

#[allow(unused_variables, reason = "a block names its results for the reader")]
mod blocks {
    use super::{Outcome, enter_scratch};

    include!(concat!(env!("OUT_DIR"), "/blocks.rs"));
}

#[test]
fn serde_keeps_infinite_limits_and_refuses_what_the_builder_would() -> Outcome {
    let model =
        quadric::io::parse_lp("max x * y\nst\n disc: x^2 + y^2 <= 2\nbounds\n x free\nend")?;
    let text = serde_json::to_string(&model)?;
    assert_eq!(serde_json::from_str::<Model>(&text)?, model);
    assert_eq!(serde_json::from_str::<Model>(&text.replace("[0,1,1.0]", "[1,0,1.0]"))?, model);
    for (from, to, cause) in [
        ("[0,1,", "[0,7,", "variable 7"),
        (r#""y""#, r#""x""#, "two variables"),
        (r#","y""#, "", "1 names"),
    ] {
        assert!(
            serde_json::from_str::<Model>(&text.replace(from, to))
                .unwrap_err()
                .to_string()
                .contains(cause)
        );
    }
    let solution = quadric::solve(&model, &Options::default())?;
    assert_eq!(serde_json::from_str::<Solution>(&serde_json::to_string(&solution)?)?, solution);
    let step = quadric::trs::solve(&ndarray::Array2::eye(1), &[1.0], 9.0, &Default::default())?;
    assert_eq!(serde_json::to_value(step)?["case"], "interior");
    Ok(())
}

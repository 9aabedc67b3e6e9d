//! The flags and JSON keys that scripts rely on, the examples in the help, and the pictures.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

const MODEL: &str = "max x * y\nst\n disc: x^2 + y^2 <= 2\nend";

fn quadric(folder: &Path, line: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quadric"));
    let output = command.current_dir(folder).args(line.split_whitespace()).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let matrix = "%%MatrixMarket matrix array real general\n";
    let diagonal: String =
        (0..64).map(|k| format!("{}\n", if k % 9 == 0 { k - 20 } else { 0 })).collect();
    let files = [
        ("model.lp", MODEL.into()),
        ("H.mtx", format!("{matrix}8 8\n{diagonal}")),
        ("A.mtx", format!("{matrix}8 8\n{diagonal}")),
        ("g.mtx", format!("{matrix}8 1\n{}", "1\n".repeat(8))),
    ];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The entries under a heading of a help page.
fn section<'a>(help: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    let body = help.lines().skip_while(move |line| *line != heading).skip(1);
    body.take_while(|line| line.is_empty() || line.starts_with(' '))
        .map(str::trim)
        .filter(|line| !line.is_empty())
}

fn add_flags(folder: &Path, command: &str, found: &mut BTreeSet<String>) {
    let help = quadric(folder, &format!("{command} -h"));
    for line in section(&help, "Options:") {
        let flags: Vec<_> = line
            .split([' ', ','])
            .take_while(|word| word.is_empty() || word.starts_with('-'))
            .collect();
        let choices =
            line.split_once("[possible values: ").map_or("", |parts| parts.1.trim_end_matches(']'));
        for flag in flags.iter().filter(|flag| !["", "-h", "--help"].contains(flag)) {
            found.extend(
                choices
                    .split(", ")
                    .map(|choice| format!("quadric{command} {flag} {choice}").trim().into()),
            );
        }
    }
    for name in section(&help, "Commands:")
        .chain(section(&help, "Families:"))
        .filter_map(|line| line.split(' ').next())
        .filter(|&name| name != "help")
    {
        found.insert(format!("quadric{command} {name}"));
        add_flags(folder, &format!("{command} {name}"), found);
    }
}

fn add_keys(path: &str, value: &Value, found: &mut BTreeSet<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        found.insert(format!("{path}.{key}"));
        if key != "x" {
            add_keys(&format!("{path}.{key}"), inner.get(0).unwrap_or(inner), found);
        }
    }
}

/// `cargo xtask api` holds the list to its earlier forms.
#[test]
fn the_list_of_flags_and_keys_is_current() {
    let (folder, mut found) = (folder(), BTreeSet::new());
    add_flags(folder.path(), "", &mut found);
    let runs = [
        "solve model.lp --certificate proof",
        "verify model.lp proof",
        "info model.lp",
        "trs H.mtx g.mtx --radius 1",
        "eigs A.mtx -k 1",
    ];
    for line in runs {
        let report =
            serde_json::from_str(&quadric(folder.path(), &format!("{line} --json"))).unwrap();
        add_keys(&format!("json {}", line.split(' ').next().unwrap()), &report, &mut found);
    }
    let found: String = found.into_iter().map(|line| line + "\n").collect();
    assert!(
        include_str!("interface.txt").lines().eq(found.lines()),
        "tests/interface.txt should be:\n{found}"
    );
}

#[test]
fn the_examples_in_the_help_run() {
    let (folder, mut count) = (folder(), 0);
    ["mps.gz", "qplib"]
        .iter()
        .for_each(|ending| _ = quadric(folder.path(), &format!("convert model.lp model.{ending}")));
    for command in
        ["", "solve", "verify", "info", "convert", "trs", "eigs", "generate", "completions"]
    {
        let help = quadric(folder.path(), &format!("{command} -h"));
        for example in section(&help, "Examples:").filter_map(|line| line.strip_prefix("quadric "))
        {
            let line = example.split("  ").next().and_then(|line| line.split(['>', '|']).next());
            count += usize::from(!quadric(folder.path(), line.unwrap()).is_empty());
        }
    }
    assert!(count >= 15);
    assert!(quadric(folder.path(), "completions bash").contains("--checkpoint-interval"));
}

#[test]
fn every_outcome_has_a_picture_in_which_names_stay_text() {
    let folder = folder();
    let plot = |model: &str| {
        fs::write(folder.path().join("model.lp"), model).unwrap();
        quadric(folder.path(), "solve model.lp --plot picture.svg");
        fs::read_to_string(folder.path().join("picture.svg")).unwrap()
    };
    let picture = plot(&MODEL.replace('y', "a&b"));
    assert!(
        picture.contains("optimal: 1")
            && picture.contains("Feasible set")
            && picture.contains("a&amp;b")
    );
    let cells = |kinds: &str| {
        let model = format!("max x + y\nbounds\n x <= 2\n y <= 2\n{kinds}\nend");
        plot(&model).matches("<rect").count()
    };
    // Nine points at most touch four cells each.
    assert!(cells("generals\n x y") < 50 && cells("") > 250);
    assert!(!plot("min x + y + z\nend").contains("Feasible set"));
    assert!(plot("min x\nst\n x + y <= -1\nend").contains("infeasible"));
    assert!(plot("max x * y\nend").contains("unbounded"));
    assert!(plot("min 1e300 x\nbounds\n x = 1\n y = 1e19\nend").contains("optimal"));
}

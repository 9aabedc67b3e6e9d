//! The rule that keeps each crate useful alone: it depends only on lower layers.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::imports;
use crate::outcome::Outcome;
use crate::shell::{self, workspace_root};

const LAYERS: &[&[&str]] = &[
    &["quadric-core", "quadric-factor", "quadric-linop"],
    &[
        "quadric-eigen",
        "quadric-ellipsoid",
        "quadric-lp",
        "quadric-model",
        "quadric-proof",
        "quadric-tree",
    ],
    &[
        "quadric-convex",
        "quadric-io",
        "quadric-presolve",
        "quadric-sdp",
        "quadric-tabu",
        "quadric-testgen",
        "quadric-trs",
        "quadric-verify",
    ],
    &["quadric-bundle", "quadric-local", "quadric-method"],
    &["quadric-region"],
    &[
        "quadric-binary",
        "quadric-cppa",
        "quadric-direct",
        "quadric-ebl",
        "quadric-lifted",
        "quadric-spatial",
    ],
    &["quadric-global"],
    &["quadric"],
    &["quadric-benches", "quadric-cli", "quadric-manual", "quadric-py", "xtask"],
];

/// Only this crate may name a back end.
const BACK_END_OWNER: &str = "quadric-factor";
const BACK_ENDS: [&str; 2] = ["faer", "ndarray-linalg"];

pub fn run() -> Outcome {
    let packages = shell::packages(workspace_root())?;
    let mut faults: Vec<String> = packages.iter().flat_map(faults).collect();
    for root in packages.iter().flat_map(roots) {
        faults.extend(imports::cycles(root, &|file| fs::read_to_string(file))?);
    }
    if !faults.is_empty() {
        return Err(faults.join("\n       ").into());
    }
    println!("{} crates keep to their layers, with no cycle of imports", packages.len());
    Ok(())
}

/// The root file of each of a package's targets, other than its tests.
fn roots(package: &Value) -> impl Iterator<Item = &Path> {
    let targets = package["targets"].as_array().into_iter().flatten();
    let targets = targets.filter(|target| target["kind"][0] != "test");
    targets.filter_map(|target| target["src_path"].as_str()).map(Path::new)
}

fn layer(name: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&name))
}

fn faults(package: &Value) -> Vec<String> {
    let name = package["name"].as_str().unwrap_or_default();
    let Some(own) = layer(name) else {
        return vec![format!("{name} has no layer; give it one in {}", file!())];
    };
    let dependencies = package["dependencies"].as_array().into_iter().flatten();
    // Tests may use any crate, since users do not build them.
    let used = dependencies.filter(|dependency| dependency["kind"] != "dev");
    let fault = |other: &str| match layer(other) {
        Some(theirs) if theirs >= own => {
            Some(format!("{name}, in layer {own}, depends on {other}, in layer {theirs}"))
        }
        None if BACK_ENDS.contains(&other) && name != BACK_END_OWNER => {
            Some(format!("{name} depends on {other}, which only {BACK_END_OWNER} may"))
        }
        _ => None,
    };
    used.filter_map(|dependency| fault(dependency["name"].as_str()?)).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn only_lower_layers_and_test_dependencies_pass() {
        let count = |name: &str, other: &str, kind: Option<&str>| {
            super::faults(
                &json!({ "name": name, "dependencies": [{ "name": other, "kind": kind }] }),
            )
            .len()
        };
        assert_eq!(count("quadric-sdp", "quadric-model", None), 0);
        assert_eq!(count("quadric-sdp", "quadric-global", Some("dev")), 0);
        assert_eq!(count("quadric-sdp", "quadric-global", None), 1);
        assert_eq!(count("quadric-sdp", "quadric-io", Some("build")), 1);
        assert_eq!(count("quadric-sdp", "faer", None), 1);
        assert_eq!(count("stranger", "ndarray", None), 1);
    }
}

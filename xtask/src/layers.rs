//! The rule that keeps each crate useful alone: it depends only on lower layers.

use serde_json::Value;

use crate::{Outcome, shell, workspace_root};

const LAYERS: &[&[&str]] = &[
    &["quadric-core", "quadric-factor", "quadric-linop"],
    &["quadric-eigen", "quadric-ellipsoid", "quadric-lp", "quadric-model", "quadric-tree"],
    &[
        "quadric-convex",
        "quadric-io",
        "quadric-sdp",
        "quadric-testgen",
        "quadric-trs",
        "quadric-verify",
    ],
    &["quadric-bundle", "quadric-local", "quadric-region"],
    &["quadric-cppa", "quadric-ebl", "quadric-global"],
    &["quadric"],
    &["quadric-benches", "quadric-cli", "quadric-manual", "quadric-py", "xtask"],
];

/// Only this crate may name a back end.
const BACK_END_OWNER: &str = "quadric-factor";
const BACK_ENDS: [&str; 2] = ["faer", "ndarray-linalg"];

pub fn run() -> Outcome {
    let packages = shell::packages(workspace_root())?;
    let faults: Vec<String> = packages.iter().flat_map(faults).collect();
    if !faults.is_empty() {
        return Err(faults.join("\n       ").into());
    }
    println!("{} crates keep to their layers", packages.len());
    Ok(())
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

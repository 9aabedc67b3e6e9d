//! Compares the public interface with that of a commit.
//!
//! An interface is a set of lines: the items of each library as rustdoc sees them, the features,
//! and the lists that the tests of the command and of the Python package keep current. A crate
//! with `#![doc(hidden)]` at its root is published only for the others' sake, and adds no line.

mod paths;
pub mod rustdoc;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::outcome::Outcome;
use crate::shell::{command, output, packages, workspace_root};

const LISTS: [&str; 2] =
    ["crates/quadric-cli/tests/interface.txt", "crates/quadric-py/tests/interface.txt"];

type Interface = BTreeSet<String>;

pub fn run(commit: &str) -> Outcome {
    let (root, earlier) = (workspace_root(), tempfile::tempdir()?);
    let archive = earlier.path().join("commit.tar");
    output(command(root, "git archive --output").arg(&archive).args(["--end-of-options", commit]))?;
    // The files take today's date, so that cargo does not think them built already.
    output(command(earlier.path(), "tar -xmf").arg(&archive))?;
    let (old, new) = (interface(earlier.path())?, interface(root)?);
    let breaks = breaks(&old, &new);
    println!("{} lines at {commit}, and {} new", old.len(), new.difference(&old).count());
    match breaks.is_empty() {
        true => Ok(()),
        false => Err(format!("the interface of {commit} is broken:\n{}", breaks.join("\n")).into()),
    }
}

fn interface(workspace: &Path) -> Outcome<Interface> {
    let (mut lines, mut libraries) = (Interface::new(), Vec::new());
    let mut cargo = rustdoc::cargo_doc(workspace);
    for package in packages(workspace)? {
        let (name, target) = (package["name"].as_str().unwrap_or_default(), &package["targets"][0]);
        if workspace != workspace_root() {
            // Cargo would give both versions of a crate one file, and take the old for the new.
            // Any difference of profile keeps them apart.
            cargo.arg(format!("--config=profile.dev.package.{name}.codegen-units=1"));
        }
        let root = target["src_path"].as_str().unwrap_or_default();
        if !package["publish"].is_null() || is_hidden(&fs::read_to_string(root)?)? {
            continue;
        }
        let own = package["features"].as_object().into_iter().flat_map(|features| features.keys());
        lines.extend(own.clone().map(|feature| format!("feature {name}/{feature}")));
        if target["kind"][0] == "lib" {
            libraries.push(name.replace('-', "_"));
            // The other back end adds no item, and needs a system library.
            let own = own.filter(|feature| *feature != "lapack");
            cargo.args(own.map(|feature| format!("--features={name}/{feature}")));
        }
    }
    let folder = tempfile::tempdir()?;
    rustdoc::describe(&mut cargo, &libraries, folder.path())?;

    for library in libraries {
        let json = folder.path().join(library).with_extension("json");
        lines.extend(items(&json)?);
        lines.extend(closed_sets(&serde_json::from_slice(&fs::read(&json)?)?));
    }
    for list in LISTS {
        lines.extend(
            fs::read_to_string(workspace.join(list)).unwrap_or_default().lines().map(String::from),
        );
    }
    Ok(paths::without_private_modules(&lines))
}

/// Whether the crate whose root has this text is hidden as a whole.
fn is_hidden(root: &str) -> Outcome<bool> {
    let attributes = syn::parse_file(root)?.attrs;
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    Ok(lists.any(|list| list.path.is_ident("doc") && list.tokens.to_string() == "hidden"))
}

fn items(json: &Path) -> Outcome<Vec<String>> {
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    // That a type lacks a trait is no promise, and neither are the compiler's unstable traits.
    let is_promise = |line: &String| {
        !line.contains(" !") && !line.contains("Freeze") && !line.contains("UnsafeUnpin")
    };
    Ok(api.items().map(ToString::to_string).filter(is_promise).collect())
}

/// What users may spell out in full, so that an addition breaks them too: the members of an
/// exhaustive enum or struct, and the methods that a trait requires.
fn closed_sets(rustdoc: &serde_json::Value) -> Vec<String> {
    let index = &rustdoc["index"];
    let set = |item: &serde_json::Value| {
        let (inner, plain) = (&item["inner"], &item["inner"]["struct"]["kind"]["plain"]);
        let fields = Some(&plain["fields"]).filter(|_| plain["has_stripped_fields"] == false);
        let members =
            [&inner["enum"]["variants"], &inner["trait"]["items"]].into_iter().chain(fields);
        let members = members
            .filter_map(|ids| ids.as_array())
            .next()?
            .iter()
            .map(|id| &index[id.to_string()]);
        let required = members.filter(|member| member["inner"]["function"]["has_body"] != true);
        let names: BTreeSet<&str> = required.filter_map(|member| member["name"].as_str()).collect();
        let is_closed =
            item["crate_id"] == 0 && !item["attrs"].to_string().contains("non_exhaustive");
        let library = index[rustdoc["root"].to_string()]["name"].as_str()?;
        is_closed.then_some(format!("{library}: {} is exactly {names:?}", item["name"].as_str()?))
    };
    index.as_object().into_iter().flat_map(|items| items.values()).filter_map(set).collect()
}

fn breaks(old: &Interface, new: &Interface) -> Vec<String> {
    // A Python parameter with no default is new in a function that is not.
    let is_demand = |line: &&String| {
        line.split_once('(').is_some_and(|(function, rest)| {
            function.starts_with("quadric.") && old.contains(function) && !rest.contains('=')
        })
    };
    let gone = old.difference(new).map(|line| format!("  gone or changed: {line}"));
    gone.chain(new.difference(old).filter(is_demand).map(|line| format!("  now required: {line}")))
        .collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_additions_that_no_caller_notices_pass() {
        let count = |old: &[&str], new: &[&str]| {
            let [old, new] =
                [old, new].map(|lines| lines.iter().map(|line| line.to_string()).collect());
            breaks(&old, &new).len()
        };
        assert_eq!(count(&["pub fn f(u8)"], &["pub fn f(u8)", "pub fn g()"]), 0);
        assert_eq!(count(&["pub fn f(u8)"], &["pub fn f(u16)"]), 1);
        assert_eq!(
            count(&["quadric.f"], &["quadric.f", "quadric.f(keyword: k=1)", "quadric.g(0: x)"]),
            0
        );
        assert_eq!(count(&["quadric.f"], &["quadric.f", "quadric.f(keyword: k)"]), 1);
    }

    #[test]
    fn only_an_attribute_of_the_root_hides_a_crate() {
        assert!(is_hidden("//! Words.\n#![doc(hidden)]\npub fn f() {}").unwrap());
        assert!(!is_hidden("//! Not `#![doc(hidden)]`.\n#[doc(hidden)]\npub fn f() {}").unwrap());
    }

    #[test]
    fn an_exhaustive_enum_is_listed_whole() {
        let sets = |attrs: &[&str]| {
            let item = json!({ "name": "E", "crate_id": 0, "attrs": attrs, "inner": { "enum": { "variants": [2] } } });
            closed_sets(
                &json!({ "root": 0, "index": { "0": { "name": "c" }, "1": item, "2": { "name": "A" } } }),
            )
        };
        assert_eq!(sets(&[]), [r#"c: E is exactly {"A"}"#]);
        assert!(sets(&["non_exhaustive"]).is_empty());
    }
}

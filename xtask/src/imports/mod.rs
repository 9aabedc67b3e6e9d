//! The rule that lets a crate be read from the bottom up: no cycle of imports between its files.
//!
//! A file depends on the one that defines an item it names, whichever re-exports lie between.
//! Declaring a module or re-exporting an item is no dependency, and neither is a method call.

mod graph;
mod modules;
mod resolve;

use std::io;
use std::path::Path;

use graph::Graph;
use modules::Modules;

/// A description of each cycle in the crate whose root file is `root`. `read` gives a file's text.
pub fn cycles(
    root: &Path,
    read: &dyn Fn(&Path) -> io::Result<String>,
) -> Result<Vec<String>, String> {
    let modules = Modules::read(root, read)?;
    let mut graph = Graph::default();
    for (number, module) in modules.0.iter().enumerate() {
        for path in &module.mentions {
            for (home, name) in resolve::definitions(&modules, number, path) {
                graph.add(&module.file, &modules.0[home].file, name);
            }
        }
    }
    Ok(graph.cycles(root.parent().unwrap_or(root)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(files: &[(&str, &str)]) -> Result<Vec<String>, String> {
        let read = |path: &Path| {
            let file = files.iter().find(|(name, _)| Path::new("src").join(name) == path);
            file.map(|(_, text)| text.to_string()).ok_or(io::ErrorKind::NotFound.into())
        };
        cycles(Path::new("src/lib.rs"), &read)
    }

    /// Whether `b.rs`, with this text, closes a cycle with an `a.rs` that uses it.
    fn closes_cycle(text: &str) -> bool {
        let root = "mod a; mod b; pub use a::{A as Renamed, a}; pub use a::*;";
        let a = "use crate::b::B; pub struct A(B); pub fn a() {}";
        let b = format!("{text} pub struct B;");
        !check(&[("lib.rs", root), ("a.rs", a), ("b.rs", &b)]).unwrap().is_empty()
    }

    #[test]
    fn every_way_to_name_an_item_counts() {
        for text in [
            "use crate::a::A;",
            "use super::{a::{A as Other}};",
            "use crate::Renamed;",
            "use crate::A;",
            "use crate::a;",
            "use crate::a::{self as other}; type T = other::A;",
            "use crate::a::*; type T = A;",
            "pub use crate::a::A; type T = A;",
            "fn f() { use crate::a::A; }",
            "fn f() { crate::a::A::new(); }",
            "fn f() { vec![(1, super::a::a())]; }",
            "mod inner { type T = super::super::a::A; }",
            "#[cfg(not(test))] use crate::a::A;",
        ] {
            assert!(closes_cycle(text), "{text}");
        }
    }

    #[test]
    fn tests_comments_and_re_exports_do_not_count() {
        for text in [
            "pub use crate::a::A;",
            "pub(crate) use crate::a::*;",
            "#[cfg(test)] mod tests { use crate::a::A; }",
            "#[cfg(test)] mod absent;",
            "/// [`crate::a::A`]\n",
            "use other::other; use other::a::A; fn f() { other::a(); }",
            "use crate::a::*; struct A; type T = A;",
            "use crate::*; fn f(x: X) { vec![x.a()]; }",
        ] {
            assert!(!closes_cycle(text), "{text}");
        }
    }

    #[test]
    fn a_cycle_is_told_once_with_its_items_and_no_bystander() {
        let found = check(&[
            ("lib.rs", "mod a; mod c; struct Error; fn f() { a::g() }"),
            ("a/mod.rs", "mod b; use crate::c::C; fn g() { b::h() }"),
            ("a/b.rs", "use crate::Error; fn h() {}"),
            ("c.rs", "mod d; struct C(d::D);"),
            ("c/d.rs", "struct D;"),
        ]);
        let expected = "a cycle of imports in src:\n  a/b.rs takes Error from lib.rs\n  \
                        a/mod.rs takes h from a/b.rs\n  lib.rs takes g from a/mod.rs";
        assert_eq!(found.unwrap(), [expected]);
    }

    #[test]
    fn a_file_that_cannot_be_read_is_named() {
        assert!(check(&[("lib.rs", "mod a;")]).unwrap_err().contains("a.rs"));
        assert!(check(&[("lib.rs", "fn")]).unwrap_err().contains("lib.rs"));
    }
}

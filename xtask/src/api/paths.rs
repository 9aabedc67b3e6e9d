//! Takes private modules out of the paths in an interface.
//!
//! rustdoc names an item of another crate by the module that defines it. No user can spell that,
//! so moving the item between private modules must not count as a change.

use std::collections::BTreeSet;

pub fn without_private_modules(lines: &BTreeSet<String>) -> BTreeSet<String> {
    let public = lines.iter().filter_map(|line| Some(line.split_once("pub mod ")?.1)).collect();
    let is_in_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
    let shorten_piece = |piece: &str| {
        let path = piece.trim_end_matches(|letter| !is_in_path(letter));
        shorten(path, &public) + &piece[path.len()..]
    };
    let shorten_line = |line: &String| {
        line.split_inclusive(|letter| !is_in_path(letter)).map(shorten_piece).collect()
    };
    lines.iter().map(shorten_line).collect()
}

/// `public` holds the root of each library too, so the paths of other libraries stay whole.
fn shorten(path: &str, public: &BTreeSet<&str>) -> String {
    let Some((root, mut rest)) = path.split_once("::").filter(|split| public.contains(split.0))
    else {
        return path.to_owned();
    };
    let mut kept = root.to_owned();
    while let Some((module, inner)) = rest.split_once("::")
        && module.starts_with(char::is_lowercase)
    {
        let longer = format!("{kept}::{module}");
        if public.contains(longer.as_str()) {
            kept = longer;
        }
        rest = inner;
    }
    format!("{kept}::{rest}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_private_modules_of_our_libraries_go() {
        let shortened = |line: &str| {
            let lines = ["pub mod a", "pub mod a::open", line].map(String::from).into();
            super::without_private_modules(&lines).into_iter().find(|line| !line.contains("mod "))
        };
        for (line, expected) in [
            (
                "pub fn a::f(x: &a::shut::T) -> a::open::shut::U",
                "pub fn a::f(x: &a::T) -> a::open::U",
            ),
            (
                "pub a::open::T::field: core::option::Option<a::x::y::U>",
                "pub a::open::T::field: core::option::Option<a::U>",
            ),
            ("quadric.solve(0: model)", "quadric.solve(0: model)"),
        ] {
            assert_eq!(shortened(line).as_deref(), Some(expected));
        }
    }
}

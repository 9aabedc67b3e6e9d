//! The lines that open sections.

use super::products::Convention;
use crate::line::Line;
use crate::number;
use crate::text::{first_word, is_blank, look_up};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Preamble,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    Products(Convention),
    Sets,
    Indicators,
    /// A list of the named things, which cannot be solved. It must be empty.
    Unsupported(&'static str),
    End,
}

/// Headings that stand alone on their lines.
const BARE: &[(&[&str], Section)] = &[
    (&["ROWS", "LAZYCONS", "DELAYEDROWS"], Section::Rows),
    (&["COLUMNS"], Section::Columns),
    (&["RHS"], Section::RightSides),
    (&["RANGES"], Section::Ranges),
    (&["BOUNDS"], Section::Bounds),
    (&["QUADOBJ", "QUADS", "HESSIAN"], Section::Products(Convention::Triangle)),
    (&["QMATRIX"], Section::Products(Convention::Hessian)),
    (&["SOS", "SETS"], Section::Sets),
    (&["INDICATORS"], Section::Indicators),
    (&["GENCONS"], Section::Unsupported("general constraints")),
    (&["PWLOBJ", "PWLNAM", "PWLCON"], Section::Unsupported("piecewise-linear functions")),
    (&["USERCUTS", "MODELCUTS"], Section::Unsupported("user cuts")),
    (&["SCENARIOS"], Section::Unsupported("scenarios")),
    (&["ENDATA"], Section::End),
];

/// Headings that may have an argument.
const WITH_ARGUMENT: &[(&[&str], Section)] = &[
    (&["OBJSENSE", "OBJSENS"], Section::Sense),
    (&["OBJNAME"], Section::ObjectiveName),
    (&["QSECTION"], Section::Products(Convention::Triangle)),
    (&["QCMATRIX"], Section::Products(Convention::Form)),
    (&["CSECTION"], Section::Unsupported("conic constraints")),
];

/// The section that `line` opens, and the rest of the line.
///
/// Indents get lost and added, so the words decide: `RHS` is a heading, and `RHS cap 5` is data.
pub fn heading(line: Line<'_>, current: Section) -> Option<(Section, &str)> {
    let (word, rest) = first_word(line.text);
    let is_in_preamble = matches!(current, Section::Preamble | Section::Sense);
    if is_in_preamble && word.eq_ignore_ascii_case("NAME") {
        return Some((Section::Preamble, ""));
    }
    if let Some(section) = look_up(word, WITH_ARGUMENT) {
        let is_indented = line.text.starts_with(is_blank);
        let rest = rest.trim_start_matches(is_blank);
        let is_member = current == Section::Sets && number::parse(rest).is_ok();
        return (!is_indented || !(is_member || rest.contains(is_blank)))
            .then_some((section, rest));
    }
    if rest.is_empty() { Some((look_up(word, BARE)?, rest)) } else { None }
}

/// A name may open with `*`, so an indented comment needs a blank after its stars.
pub fn is_comment(line: Line, current: Section) -> bool {
    let Some(rest) = line.content().strip_prefix('*') else { return false };
    line.text.starts_with('*')
        || matches!(current, Section::Preamble | Section::End)
        || rest.trim_start_matches('*').chars().next().is_none_or(is_blank)
}

//! The lines of the SOS section, which Xpress calls SETS.

use crate::assembly::{Set, set_type};
use crate::index::Index;
use crate::line::Line;
use crate::text::quote;
use crate::{Error, number};

#[derive(Default)]
pub struct Sets {
    pub sets: Vec<Set>,
    /// The indent of the latest member.
    member_indent: usize,
}

impl Sets {
    pub fn read(&mut self, line: Line, fields: &[&str], columns: &Index) -> Result<(), Error> {
        // In fixed columns, a set with no name or a member with no set has a blank field.
        let fields: Vec<&str> = fields.iter().copied().filter(|field| !field.is_empty()).collect();
        let indent = line.text.len() - line.content().len();
        let member = self.sets.last().and_then(|set| member(&fields, &set.name, columns));
        // Xpress opens each member with the name of its set, which is often `s1`.
        let has_prefix =
            fields.len() == 3 && self.sets.last().is_some_and(|set| set.name == fields[0]);
        let opening = fields.first().and_then(|code| set_type(code));
        let may_be_member = member.is_some() || has_prefix;
        // A column may be named `S1`, and then only the indent tells.
        if let Some(set_type) = opening.filter(|_| !may_be_member || indent < self.member_indent) {
            // A priority only guides a search.
            let name = match fields[1..] {
                [] => None,
                [name] => Some(name),
                [name, priority] if number::parse(priority).is_ok() => Some(name),
                ["SOS", name] | ["SOS", name, _] => Some(name),
                _ => return Err(line.expected("the type of a set, its name and its priority")),
            };
            return Set::open(&mut self.sets, name, set_type, line.number).map(drop);
        }
        let Some(set) = self.sets.last_mut() else {
            return Err(line.expected("`S1` or `S2`, which opens an ordered set"));
        };
        let (column, weight) = member.ok_or_else(|| {
            line.expected(&format!("a known column and its weight in {}", quote(&set.name)))
        })?;
        self.member_indent = indent;
        set.add(column, weight, line.number)
    }
}

/// A column and any weight, which may follow the name of their set.
fn member(fields: &[&str], set: &str, columns: &Index) -> Option<(usize, Option<f64>)> {
    let weighted =
        |name: &str, word: &str| Some((columns.get(name)?, Some(number::parse(word).ok()?)));
    let alone = |fields: &[&str]| match *fields {
        [name, word] => weighted(name, word),
        [name] => columns.get(name).map(|column| (column, None)).or_else(|| {
            let (name, word) = name.rsplit_once(':')?;
            weighted(name, word)
        }),
        _ => None,
    };
    alone(fields).or_else(|| alone(fields.strip_prefix(&[set])?))
}

//! Which file takes which items from which, and the cycles among them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

#[derive(Default)]
pub struct Graph<'a> {
    edges: BTreeMap<(&'a Path, &'a Path), BTreeSet<&'a str>>,
}

impl<'a> Graph<'a> {
    pub fn add(&mut self, user: &'a Path, home: &'a Path, item: &'a str) {
        if user != home {
            self.edges.entry((user, home)).or_default().insert(item);
        }
    }

    /// The edges within each strongly connected component, with files named from `folder`.
    pub fn cycles(&self, folder: &Path) -> Vec<String> {
        let short = |file: &Path| file.strip_prefix(folder).unwrap_or(file).display().to_string();
        // Files on a cycle reach the same files exactly if they are in one component.
        let mut components = BTreeMap::new();
        for (&(user, home), items) in &self.edges {
            let reached = self.reached_from(home);
            if reached.contains(user) {
                let heading = || format!("a cycle of imports in {}:", folder.display());
                let items = Vec::from_iter(items.iter().copied()).join(", ");
                *components.entry(reached).or_insert_with(heading) +=
                    &format!("\n  {} takes {items} from {}", short(user), short(home));
            }
        }
        components.into_values().collect()
    }

    fn reached_from(&self, start: &'a Path) -> BTreeSet<&'a Path> {
        let (mut reached, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(file) = open.pop() {
            if reached.insert(file) {
                open.extend(self.edges.keys().filter(|edge| edge.0 == file).map(|edge| edge.1));
            }
        }
        reached
    }
}

//! Follows a path through modules, imports and globs to the item that it names.

use super::modules::Modules;

/// The items of this crate that `path` names in module `from`, each with its module's number.
/// There may be several, since every `cfg` is taken to hold.
pub fn definitions<'a>(
    modules: &'a Modules,
    from: usize,
    path: &'a [String],
) -> Vec<(usize, &'a str)> {
    let targets = Resolver { modules, pending: Vec::new() }.path(from, path);
    let item = |target| match target {
        Target::Item(home, name) => Some((home, name)),
        Target::Module(_) => None,
    };
    targets.into_iter().filter_map(item).collect()
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Module(usize),
    Item(usize, &'a str),
}

struct Resolver<'a> {
    modules: &'a Modules,
    /// The names being looked up, since imports and globs can lead back to themselves.
    pending: Vec<(usize, &'a str)>,
}

impl<'a> Resolver<'a> {
    fn path(&mut self, from: usize, path: &'a [String]) -> Vec<Target<'a>> {
        let mut targets = vec![Target::Module(from)];
        for name in path {
            // A function may share its name with a module, and only the module can be entered.
            if targets.iter().any(|target| matches!(target, Target::Module(_))) {
                targets.retain(|target| matches!(target, Target::Module(_)));
            }
            let step = |target| match target {
                Target::Module(module) => self.name(module, name),
                // What follows an item is a variant or an associated item.
                item => vec![item],
            };
            targets = targets.into_iter().flat_map(step).collect();
        }
        targets
    }

    fn name(&mut self, number: usize, name: &'a str) -> Vec<Target<'a>> {
        let module = &self.modules.0[number];
        match name {
            "crate" => return vec![Target::Module(0)],
            "self" => return vec![Target::Module(number)],
            "super" => return module.parent.map(Target::Module).into_iter().collect(),
            _ => {}
        }
        let children = module.children.iter().filter(|child| child.0 == name);
        let mut targets: Vec<Target> = children.map(|child| Target::Module(child.1)).collect();
        if module.items.iter().any(|item| item == name) {
            targets.push(Target::Item(number, name));
        }
        if !self.pending.contains(&(number, name)) {
            self.pending.push((number, name));
            self.add_imported(number, name, &mut targets);
            self.pending.pop();
        }
        targets
    }

    fn add_imported(&mut self, number: usize, name: &'a str, targets: &mut Vec<Target<'a>>) {
        let module = &self.modules.0[number];
        let mut is_shadowed = !targets.is_empty();
        for (_, path) in module.imports.iter().filter(|import| import.0 == name) {
            targets.extend(self.path(number, path));
            is_shadowed = true;
        }
        for glob in module.globs.iter().filter(|_| !is_shadowed) {
            for source in self.path(number, glob) {
                if let Target::Module(source) = source {
                    targets.extend(self.name(source, name));
                }
            }
        }
    }
}

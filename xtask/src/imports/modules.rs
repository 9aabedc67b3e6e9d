//! Reads a crate's modules: what each defines, imports and mentions, outside its tests.

use std::io;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, ItemMod, ItemUse, Macro, UseTree, Visibility};

/// The segments of a path such as `crate::a::B`.
pub type Segments = Vec<String>;

#[derive(Default)]
pub struct Module {
    pub file: PathBuf,
    pub parent: Option<usize>,
    pub children: Vec<(String, usize)>,
    /// The names of its items, other than modules.
    pub items: Vec<String>,
    pub imports: Vec<(String, Segments)>,
    pub globs: Vec<Segments>,
    /// Private imports, and the paths in its code.
    pub mentions: Vec<Segments>,
}

/// The root comes first.
pub struct Modules(pub Vec<Module>);

type Read<'a> = &'a dyn Fn(&Path) -> io::Result<String>;

impl Modules {
    pub fn read(root: &Path, read: Read) -> Result<Self, String> {
        let mut modules = Self(Vec::new());
        modules.add(&parse(root, read)?, root, root.parent().unwrap_or(root), None, read)?;
        Ok(modules)
    }

    /// Adds a module, whose children have their files in `folder`, and returns its number.
    fn add(
        &mut self,
        items: &[Item],
        file: &Path,
        folder: &Path,
        parent: Option<usize>,
        read: Read,
    ) -> Result<usize, String> {
        let number = self.0.len();
        self.0.push(Module { file: file.to_owned(), parent, ..Module::default() });
        for item in items {
            let (attributes, name) = heading(item);
            match item {
                _ if attributes.iter().any(is_for_tests) => {}
                Item::Mod(child) => self.add_child(number, child, folder, read)?,
                _ => {
                    self.0[number].items.extend(name.map(ToString::to_string));
                    self.0[number].visit_item(item);
                }
            }
        }
        Ok(number)
    }

    fn add_child(
        &mut self,
        parent: usize,
        child: &ItemMod,
        folder: &Path,
        read: Read,
    ) -> Result<(), String> {
        let name = child.ident.to_string();
        let folder = folder.join(&name);
        let number = match &child.content {
            Some((_, items)) => {
                let file = self.0[parent].file.clone();
                self.add(items, &file, &folder, Some(parent), read)?
            }
            None => {
                let nested = folder.join("mod.rs");
                let file = if read(&nested).is_ok() { nested } else { folder.with_extension("rs") };
                self.add(&parse(&file, read)?, &file, &folder, Some(parent), read)?
            }
        };
        self.0[parent].children.push((name, number));
        Ok(())
    }
}

fn parse(file: &Path, read: Read) -> Result<Vec<Item>, String> {
    let text = read(file).map_err(|cause| format!("{}: {cause}", file.display()))?;
    Ok(syn::parse_file(&text).map_err(|cause| format!("{}: {cause}", file.display()))?.items)
}

/// An item's attributes, and the name that it defines.
fn heading(item: &Item) -> (&[Attribute], Option<&syn::Ident>) {
    match item {
        Item::Const(item) => (&item.attrs, Some(&item.ident)),
        Item::Enum(item) => (&item.attrs, Some(&item.ident)),
        Item::Fn(item) => (&item.attrs, Some(&item.sig.ident)),
        Item::Impl(item) => (&item.attrs, None),
        Item::Macro(item) => (&item.attrs, item.ident.as_ref()),
        Item::Mod(item) => (&item.attrs, None),
        Item::Static(item) => (&item.attrs, Some(&item.ident)),
        Item::Struct(item) => (&item.attrs, Some(&item.ident)),
        Item::Trait(item) => (&item.attrs, Some(&item.ident)),
        Item::Type(item) => (&item.attrs, Some(&item.ident)),
        Item::Union(item) => (&item.attrs, Some(&item.ident)),
        Item::Use(item) => (&item.attrs, None),
        _ => (&[], None),
    }
}

fn is_for_tests(attribute: &Attribute) -> bool {
    let list = attribute.meta.require_list();
    list.is_ok_and(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

impl Module {
    fn import(&mut self, mut path: Segments, tree: &UseTree, is_private: bool) {
        let (last, name) = match tree {
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(path.clone(), tree, is_private);
                }
                return;
            }
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree, is_private);
            }
        };
        let name = path.last().filter(|_| name == "self").cloned().unwrap_or(name.to_string());
        path.push(last.to_string());
        // A trait is used without being named again, so the import itself has to count.
        if is_private {
            self.mentions.push(path.clone());
        }
        self.imports.push((name, path));
    }

    /// A macro's arguments have no known grammar, so any run of names joined by `::` is a path.
    fn scan(&mut self, tokens: TokenStream) {
        // The punctuation since the last name or group.
        let mut marks = String::new();
        for token in tokens {
            match token {
                TokenTree::Punct(mark) => {
                    marks.push(mark.as_char());
                    continue;
                }
                TokenTree::Ident(name) => match (marks.as_str(), self.mentions.last_mut()) {
                    ("::", Some(path)) => path.push(name.to_string()),
                    (".", _) => {}
                    _ => self.mentions.push(vec![name.to_string()]),
                },
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Literal(_) => {}
            }
            marks.clear();
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.import(Vec::new(), &item.tree, matches!(item.vis, Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.leading_colon.is_none() {
            self.mentions.push(path.segments.iter().map(|step| step.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &Macro) {
        self.visit_path(&call.path);
        self.scan(call.tokens.clone());
    }
}

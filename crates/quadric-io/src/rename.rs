//! Names that a format can hold, each used once.

use std::borrow::Cow;

use foldhash::HashSet;

use crate::text::{is_blank, is_hidden};

/// Gurobi takes 255 bytes, and counts the colon of a label among them.
const MAX_NAME_BYTES: usize = 254;

/// What a format allows in a name.
#[derive(Clone, Copy)]
pub struct Rules {
    pub max_bytes: usize,
    /// The character itself, or the one to stand in for it.
    pub character: fn(char) -> char,
    /// Whether a word of such characters is read as a name. It must hold of `_` and any letters,
    /// digits and underscores after it.
    pub is_name: fn(&str) -> bool,
}

impl Rules {
    /// Any word that can be seen.
    pub const WORDS: Self = Self {
        max_bytes: MAX_NAME_BYTES,
        character: |character| {
            if is_blank(character) || is_hidden(character) { '_' } else { character }
        },
        is_name: |_| true,
    };

    fn allow(&self, name: &str) -> bool {
        (1..=self.max_bytes).contains(&name.len())
            && name.chars().all(|character| (self.character)(character) == character)
            && (self.is_name)(name)
    }

    /// The allowed name that is nearest to `name` and ends in `suffix`.
    fn mend(&self, name: &str, suffix: &str) -> String {
        let fit = |mut stem: String| {
            while stem.len() + suffix.len() > self.max_bytes && stem.pop().is_some() {}
            stem + suffix
        };
        let near: String = name.chars().map(self.character).take(self.max_bytes).collect();
        let plain = near.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        let mut attempts = [near.clone(), format!("_{near}")].into_iter().map(fit);
        attempts.find(|name| self.allow(name)).unwrap_or_else(|| fit(format!("_{plain}")))
    }
}

/// Hands out names under one set of [`Rules`].
pub struct Register<'a> {
    rules: Rules,
    taken: HashSet<Cow<'a, str>>,
    serial: usize,
}

impl<'a> Register<'a> {
    pub fn new(rules: Rules) -> Self {
        Self { rules, taken: HashSet::default(), serial: 0 }
    }

    /// A name for each of `wishes`. Those that are allowed come first, so none is displaced.
    pub fn grant(&mut self, wishes: impl Iterator<Item = &'a str> + Clone) -> Vec<Cow<'a, str>> {
        let keep = |wish: &'a str| self.rules.allow(wish) && self.taken.insert(wish.into());
        let kept: Vec<bool> = wishes.clone().map(keep).collect();
        let name =
            |(wish, kept): (&'a str, _)| if kept { wish.into() } else { self.coin(wish, "") };
        wishes.zip(kept).map(name).collect()
    }

    /// A new name like `wish` with `suffix`. The serial only rises, so each name blocks it once.
    pub fn coin(&mut self, wish: &str, suffix: &str) -> Cow<'a, str> {
        let mut name = self.rules.mend(wish, suffix);
        while !self.taken.insert(name.clone().into()) {
            self.serial += 1;
            name = self.rules.mend(&format!("{wish}{suffix}"), &format!("_{}", self.serial));
        }
        name.into()
    }
}

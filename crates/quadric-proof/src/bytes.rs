//! The items that steps are made of. `docs/certificates.md` gives the format.

/// Most steps and lists fit in this, and so are allocated once.
const FIRST_BYTES: usize = 1024;

/// Its methods append, and can be chained.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bytes(pub Vec<u8>);

impl Bytes {
    pub fn new() -> Self {
        Self(Vec::with_capacity(FIRST_BYTES))
    }

    pub fn letter(&mut self, letter: u8) -> &mut Self {
        self.0.push(letter);
        self
    }

    pub fn whole(&mut self, mut value: u64) -> &mut Self {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
        self
    }

    pub fn index(&mut self, index: usize) -> &mut Self {
        self.whole(index as u64)
    }

    pub fn flag(&mut self, flag: bool) -> &mut Self {
        self.whole(flag.into())
    }

    pub fn number(&mut self, number: f64) -> &mut Self {
        self.0.extend(number.to_le_bytes());
        self
    }

    /// In single precision, if that loses nothing.
    pub fn vector(&mut self, entries: &[f64]) -> &mut Self {
        let is_short = entries.iter().all(|&entry| f64::from(entry as f32) == entry);
        self.index(2 * entries.len() + usize::from(is_short));
        match is_short {
            true => self.0.extend(entries.iter().flat_map(|&entry| (entry as f32).to_le_bytes())),
            false => self.0.extend(entries.iter().flat_map(|entry| entry.to_le_bytes())),
        }
        self
    }

    /// The count of the items, and then each as `write` has it.
    pub fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        let mut list = List::default();
        items.into_iter().for_each(|item| _ = write(list.next(), item));
        self.append(&list)
    }

    pub fn append(&mut self, list: &List) -> &mut Self {
        self.index(list.count).0.extend(&list.items.0);
        self
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct List {
    count: usize,
    items: Bytes,
}

impl List {
    pub fn next(&mut self) -> &mut Bytes {
        self.items.0.reserve(if self.count == 0 { FIRST_BYTES } else { 0 });
        self.count += 1;
        &mut self.items
    }
}

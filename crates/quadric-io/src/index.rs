//! Numbers names in order of first appearance.

use foldhash::HashMap;

use crate::size::check_room;

/// Nearly every name fits in this, with a byte for its length.
const KEY_BYTES: usize = 16;

/// In a large file nearly half the time of reading goes on cache misses here. So a short name is
/// held in the table itself, where comparing it needs no second trip to the text.
#[derive(Default)]
pub struct Index<'a> {
    short: HashMap<[u8; KEY_BYTES], u32>,
    long: HashMap<&'a str, u32>,
}

impl<'a> Index<'a> {
    pub fn get(&self, name: &str) -> Option<usize> {
        let found = key(name).map_or_else(|| self.long.get(name), |key| self.short.get(&key));
        found.map(|&index| index as usize)
    }

    pub fn contains(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// Gives the next number to `name`, which is new and is one of `things`.
    pub fn add(&mut self, name: &'a str, things: &str) -> Result<usize, String> {
        let index = self.short.len() + self.long.len();
        check_room(index, things)?;
        match key(name) {
            Some(key) => self.short.insert(key, index as u32),
            None => self.long.insert(name, index as u32),
        };
        Ok(index)
    }
}

fn key(name: &str) -> Option<[u8; KEY_BYTES]> {
    let mut key = [0; KEY_BYTES];
    let (length, bytes) = key.split_last_mut()?;
    bytes.get_mut(..name.len())?.copy_from_slice(name.as_bytes());
    *length = name.len() as u8;
    Some(key)
}

//! The limits on size, which keep a false header or endless input from taking all memory.

/// Far more text than any model that could be solved.
pub const MAX_BYTES: usize = 1 << 30;
/// Variables, and rows likewise. Each takes some 200 bytes while it is read, so gigabytes in all.
pub const MAX_NAMES: usize = 1 << 25;
/// A short file can declare any size, so more than these must be earned by its length.
const FREE_SIZE: usize = 1 << 20;

pub fn too_long() -> String {
    format!("the text is longer than the limit of {} GiB", MAX_BYTES >> 30)
}

/// Checks that there is room for one more of `things`, beside the `count` so far.
pub fn check_room(count: usize, things: &str) -> Result<(), String> {
    match count < MAX_NAMES {
        true => Ok(()),
        false => Err(format!("there are more {things} than the limit of {MAX_NAMES}")),
    }
}

/// The number of `things` that a header declares, if `text` is long enough for so many.
pub fn check_declared(size: usize, things: &str, text: &str) -> Result<usize, String> {
    match text.len().clamp(FREE_SIZE, MAX_NAMES) {
        limit if size <= limit => Ok(size),
        limit => {
            Err(format!("{size} {things} are too many: a file of this length may have {limit}"))
        }
    }
}

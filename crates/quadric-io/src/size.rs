//! The limits on size, which keep a false header or endless input from taking all memory.

/// Far more text than any model that could be solved.
pub const MAX_BYTES: usize = 1 << 30;
/// Variables, and rows likewise. Each takes some 200 bytes while it is read, so gigabytes in all.
pub const MAX_NAMES: usize = 1 << 25;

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

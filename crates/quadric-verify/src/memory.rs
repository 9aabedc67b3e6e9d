//! The account of the checker's memory, in bytes. Each charge comes before the memory is taken, and
//! after the data that it is for has been read.

/// What the checker may take, apart from the model that it is given.
pub(crate) const LIMIT: u64 = 4 << 30;
/// The reader's buffer, messages, and the way from a root to the deepest node.
pub(crate) const FIXED: u64 = 1 << 19;
/// For each variable of the model: its share of the vectors that any one step works with.
pub(crate) const WORK_VECTORS: u64 = 512;
/// The allocator's header and rounding.
const ALLOCATION: u64 = 32;
/// A charge this large is first asked of the system, since a failed allocation aborts.
const LARGE: u64 = 1 << 26;

pub(crate) struct Memory {
    limit: u64,
    kept: u64,
    /// The most that any step has needed for a while.
    scratch: u64,
}

impl Memory {
    pub fn new(limit: u64) -> Self {
        Self { limit, kept: 0, scratch: 0 }
    }

    /// Charges for memory that may be held to the end.
    pub fn keep(&mut self, bytes: u64) -> Result<(), &'static str> {
        self.kept = self.kept.saturating_add(bytes);
        self.check(bytes, bytes.saturating_add(self.scratch))
    }

    /// Makes room for all that this step, or any later one, holds at once and then frees.
    pub fn reserve_scratch(&mut self, bytes: u64) -> Result<(), &'static str> {
        if bytes <= self.scratch {
            return Ok(());
        }
        self.scratch = bytes;
        self.check(bytes, bytes)
    }

    /// After a `charge`, with `pending` bytes charged and not yet taken.
    fn check(&self, charge: u64, pending: u64) -> Result<(), &'static str> {
        if self.kept.saturating_add(self.scratch) > self.limit {
            return Err("checking it would take over 4 GiB");
        }
        match charge < LARGE || is_available(pending) {
            true => Ok(()),
            false => Err("checking it would take more memory than the system gives"),
        }
    }
}

/// Asks for address space, and touches none of it.
fn is_available(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_given = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // The compiler may otherwise drop an allocation that is never used, and assume success.
    std::hint::black_box(trial);
    is_given
}

/// A vector with no room to spare.
pub(crate) fn vector<T>(length: usize) -> u64 {
    ALLOCATION + length as u64 * size_of::<T>() as u64
}

/// One more item in a vector that grows. It starts with room for four, and when it doubles the old
/// and the new are held together.
pub(crate) fn pushed<T>() -> u64 {
    vector::<T>(4)
}

/// A square matrix.
pub(crate) fn matrix(order: usize) -> u64 {
    (order as u64).saturating_mul(vector::<f64>(order))
}

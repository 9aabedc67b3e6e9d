use crate::Stop;

/// Why a stage of a global method hands nothing on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It proved that no point is feasible.
    Empty,
    /// The budget ran out.
    Stopped(Stop),
    /// Numbers overflowed, or a factorisation broke down. Nothing follows from that.
    Breakdown,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// The model was checked when it was built, so only its numbers can make a later step fail.
impl<E: std::error::Error> From<E> for Halt {
    fn from(_: E) -> Self {
        Self::Breakdown
    }
}

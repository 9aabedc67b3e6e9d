use quadric_core::Stop;

/// Why a stage of the engine hands nothing on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It proved that no point is feasible.
    Empty,
    Stopped(Stop),
    /// Numbers overflowed, or a factorisation broke down. Nothing follows from that.
    Breakdown,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

macro_rules! breakdown_from {
    ($($error:ty),*) => {$(
        impl From<$error> for Halt {
            fn from(_: $error) -> Self {
                Self::Breakdown
            }
        }
    )*};
}

breakdown_from!(
    quadric_factor::Error,
    quadric_local::Error,
    quadric_model::ModelError,
    quadric_sdp::Error,
    quadric_trs::Error
);

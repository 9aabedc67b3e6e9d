//! The methods that a caller may name.

use std::fmt;

/// A way to solve the subproblem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
pub enum Method {
    /// Factorises small matrices. On large ones it starts with [`Lanczos`](Self::Lanczos), and
    /// turns to factorising if that is slow and a factor is affordable.
    #[default]
    Auto,
    /// Newton's method on Cholesky factors, dense or sparse (Moré and Sorensen 1983). Global only.
    MoreSorensen,
    /// [`Gltr`](Self::Gltr), with a proof of optimality and with the hard case. For the
    /// local-nonglobal minimiser, [`Martinez`](Self::Martinez) with conjugate gradients.
    Lanczos,
    /// The largest inscribed ellipsoid (Fortin 2004): Algorithm 2.6.1, or 3.2.1 for the
    /// local-nonglobal minimiser.
    Fortin,
    /// Fortin's Algorithm 2.6.2, which makes no shifts and is proved to end. Global only.
    FortinSafeguarded,
    /// Eigenvalues of the bordered matrix (Rendl and Wolkowicz 1997), or Fortin's Algorithm 3.2.2
    /// for the local-nonglobal minimiser.
    RendlWolkowicz,
    /// The best point in the Krylov space of `g` (Gould, Lucidi, Roma and Toint 1999). Global only,
    /// and blind to the hard case.
    Gltr,
    /// The difference-of-convex algorithm (Tao and An 1998). It seeks the global minimiser, and may
    /// end at any stationary point.
    Dca,
    /// Newton's method on LU factors, after Martínez (1994). Local-nonglobal only.
    Martinez,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::MoreSorensen,
        Self::Lanczos,
        Self::Fortin,
        Self::FortinSafeguarded,
        Self::RendlWolkowicz,
        Self::Gltr,
        Self::Dca,
        Self::Martinez,
    ];
}

impl fmt::Display for Method {
    /// The name on the command line.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Auto => "auto",
            Self::MoreSorensen => "more-sorensen",
            Self::Lanczos => "lanczos",
            Self::Fortin => "fortin",
            Self::FortinSafeguarded => "fortin-safeguarded",
            Self::RendlWolkowicz => "rendl-wolkowicz",
            Self::Gltr => "gltr",
            Self::Dca => "dca",
            Self::Martinez => "martinez",
        })
    }
}

"""SciPy's `eigsh`, on the restarted Lanczos method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import eye_array
from scipy.sparse.linalg import ArpackNoConvergence, aslinearoperator

from . import _native
from ._arguments import Array, Matrix, count, matrix, number, packed, vector
from ._inverse import inverse, shifted

# The relative residual that stands for SciPy's `tol=0`; and, as a share of the matrix's
# norm, the residual that is accepted where rounding keeps that out of reach.
FINEST, ROUGHEST = 1e-12, 1e-8
# A singular matrix is shifted by this share of its norm.
NUDGE = 1e-6

Pairs = tuple[Array, Array]


def eigsh(
    A: Matrix,
    k: int = 6,
    M: Matrix | None = None,
    sigma: float | None = None,
    which: str = "LM",
    v0: ArrayLike | None = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float = 0,
    return_eigenvectors: bool = True,
    Minv: Matrix | None = None,
    OPinv: Matrix | None = None,
    mode: str = "normal",
    rng: int | np.random.Generator | None = None,
) -> Pairs | Array:
    """Find `k` eigenpairs of ``A x = w M x``, for real symmetric matrices.

    The arguments and results are those of `scipy.sparse.linalg.eigsh`. Residuals are
    measured, and a repeated eigenvalue is returned as often as it occurs. `k` may be as
    large as the matrix, and with ``rng=None`` every run gives the same result.

    Raises
    ------
    scipy.sparse.linalg.ArpackNoConvergence
        With the pairs that did converge.

    Examples
    --------
    >>> values, vectors = quadric.eigsh(np.diag(np.arange(50.0) // 2), k=3, which="LA")
    >>> values.round(9).tolist()
    [23.0, 24.0, 24.0]
    """
    if which not in ("LM", "SM", "LA", "SA", "BE"):
        raise ValueError(f"which is {which!r}, and must be LM, SM, LA, SA or BE")
    if mode not in ("normal", "buckling", "cayley"):
        raise ValueError(f"mode is {mode!r}, and must be normal, buckling or cayley")
    is_single = getattr(A, "dtype", None) == np.float32
    given = {"M": M, "Minv": Minv, "OPinv": OPinv}
    pencil = _Pencil(
        matrix(A, "A"),
        **{
            name: None if value is None else matrix(value, name)
            for name, value in given.items()
        },
        settings=_settings(k, v0, ncv, maxiter, tol, rng),
    )
    pencil.check(sigma)
    if sigma is None:
        values, vectors = pencil.at_end(which)
    else:
        values, vectors = pencil.transformed(number(sigma, "sigma"), which, mode)

    kind = np.float32 if is_single else np.float64
    if return_eigenvectors:
        order = np.argsort(values, kind="stable")
        return values[order].astype(kind), vectors[:, order].astype(kind)
    keys = {"LM": abs(values), "SM": -abs(values), "SA": -values}
    order = np.argsort(keys.get(which, values) if sigma is None else values)
    return np.asarray(values[order], dtype=kind)


def _settings(
    k: Any, v0: Any, ncv: Any, maxiter: Any, tol: Any, rng: Any
) -> dict[str, Any]:
    wanted, basis, restarts = (
        count(k, "k") or 0,
        count(ncv, "ncv"),
        count(maxiter, "maxiter"),
    )
    if not number(tol, "tol") >= 0:
        raise ValueError(f"tol is {tol}, and must be 0 or more")
    return {
        "count": wanted,
        "start": None if v0 is None else vector(v0, "v0"),
        "basis": None if basis is None else max(basis, wanted + 3),
        "products": None
        if restarts is None
        else min(restarts * max(basis or 0, 2 * wanted + 32), 2**63),
        "tol": max(float(tol), FINEST),
        "seed": 0 if rng is None else int(np.random.default_rng(rng).integers(2**63)),
    }


@dataclass(frozen=True)
class _Pencil:
    A: Any
    M: Any
    Minv: Any
    OPinv: Any
    settings: dict[str, Any]

    def check(self, sigma: float | None) -> None:
        size = self.A.shape[0]
        for name in ("A", "M", "Minv", "OPinv"):
            shape = getattr(getattr(self, name), "shape", (size, size))
            if shape != (size, size):
                raise ValueError(
                    f"{name} has shape {shape}, where {size, size} is needed"
                )
        if not 0 < self.settings["count"] <= size:
            raise ValueError(f"k must be from 1 to {size}")
        if self.OPinv is not None and sigma is None:
            raise ValueError("OPinv needs sigma")
        if self.Minv is not None and (self.M is None or sigma is not None):
            raise ValueError("Minv needs M, and no sigma")

    def at_end(self, which: str) -> Pairs:
        if which == "BE":
            return self._both_ends()
        if which == "SM":
            try:
                return self.transformed(0.0, "LM", "normal")
            except (ValueError, ArpackNoConvergence):
                # Zero is an eigenvalue, or all but. Any other fault recurs.
                return self.transformed(-NUDGE * self._scale() or -1.0, "LM", "normal")
        solver = self.Minv
        if solver is None and self.M is not None:
            solver = inverse(self.M, "M")
        return self._run(which, None, solver)

    def transformed(self, sigma: float, which: str, mode: str) -> Pairs:
        """The pairs that `which` picks from the spectrum of SciPy's shifted operator."""
        if not np.isfinite(sigma) or (sigma == 0 and mode != "normal"):
            raise ValueError(f"sigma cannot be {sigma} in mode {mode!r}")
        solver = self.OPinv
        if solver is None:
            solver = inverse(shifted(self.A, self.M, sigma), "A - sigma M")
        if (which, mode) == ("LM", "normal"):
            return self._run(which, sigma, solver)

        # That operator is symmetric in the inner product of `metric`.
        metric = self.A if mode == "buckling" else self.M
        weigh = aslinearoperator(
            eye_array(self.A.shape[0]) if metric is None else metric
        )
        operator = weigh @ aslinearoperator(solver) @ weigh
        if mode == "cayley":
            operator = weigh + 2 * sigma * operator
        images, vectors = _Pencil(operator, metric, None, None, self.settings).at_end(
            which
        )
        if mode == "normal":
            return sigma + 1 / images, vectors
        return sigma * (images + (mode == "cayley")) / (images - 1), vectors

    def _both_ends(self) -> Pairs:
        wanted = self.settings["count"]
        shares = {"SA": wanted // 2, "LA": wanted - wanted // 2}
        ends = [
            replace(self, settings=self.settings | {"count": share}).at_end(end)
            for end, share in shares.items()
            if share
        ]
        return np.concatenate([end[0] for end in ends]), np.hstack(
            [end[1] for end in ends]
        )

    def _scale(self) -> float:
        """A rough size of the eigenvalues."""
        probe = np.random.default_rng(0).standard_normal(self.A.shape[0])
        weighed = probe if self.M is None else self.M @ probe
        return float(np.linalg.norm(self.A @ probe) / np.linalg.norm(weighed))

    def _run(self, which: str, sigma: float | None, solver: Any) -> Pairs:
        found = _native.lanczos(
            packed(self.A, "A"),
            None if self.M is None else packed(self.M, "M"),
            None if solver is None else packed(solver, "the inverse"),
            self.settings | {"which": which, "sigma": sigma},
        )
        values, status = found["values"], found["status"]
        vectors = found["vectors"].reshape(len(values), self.A.shape[0]).T
        if status == "converged":
            return values, vectors
        weighed = vectors if self.M is None or not len(values) else self.M @ vectors
        allowed = ROUGHEST * self._scale() * np.linalg.norm(weighed, axis=0)
        is_good = found["residuals"] <= allowed
        if status == "precision_limit" and is_good.sum() == self.settings["count"]:
            return values, vectors
        message = (
            f"{is_good.sum()} of {self.settings['count']} pairs converged: {status}"
        )
        raise ArpackNoConvergence(message, values[is_good], vectors[:, is_good])

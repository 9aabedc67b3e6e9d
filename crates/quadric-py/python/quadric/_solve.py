"""Global optima, and the checker of their certificates."""

import os
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._arguments import Array, Path, count, number, optional, path, warn
from ._model import Model


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """What `solve` found. Values are in the model's own sense, and None if unknown.

    Attributes
    ----------
    status
        ``optimal``, ``infeasible`` or ``unbounded`` if that is proved; ``feasible`` or
        ``unknown`` if no proof is possible; or ``time_limit``, ``node_limit`` or
        ``memory_limit``.
    x, objective
        The best feasible point, in the order of `names`, and its value.
    bound
        No feasible point is better.
    gap
        ``abs(objective - bound) / max(1, abs(objective))``.
    conflict
        If infeasible: constraints that cannot hold together.
    missing_bounds
        The bounds that a proof would need, as a name and ``lower`` or ``upper``.
    ray
        If unbounded: a direction from `x` along which the objective improves for ever.
    """

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    x: Array | None
    names: list[str] = field(repr=False)
    nodes: int
    seconds: float
    conflict: list[str]
    missing_bounds: list[tuple[str, str]]
    ray: Array | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Proof:
    """What a certificate proves, with every rounding error accounted for.

    Attributes
    ----------
    x, objective, violation
        A point, a value that it attains or betters, and the most by which it misses a
        constraint.
    bound
        No point that meets the constraints exactly is better.
    infeasible
        There is no such point.
    leaves
        The multiplier combinations that were checked.
    """

    objective: float | None
    bound: float | None
    gap: float | None
    infeasible: bool
    violation: float | None
    x: Array | None
    leaves: int


def solve(
    model: Model | Path,
    *,
    method: Literal["auto", "lifted", "spatial", "ebl", "cppa"] = "auto",
    gap: float = 1e-4,
    abs_gap: float = 1e-6,
    time_limit: float | None = None,
    node_limit: int | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    certificate: Path | None = None,
    checkpoint: Path | None = None,
) -> Solution:
    """Find the global optimum of a `Model`, or of a file that `Model.read` takes.

    Parameters
    ----------
    method
        The default engine; its dense or its sparse method alone; or one of two methods
        for continuous variables under convex, bounded constraints.
    gap, abs_gap
        Stop when the bound is within this share, or this distance, of the objective.
    time_limit, node_limit, memory_limit
        In seconds, nodes and gigabytes. Only memory is limited by default, to 8.
    threads
        By default, all cores. The result does not depend on it.
    certificate
        A file to write the proof to, for `verify`.
    checkpoint
        A file to save the search to, every 30 s and on Ctrl-C, and to resume from.
    """
    gigabytes = optional(memory_limit, "memory_limit")
    if gigabytes is not None and not gigabytes > 0:
        raise ValueError(f"memory_limit is {gigabytes}, and must be positive")
    settings = {
        "method": str(method),
        "gap": number(gap, "gap"),
        "abs_gap": number(abs_gap, "abs_gap"),
        "time_limit": optional(time_limit, "time_limit"),
        "node_limit": count(node_limit, "node_limit"),
        "memory_limit": None if gigabytes is None else int(1e9 * min(gigabytes, 1e9)),
        "threads": count(threads, "threads"),
        "seed": count(seed, "seed") or 0,
        "certificate": None
        if certificate is None
        else path(certificate, "certificate"),
        "checkpoint": None if checkpoint is None else path(checkpoint, "checkpoint"),
    }
    files = [model, certificate, checkpoint]
    paths = [
        os.path.realpath(file) for file in files if isinstance(file, str | os.PathLike)
    ]
    if len(set(paths)) < len(paths):
        raise ValueError(
            "the model, the certificate and the checkpoint must be different files"
        )
    fields = _native.solve(_builder(model), settings)
    warn(fields.pop("warnings"))
    return Solution(**fields)


def verify(model: Model | Path, certificate: Path) -> Proof:
    """Check a certificate from `solve`, without trusting the solver.

    Raises
    ------
    ValueError
        If the certificate is rejected, with the reason.
    """
    return Proof(
        **_native.verify(_builder(model), path(certificate, "the certificate"))
    )


def _builder(model: Model | Path) -> _native.Builder:
    return (model if isinstance(model, Model) else Model.read(model))._builder

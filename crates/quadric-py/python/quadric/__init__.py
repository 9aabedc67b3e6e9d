"""Proved global optima of nonconvex quadratic programs, and the solvers behind them.

A quadratic is ``x @ H @ x / 2 + g @ x + c``. Bad input raises `ValueError`. A solver
leaves other threads free to run, and stops on Ctrl-C.
"""

from ._eigsh import eigsh
from ._minimize import minimize_nonsmooth, trust_region
from ._model import Model
from ._native import __version__
from ._solve import Proof, Solution, solve, verify
from ._trs import TrsSolution, trs

__all__ = [
    "Model",
    "Proof",
    "Solution",
    "TrsSolution",
    "__version__",
    "eigsh",
    "minimize_nonsmooth",
    "solve",
    "trs",
    "trust_region",
    "verify",
]

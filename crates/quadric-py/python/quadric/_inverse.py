"""Solves with a symmetric matrix, as an operator."""

import functools
import warnings
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, minres, splu

from ._arguments import Array

# MINRES stops on an estimate, so its answer is refined until the true residual is small.
REFINEMENTS = 4
ROUGH, FINE = 1e-10, 1e-14


def shifted(A: Any, M: Any, sigma: float) -> Any:
    """``A - sigma M``, with its entries if both have theirs."""
    M = scipy.sparse.eye_array(A.shape[0]) if M is None else M
    if sigma == 0:
        return A
    if isinstance(A, LinearOperator) or isinstance(M, LinearOperator):
        return aslinearoperator(A) - sigma * aslinearoperator(M)
    return A - sigma * M


def inverse(matrix: Any, name: str) -> Any:
    def by_products(b: Array) -> Array:
        x, left = np.zeros_like(b), b
        for _ in range(REFINEMENTS):
            x += minres(matrix, left, rtol=ROUGH)[0]
            left = b - matrix @ x
            if np.linalg.norm(left) <= FINE * np.linalg.norm(b):
                break
        return x

    try:
        if isinstance(matrix, LinearOperator):
            solve = by_products
        elif scipy.sparse.issparse(matrix):
            solve = splu(scipy.sparse.csc_array(matrix)).solve
        else:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", scipy.linalg.LinAlgWarning)
                factor = scipy.linalg.lu_factor(matrix)
            if not factor[0].diagonal().all():
                raise RuntimeError
            solve = functools.partial(scipy.linalg.lu_solve, factor)
    except RuntimeError:
        raise ValueError(f"{name} is singular") from None
    return LinearOperator(matrix.shape, solve, dtype=np.float64)

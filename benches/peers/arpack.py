"""ARPACK, through SciPy, on the five-point Laplacian less 5I.

Usage: arpack.py SIDE COUNT TOLERANCE. Prints the smallest eigenvalues, the
products and the seconds as one JSON object.
"""

import json
import sys
import time

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh


def main(side: int, count: int, tolerance: float) -> None:
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    matrix = (sparse.kronsum(line, line) - 5 * sparse.eye(side * side)).tocsr()
    products = 0

    def multiply(x: NDArray[np.float64]) -> NDArray[np.float64]:
        nonlocal products
        products += 1
        image: NDArray[np.float64] = matrix @ x
        return image

    operator = LinearOperator(matrix.shape, matvec=multiply, dtype=np.float64)
    start = np.random.default_rng(0).uniform(-1, 1, side * side)
    began = time.perf_counter()
    values, _ = eigsh(operator, count, which="SA", tol=tolerance, v0=start)
    report = {
        "seconds": time.perf_counter() - began,
        "values": sorted(values.tolist()),
        "products": products,
        "version": scipy.__version__,
    }
    json.dump(report, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))

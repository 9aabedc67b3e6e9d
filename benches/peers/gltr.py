"""GALAHAD's GLTR, on its default settings.

Usage: gltr.py H.mtx G.mtx RADIUS. Prints the objective that it reports, the
products and the seconds as one JSON object.
"""

import json
import sys
import time
from importlib.metadata import version

import numpy as np
from galahad import gltr
from scipy import io, sparse

START, MULTIPLY, RESTORE_GRADIENT = 1, 3, 5


def main(hessian_path: str, gradient_path: str, radius: float) -> None:
    hessian = sparse.csr_matrix(io.mmread(hessian_path))
    gradient = np.ravel(io.mmread(gradient_path))
    gltr.load_options(gltr.initialize())
    request, residual, vector = START, gradient.copy(), np.zeros_like(gradient)
    products = 0
    began = time.perf_counter()
    while request > 0:
        request, _, residual, vector = gltr.solve_problem(
            request, gradient.size, radius, residual, vector
        )
        if request == MULTIPLY:
            vector = hessian @ vector
            products += 1
        elif request == RESTORE_GRADIENT:
            residual = gradient.copy()
    report = {
        "seconds": time.perf_counter() - began,
        "objective": gltr.information()["obj"],
        "products": products,
        "version": version("galahad-optrove"),
    }
    gltr.terminate()
    json.dump(report, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))

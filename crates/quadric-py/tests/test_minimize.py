import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import (
    linprog,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)

import quadric

SECOND_DERIVATIVES = [
    {"hess": rosen_hess},
    {"hess": lambda x: scipy.sparse.csr_array(rosen_hess(x))},
    {"hessp": rosen_hess_prod},
    {},
]


@pytest.mark.parametrize("given", SECOND_DERIVATIVES)
def test_rosenbrock(given):
    seen = []
    found = minimize(
        rosen,
        np.zeros(6),
        jac=rosen_der,
        method=quadric.trust_region,
        tol=1e-9,
        callback=seen.append,
        **given,
    )
    assert found.success and np.linalg.norm(found.jac) <= 1e-9
    assert found.x == pytest.approx(np.ones(6)) and np.array_equal(seen[-1], found.x)


def test_it_leaves_a_saddle_and_passes_arguments():
    def both(x, depth):
        return x[0] ** 2 + (x[1] ** 2 - depth) ** 2, [
            2 * x[0],
            4 * x[1] * (x[1] ** 2 - depth),
        ]

    found = minimize(both, [0, 0], args=(4,), jac=True, method=quadric.trust_region)
    assert abs(found.x) == pytest.approx([0, 2], abs=1e-6)


def test_limits_and_refusals():
    def run(**settings):
        return minimize(
            rosen,
            [-1.2, 1],
            method=quadric.trust_region,
            **{"jac": rosen_der} | settings,
        )

    def stop(intermediate_result):
        raise StopIteration

    assert (run(options={"maxiter": 2}).status, run(callback=stop).status) == (1, 99)
    assert not run(callback=stop).success and run(callback=stop).fun < rosen([-1.2, 1])
    for refused in ({"bounds": [(0, 1)] * 2}, {"jac": None}):
        with pytest.raises(ValueError, match="this method"):
            run(**refused)


def test_a_fit_in_the_largest_error_agrees_with_its_linear_program():
    rng = np.random.default_rng(2)
    A, b = rng.normal(size=(30, 4)), rng.normal(size=30)
    A, b, calls = np.vstack([A, -A]), np.hstack([b, -b]), []

    def worst(x):
        calls.append(x)
        row = np.argmax(A @ x - b)
        return A[row] @ x - b[row], A[row]

    least = linprog([0, 0, 0, 0, 1], np.c_[A, -np.ones(60)], b, bounds=(None, None)).fun
    found = quadric.minimize_nonsmooth(worst, np.zeros(4), radius=10)
    assert found.success and found.nfev == len(calls)
    assert found.bound - 1e-9 <= least == pytest.approx(found.fun, abs=1e-5)
    assert (
        quadric.minimize_nonsmooth(worst, np.full(4, 50), radius=1).message
        == "may_lie_outside"
    )

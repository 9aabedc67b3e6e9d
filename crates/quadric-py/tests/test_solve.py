import itertools

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import milp
from scipy.sparse.linalg import aslinearoperator

import quadric

FORMS = [np.asarray, np.asfortranarray, scipy.sparse.coo_matrix, aslinearoperator]


def concave(size, seed):
    rng = np.random.default_rng(seed)
    H = rng.integers(-9, 10, (size, size))
    return (H + H.T) * (1 - np.eye(size, dtype=int)), rng.normal(size=size)


@pytest.mark.parametrize("form", FORMS)
def test_a_box_agrees_with_its_corners(form, tmp_path):
    H, g = concave(9, 1)
    corners = np.array(list(itertools.product([-1, 2], repeat=9)))
    least = min(x @ H @ x / 2 + g @ x + 3 for x in corners)
    model = quadric.Model(form(H), g, 3, lower=-1, upper=2)
    solution = quadric.solve(model, certificate=tmp_path / "proof")
    assert solution.status == "optimal"
    assert solution.bound <= least == pytest.approx(solution.objective, rel=1e-4)
    proof = quadric.verify(model, tmp_path / "proof")
    assert proof.bound <= least and proof.gap < 1.1e-4
    assert np.array_equal(proof.x, solution.x)
    with pytest.raises(ValueError, match="rejected"):
        quadric.verify(quadric.Model(H, g, 2, lower=-1, upper=2), tmp_path / "proof")


@pytest.mark.parametrize("method", ["auto", "ebl", "cppa"])
def test_rows_and_files(method, tmp_path):
    model = quadric.Model(g=[1, 1], maximize=True, names=["east", "north"])
    model.add_quadratic(2 * np.eye(2), upper=25)
    model.add_linear([1, 0], upper=3)
    model.write(tmp_path / "model.mps.gz")
    solution = quadric.solve(tmp_path / "model.mps.gz", method=method)
    assert dict(zip(solution.names, solution.x)) == pytest.approx(
        {"east": 3, "north": 4}, abs=1e-3
    )


def test_each_status_has_its_evidence():
    model = quadric.Model(-np.eye(2), lower=[0, 1], upper=[np.inf, 1])
    unbounded = quadric.solve(model)
    assert (unbounded.status, unbounded.bound, list(unbounded.ray)) == (
        "unbounded",
        None,
        [1, 0],
    )
    model.add_linear(scipy.sparse.csr_array([[1, 1]]), upper=0.5, names=["cap"])
    infeasible = quadric.solve(model)
    assert (infeasible.status, infeasible.x) == ("infeasible", None)
    assert "row cap" in infeasible.conflict
    hard = quadric.Model(*concave(90, 0), lower=-1, upper=1)
    assert quadric.solve(hard, node_limit=0).status == "node_limit"


@pytest.mark.parametrize("seed", range(8))
def test_integrality_means_what_it_does_in_scipy(seed, tmp_path):
    rng = np.random.default_rng(seed)
    g, A, codes = rng.normal(size=6), rng.uniform(0, 1, (3, 6)), rng.integers(0, 4, 6)
    lower = np.where(codes < 2, -1, 2)
    expected = milp(g, integrality=codes, bounds=(lower, 5), constraints=(A, -1, 3.3))
    model = quadric.Model(g=g, lower=lower, upper=5, integrality=codes)
    model.add_linear(A, -1, 3.3)
    model.write(tmp_path / "model.lp")
    assert quadric.Model.read(tmp_path / "model.lp").integrality == list(codes)
    solution = quadric.solve(model)
    assert solution.objective == pytest.approx(expected.fun, rel=3e-4, abs=1e-5)
    assert (solution.x[codes % 2 == 1] % 1 == 0).all()


@pytest.mark.parametrize("width", [1, 2])
def test_sets_and_indicators_agree_with_enumeration(width):
    H, g = concave(6, width)
    model = quadric.Model(H, g, lower=0, upper=[1, 1, 2, 2, 2, 2], integrality=1)
    model.add_ordered_set([4, "x3", 5], width)
    model.add_linear([0, 0, 1, 1, 0, 0], upper=1, indicator=(0, 1))
    model.add_quadratic(2 * np.eye(6), upper=5, indicator=("x2", 0))

    def is_allowed(x):
        used = np.flatnonzero(x[[4, 2, 5]])
        in_set = used.size == 0 or np.ptp(used) < width
        return in_set and (x[0] == 0 or x[2] + x[3] <= 1) and (x[1] == 1 or x @ x <= 5)

    points = np.array(list(itertools.product(*map(range, [2, 2, 3, 3, 3, 3]))))
    least = min(x @ H @ x / 2 + g @ x for x in points if is_allowed(x))
    solution = quadric.solve(model)
    assert solution.status == "optimal" and is_allowed(solution.x)
    assert solution.objective == pytest.approx(least, rel=1e-4)


def test_a_conflict_names_its_sets_and_indicators():
    model = quadric.Model(g=[1, 1, 1], lower=[0, 1, 1], upper=1, integrality=[0, 0, 1])
    model.add_ordered_set([0, 1], name="pick")
    model.add_linear([1, 0, 0], lower=1, names=["on"], indicator=(2, 1))
    assert {"ordered set pick", "indicator on"} <= set(quadric.solve(model).conflict)


SQUARE = np.eye(2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: quadric.Model([[1, 2], [0, 1]]), "not symmetric"),
        (lambda: quadric.Model(np.ones((3, 2))), "3 × 2"),
        (lambda: quadric.Model(SQUARE * 1j), "complex"),
        (lambda: quadric.Model([[1, "a"], [0, 1]]), "real numbers"),
        (lambda: quadric.Model(SQUARE, [1, np.nan]), "NaN"),
        (lambda: quadric.Model(SQUARE, [1, 2, 3]), "2 entries"),
        (lambda: quadric.Model(SQUARE, lower=[0, None]), "None"),
        (lambda: quadric.Model(SQUARE, names=["a", "a"]), "two variables"),
        (lambda: quadric.Model(SQUARE).add_linear([1, 2, 3]), "3 columns"),
        (lambda: quadric.Model(SQUARE).add_quadratic(np.eye(3)), "3 × 3"),
        (lambda: quadric.Model(SQUARE, integrality=0.5), "only 0, 1, 2 and 3"),
        (lambda: quadric.Model(SQUARE, integrality=[1, 1, 1]), "2 entries"),
        (lambda: quadric.Model(SQUARE).add_ordered_set([0, 2]), "no variable 2"),
        (lambda: quadric.Model(SQUARE).add_ordered_set(["y"]), "no variable 'y'"),
        (lambda: quadric.Model(SQUARE).add_ordered_set([True, False]), "mask"),
        (lambda: quadric.Model(SQUARE).add_ordered_set([0, 1], 3), "1 or 2"),
        (lambda: quadric.Model(SQUARE).add_linear([1, 2], indicator=(0, 2)), "0 or 1"),
        (
            lambda: quadric.solve(quadric.Model(SQUARE, integrality=1), method="ebl"),
            "x1 is integer",
        ),
        (lambda: quadric.solve("absent.lp"), "absent.lp"),
        (lambda: quadric.solve(SQUARE), "must be a path"),
        (lambda: quadric.solve("same.lp", certificate="./same.lp"), "different files"),
        (lambda: quadric.solve(quadric.Model(SQUARE), gap=-1), "gap"),
        (lambda: quadric.solve(quadric.Model(SQUARE), node_limit=-1), "node_limit"),
        (lambda: quadric.solve(quadric.Model(SQUARE), time_limit=np.nan), "time limit"),
        (lambda: quadric.solve(quadric.Model(SQUARE), method="best"), "no method"),
        (lambda: quadric.trs(SQUARE, [1, 2], -1), "radius"),
        (lambda: quadric.trs(SQUARE, [1, 2, 3], 1), "size 3"),
        (lambda: quadric.eigsh(SQUARE, k=3), "k must"),
        (lambda: quadric.eigsh(np.triu(np.ones((40, 40))), k=2), "not symmetric"),
        (lambda: quadric.eigsh(SQUARE, k=1, sigma=1), "singular"),
        (lambda: quadric.minimize_nonsmooth(np.sum, [1, 2], radius=1), "subgradient"),
        (
            lambda: quadric.minimize_nonsmooth(lambda x: (0, [1]), [1, 2], radius=1),
            "1 entries",
        ),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()

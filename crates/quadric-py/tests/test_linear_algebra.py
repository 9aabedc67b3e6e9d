import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg as sla

import quadric

FORMS = [np.asarray, scipy.sparse.csc_matrix, sla.aslinearoperator]


def pencil(size=60):
    rng = np.random.default_rng(5)
    A, root = rng.normal(size=(2, size, size))
    return A + A.T, np.eye(size) + root @ root.T / size


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("ellipsoid", [False, True])
def test_a_step_meets_the_conditions_for_a_global_minimum(form, ellipsoid):
    H, M = pencil()
    g, M = np.arange(60.0), M if ellipsoid else np.eye(60)
    step = quadric.trs(form(H), g, 3, norm=M if ellipsoid else None)
    assert step.status == "optimal" and step.x @ M @ step.x == pytest.approx(9)
    assert (H + step.multiplier * M) @ step.x == pytest.approx(-g, abs=1e-5)
    assert np.linalg.eigvalsh(H + step.multiplier * M)[0] > -1e-8


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("which", ["LM", "SM", "LA", "SA", "BE"])
@pytest.mark.parametrize("generalised", [False, True])
def test_each_end_agrees_with_the_dense_spectrum(form, which, generalised):
    A, M = pencil()
    M = M if generalised else np.eye(60)
    every = scipy.linalg.eigvalsh(A, M)
    by_size = every[np.argsort(abs(every))]
    ends = {"LM": by_size[-5:], "SM": by_size[:5], "LA": every[-5:], "SA": every[:5]}
    expected = np.sort(ends.get(which, [*every[:2], *every[-3:]]))
    values, vectors = quadric.eigsh(
        form(A), 5, form(M) if generalised else None, which=which
    )
    assert values == pytest.approx(expected, abs=1e-9)
    assert A @ vectors == pytest.approx(M @ vectors * values, abs=1e-7)
    assert vectors.T @ M @ vectors == pytest.approx(np.eye(5), abs=1e-8)


@pytest.mark.parametrize("mode", ["normal", "buckling", "cayley"])
@pytest.mark.parametrize("which", ["LM", "LA", "SA"])
@pytest.mark.parametrize("generalised", [False, True])
def test_shifts_agree_with_scipy(mode, which, generalised):
    A, M = pencil()
    A = A + 25 * np.eye(60)
    settings = {
        "k": 4,
        "M": M if generalised else None,
        "sigma": 14.5,
        "which": which,
        "mode": mode,
    }
    assert quadric.eigsh(A, **settings)[0] == pytest.approx(
        np.sort(sla.eigsh(A, **settings)[0])
    )


@pytest.mark.parametrize("which", ["LM", "SM", "LA", "SA", "BE"])
def test_values_alone_come_in_scipys_order(which):
    settings = {"k": 4, "which": which, "return_eigenvectors": False}
    assert quadric.eigsh(pencil()[0], **settings) == pytest.approx(
        sla.eigsh(pencil()[0], **settings)
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_ring_has_zero_and_then_pairs(form):
    ring = 2 * np.eye(80) - np.roll(np.eye(80), 1, 0) - np.roll(np.eye(80), -1, 0)
    expected = 2 - 2 * np.cos(2 * np.pi * np.array([0, 1, 1, 2, 2]) / 80)
    assert quadric.eigsh(form(ring), 5, which="SM")[0] == pytest.approx(
        expected, abs=1e-9
    )


def test_too_few_iterations_raise_as_in_scipy():
    path = scipy.sparse.diags([1.0, 1.0], [-1, 1], shape=(3000, 3000))
    with pytest.raises(sla.ArpackNoConvergence):
        quadric.eigsh(path, 4, which="LA", maxiter=2)
    assert quadric.eigsh(np.eye(9, dtype=np.float32), 2)[0].dtype == np.float32

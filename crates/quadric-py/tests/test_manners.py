import dataclasses
import doctest
import inspect
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import quadric


def test_another_thread_runs_during_a_solve_and_can_send_ctrl_c(tmp_path):
    signs = np.random.default_rng(0).choice([-1, 1], (150, 150))
    model = quadric.Model(np.triu(signs, 1) + np.triu(signs, 1).T, lower=-1, upper=1)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        quadric.solve(model, checkpoint=tmp_path / "search")
    assert quadric.solve(model, checkpoint=tmp_path / "search", node_limit=0).bound < 0


@pytest.mark.parametrize("fault", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_a_function_ends_the_run_and_comes_through(fault):
    calls = []

    def product(x):
        calls.append(x)
        if len(calls) == 4:
            raise fault
        return np.arange(x.size) * x

    operator = LinearOperator((500, 500), product, dtype=float)
    runs = [
        lambda: quadric.eigsh(operator),
        lambda: quadric.trs(operator, np.ones(500), 1),
        lambda: quadric.minimize_nonsmooth(
            lambda x: (x @ product(x), 2 * product(x)), np.ones(5), radius=9
        ),
    ]
    for run in runs:
        calls.clear()
        with pytest.raises(fault):
            run()
        assert len(calls) == 4


def test_the_examples_in_the_docstrings():
    runner = doctest.DocTestRunner()
    for name in set(quadric.__all__) - {"__version__"}:
        names = {"quadric": quadric, "np": np}
        for test in doctest.DocTestFinder().find(getattr(quadric, name), globs=names):
            runner.run(test)
    assert runner.tries >= 10 and runner.failures == 0


def interface(name, item):
    yield name
    if dataclasses.is_dataclass(item):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(item))
        return
    if callable(item):
        for place, each in enumerate(inspect.signature(item).parameters.values()):
            place = place if each.kind == each.POSITIONAL_OR_KEYWORD else "keyword"
            default = "" if each.default is each.empty else f"={each.default!r}"
            yield f"{name}({place}: {each.name}{default})"
    if inspect.isclass(item):
        for member in (member for member in vars(item) if member[0] != "_"):
            yield from interface(f"{name}.{member}", getattr(item, member))


def test_the_list_of_names_is_current():
    """`cargo xtask api` holds the list to its earlier forms."""
    found = [
        line
        for name in quadric.__all__
        for line in interface(f"quadric.{name}", getattr(quadric, name))
    ]
    listed = Path(__file__).with_name("interface.txt").read_text().splitlines()
    assert listed == found, "tests/interface.txt should be:\n" + "\n".join(found)

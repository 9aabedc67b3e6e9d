from collections.abc import Callable
from typing import Any, TypeAlias

from ._arguments import Array, Packed, Path

_Fields: TypeAlias = dict[str, Any]
_Range: TypeAlias = tuple[str, float, float]
_Condition: TypeAlias = tuple[int, bool] | None
_Oracle: TypeAlias = Callable[[Array], tuple[float, Array]]

__version__: str

class Builder:
    names: list[str]
    integrality: list[int]
    rows: int
    sets: int
    def __init__(
        self,
        variables: list[_Range],
        integrality: list[int],
        hessian: Packed | None,
        gradient: Array,
        constant: float,
        maximize: bool,
    ) -> None: ...
    @staticmethod
    def read(path: Path) -> tuple[Builder, list[str]]: ...
    def write(self, path: Path) -> list[str]: ...
    def add_quadratic(
        self, hessian: Packed, gradient: Array, range: _Range, condition: _Condition
    ) -> None: ...
    def add_linear(
        self, matrix: Packed, ranges: list[_Range], condition: _Condition
    ) -> None: ...
    def add_ordered_set(
        self, name: str, is_type_two: bool, members: list[tuple[int, float]]
    ) -> None: ...

def solve(model: Builder, settings: _Fields) -> _Fields: ...
def verify(model: Builder, certificate: Path) -> _Fields: ...
def trs(
    hessian: Packed,
    gradient: Array,
    radius: float,
    norm: Packed | None,
    settings: _Fields,
) -> _Fields: ...
def lanczos(
    matrix: Packed, mass: Packed | None, inverse: Packed | None, settings: _Fields
) -> _Fields: ...
def newton(
    evaluate: _Oracle,
    hessian: Callable[[Array], Packed],
    start: Array,
    tolerance: float,
    radius: float | None,
    iterations: int | None,
) -> _Fields: ...
def bundle(evaluate: _Oracle, start: Array, settings: _Fields) -> _Fields: ...

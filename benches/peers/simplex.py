"""Linear programs by the dual simplex method of HiGHS, on one thread.

Usage: simplex.py FILE REPEATS SECONDS prints, for each program in the JSON file, the
status, the objective, the iterations and the least seconds of the solve alone.
"""

import json
import math
import sys
import time
from itertools import accumulate
from pathlib import Path
from typing import Any

import highspy

DUAL_SIMPLEX = 1
PLACES = {
    "B": highspy.HighsBasisStatus.kBasic,
    "L": highspy.HighsBasisStatus.kLower,
    "U": highspy.HighsBasisStatus.kUpper,
    "F": highspy.HighsBasisStatus.kZero,
}
SETTLED = ("optimal", "infeasible", "unbounded")

Record = dict[str, Any]


def ends(ranges: list[list[float | None]]) -> tuple[list[float], list[float]]:
    return (
        [-math.inf if lower is None else lower for lower, _ in ranges],
        [math.inf if upper is None else upper for _, upper in ranges],
    )


def linear_program(program: Record) -> highspy.HighsLp:
    lp, rows = highspy.HighsLp(), program["rows"]
    lp.num_col_, lp.num_row_ = len(program["costs"]), len(rows)
    lp.col_cost_ = program["costs"]
    lp.col_lower_, lp.col_upper_ = ends(program["bounds"])
    lp.row_lower_, lp.row_upper_ = ends(program["ranges"])
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = list(accumulate(map(len, rows), initial=0))
    lp.a_matrix_.index_ = [column for row in rows for column, _ in row]
    lp.a_matrix_.value_ = [value for row in rows for _, value in row]
    return lp


def warm_basis(columns: str, rows: str) -> highspy.HighsBasis:
    basis = highspy.HighsBasis()
    basis.col_status = [PLACES[letter] for letter in columns]
    basis.row_status = [PLACES[letter] for letter in rows]
    # HiGHS would factorise an alien basis on taking it, and again in the solve.
    basis.valid, basis.alien = True, False
    return basis


def solve(
    lp: highspy.HighsLp, basis: highspy.HighsBasis | None, seconds: float
) -> Record:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    settings = {
        "output_flag": False,
        "threads": 1,
        "solver": "simplex",
        "simplex_strategy": DUAL_SIMPLEX,
        "presolve": "choose" if basis is None else "off",
        "time_limit": seconds,
    }
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    error = highspy.HighsStatus.kError
    if highs.passModel(lp) == error or (basis and highs.setBasis(basis) == error):
        return {"status": "refused", "seconds": seconds}
    began = time.perf_counter()
    highs.run()
    elapsed = time.perf_counter() - began
    info = highs.getInfo()
    objective = info.objective_function_value
    return {
        "status": highs.modelStatusToString(highs.getModelStatus()).lower(),
        "objective": objective if math.isfinite(objective) else None,
        "iterations": info.simplex_iteration_count,
        "seconds": elapsed,
    }


def fastest(program: Record, repeats: int, seconds: float) -> Record:
    lp = linear_program(program)
    basis = warm_basis(*program["basis"]) if program["basis"] else None
    answer = solve(lp, basis, seconds)
    for _ in range(repeats - 1 if answer["status"] in SETTLED else 0):
        answer["seconds"] = min(answer["seconds"], solve(lp, basis, seconds)["seconds"])
    return answer


def main(path: str, repeats: str, seconds: str) -> None:
    programs = json.loads(Path(path).read_text())
    answers = [fastest(each, int(repeats), float(seconds)) for each in programs]
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""One model by SCIP or Gurobi.

Usage: race.py SCIP|Gurobi FILE GAP SECONDS THREADS prints the status, the seconds of
the solve alone, the objective, the bound, the nodes and the point.
"""

import json
import os
import sys
import time
from typing import Any

ABSOLUTE_GAP = 1e-6
# Either solver takes a larger bound for none.
INFINITE = 1e19

Answer = dict[str, Any]


def scip(path: str, gap: float, seconds: float, threads: int) -> Answer:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParams(
        {
            "limits/gap": gap,
            "limits/absgap": ABSOLUTE_GAP,
            "limits/time": seconds,
            "lp/threads": threads,
        }
    )
    began = time.perf_counter()
    model.optimize()
    answer: Answer = {"seconds": time.perf_counter() - began}
    status = model.getStatus()
    answer["status"] = {"gaplimit": "optimal", "timelimit": "time_limit"}.get(
        status, status
    )
    answer |= {"bound": model.getDualbound(), "nodes": model.getNTotalNodes()}
    if model.getNSols():
        answer["objective"] = model.getObjVal()
        answer["x"] = {each.name: model.getVal(each) for each in model.getVars()}
    return answer


def gurobi(path: str, gap: float, seconds: float, threads: int) -> Answer:
    import gurobipy

    settings = {
        "OutputFlag": 0,
        "MIPGap": gap,
        "MIPGapAbs": ABSOLUTE_GAP,
        "TimeLimit": seconds,
        "Threads": threads,
    }
    model = gurobipy.read(path, gurobipy.Env(params=settings))
    began = time.perf_counter()
    model.optimize()
    answer: Answer = {"seconds": time.perf_counter() - began}
    names = {
        gurobipy.GRB.OPTIMAL: "optimal",
        gurobipy.GRB.INFEASIBLE: "infeasible",
        gurobipy.GRB.UNBOUNDED: "unbounded",
        gurobipy.GRB.TIME_LIMIT: "time_limit",
    }
    answer["status"] = names.get(model.Status, f"status {model.Status}")
    answer |= {"bound": getattr(model, "ObjBound", None), "nodes": int(model.NodeCount)}
    if model.SolCount:
        answer["objective"] = model.ObjVal
        answer["x"] = {each.VarName: each.X for each in model.getVars()}
    return answer


def main(solver: str, path: str, gap: str, seconds: str, threads: str) -> None:
    # The solvers' own messages must not mix with the report.
    with os.fdopen(os.dup(1), "w") as report:
        os.dup2(2, 1)
        solve = {"SCIP": scip, "Gurobi": gurobi}[solver]
        # A short run first, so that loading the solver's code is not timed.
        solve(path, float(gap), min(0.05, float(seconds)), int(threads))
        answer = solve(path, float(gap), float(seconds), int(threads))
        if abs(answer["bound"] or 0) > INFINITE:
            answer["bound"] = None
        json.dump(answer, report)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""SCIP and Gurobi as readers of LP and MPS files.

Usage: formats.py solve RADIUS FILE... prints, for each file and solver, the optimum
or else the status. Gurobi's infinite bounds are set to RADIUS.
formats.py read REPEATS FILE prints the least seconds that SCIP takes to read it.
"""

import json
import os
import sys
import time

import gurobipy
import pyscipopt

GAP = 1e-6
SECONDS = 60


def scip(path: str) -> float | str:
    model = pyscipopt.Model()
    model.hideOutput()
    try:
        model.readProblem(path)
    except OSError as error:
        return str(error)
    model.setParams({"limits/gap": GAP, "limits/time": SECONDS})
    model.optimize()
    status = str(model.getStatus())
    return float(model.getObjVal()) if status in ("optimal", "gaplimit") else status


def gurobi(path: str, radius: float) -> float | str:
    settings = {
        "OutputFlag": 0,
        "MIPGap": GAP,
        "TimeLimit": SECONDS,
        "Threads": 1,
        # Without this it may not say which of infeasible and unbounded a model is.
        "DualReductions": 0,
        # At the default it finds some optima and then fails its own check of them.
        "FeasibilityTol": 1e-8,
    }
    with gurobipy.Env(params=settings) as environment:
        try:
            model = gurobipy.read(path, environment)
        except gurobipy.GurobiError as error:
            return str(error)
        for variable in model.getVars():
            variable.LB = max(variable.LB, -radius)
            variable.UB = min(variable.UB, radius)
        model.optimize()
        if model.Status == gurobipy.GRB.OPTIMAL:
            return float(model.ObjVal)
        names = {
            gurobipy.GRB.INFEASIBLE: "infeasible",
            gurobipy.GRB.UNBOUNDED: "unbounded",
        }
        return names.get(model.Status, f"status {model.Status}")


def reading_seconds(path: str) -> float:
    model = pyscipopt.Model()
    model.hideOutput()
    began = time.perf_counter()
    model.readProblem(path)
    return time.perf_counter() - began


def main(task: str, number: str, *paths: str) -> None:
    # The solvers' own messages must not mix with the report.
    with os.fdopen(os.dup(1), "w") as report:
        os.dup2(2, 1)
        if task == "read":
            times = [reading_seconds(paths[0]) for _ in range(int(number))]
            json.dump(min(times), report)
        else:
            radius = float(number)
            answers = [{"SCIP": scip(p), "Gurobi": gurobi(p, radius)} for p in paths]
            json.dump(answers, report)


if __name__ == "__main__":
    main(*sys.argv[1:])

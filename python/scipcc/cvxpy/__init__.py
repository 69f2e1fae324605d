"""Importing this module gives CVXPY the solve method "scipcc".

>>> import scipcc.cvxpy
>>> problem.solve(method="scipcc", time_limit=60)
"""

from __future__ import annotations

import math
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

import scipcc

try:
    import cvxpy as cp
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("scipcc.cvxpy needs CVXPY: install scipcc with its extra [cvxpy]") from missing

from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution

from scipcc.cvxpy.translate import Translation

__all__: list[str] = []

# Any other status is a limit or an interrupt.
_STATUSES = {
    "optimal": cp.OPTIMAL,
    "gaplimit": cp.OPTIMAL,
    "infeasible": cp.INFEASIBLE,
    "unbounded": cp.UNBOUNDED,
    "inforunbd": cp.settings.INFEASIBLE_OR_UNBOUNDED,
}


def _solve(
    problem: Any,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    verbose: bool = False,
    scip_params: Mapping[str, object] | None = None,
) -> Any:
    started = time.perf_counter()
    model = pyscipopt.Model()
    scipcc.include(model)
    model.hideOutput(not verbose)
    limits = {"limits/time": time_limit, "limits/gap": gap}
    _set_parameters(model, {name: min(value, 1e20) for name, value in limits.items() if value is not None})
    _set_parameters(model, scip_params or {})
    translation = Translation(problem)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.cip")
        with path.open("w") as file:
            file.writelines(translation.program.lines())
        model.readProblem(str(path))
    setup_time = time.perf_counter() - started

    model.optimize()
    details = {"scip_status": model.getStatus(), "dual_bound": model.getDualbound(), "gap": model.getGap()}
    problem._solver_stats = SolverStats(
        "scipcc", model.getSolvingTime(), setup_time, model.getNTotalNodes(), {**details, **scipcc.statistics(model)}
    )
    solution = _solution(problem, model, translation)
    with np.errstate(all="ignore"):
        problem.unpack(solution)
    if solution.primal_vars and not np.isfinite(problem.value):  # CVXPY computes 0 / 0 at the edge of a domain
        problem._value = solution.opt_val
    return problem.value


def _set_parameters(model: pyscipopt.Model, parameters: Mapping[str, object]) -> None:
    for name, value in parameters.items():
        try:
            model.setParam(name, value)
        except (LookupError, TypeError, ValueError) as error:
            raise ValueError(f"SCIP's parameter {name} cannot be set to {value!r}: {error}") from None


def _solution(problem: Any, model: pyscipopt.Model, translation: Translation) -> Solution:
    status = _STATUSES.get(model.getStatus(), cp.USER_LIMIT)
    if status not in (cp.OPTIMAL, cp.USER_LIMIT):
        worst = -math.inf if isinstance(problem.objective, cp.Maximize) else math.inf
        return Solution(status, {cp.INFEASIBLE: worst, cp.UNBOUNDED: -worst}.get(status), {}, {}, {})
    if model.getNSols() == 0:
        raise cp.SolverError(f"scipcc stopped without a solution; SCIP's status is {model.getStatus()}")
    best, columns = model.getBestSol(), np.zeros(translation.program.width)
    for variable in model.getVars():
        value = model.getSolVal(best, variable)
        columns[int(variable.name[1:])] = value if variable.vtype() == "CONTINUOUS" else round(value)
    values = {
        v.id: columns[translation.first_column[v.id] :][: v.size].reshape(v.shape, order="F")
        for v in problem.variables()
    }
    return Solution(status, model.getSolObjVal(best), values, {}, {})


cp.Problem.register_solve("scipcc", _solve)

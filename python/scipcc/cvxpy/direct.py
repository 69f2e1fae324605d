"""The direct route, on which SCIP gets the problem's own expressions."""

from __future__ import annotations

import math
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import pyscipopt
from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution

import scipcc
from scipcc._system import utf8_paths
from scipcc._terms import Rows, constrain
from scipcc.cvxpy.program import Program
from scipcc.cvxpy.statuses import no_solution
from scipcc.cvxpy.translate import Translation


class DirectRoute:
    """Solves one problem. A parameter that SCIP refuses is a ValueError."""

    def __init__(self, parameters: Mapping[str, object], verbose: bool) -> None:
        self._started = time.perf_counter()
        self.model = pyscipopt.Model()
        scipcc.include(self.model)
        self.model.hideOutput(not verbose)
        for name, value in parameters.items():
            try:
                self.model.setParam(name, value)
            except (LookupError, TypeError, ValueError) as error:
                raise ValueError(f"SCIP's parameter {name} cannot be set to {value!r}: {error}") from error

    def run(self, problem: Any, name: str, status_of: Callable[[pyscipopt.Model], str], warm_start: bool) -> None:
        """Leaves the outcome in the problem, under the solver's name. Raises Uncovered before it changes anything."""
        model, translation = self.model, Translation(problem)
        variables = _load(model, translation.program)
        if warm_start:
            _add_start(model, problem, translation, variables)
        setup_time = time.perf_counter() - self._started

        model.optimize()
        solve_time = time.perf_counter() - self._started - setup_time
        outcome = {"scip_status": model.getStatus(), "dual_bound": model.getDualbound(), "gap": model.getGap()}
        details = {**outcome, **scipcc.statistics(model)}
        problem._solver_stats = SolverStats(name, solve_time, setup_time, model.getNTotalNodes(), details)
        solution = _solution(problem, model, translation, status_of(model))
        with np.errstate(all="ignore"):
            problem.unpack(solution)
        if solution.primal_vars and not np.isfinite(problem.value):  # CVXPY computes 0 / 0 at the edge of a domain
            problem._value = solution.opt_val


def _load(model: pyscipopt.Model, program: Program) -> dict[int, Any]:
    """Returns the variables by column."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.cip")
        with path.open("w") as file:
            file.writelines(program.lines())
        with utf8_paths():
            model.readProblem(str(path))
    variables = {int(variable.name[1:]): variable for variable in model.getVars()}
    while program.terms:  # so that each is freed before the solve
        terms = program.terms.pop(0)
        matrix = terms.arguments.matrix
        used = np.flatnonzero(np.bincount(matrix.indices))
        x = [variables[column] for column in used.tolist()]
        w = [variables[terms.first + j] for j in range(len(terms.arguments))]
        rows = Rows.of(matrix if len(used) == matrix.shape[1] else matrix[:, used])
        constrain(model, f"t{terms.first}", terms.formula, terms.sense, rows, terms.arguments.offset, x, w)
    return variables


def _add_start(model: pyscipopt.Model, problem: Any, translation: Translation, variables: dict[int, Any]) -> None:
    """Gives the integer variables that have a value. The solver completes them."""
    known = {
        translation.first_column[v.id] + k: value
        for v in problem.variables()
        if v.value is not None
        for k, value in enumerate(np.ravel(v.value, order="F").tolist())
    }
    decisions = {column: round(value) for column, value in known.items() if variables[column].vtype() != "CONTINUOUS"}
    if not decisions:
        return
    start = model.createPartialSol()
    for column, value in decisions.items():
        model.setSolVal(start, variables[column], value)
    model.addSol(start)
    model.setParam("heuristics/completesol/maxunknownrate", 1.0)


def _solution(problem: Any, model: pyscipopt.Model, translation: Translation, status: str) -> Solution:
    if status not in cp.settings.SOLUTION_PRESENT:
        worst = -math.inf if isinstance(problem.objective, cp.Maximize) else math.inf
        return Solution(status, {cp.INFEASIBLE: worst, cp.UNBOUNDED: -worst}.get(status), {}, {}, {})
    if model.getNSols() == 0:
        raise no_solution(model)
    best, columns = model.getBestSol(), np.zeros(translation.program.width)
    for variable in model.getVars():
        value = model.getSolVal(best, variable)
        columns[int(variable.name[1:])] = value if variable.vtype() == "CONTINUOUS" else round(value)
    values = {
        v.id: columns[translation.first_column[v.id] :][: v.size].reshape(v.shape, order="F")
        for v in problem.variables()
    }
    return Solution(status, model.getSolObjVal(best), values, {}, {})

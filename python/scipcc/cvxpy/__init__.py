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
from scipcc._versions import check_imported, require

try:
    import cvxpy as cp
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("scipcc.cvxpy needs CVXPY: install scipcc with its extra [cvxpy]") from missing

require("cvxpy", cp.__version__)
check_imported()

from cvxpy.problems.problem import SolverStats
from cvxpy.reductions.solution import Solution

from scipcc._system import utf8_paths
from scipcc._terms import Rows, constrain
from scipcc.cvxpy.cones import ConicRoute
from scipcc.cvxpy.program import Program
from scipcc.cvxpy.statuses import no_solution, status_of
from scipcc.cvxpy.translate import Translation, Uncovered

__all__: list[str] = []

# CVXPY's own keywords, which matter only to its reductions.
_KEYWORDS = ("gp", "qcp", "enforce_dpp", "ignore_dpp", "canon_backend", "bibtex", "solver_verbose")


def _solve(
    problem: Any,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    verbose: bool = False,
    warm_start: bool = False,
    scip_params: Mapping[str, object] | None = None,
    **others: Any,
) -> Any:
    started = time.perf_counter()
    keywords = {name: others.pop(name) for name in _KEYWORDS if name in others}
    if others.get("solver") in (None, cp.SCIP):
        others.pop("solver", None)
    if unknown := [name for name in others if "/" not in name]:
        known = ", ".join(("time_limit", "gap", "verbose", "warm_start", "scip_params", *_KEYWORDS))
        raise TypeError(f"scipcc has no option {unknown[0]}; it takes {known}, and SCIP's parameters by name")
    limits = {"limits/time": time_limit, "limits/gap": gap}
    parameters: dict[str, object] = {name: min(value, 1e20) for name, value in limits.items() if value is not None}
    parameters |= others | dict(scip_params or {})
    model = pyscipopt.Model()
    scipcc.include(model)
    model.hideOutput(not verbose)
    _set_parameters(model, parameters)
    try:
        translation = Translation(problem)
    except Uncovered as uncovered:
        return _solve_as_cones(problem, uncovered, parameters, {"verbose": verbose, **keywords})
    variables = _load(model, translation.program)
    if warm_start:
        _add_start(model, problem, translation, variables)
    setup_time = time.perf_counter() - started

    model.optimize()
    solve_time = time.perf_counter() - started - setup_time
    outcome = {"scip_status": model.getStatus(), "dual_bound": model.getDualbound(), "gap": model.getGap()}
    details = {**outcome, **scipcc.statistics(model)}
    problem._solver_stats = SolverStats("scipcc", solve_time, setup_time, model.getNTotalNodes(), details)
    solution = _solution(problem, model, translation)
    with np.errstate(all="ignore"):
        problem.unpack(solution)
    if solution.primal_vars and not np.isfinite(problem.value):  # CVXPY computes 0 / 0 at the edge of a domain
        problem._value = solution.opt_val
    return problem.value


def _solve_as_cones(
    problem: Any, uncovered: Uncovered, parameters: Mapping[str, object], keywords: Mapping[str, object]
) -> Any:
    route = ConicRoute(problem, parameters, keywords)
    try:
        route.run()
    except Exception as error:  # CVXPY's reductions raise many kinds for what they do not know
        if route.model is not None or isinstance(error, cp.error.ParameterError):
            raise
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise Uncovered(f"{uncovered}, and CVXPY cannot reduce the problem for SCIP: {cause}") from error
    if route.model is not None:
        details = {**route.outcome(), **scipcc.statistics(route.model)}
        problem._solver_stats = SolverStats("scipcc", route.seconds, problem.compilation_time, route.nodes, details)
    return problem.value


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


def _set_parameters(model: pyscipopt.Model, parameters: Mapping[str, object]) -> None:
    for name, value in parameters.items():
        try:
            model.setParam(name, value)
        except (LookupError, TypeError, ValueError) as error:
            raise ValueError(f"SCIP's parameter {name} cannot be set to {value!r}: {error}") from None


def _solution(problem: Any, model: pyscipopt.Model, translation: Translation) -> Solution:
    status = status_of(model)
    if status not in (cp.OPTIMAL, cp.USER_LIMIT):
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


cp.Problem.register_solve("scipcc", _solve)

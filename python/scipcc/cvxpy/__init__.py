"""Importing this module gives CVXPY the solver "SCIPCC", and the solve method "scipcc".

>>> import scipcc.cvxpy
>>> problem.solve(solver="SCIPCC", scip_params={"limits/time": 60})
>>> problem.solve(method="scipcc", time_limit=60)
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import scipcc
from scipcc._versions import check_imported, require

try:
    import cvxpy as cp
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("scipcc.cvxpy needs CVXPY: install scipcc with its extra [cvxpy]") from missing

require("cvxpy", cp.__version__)
check_imported()

from cvxpy.problems.problem import SolverStats

from scipcc.cvxpy.cones import ConicRoute
from scipcc.cvxpy.direct import DirectRoute
from scipcc.cvxpy.solver import NAME, register_solver
from scipcc.cvxpy.statuses import status_of
from scipcc.cvxpy.translate import Uncovered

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
    keywords = {name: others.pop(name) for name in _KEYWORDS if name in others}
    if others.get("solver") in (None, cp.SCIP, NAME):
        others.pop("solver", None)
    if unknown := [name for name in others if "/" not in name]:
        known = ", ".join(("time_limit", "gap", "verbose", "warm_start", "scip_params", *_KEYWORDS))
        raise TypeError(f"scipcc has no option {unknown[0]}; it takes {known}, and SCIP's parameters by name")
    limits = {"limits/time": time_limit, "limits/gap": gap}
    parameters: dict[str, object] = {name: min(value, 1e20) for name, value in limits.items() if value is not None}
    parameters |= others | dict(scip_params or {})
    route = DirectRoute(parameters, verbose)
    try:
        route.run(problem, "scipcc", status_of, warm_start)
    except Uncovered as uncovered:
        return _solve_as_cones(problem, uncovered, parameters, {"verbose": verbose, **keywords})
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


cp.Problem.register_solve("scipcc", _solve)
register_solver()

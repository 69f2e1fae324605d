"""The solver "SCIPCC", for libraries that take only a solver's name. It has the options and statuses of "SCIP"."""

from __future__ import annotations

import functools
import inspect
import warnings
from typing import Any

import cvxpy as cp
import pyscipopt
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP, STATUS_MAP

import scipcc
from scipcc.cvxpy.direct import DirectRoute
from scipcc.cvxpy.translate import Uncovered

NAME = "SCIPCC"

_LISTS = (
    "CONIC_SOLVERS",
    "INSTALLED_SOLVERS",
    "INSTALLED_CONIC_SOLVERS",
    "INSTALLED_MI_SOLVERS",
    "MI_SOLVERS",
    "MI_SOCP_SOLVERS",
)

# CVXPY's keywords under which it does more than solve the problem as it is written.
_OTHER_MODES = ("gp", "qcp", "nlp", "requires_grad")


class ConicSolver(SCIP):  # type: ignore[misc]
    """CVXPY's own interface to SCIP, with the plugin."""

    def name(self) -> str:
        return NAME

    def _set_params(self, model: pyscipopt.Model, *arguments: Any) -> None:
        scipcc.include(model)
        super()._set_params(model, *arguments)


def register_solver() -> None:
    """The name comes last in each list, so that CVXPY's choice of a default solver stays as it is."""
    if NAME in defines.SOLVER_MAP_CONIC:
        return
    defines.SOLVER_MAP_CONIC[NAME] = ConicSolver()
    for listed in _LISTS:
        getattr(defines, listed).append(NAME)
    cp.Problem._solve = _with_direct_route(cp.Problem._solve)


def _with_direct_route(solve: Any) -> Any:
    """A solver gets only cones, in which log and exp are beyond SCIP. So the expressions are taken one step earlier."""
    signature = inspect.signature(solve)

    @functools.wraps(solve)
    def solve_by_name(problem: Any, *arguments: Any, **keywords: Any) -> Any:
        given = signature.bind(problem, *arguments, **keywords).arguments
        is_ours = isinstance(given.get("solver"), str) and given["solver"].upper() == NAME
        if (
            is_ours
            and not any(given.get(mode) for mode in _OTHER_MODES)
            and problem.is_mixed_integer()
            and problem.is_dcp()
        ):
            try:
                return _solve_directly(problem, given)
            except Uncovered:
                pass
        return solve(problem, *arguments, **keywords)

    return solve_by_name


def _solve_directly(problem: Any, given: dict[str, Any]) -> Any:
    options = dict(given.get("kwargs", {}))
    verbose = options.pop("solver_verbose", given.get("verbose", False))
    options.pop("use_quad_obj", None)  # which is about CVXPY's reductions
    parameters = options.pop("scip_params", {})
    try:
        route = DirectRoute(options | parameters, verbose)
    except ValueError as error:
        if isinstance(error.__cause__, KeyError):
            raise KeyError(str(error)) from None
        raise
    route.run(problem, NAME, _status_of, warm_start=False)
    problem.solver_stats.extra_stats["model"] = route.model
    if problem.status == cp.OPTIMAL_INACCURATE:
        warnings.warn(f"Solution may be inaccurate: SCIP's status is {route.model.getStatus()}.", stacklevel=4)
    return problem.value


def _status_of(model: pyscipopt.Model) -> str:
    status = str(STATUS_MAP.get(model.getStatus(), cp.SOLVER_ERROR))
    if status == cp.SOLVER_ERROR:
        raise cp.SolverError(f"Solver '{NAME}' failed: SCIP's status is {model.getStatus()}")
    return status

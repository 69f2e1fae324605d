"""SCIP's statuses in CVXPY's words."""

from __future__ import annotations

import cvxpy as cp
import pyscipopt

# Any other status is a limit or an interrupt.
_STATUSES = {
    "optimal": cp.OPTIMAL,
    "gaplimit": cp.OPTIMAL,
    "infeasible": cp.INFEASIBLE,
    "unbounded": cp.UNBOUNDED,
    "inforunbd": cp.settings.INFEASIBLE_OR_UNBOUNDED,
}


def status_of(model: pyscipopt.Model) -> str:
    return str(_STATUSES.get(model.getStatus(), cp.USER_LIMIT))


def no_solution(model: pyscipopt.Model) -> Exception:
    error: Exception = cp.SolverError(f"scipcc stopped without a solution; SCIP's status is {model.getStatus()}")
    return error

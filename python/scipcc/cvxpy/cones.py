"""CVXPY's own route to SCIP, with the plugin. It takes what the translation does not cover."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy import settings
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP

import scipcc
from scipcc.cvxpy.program import INFINITY
from scipcc.cvxpy.statuses import no_solution, status_of

# CVXPY's bisection ends once it has bracketed the optimum so closely.
_BISECTION_WIDTH = 1e-6


class _Stopped(Exception):
    """A limit has left a model without an answer. It is no SolverError, after which a bisection would try again."""


class ConicRoute(SCIP):  # type: ignore[misc]
    """Solves one problem: as one model, or under qcp=True by bisection, with a model for each level of the objective.

    It holds SCIP's parameters itself, because the bisection passes no options on.
    """

    def __init__(self, problem: Any, parameters: Mapping[str, Any], keywords: Mapping[str, Any]) -> None:
        super().__init__()
        self.model: Any = None  # the last one
        self.seconds, self.nodes = 0.0, 0  # of all models
        self._problem, self._parameters, self._keywords = problem, parameters, dict(keywords)
        self._bisects = bool(keywords.get("qcp")) and not problem.is_dcp()
        self._sign = -1 if isinstance(problem.objective, cp.Maximize) else 1  # CVXPY always gives a minimisation
        self._incumbent: Solution | None = None

    def run(self) -> None:
        """Leaves the outcome in the problem."""
        if self._bisects:
            self._keywords.pop("solver_verbose", None)  # which the bisection refuses
        try:
            self._problem.solve(solver=self, **self._keywords)
        except _Stopped:
            if self._incumbent is None:
                raise no_solution(self.model) from None
            self._problem.unpack(self._incumbent)

    def outcome(self) -> dict[str, Any]:
        """SCIP's status, the dual bound and the gap, in terms of the problem's own objective."""
        status, bound, gap = self.model.getStatus(), self._sign * self.model.getDualbound(), self.model.getGap()
        if self._bisects and self._problem.status == cp.OPTIMAL:
            status, bound = "optimal", self._problem.solution.opt_val - self._sign * _BISECTION_WIDTH / 2
            gap = 0.0
        elif self._bisects and self._problem.status == cp.USER_LIMIT:
            bound, gap = -self._sign * INFINITY, INFINITY
        elif self._keywords.get("gp"):  # the model's objective is the logarithm of the problem's
            bound = _exp(bound)
            if self.model.getNSols() > 0:
                gap = _exp(self.model.getPrimalbound() - self.model.getDualbound()) - 1
        return {"scip_status": status, "dual_bound": bound, "gap": gap}

    def name(self) -> str:
        return "scipcc"

    def apply(self, problem: Any) -> Any:
        """Moves the objective's constant into the model, where the bounds and the gap include it."""
        data, inverse = super().apply(problem)
        data[settings.OFFSET] = float(inverse[settings.OFFSET])
        inverse[settings.OFFSET] = 0.0
        return data, inverse

    def _set_params(self, model: Any, verbose: bool, options: Any, data: Any, dims: Any) -> None:
        if self._bisects and self.model is not None and self.model.getNSols() > 0:
            self._keep_if_best()
        self.model = model
        scipcc.include(model)
        model.hideOutput(not verbose)
        model.addObjoffset(data[settings.OFFSET])
        model.setParams(self._parameters)
        model.setParam("limits/time", max(0, model.getParam("limits/time") - self.seconds))

    def _keep_if_best(self) -> None:
        """The variables hold the solution of the last level, and the next level will overwrite it."""
        values = {variable.id: variable.value for variable in self._problem.variables()}
        if any(value is None for value in values.values()):  # the first model has the constraints alone
            return
        with np.errstate(all="ignore"):
            objective = float(self._problem.objective.value)
        best = math.inf if self._incumbent is None else self._sign * self._incumbent.opt_val
        if self._sign * objective < best:
            self._incumbent = Solution(cp.USER_LIMIT, objective, values, {}, {})

    def _solve(self, model: Any, variables: list[Any], *_: Any) -> dict[str, Any]:
        """In the place of CVXPY's, which calls some limits inaccurate optima, others errors, and does not know the rest."""
        model.optimize()
        self.seconds += model.getSolvingTime()
        self.nodes += model.getNTotalNodes()
        status = status_of(model)
        if self._bisects and status == settings.INFEASIBLE_OR_UNBOUNDED:  # a level has no objective
            status = cp.INFEASIBLE
        answer = {"status": status, settings.SOLVE_TIME: self.seconds, settings.NUM_ITERS: self.nodes}
        if status not in (cp.OPTIMAL, cp.USER_LIMIT):
            return answer
        if model.getNSols() == 0:
            raise _Stopped
        best = model.getBestSol()
        return answer | {"value": model.getSolObjVal(best), "primal": np.array([best[v] for v in variables])}


def _exp(exponent: float) -> float:
    return math.exp(exponent) if exponent < math.log(INFINITY) else INFINITY

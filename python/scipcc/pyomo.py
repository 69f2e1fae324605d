"""Importing this module gives Pyomo the solvers "scipcc" and "scipcc_persistent".

>>> import scipcc.pyomo
>>> SolverFactory("scipcc").solve(model, timelimit=60)
"""

from __future__ import annotations

import math
import os
import re
import subprocess
from typing import Any

import scipcc
from scipcc._system import PROGRAM, program_environment

try:
    import pyomo.environ as pyo
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("scipcc.pyomo needs Pyomo: install scipcc with its extra [pyomo]") from missing

from pyomo.contrib.solver.common.factory import SolverFactory as NewSolverFactory
from pyomo.contrib.solver.solvers.scip.scip_persistent import ScipPersistent
from pyomo.opt import SolutionStatus, SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.SCIPAMPL import SCIPAMPL

__all__: list[str] = []

_INFINITY = 1e20
# Where Pyomo's own interface to SCIP has none, or a wrong one. By a part of SCIP's message.
_ENDINGS = {
    "infeasible or unbounded": (
        SolverStatus.warning,
        TerminationCondition.infeasibleOrUnbounded,
        SolutionStatus.unsure,
    ),
    "gap limit": (SolverStatus.ok, TerminationCondition.optimal, SolutionStatus.optimal),
    "memory limit": (SolverStatus.aborted, TerminationCondition.resourceInterrupt, SolutionStatus.stoppedByLimit),
    "primal limit": (SolverStatus.ok, TerminationCondition.minFunctionValue, SolutionStatus.stoppedByLimit),
    "dual limit": (SolverStatus.ok, TerminationCondition.minFunctionValue, SolutionStatus.stoppedByLimit),
}


def _last_number(log: str, label: str, default: float) -> float:
    found = re.findall(rf"^{label} +: +([-+][\d.]+e[-+]\d+)", log, re.MULTILINE)
    number = float(found[-1]) if found else default
    return number if abs(number) < _INFINITY else math.copysign(math.inf, number)


class _Program(SCIPAMPL):  # type: ignore[misc]
    """The bundled program, on a .nl file."""

    def _default_executable(self) -> str:
        return str(PROGRAM)

    def _get_version(self, solver_exec: str | None = None) -> tuple[int, ...]:
        command, environment = [solver_exec or self.executable(), "--version"], os.environ | program_environment()
        said = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        version = re.search(r"(\d+)\.(\d+)\.(\d+)", said.stdout)
        if version is None:
            raise RuntimeError(said.stderr.strip())
        return (*map(int, version.groups()), 0)

    def warm_start_capable(self) -> bool:
        return True

    def _presolve(self, *models: Any, **options: Any) -> None:
        options.pop("warmstart", None)  # a .nl file always has the variables' values
        objectives = models[0].component_data_objects(pyo.Objective, active=True) if hasattr(models[0], "ctype") else ()
        self._sense = next((objective.sense for objective in objectives), pyo.minimize)
        if options.get("timelimit") is not None:
            # Pyomo would kill the program at its limit.
            self.options.setdefault("limits/time", min(options.pop("timelimit"), _INFINITY))
        super()._presolve(*models, **options)

    def create_command_line(self, executable: str, problem_files: Any) -> Any:
        command = super().create_command_line(executable, problem_files)
        command.env.update(program_environment())
        return command

    def _postsolve(self) -> Any:
        results = super()._postsolve()
        for part, (status, condition, of_solution) in _ENDINGS.items():
            if part in results.solver.message:
                results.solver.status, results.solver.termination_condition = status, condition
                if len(results.solution) > 0:
                    results.solution(0).status = of_solution
        worst = math.inf if self._sense == pyo.minimize else -math.inf
        primal, dual = _last_number(self._log, "Primal Bound", worst), _last_number(self._log, "Dual Bound", -worst)
        results.solver.primal_bound, results.solver.dual_bound = primal, dual
        results.problem.sense = self._sense
        results.problem.lower_bound, results.problem.upper_bound = (dual, primal) if worst > 0 else (primal, dual)
        if primal == worst:  # or Pyomo would load zeros
            results.solution.clear()
        return results


class _Persistent(ScipPersistent):  # type: ignore[misc]
    """Pyomo's persistent interface to PySCIPOpt, with the plugin in its model."""

    def _create_solver_model(self, pyomo_model: Any, config: Any) -> Any:
        created = super()._create_solver_model(pyomo_model, config)
        scipcc.include(created[0])
        return created


pyo.SolverFactory.register("scipcc", doc="SCIP with the plugin for functions of sums")(_Program)
NewSolverFactory.register("scipcc_persistent", doc="The same, kept in memory between solves")(_Persistent)

"""Importing this module gives Pyomo the solvers "scipcc" and "scipcc_persistent".

>>> import scipcc.pyomo
>>> SolverFactory("scipcc").solve(model, timelimit=60)
"""

from __future__ import annotations

import importlib.util
import json
import math
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import scipcc
from scipcc._system import PROGRAM, program_environment
from scipcc._versions import require

try:
    import pyomo.environ as pyo
    import pyomo.version
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("scipcc.pyomo needs Pyomo: install scipcc with its extra [pyomo]") from missing

require("pyomo", pyomo.version.version)

from pyomo.common.tempfiles import TempfileManager
from pyomo.contrib.solver.common.base import PersistentSolverBase
from pyomo.contrib.solver.common.factory import SolverFactory as NewSolverFactory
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


def _bounds(summary: dict[str, Any]) -> tuple[float, float]:
    """The primal and the dual bound. The summary has null for an infinite one, whose sign follows from the status."""
    worst = -math.inf if summary["maximize"] else math.inf
    if summary["status"] == "infeasible":
        return worst, worst
    if summary["status"] == "unbounded":
        return -worst, -worst
    primal, dual = summary["objective"], summary["dual_bound"]
    return worst if primal is None else primal, -worst if dual is None else dual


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
        seconds = options.pop("timelimit", None)  # or Pyomo would kill the program at that limit
        if seconds is not None and seconds > 0:
            self.options.setdefault("limits/time", min(seconds, _INFINITY))
        super()._presolve(*models, **options)

    def create_command_line(self, executable: str, problem_files: Any) -> Any:
        command = super().create_command_line(executable, problem_files)
        command.env.update(program_environment())
        self._summary_file = Path(TempfileManager.create_tempfile(suffix="_scipcc.json"))
        command.cmd.append(f"write/summary={self._summary_file}")
        return command

    def read_scip_log(self, filename: str) -> dict[str, Any]:
        """Takes the numbers from the program's summary, since the log has them only at some verbosities."""
        text = self._summary_file.read_text()
        if not text:
            raise RuntimeError(f"{self.executable()} wrote no summary: it is not the program of this version of scipcc")
        self._summary = json.loads(text)
        primal, dual = _bounds(self._summary)
        gap = self._summary["gap"]
        return {
            "solving_time": self._summary["solve_time"],
            "solving_nodes": self._summary["nodes"],
            "primal_bound": primal,
            "dual_bound": dual,
            "gap": 0.0 if primal == dual else math.inf if gap is None else 100 * gap,  # in per cent, as in the log
        }

    def _postsolve(self) -> Any:
        results = super()._postsolve()
        for part, (status, condition, of_solution) in _ENDINGS.items():
            if part in results.solver.message:
                results.solver.status, results.solver.termination_condition = status, condition
                if len(results.solution) > 0:
                    results.solution(0).status = of_solution
        primal, dual = _bounds(self._summary)
        maximizes = self._summary["maximize"]
        results.problem.sense = pyo.maximize if maximizes else pyo.minimize
        results.problem.lower_bound, results.problem.upper_bound = (primal, dual) if maximizes else (dual, primal)
        if not math.isfinite(primal):  # or Pyomo would load zeros
            results.solution.clear()
        return results


class _NoPersistent(PersistentSolverBase):  # type: ignore[misc]
    """Stands for the persistent interface in a Pyomo that has none for SCIP."""

    def __init__(self, **_: Any) -> None:
        raise ImportError(f"scipcc_persistent needs pyomo 6.10.1 or later, and found {pyomo.version.version}")


def _persistent_interface() -> type:
    if importlib.util.find_spec("pyomo.contrib.solver.solvers.scip") is None:
        return _NoPersistent
    from pyomo.contrib.solver.solvers.scip.scip_persistent import ScipPersistent

    class Persistent(ScipPersistent):  # type: ignore[misc]
        """Pyomo's persistent interface to PySCIPOpt, with the plugin in its model."""

        def _create_solver_model(self, pyomo_model: Any, config: Any) -> Any:
            created = super()._create_solver_model(pyomo_model, config)
            scipcc.include(created[0])
            return created

    return Persistent


pyo.SolverFactory.register("scipcc", doc="SCIP with the plugin for functions of sums")(_Program)
NewSolverFactory.register("scipcc_persistent", doc="The same, kept in memory between solves")(_persistent_interface())

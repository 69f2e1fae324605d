"""Importing this module gives linopy, and so PyPSA, the solver "scipcc". It takes the options of "scip".

>>> import scipcc.linopy
>>> model.solve(solver_name="scipcc", **{"limits/time": 60})
"""

from __future__ import annotations

import enum
from types import SimpleNamespace
from typing import Any, ClassVar
from unittest import mock

import pyscipopt

import scipcc
from scipcc._versions import check_imported, require

try:
    import linopy
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError("scipcc.linopy needs linopy: install scipcc with its extra [linopy]") from missing

require("linopy", linopy.__version__)
check_imported()

from linopy import solvers

__all__: list[str] = []

_NAME = "scipcc"


def _model_with_plugin() -> pyscipopt.Model:
    model = pyscipopt.Model()
    scipcc.include(model)
    return model


class SCIPCC(solvers.SCIP):  # type: ignore[misc]
    """linopy's own interface to SCIP, with the plugin."""

    display_name: ClassVar[str] = _NAME

    def _run_file(self, *arguments: Any, **keywords: Any) -> Any:
        # That interface makes its model and solves it in one call, so the plugin has to come with the model.
        with mock.patch.object(solvers, "scip", SimpleNamespace(**vars(pyscipopt) | {"Model": _model_with_plugin})):
            return super()._run_file(*arguments, **keywords)


def _register() -> None:
    """linopy finds a solver's class by an enumeration of names. Ours comes last, so that the default solver stays."""
    names = {member.name: member.value for member in solvers.SolverName}
    solvers.SolverName = enum.Enum("SolverName", names | {SCIPCC.__name__: _NAME}, module=solvers.__name__)  # type: ignore[misc]
    solvers.SCIPCC = SCIPCC
    solvers._SOLVER_PROBE_ORDER += (_NAME,)
    solvers.QUADRATIC_SOLVERS.append(_NAME)
    solvers.NO_SOLUTION_FILE_SOLVERS.append(_NAME)
    linopy.available_solvers.refresh()


_register()

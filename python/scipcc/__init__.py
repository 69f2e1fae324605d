"""The plugin for functions of integer sums, w <= f(a'x), in a PySCIPOpt model.

>>> scipcc.include(model)
>>> model.optimize()
>>> scipcc.statistics(model)["cuts"]
"""

from __future__ import annotations

import ctypes
import importlib
import json
from typing import TYPE_CHECKING, Any, TypedDict, cast

from scipcc._functions import Table
from scipcc._inspection import Inspection, inspect
from scipcc._library import OKAY, STAGE_PROBLEM, library, pointer
from scipcc._versions import check_imported

if TYPE_CHECKING:
    from pyscipopt import Model

    from scipcc._best import Solution, best_solutions
    from scipcc._cuts import Cut, separate
    from scipcc._terms import add_terms

__all__ = [
    "Cut",
    "Cuts",
    "Inspection",
    "Method",
    "Solution",
    "Statistics",
    "Table",
    "add_terms",
    "best_solutions",
    "include",
    "inspect",
    "separate",
    "statistics",
]

check_imported()

# These import NumPy, which takes longer than Pyomo waits for the program's version.
_LATE = {"Solution": "_best", "best_solutions": "_best", "Cut": "_cuts", "separate": "_cuts", "add_terms": "_terms"}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'scipcc' has no attribute {name!r}")
    module = importlib.import_module(f"scipcc.{_LATE[name]}")
    check_imported()
    globals()[name] = getattr(module, name)
    return globals()[name]


class Cuts(TypedDict):
    """Cuts added, by family."""

    single_phase: int
    two_phase_1: int
    two_phase_2: int
    tangent: int
    hull: int
    greedy: int


class Method(TypedDict):
    """What one method took. The time is in seconds."""

    time: float
    nodes: int


class Statistics(TypedDict):
    """The counts of the last solve. Times are in seconds."""

    terms: int
    cuts: Cuts
    summed_cuts: int
    search_solutions: int
    separation_time: float
    hull_time: float
    solved_by: str | None
    methods: dict[str, Method]


def include(model: Model) -> None:
    """Adds the plugin to a model, before it is solved. A second call does nothing."""
    scip = pointer(model)
    if library().SCIPgetConcaveCutsStatistics(scip, None, 0) >= 0:
        return
    if model.getStage() > STAGE_PROBLEM:
        raise RuntimeError("include scipcc before solving, or call model.freeTransform() first")
    if library().SCIPincludeConcaveCuts(scip) != OKAY:
        raise RuntimeError("scipcc could not be included; the cause is on stderr")


def statistics(model: Model) -> Statistics:
    """Returns what the plugin did in the model's last solve."""
    buffer = ctypes.create_string_buffer(4096)
    if library().SCIPgetConcaveCutsStatistics(pointer(model), buffer, len(buffer)) < 0:
        raise ValueError("the model does not have the plugin; call scipcc.include(model) first")
    return cast(Statistics, json.loads(buffer.value))

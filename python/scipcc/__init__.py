"""The plugin for functions of integer sums, w <= f(a'x), in a PySCIPOpt model.

>>> scipcc.include(model)
>>> model.optimize()
>>> scipcc.statistics(model)["cuts"]
"""

from __future__ import annotations

import ctypes
import functools
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, cast

if TYPE_CHECKING:
    from pyscipopt import Model

__all__ = ["Cuts", "Method", "Statistics", "include", "statistics"]

_NATIVE = Path(__file__).parent / "native"
_SCIP_OKAY = 1
_STAGE_PROBLEM = 1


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


@functools.cache
def _load() -> tuple[ctypes.CDLL, int]:
    """Loads on first use, so that a process may still fork after importing this module."""
    library = ctypes.CDLL(str(_NATIVE / "libscipcc.so"))
    library.SCIPincludeConcaveCuts.argtypes = [ctypes.c_void_p]
    library.SCIPgetConcaveCutsStatistics.argtypes = [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int]
    return library, os.getpid()


def _library() -> ctypes.CDLL:
    library, loader = _load()
    if loader != os.getpid():
        raise RuntimeError(
            "scipcc cannot be used in a process forked after its first use; "
            'start workers with multiprocessing.get_context("spawn")'
        )
    return library


def _pointer(model: Model) -> int:
    if not hasattr(model, "to_ptr"):
        raise TypeError(f"expected a pyscipopt.Model, not {type(model).__name__}")
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return cast(int, signature(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip"))


def include(model: Model) -> None:
    """Adds the plugin to a model, before it is solved. A second call does nothing."""
    pointer = _pointer(model)
    library = _library()
    if library.SCIPgetConcaveCutsStatistics(pointer, None, 0) >= 0:
        return
    if model.getStage() > _STAGE_PROBLEM:
        raise RuntimeError("include scipcc before solving, or call model.freeTransform() first")
    if library.SCIPincludeConcaveCuts(pointer) != _SCIP_OKAY:
        raise RuntimeError("scipcc could not be included; the cause is on stderr")


def statistics(model: Model) -> Statistics:
    """Returns what the plugin did in the model's last solve."""
    buffer = ctypes.create_string_buffer(4096)
    if _library().SCIPgetConcaveCutsStatistics(_pointer(model), buffer, len(buffer)) < 0:
        raise ValueError("the model does not have the plugin; call scipcc.include(model) first")
    return cast(Statistics, json.loads(buffer.value))

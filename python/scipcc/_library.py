"""The Go library, and the way from PySCIPOpt's objects to its pointers."""

from __future__ import annotations

import ctypes
import functools
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

from scipcc._system import LIBRARY
from scipcc._versions import check_imported

if TYPE_CHECKING:
    from pyscipopt import Model

OKAY = 1
STAGE_PROBLEM = 1

_ADDRESS, _TEXT, _COUNT = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int
_SIGNATURES: dict[str, list[Any]] = {
    "SCIPincludeConcaveCuts": [_ADDRESS],
    "SCIPgetConcaveCutsStatistics": [_ADDRESS, _TEXT, _COUNT],
    "SCIPaddConcaveTerms": [_ADDRESS, _TEXT, _TEXT, _TEXT, _COUNT, *[_ADDRESS] * 4, _COUNT, _ADDRESS, _ADDRESS],
    "SCIPinspectConcave": [_ADDRESS, _ADDRESS],
    "SCIPgetConcaveBestSolutions": [_ADDRESS, _COUNT, _COUNT, *[_ADDRESS] * 5],
    "SCIPseparateConcave": [_TEXT, _COUNT, *[_ADDRESS] * 7],
}


@functools.cache
def _load() -> tuple[ctypes.CDLL, int]:
    """Loads on first use, so that a process may still fork after importing this module."""
    check_imported()  # they may have been imported after this package
    loaded = ctypes.CDLL(str(LIBRARY))
    for name, arguments in _SIGNATURES.items():
        getattr(loaded, name).argtypes = arguments
    loaded.SCIPgetConcaveError.restype = _TEXT
    return loaded, os.getpid()


def library() -> ctypes.CDLL:
    loaded, loader = _load()
    if loader != os.getpid():
        raise RuntimeError(
            "scipcc cannot be used in a process forked after its first use; "
            'start workers with multiprocessing.get_context("spawn")'
        )
    return loaded


def check(code: int) -> None:
    """Raises the cause of a call that has failed."""
    if code != OKAY:
        raise ValueError(library().SCIPgetConcaveError().decode(errors="replace"))


def pointer(model: Model) -> int:
    if not hasattr(model, "to_ptr"):
        raise TypeError(f"expected a pyscipopt.Model, not {type(model).__name__}")
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return cast(int, signature(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip"))


def addresses(variables: Iterable[Any]) -> ctypes.Array[ctypes.c_void_p]:
    pointers = [variable.ptr() for variable in variables]
    return (ctypes.c_void_p * len(pointers))(*pointers)

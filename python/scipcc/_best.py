"""The k best solutions."""

from __future__ import annotations

import ctypes
import operator
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scipcc._library import addresses, check, library, pointer

if TYPE_CHECKING:
    from pyscipopt import Model


class Solution:
    """solution[x] is the value of a variable, of one by its name, or of an array of variables. values has all by name."""

    def __init__(self, objective: float, values: NDArray[np.float64], names: list[str], places: dict[int, int]) -> None:
        self.objective = objective
        self.values: dict[str, float] = dict(zip(names, values.tolist(), strict=True))
        self._by_place, self._places = values, places

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return self.values[key]
        if hasattr(key, "ptr") and not isinstance(key, np.ndarray):
            return float(self._by_place[self._places[key.ptr()]])
        return np.array([self[entry] for entry in key])

    def __repr__(self) -> str:
        nonzero = {name: value for name, value in self.values.items() if value != 0}
        return f"Solution(objective={self.objective}, values={nonzero})"


def best_solutions(model: Model, k: int) -> list[Solution]:
    """The k best solutions that differ in an integer variable, the best first, or all if there are fewer.

    It solves a copy, so the model is unchanged. If a limit ends the search, it warns and returns those that are proven.
    """
    if not 1 <= operator.index(k) < 2**31:
        raise ValueError(f"k must be from 1 to 2^31 - 1, not {k}")
    scip, variables = pointer(model), model.getVars()
    objectives, values = np.empty(k), np.empty((k, len(variables)))
    found, status = ctypes.c_int(), ctypes.c_char_p()
    outputs = objectives.ctypes.data, values.ctypes.data, ctypes.byref(found), ctypes.byref(status)
    check(library().SCIPgetConcaveBestSolutions(scip, k, len(variables), addresses(variables), *outputs))
    ending = (status.value or b"").decode()
    if ending not in ("optimal", "infeasible"):
        warnings.warn(f"the search ended with the status {ending}, after {found.value} solutions", stacklevel=2)
    names = [variable.name for variable in variables]
    places = {variable.ptr(): place for place, variable in enumerate(variables)}
    return [Solution(float(objectives[j]), values[j].copy(), names, places) for j in range(found.value)]

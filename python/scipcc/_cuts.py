"""The paper's cuts without a model."""

from __future__ import annotations

import ctypes
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scipcc._functions import Table, formula_of
from scipcc._library import check, library

_FAMILIES = ("single_phase", "two_phase_1", "two_phase_2")


class Cut(NamedTuple):
    """w <= constant + coefficients @ x."""

    constant: float
    coefficients: NDArray[np.float64]
    family: str


def separate(f: str | Table, a: ArrayLike, point: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = 1) -> Cut:
    """The lifted cut for w <= f(a @ x) that is lowest at the point, for whole numbers x from lower to upper."""
    shape = np.shape(a)
    if len(shape) != 1 or shape[0] == 0:
        raise ValueError(f"a must be a vector, but has the shape {shape}")
    if np.shape(point) != shape:
        raise ValueError(f"point must have the shape {shape} of a, not {np.shape(point)}")
    # One block for all arrays, since taking an address costs more than the cut.
    block = np.empty((5, shape[0]))
    for place, (name, given) in enumerate((("a", a), ("point", point), ("lower", lower), ("upper", upper))):
        try:
            block[place] = given
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be numbers that fit the shape {shape} of a") from None
    first, stride = block.ctypes.data, block.strides[0]
    constant, family = ctypes.c_double(), ctypes.c_int()
    rows = range(first, first + len(block) * stride, stride)
    check(library().SCIPseparateConcave(formula_of(f), shape[0], *rows, ctypes.byref(constant), ctypes.byref(family)))
    return Cut(constant.value, block[-1].copy(), _FAMILIES[family.value])

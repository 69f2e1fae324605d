"""The functions of one variable that terms and cuts take."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable


class Table:
    """The function that is linear between these points. Its first and last piece go on beyond them."""

    def __init__(self, z: Iterable[float], values: Iterable[float]) -> None:
        self.z, self.values = _numbers("z", z), _numbers("values", values)
        if len(self.z) < 2:
            raise ValueError(f"z needs two or more points, not {len(self.z)}")
        if len(self.values) != len(self.z):
            raise ValueError(f"values has {len(self.values)} entries, but z has {len(self.z)}")
        for before, after in itertools.pairwise(self.z):
            if not before < after:
                raise ValueError(f"z must rise, but {after} follows {before}")

    def __repr__(self) -> str:
        return f"Table({list(self.z)}, {list(self.values)})"


def _numbers(name: str, given: Iterable[float]) -> tuple[float, ...]:
    try:
        numbers = tuple(float(number) for number in given)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a sequence of numbers") from None
    if not all(map(math.isfinite, numbers)):
        raise ValueError(f"{name} holds a NaN or an infinite number")
    return numbers


def formula_of(f: str | Table) -> bytes:
    if isinstance(f, Table):
        pairs = ", ".join(f"{z!r}, {value!r}" for z, value in zip(f.z, f.values, strict=True))
        return f"table(z, {pairs})".encode()
    if not isinstance(f, str):
        raise TypeError(f'f must be a formula in z, such as "1 - exp(-z)", or a Table, not {type(f).__name__}')
    if "\0" in f:
        raise ValueError("f holds a NUL character")
    return f.encode()

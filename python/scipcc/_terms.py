"""Terms from arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyscipopt
from numpy.typing import ArrayLike, NDArray

from scipcc._functions import Table, formula_of
from scipcc._library import addresses, check, library, pointer

if TYPE_CHECKING:
    from pyscipopt import Model


@dataclass(frozen=True)
class Rows:
    """A matrix by its rows, as the library takes it."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefs: NDArray[np.float64]
    shape: tuple[int, int]

    @staticmethod
    def of(A: Any) -> Rows:
        if hasattr(A, "tocsr"):
            matrix = (A if A.ndim == 2 else A.reshape((1, -1))).tocsr()
            starts, columns, coefs = matrix.indptr, matrix.indices, _floats("A", matrix.data)
        else:
            matrix = _floats("A", A)
            if matrix.ndim not in (1, 2):
                raise ValueError(f"A must be a matrix or one row, but has the shape {matrix.shape}")
            matrix = np.atleast_2d(matrix)
            is_entry = matrix != 0
            starts = np.concatenate([[0], np.cumsum(is_entry.sum(axis=1))])
            columns = np.broadcast_to(np.arange(matrix.shape[1], dtype=np.int32), matrix.shape)[is_entry]
            coefs = matrix[is_entry]
        if len(coefs) > np.iinfo(np.int32).max:
            raise ValueError(f"A has {len(coefs)} entries, which is more than SCIP can count")
        index = [np.ascontiguousarray(numbers, dtype=np.int32) for numbers in (starts, columns)]
        return Rows(index[0], index[1], np.ascontiguousarray(coefs), matrix.shape)


def _floats(name: str, given: Any) -> NDArray[np.float64]:
    try:
        if np.iscomplexobj(given):
            raise TypeError
        numbers = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of real numbers") from None
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} holds a NaN or an infinite number")
    return numbers


def _is_series(given: Any) -> bool:
    return hasattr(given, "reindex") and given.ndim == 1


def _by_labels(name: str, given: Any, labels: Any) -> Any:
    """A Series or a dict in the order of a DataFrame's labels, as pandas would align it."""
    if labels is None or not (_is_series(given) or isinstance(given, dict)):
        return given
    if _is_series(given) and given.index.equals(labels):
        return given
    missing = [label for label in labels if label not in given]
    if missing or len(given) != len(labels):
        raise ValueError(f"{name} must have the labels of A" + (f", but lacks {missing[0]!r}" if missing else " alone"))
    return [given[label] for label in labels]


def _variables(x: Any, count: int) -> list[Any]:
    listed = list(x.values()) if isinstance(x, dict) else x
    if np.ndim(np.asarray(listed, dtype=object)) != 1 or len(listed) != count:
        shape = np.asarray(listed, dtype=object).shape
        raise ValueError(
            f"x must be a vector of {count} variables, one for each column of A, but has the shape {shape}"
        )
    for i, variable in enumerate(listed):
        if not isinstance(variable, pyscipopt.Variable):
            raise TypeError(f"x must hold variables, but entry {i} is of the type {type(variable).__name__}")
    return list(listed)


def add_terms(model: Model, f: str | Table, A: Any, x: Any, offset: ArrayLike = 0, sense: str = "<=") -> Any:
    """Returns an array of new free variables w, with w[j] <= f(A[j] @ x + offset[j]). It includes the plugin.

    f is a formula in z or a Table. A is a NumPy array, a SciPy sparse matrix or a DataFrame, to whose labels
    a Series or a dict is aligned. sense may also be ">=" or "==". After an error the model is as it was.
    """
    if sense not in ("<=", ">=", "=="):
        raise ValueError(f'sense must be "<=", ">=" or "==", not {sense!r}')
    is_frame = hasattr(A, "columns")
    rows = Rows.of(A)
    variables = _variables(_by_labels("x", x, A.columns if is_frame else None), rows.shape[1])
    offsets = _floats("offset", _by_labels("offset", offset, A.index if is_frame else None))
    if offsets.shape not in ((), (rows.shape[0],)):
        raise ValueError(f"offset must be a number or {rows.shape[0]} of them, but has the shape {offsets.shape}")
    offsets = np.ascontiguousarray(np.broadcast_to(offsets, rows.shape[0]))
    constrain(model, "", f, sense, rows, offsets, variables, None)
    name = f"terms{model.getNVars()}"
    w = np.empty(rows.shape[0], dtype=object)
    for j in range(len(w)):
        w[j] = model.addVar(f"{name}_{j}", lb=None)
    constrain(model, name, f, sense, rows, offsets, variables, list(w))
    return w.view(pyscipopt.MatrixVariable)


def constrain(
    model: Model,
    name: str,
    f: str | Table,
    sense: str,
    rows: Rows,
    offsets: NDArray[np.float64],
    x: Sequence[Any],
    w: Sequence[Any] | None,
) -> None:
    """Without w it only checks."""
    arrays = (array.ctypes.data for array in (rows.starts, rows.columns, rows.coefs, offsets))
    texts = name.encode(), formula_of(f), sense.encode()
    results = None if w is None else addresses(w)
    check(library().SCIPaddConcaveTerms(pointer(model), *texts, rows.shape[0], *arrays, len(x), addresses(x), results))

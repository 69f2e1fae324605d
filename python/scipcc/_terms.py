"""Terms from arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyscipopt
from numpy.typing import ArrayLike, NDArray

from scipcc._functions import Table, formula_of
from scipcc._library import addresses, check, library, pointer

if TYPE_CHECKING:
    from pyscipopt import Model

Function = str | Table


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

    @staticmethod
    def identity(size: int) -> Rows:
        return Rows(np.arange(size + 1, dtype=np.int32), np.arange(size, dtype=np.int32), np.ones(size), (size, size))

    def taken(self, rows: Sequence[int]) -> tuple[Rows, list[int]]:
        """Some rows over the columns that they use, and those columns."""
        pieces = [np.arange(self.starts[row], self.starts[row + 1]) for row in rows]
        entries = np.concatenate(pieces)
        used, columns = np.unique(self.columns[entries], return_inverse=True)
        starts = np.cumsum([0, *map(len, pieces)], dtype=np.int32)
        return Rows(starts, columns.astype(np.int32), self.coefs[entries], (len(rows), len(used))), used.tolist()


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
    if _is_series(given) and list(given.index) == list(labels):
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


@dataclass(frozen=True)
class _Group:
    """The rows that share a function."""

    f: Function
    numbers: list[int]
    rows: Rows
    x: list[Any]


def _groups(f: Any, rows: Rows, x: list[Any]) -> list[_Group]:
    if isinstance(f, str | Table) or not isinstance(f, Iterable):
        return [_Group(f, list(range(rows.shape[0])), rows, x)]
    functions = list(f.values() if isinstance(f, dict) else f)
    if len(functions) != rows.shape[0]:
        raise ValueError(
            f"f must be one function or {rows.shape[0]} of them, one for each row, but has {len(functions)}"
        )
    by_formula: dict[bytes, list[int]] = {}
    for j, function in enumerate(functions):
        with _naming_row(j):
            by_formula.setdefault(formula_of(function), []).append(j)
    groups = []
    for numbers in by_formula.values():
        own, used = rows.taken(numbers)
        groups.append(_Group(functions[numbers[0]], numbers, own, [x[column] for column in used]))
    return groups


@contextmanager
def _naming_row(row: int | None) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        if row is None:
            raise
        raise type(error)(f"the function of row {row}: {error}") from None


def add_terms(
    model: Model, f: Function | Iterable[Function], A: Any, x: Any, offset: ArrayLike = 0, sense: str = "<="
) -> Any:
    """Returns an array of new free variables w, with w[j] <= f(A[j] @ x + offset[j]). It includes the plugin.

    f is a formula in z or a Table, or one of those for each row. A is a NumPy array, a SciPy sparse matrix or a DataFrame,
    to whose labels a Series or a dict is aligned. If A is None, each variable has a term of its own. sense may also be
    ">=" or "==". After an error the model is as it was.
    """
    if sense not in ("<=", ">=", "=="):
        raise ValueError(f'sense must be "<=", ">=" or "==", not {sense!r}')
    is_frame = hasattr(A, "columns")
    row_labels = A.index if is_frame else None
    if A is None and (_is_series(x) or isinstance(x, dict)):
        row_labels = x.index if _is_series(x) else list(x)
    rows = Rows.identity(len(x)) if A is None else Rows.of(A)
    variables = _variables(_by_labels("x", x, A.columns if is_frame else None), rows.shape[1])
    offsets = _floats("offset", _by_labels("offset", offset, row_labels))
    if offsets.shape not in ((), (rows.shape[0],)):
        raise ValueError(f"offset must be a number or {rows.shape[0]} of them, but has the shape {offsets.shape}")
    offsets = np.broadcast_to(offsets, rows.shape[0])
    groups = _groups(_by_labels("f", f, row_labels), rows, variables)
    for group in groups:
        with _naming_row(group.numbers[0] if len(groups) > 1 else None):
            constrain(model, "", group.f, sense, group.rows, offsets[group.numbers], group.x, None)
    name = f"terms{model.getNVars()}"
    w = np.empty(rows.shape[0], dtype=object)
    for j in range(len(w)):
        w[j] = model.addVar(f"{name}_{j}", lb=None)
    for group in groups:
        own_name = f"{name}_{group.numbers[0]}" if len(groups) > 1 else name
        constrain(model, own_name, group.f, sense, group.rows, offsets[group.numbers], group.x, list(w[group.numbers]))
    return w.view(pyscipopt.MatrixVariable)


def constrain(
    model: Model,
    name: str,
    f: Function,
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

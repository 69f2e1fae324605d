"""A model as sparse matrices, and its text in SCIP's .cip format."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

INFINITY = 1e20
LONG_SUM = 32


@dataclass(frozen=True)
class Forms:
    """matrix @ columns + offset: one row for each entry of an expression, in column-major order.

    A matrix has no entries for the columns that were made after it.
    """

    matrix: sp.csr_array
    offset: Floats

    @staticmethod
    def constant(values: ArrayLike) -> Forms:
        offset = np.asarray(values, dtype=float).ravel(order="F")
        return Forms(sp.csr_array((offset.size, 0)), offset)

    @staticmethod
    def columns(first: int, count: int) -> Forms:
        entries = (np.ones(count), np.arange(first, first + count), np.arange(count + 1))
        return Forms(sp.csr_array(entries, shape=(count, first + count)), np.zeros(count))

    @staticmethod
    def stacked(parts: Sequence[Forms]) -> Forms:
        if len(parts) == 1:
            return parts[0]
        width = max(part.matrix.shape[1] for part in parts)
        matrices = [
            sp.csr_array((m.data, m.indices, m.indptr), shape=(m.shape[0], width))
            for m in (part.matrix for part in parts)
        ]
        return Forms(sp.vstack(matrices, format="csr"), np.concatenate([part.offset for part in parts]))

    def __len__(self) -> int:
        return len(self.offset)

    def rows(self, picked: Indices) -> Forms:
        return Forms(self.matrix[picked], self.offset[picked])

    def mapped(self, linear_map: Any) -> Forms:
        linear_map = sp.csr_array(linear_map)
        return Forms(linear_map @ self.matrix, linear_map @ self.offset)

    def entries(self) -> Iterator[tuple[list[int], list[float], float]]:
        """Each row's columns, coefficients and offset."""
        if not np.isfinite(self.matrix.data).all():
            raise ValueError("a coefficient of the problem is infinite, as after a division by zero or a log(0)")
        matrix = self.matrix.copy()
        matrix.eliminate_zeros()
        index, coefs = matrix.indices.tolist(), matrix.data.tolist()
        spans = itertools.pairwise(matrix.indptr.tolist())
        for (start, end), offset in zip(spans, self.offset.tolist(), strict=True):
            yield index[start:end], coefs[start:end], offset


@dataclass(frozen=True)
class Terms:
    """Variables from the column first on, each related by the sense to a formula of one argument. They are not in the text."""

    first: int
    formula: str
    sense: str
    arguments: Forms


class Program:
    """A column is a variable, named v0, v1, ... by its place, or a formula that is written out wherever it is used."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._formulas: dict[int, list[int]] = {}  # each with the columns that it is made of
        self._written: set[int] = set()  # the formulas that are in some constraint
        self._variables: dict[int, tuple[str, float, float]] = {}
        self._constraints: list[str] = []
        self._costs: dict[int, float] = {}
        self._heading = ""
        self.terms: list[Terms] = []

    @property
    def width(self) -> int:
        return len(self._texts)

    def add_variables(
        self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, integer: ArrayLike = False
    ) -> Forms:
        first = self.width
        lower, upper = np.clip(lower, -INFINITY, INFINITY), np.clip(upper, -INFINITY, INFINITY)
        lists = (np.broadcast_to(values, count).tolist() for values in (integer, lower, upper))
        for column, (is_integer, least, most) in enumerate(zip(*lists, strict=True), first):
            kind = "continuous" if not is_integer else "binary" if (least, most) == (0, 1) else "integer"
            self._variables[column] = (kind, least, most)
            self._texts.append(f"<v{column}>")
        return Forms.columns(first, count)

    def add_formulas(self, operands: Forms, groups: Indices, write: Callable[[list[str]], str]) -> Forms:
        """One formula for each group of operands."""
        first, texts = self.width, self._operands(operands)
        columns = [index for index, _, _ in operands.entries()]
        for group in groups.tolist():
            self._formulas[self.width] = [column for k in group for column in columns[k] if column in self._formulas]
            self._texts.append(write([texts[k] for k in group]))
        return Forms.columns(first, self.width - first)

    def add_terms(self, formula: str, sense: str, arguments: Forms) -> Forms:
        self.terms.append(Terms(self.width, formula, sense, arguments))
        return self.add_variables(len(arguments))

    def are_long_integer_sums(self, forms: Forms) -> bool:
        """Then the plugin takes their functions in any case, and writing them out costs more than the solve."""
        columns = np.flatnonzero(np.bincount(forms.matrix.indices)).tolist()
        are_whole = all(column in self._variables and self._variables[column][0] != "continuous" for column in columns)
        return are_whole and forms.matrix.nnz >= LONG_SUM * len(forms) > 0

    def unwritten(self, formulas: Forms) -> Indices:
        """The rows whose formula is in no constraint, so that SCIP knows nothing of its domain."""
        return np.flatnonzero([column not in self._written for column in formulas.matrix.indices.tolist()])

    def _note_written(self, columns: list[int]) -> None:
        pending = [column for column in columns if column in self._formulas]
        while pending:
            column = pending.pop()
            if column not in self._written:
                self._written.add(column)
                pending.extend(self._formulas[column])

    def _operands(self, forms: Forms) -> list[str]:
        """Each row as an operand, in brackets."""
        return [
            f"({self._sum(index, coefs, '*')}{offset:+})" if offset else f"({self._sum(index, coefs, '*')})"
            for index, coefs, offset in forms.entries()
        ]

    def _sum(self, index: list[int], coefs: list[float], times: str) -> str:
        terms = [f"{coef:+}{times}{self._texts[column]}" for column, coef in zip(index, coefs, strict=True)]
        return "".join(terms) or "0"

    def constrain(self, forms: Forms, relation: str) -> None:
        """Adds rows `forms <= 0`, `>= 0` or `== 0`."""
        for index, coefs, offset in forms.entries():
            kind, times = ("linear", "") if self._formulas.keys().isdisjoint(index) else ("nonlinear", "*")
            self._note_written(index)
            side = max(-INFINITY, min(INFINITY, -offset))
            self._add(kind, f"{self._sum(index, coefs, times)} {relation} {side}")

    def exclude(self, first: Forms, second: Forms) -> None:
        """In each row, at most one of two variables is not zero."""
        for pair in zip(first.matrix.indices.tolist(), second.matrix.indices.tolist(), strict=True):
            self._add("SOS1", "<v{}> (1), <v{}> (2)".format(*pair))

    def add_softplus(self, arguments: Forms, is_upper_bound: bool) -> Forms:
        """Variables for log(1 + exp(argument)), held by the plugin's own constraint, which does not overflow."""
        results, relation = self.add_variables(len(arguments), upper=0), "<=" if is_upper_bound else "=="
        for result, (index, coefs, offset) in zip(results.matrix.indices.tolist(), arguments.entries(), strict=True):
            form = "".join(f" {coef:+}{self._texts[column]}" for column, coef in zip(index, coefs, strict=True))
            self._add(
                "concave", f"<v{result}> {relation} -log(1+exp(z)) for z in [-Inf, +Inf] where z = {offset}{form}"
            )
        return Forms(-results.matrix, results.offset)

    def _add(self, kind: str, text: str) -> None:
        self._constraints.append(f"[{kind}] <c{len(self._constraints)}>: {text};\n")

    def set_objective(self, form: Forms, maximize: bool) -> None:
        index, coefs, offset = next(form.entries())
        self._heading = f"Sense : {'maximize' if maximize else 'minimize'}\nOffset : {offset}\n"
        self._costs = dict(zip(index, coefs, strict=True))
        # SCIP's objective is linear, so one more variable stands for the rest.
        if formulas := [column for column in index if column in self._formulas]:
            rest = self._sum(formulas, [self._costs.pop(column) for column in formulas], "*")
            self._note_written(formulas)
            self._costs[self.width] = 1.0
            self.add_variables(1)
            self._add("nonlinear", f"{rest}-{self._texts[-1]} {'>=' if maximize else '<='} 0")

    def lines(self) -> Iterator[str]:
        yield f"STATISTICS\nProblem name : cvxpy\nOBJECTIVE\n{self._heading}VARIABLES\n"
        for column, (kind, lower, upper) in self._variables.items():
            yield f"[{kind}] <v{column}>: obj={self._costs.get(column, 0)}, original bounds=[{lower},{upper}]\n"
        yield "CONSTRAINTS\n"
        yield from self._constraints
        yield "END\n"

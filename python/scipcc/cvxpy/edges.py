"""Atoms whose plain definition fails at the edge of a domain, overflows, or is slow in SCIP.

Each function returns None if the atom is not in that case, and the plain definition serves.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpstrf

from scipcc.cvxpy.definitions import DEFINITIONS, along, bounds
from scipcc.cvxpy.program import INFINITY

# SCIP takes 1e20, which is exp(46), for infinite.
SAFE_EXPONENT = 30.0
# Well below SCIP's infinity, and yet large, so that the powers of small entries stay above its tolerance.
LARGEST_POWER = 1e12
# Ten times SCIP's tolerance, so that it cannot pass for zero.
LEAST_DIVISOR = 1e-5
# A matrix with no more entries in a row is left as it is, since its factor may be dense.
SPARSE_ROW = 3
ROUND_OFF = 1e-12


class Translator(Protocol):
    @property
    def is_dcp(self) -> bool:
        """Whether any upper bound may stand for a convex atom."""

    def require(self, constraint: Any) -> None: ...

    def zero_where(self, switch: Any, expression: Any) -> None:
        """Demands that each entry of the expression is zero where the switch, broadcast to its shape, is on."""


def _may_be_zero(expression: Any) -> bool:
    return bool(np.any(bounds(expression)[0] <= 0))


def _switch_for(translator: Translator, divisor: Any) -> Any:
    """Binaries that are on just where the divisor is zero, so that their sum with it is positive."""
    switch = cp.Variable(divisor.shape, boolean=True)
    translator.zero_where(switch, divisor)
    translator.require(divisor + switch >= LEAST_DIVISOR)
    return switch


def _quad_over_lin(translator: Translator, atom: Any, x: Any, y: Any) -> Any:
    if not _may_be_zero(y):
        return None
    if translator.is_dcp:
        result = cp.Variable(atom.shape, nonneg=True)
        divisor = y
        if not y.is_affine():
            divisor = cp.Variable(nonneg=True)
            translator.require(divisor <= y)
        numerator = x
        if not x.is_affine():
            numerator = cp.Variable(x.shape)
            translator.require(numerator >= x if x.is_convex() else numerator <= x)
        translator.require(cp.sum(cp.square(numerator), **along(atom)) <= result * divisor)
        return result
    at_apex = _switch_for(translator, y)
    translator.zero_where(at_apex, x)
    result = cp.Variable(atom.shape, nonneg=True)  # SCIP mishandles the ratio of a square that may be zero
    translator.require(result * (y + at_apex) == cp.sum(cp.square(x), **along(atom)))
    return result


def _rel_entr(translator: Translator, atom: Any, x: Any, y: Any) -> Any:
    if not (_may_be_zero(x) and _may_be_zero(y)):
        return None
    zeros = np.zeros(atom.shape)
    at_apex = _switch_for(translator, y + zeros)
    translator.zero_where(at_apex, x + zeros)
    return DEFINITIONS["rel_entr"](atom, x, y + at_apex)


def _pnorm(translator: Translator, atom: Any, x: Any) -> Any:
    """With a negative p, as in the harmonic mean, one zero makes the result zero."""
    if atom.original_p > 1:
        return _rescaled_pnorm(atom, x)
    if atom.original_p > 0 or not _may_be_zero(x):
        return None
    is_zero = _switch_for(translator, x)
    return cp.multiply(DEFINITIONS["Pnorm"](atom, x + is_zero), cp.prod(1 - is_zero, **along(atom)))


def _rescaled_pnorm(atom: Any, x: Any) -> Any:
    """In larger units, if the bounds allow a power that SCIP takes for infinite."""
    root, largest = 1 / float(atom.original_p), np.max(np.abs(bounds(x)))
    if not INFINITY**root < largest < INFINITY:
        return None
    unit = largest / LARGEST_POWER**root
    return unit * DEFINITIONS["Pnorm"](atom, x / unit)


def _log_sum_exp(translator: Translator, atom: Any, x: Any) -> Any:
    """Takes out of the exponents a constant, the result itself, or their maximum."""
    least, most = (np.max(bound, axis=atom.axis, keepdims=True) for bound in bounds(x))
    if np.all(np.isfinite(least)) and np.all(most - least <= SAFE_EXPONENT):
        shift = least if x.ndim else float(least)
    elif translator.is_dcp:
        result = cp.Variable(least.shape)
        translator.require(cp.sum(cp.exp(x - result), axis=atom.axis) <= 1)
        return cp.reshape(result, atom.shape, order="F")
    else:
        shift = cp.max(x, axis=atom.axis, keepdims=True)
    return cp.log(cp.sum(cp.exp(x - shift), **along(atom))) + cp.reshape(shift, atom.shape, order="F")


def _quad_form(translator: Translator, _: Any, x: Any, matrix: Any) -> Any:
    """A sum of squares of new variables, which SCIP cuts on one by one. Over integers the plugin factors it itself."""
    is_whole = all(v.attributes["integer"] is True or v.attributes["boolean"] is True for v in x.variables())
    if is_whole or not matrix.is_constant() or matrix.value is None or np.iscomplexobj(matrix.value):
        return None
    entries = sp.csr_array(np.atleast_2d(matrix.value) if not sp.issparse(matrix.value) else matrix.value)
    if entries.count_nonzero() <= SPARSE_ROW * x.size:
        return None
    sign = np.sign(entries.trace())
    factor = _factor_of(sign * entries.toarray())
    if factor is None:
        return None
    roots = cp.Variable(len(factor))
    translator.require(roots == factor @ cp.vec(x, order="F"))
    return sign * cp.sum(cp.square(roots))


def _factor_of(matrix: Any) -> Any:
    """As many rows as its rank, with matrix = rows.T @ rows, or None if it is not semidefinite."""
    upper, pivots, rank, _ = dpstrf(matrix)
    rows = np.triu(upper)[:rank, np.argsort(pivots)]
    is_exact = rank > 0 and np.allclose(rows.T @ rows, matrix, rtol=0, atol=ROUND_OFF * np.abs(matrix).max())
    return rows if is_exact else None


# By the name of the atom's class. Each takes the translator, the atom and its arguments.
EDGES: dict[str, Callable[..., Any]] = {
    "quad_over_lin": _quad_over_lin,
    "rel_entr": _rel_entr,
    "Pnorm": _pnorm,
    "QuadForm": _quad_form,
    "log_sum_exp": _log_sum_exp,
}

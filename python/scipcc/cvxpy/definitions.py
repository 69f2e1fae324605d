"""Atoms in terms of simpler ones. These are identities: no cone and no approximation comes in."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.atoms.affine.hstack import Hstack
from cvxpy.atoms.affine.vstack import Vstack


def along(atom: Any) -> dict[str, Any]:
    return {"axis": atom.axis, "keepdims": atom.keepdims}


def _pnorm(atom: Any, x: Any) -> Any:
    p = float(atom.original_p)
    return cp.power(cp.sum(cp.power(cp.abs(x) if p > 1 and p != 2 else x, p), **along(atom)), 1 / p)


def _geo_mean(atom: Any, x: Any) -> Any:
    weights = np.array(atom.p, dtype=float)
    # Before CVXPY 1.9.3 the atom has no axis, and its argument already lacks the entries of weight zero.
    groups = grouped(x.shape, getattr(atom, "axis", None))[:, getattr(atom, "_keep", slice(None))]
    entries = cp.vec(x, order="F")
    factors = [cp.power(entries[groups[:, k]], weight) for k, weight in enumerate(weights / weights.sum())]
    return cp.prod(cp.vstack(factors), axis=0)


def _quad_form(_: Any, x: Any, matrix: Any) -> Any:
    x = cp.vec(x, order="F")
    return cp.sum(cp.multiply(x, matrix @ x))


def _huber(atom: Any, x: Any) -> Any:
    size, limit = cp.abs(x), atom.M.value
    inside = cp.minimum(size, limit)
    return cp.multiply(inside, 2 * size - inside)


def batched_product(left: Any, right: Any) -> Any:
    """left @ right for stacks of matrices, as a sum over an axis of elementwise products."""
    left = cp.reshape(left, (*left.shape, 1), order="F")
    columns = right.shape[-1:] if right.ndim > 1 else (1,)
    rows = right.shape[-2:-1] if right.ndim > 1 else right.shape
    right = cp.reshape(right, (*right.shape[:-2], 1, *rows, *columns), order="F")
    products = cp.multiply(left, right)
    return cp.sum(products, axis=products.ndim - 2)


def bounds(expression: Any) -> tuple[Any, Any]:
    """What CVXPY can tell of an expression's range, in its shape."""
    if isinstance(expression, Hstack | Vstack):  # of which CVXPY can tell nothing
        lowers, uppers = zip(*(bounds(part) for part in expression.args), strict=True)
        return expression.numeric(lowers), expression.numeric(uppers)
    lower, upper = (
        np.broadcast_to(b.toarray() if sp.issparse(b) else b, expression.shape) for b in expression.get_bounds()
    )
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def grouped(shape: tuple[int, ...], axis: int | tuple[int, ...] | None) -> Any:
    """The column-major places of an array's entries, with a row for each entry of its reduction along the axis."""
    places = np.arange(int(np.prod(shape))).reshape(shape, order="F")
    if axis is None:
        return places.reshape((1, -1), order="F")
    axes = np.atleast_1d(axis).tolist()
    length = int(np.prod([shape[k] for k in axes]))
    return np.moveaxis(places, axes, range(len(axes))).reshape((length, -1), order="F").T


# By the name of the atom's class. Each takes the atom and its arguments.
DEFINITIONS: dict[str, Callable[..., Any]] = {
    "log1p": lambda _, x: cp.log(1 + x),
    "logistic": lambda _, x: cp.log(1 + cp.exp(x)),
    "xexp": lambda _, x: cp.multiply(x, cp.exp(x)),
    "rel_entr": lambda _, x, y: -cp.entr(x) - cp.multiply(x, cp.log(y)),
    "kl_div": lambda _, x, y: cp.rel_entr(x, y) - x + y,
    "huber": _huber,
    "sinh": lambda _, x: (cp.exp(x) - cp.exp(-x)) / 2,
    "tanh": lambda _, x: 1 - 2 / (1 + cp.exp(2 * x)),
    "asinh": lambda _, x: cp.log(x + cp.sqrt(cp.square(x) + 1)),
    "atanh": lambda _, x: (cp.log(1 + x) - cp.log(1 - x)) / 2,
    "minimum": lambda _, *xs: -cp.maximum(*(-x for x in xs)),
    "min": lambda atom, x: -cp.max(-x, **along(atom)),
    "norm1": lambda atom, x: cp.sum(cp.abs(x), **along(atom)),
    "norm_inf": lambda atom, x: cp.max(cp.abs(x), **along(atom)),
    "Pnorm": _pnorm,
    "quad_over_lin": lambda atom, x, y: cp.sum(cp.square(x), **along(atom)) / y,
    "QuadForm": _quad_form,
    "GeoMean": _geo_mean,
}


def _asinh_of_part(part: str) -> str:
    v = f"(1+{part})^(-1)"
    return f"(log(1+{part})+log(1-{v}+(2*({v}-0.5)^2+0.5)^0.5))"


# Where the definitions neither overflow nor cancel. Outside, the spellings below serve, which SCIP solves more slowly.
_SAFE_RANGES = {"tanh": (-np.inf, 19), "asinh": (0, 1000)}


def needs_spelling(kind: str, argument: Any) -> bool:
    if kind not in _SAFE_RANGES:
        return False
    (least, most), (lower, upper) = _SAFE_RANGES[kind], bounds(argument)
    return bool(np.any(lower < least) or np.any(upper > most))


# As text for SCIP, with {0} for the argument. They neither overflow nor cancel. internal/nl/spellings.go derives them,
# and the plugin recognises them as written.
SPELLINGS = {
    "tanh": "(2*(1+exp(38-abs(({0}+19)+abs({0}+19))))^(-1)-1)",
    "asinh": f"({_asinh_of_part('0.5*abs({0}+abs({0}))')}-{_asinh_of_part('0.5*abs(-{0}+abs({0}))')})",
}

# The arguments that CVXPY holds at or above zero, though the definition would allow less.
NONNEGATIVE = {"xexp": 0, "quad_over_lin": 1, "GeoMean": 0}

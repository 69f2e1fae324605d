"""Elementwise functions of one affine expression, as formulas in z."""

from __future__ import annotations

from typing import Any

import numpy as np

from scipcc.cvxpy.definitions import bounds

# The exponential of 710 overflows a double.
_LARGEST_EXPONENT = 700.0

# By the name of the atom's class. Each has CVXPY's own domain.
_TEMPLATES = {
    "exp": "exp({})",
    "log": "log({})",
    "log1p": "log(1+{})",
    "logistic": "log(1+exp({}))",
    "entr": "entropy({})",
    "NegExpression": "(-{})",
}


def kind_of(node: Any) -> str:
    """The name of the node's class. That of a user's class has its module too, so that it passes for none of CVXPY's."""
    kind = type(node)
    if kind.__module__.startswith("cvxpy."):
        return kind.__name__.removesuffix("Approx")
    return f"{kind.__module__}.{kind.__name__}"


def _number(node: Any) -> float | None:
    """The value of a constant whose entries are all the same."""
    if not node.is_constant() or node.value is None or hasattr(node.value, "tocsr") or np.iscomplexobj(node.value):
        return None
    values = np.unique(node.value)
    return float(values[0]) if len(values) == 1 and np.isfinite(values[0]) else None


def formula_of(node: Any, is_outermost: bool = True) -> tuple[str, Any] | None:
    """The formula and the expression that z stands for, or None if the node is no such function."""
    if node.is_affine():
        return "z", node
    kind = kind_of(node)
    varying = [argument for argument in node.args if not argument.is_constant()]
    numbers = [_number(argument) for argument in node.args if argument.is_constant()]
    is_elementwise = len(varying) == 1 and varying[0].shape == node.shape
    inner = formula_of(varying[0], is_outermost=False) if is_elementwise else None
    if inner is None or None in numbers:
        return None
    text, z = inner
    is_softplus = is_outermost and text == "z"  # which the plugin evaluates without the exponential
    if kind == "logistic" and not is_softplus and np.any(bounds(varying[0])[1] > _LARGEST_EXPONENT):
        return None
    if kind in _TEMPLATES:
        return _TEMPLATES[kind].format(text), z
    if kind in ("AddExpression", "multiply"):
        return "(" + ("*" if kind == "multiply" else "+").join([text, *(f"({n!r})" for n in numbers)]) + ")", z
    if kind == "Power" and float(node.p.value) == 0.5:
        return f"sqrt({text})", z
    return None

"""The oldest versions that the package works with.

pip does not always hold to pyproject.toml: the distribution cvxpy-base, for one, can shadow cvxpy.
"""

from __future__ import annotations

import platform
import re
import sys

# As in pyproject.toml, by the name of the module.
OLDEST = {"python": "3.10", "numpy": "1.24", "pyscipopt": "6", "pyomo": "6.10", "cvxpy": "1.9", "linopy": "0.10"}


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def require(name: str, found: str) -> None:
    if _numbers(found) < _numbers(OLDEST[name]):
        raise ImportError(f"scipcc needs {name} {OLDEST[name]} or later, and found {found}")


def check_imported() -> None:
    """Imports neither NumPy nor PySCIPOpt itself, which takes longer than Pyomo waits for the program's version."""
    require("python", platform.python_version())
    for name in ("numpy", "pyscipopt"):
        if (found := getattr(sys.modules.get(name), "__version__", None)) is not None:
            require(name, found)

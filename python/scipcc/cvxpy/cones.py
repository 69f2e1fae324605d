"""CVXPY's own route to SCIP, with the plugin. It takes what the translation does not cover."""

from __future__ import annotations

from typing import Any

from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP

import scipcc


class ConicRoute(SCIP):  # type: ignore[misc]
    """Keeps the last model that it has solved."""

    model: Any = None

    def name(self) -> str:
        return "scipcc"

    def _set_params(self, model: Any, *arguments: Any) -> None:
        scipcc.include(model)
        self.model = model
        super()._set_params(model, *arguments)

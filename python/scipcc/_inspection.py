"""What the plugin finds in a model."""

from __future__ import annotations

import ctypes
import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from scipcc._library import check, library, pointer

if TYPE_CHECKING:
    from pyscipopt import Model


@dataclass(frozen=True, repr=False)
class Inspection:
    """It prints as `scipcc inspect` does, and its attributes are the keys of `scipcc inspect --json`."""

    text: str
    terms: int
    constraints: list[dict[str, Any]]
    rewrites: dict[str, int]
    switched_terms: int
    methods: list[dict[str, str]]
    given_terms: int = 0
    unread: str | None = None
    restatements: dict[str, int] = field(default_factory=dict)
    restated_terms: list[dict[str, Any]] = field(default_factory=list)
    expected_method: str = ""

    def __repr__(self) -> str:
        return self.text.rstrip("\n")


def inspect(model: Model) -> Inspection:
    """Says what is recognised, what is not and why, and which methods fit. The model is unchanged, and needs no plugin."""
    text = ctypes.c_char_p()
    check(library().SCIPinspectConcave(pointer(model), ctypes.byref(text)))
    return Inspection(**json.loads(text.value or b""))

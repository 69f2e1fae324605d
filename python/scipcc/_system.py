"""What differs between Windows and the other systems."""

from __future__ import annotations

import contextlib
import importlib.util
import locale
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

_IS_WINDOWS = sys.platform == "win32"
_NATIVE = Path(__file__).parent / "native"
PROGRAM = _NATIVE / ("scipcc.exe" if _IS_WINDOWS else "scipcc")
LIBRARY = _NATIVE / ("libscipcc.dll" if _IS_WINDOWS else "libscipcc.so")


def program_environment() -> dict[str, str]:
    """What the bundled program needs in order to load the SCIP of pyscipopt, unless the user has named another."""
    # Python brings the Visual C++ runtime, which Windows may lack.
    settings = {"PATH": os.environ.get("PATH", "") + os.pathsep + sys.base_prefix} if _IS_WINDOWS else {}
    # Importing pyscipopt would take longer than Pyomo waits for --version.
    spec = importlib.util.find_spec("pyscipopt")
    if spec is None or spec.origin is None or os.environ.get("SCIPCC_LIBSCIP") or os.environ.get("SCIPOPTDIR"):
        return settings
    package = Path(spec.origin).parent
    folders = (package.parent / "pyscipopt.libs", package / ".dylibs")
    found = next((path for folder in folders for path in folder.glob("libscip[-.]*")), None)
    return settings if found is None else settings | {"SCIPCC_LIBSCIP": str(found)}


def become_program(arguments: list[str]) -> None:
    """Does not return."""
    os.environ.update(program_environment())
    if not _IS_WINDOWS:
        os.execv(PROGRAM, ["scipcc", *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)  # the program gets Ctrl-C too, and decides
    sys.exit(subprocess.call([PROGRAM, *arguments]))


@contextlib.contextmanager
def utf8_paths() -> Iterator[None]:
    """PySCIPOpt passes paths on as UTF-8, which SCIP on Windows would take for the local code page."""
    if not _IS_WINDOWS:
        yield
        return
    before = locale.setlocale(locale.LC_CTYPE)
    locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, before)

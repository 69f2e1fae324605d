"""The scipcc command: runs the bundled program on the SCIP of pyscipopt."""

import importlib.util
import os
import sys
from pathlib import Path

from scipcc import _NATIVE


def _wheel_library() -> Path | None:
    # Importing pyscipopt would take longer than Pyomo waits for --version.
    spec = importlib.util.find_spec("pyscipopt")
    if spec is None or spec.origin is None:
        return None
    package = Path(spec.origin).parent
    folders = (package.parent / "pyscipopt.libs", package / ".dylibs")
    return next((path for folder in folders for path in folder.glob("libscip[-.]*")), None)


def main() -> None:
    library = _wheel_library()
    if library is not None and not os.environ.get("SCIPCC_LIBSCIP") and not os.environ.get("SCIPOPTDIR"):
        os.environ["SCIPCC_LIBSCIP"] = str(library)
    os.execv(_NATIVE / "scipcc", ["scipcc", *sys.argv[1:]])


if __name__ == "__main__":
    main()

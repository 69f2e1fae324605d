"""The scipcc command: runs the bundled program on the SCIP of pyscipopt."""

import os
import sys

from scipcc._library import NATIVE, program_environment


def main() -> None:
    os.environ.update(program_environment())
    os.execv(NATIVE / "scipcc", ["scipcc", *sys.argv[1:]])


if __name__ == "__main__":
    main()

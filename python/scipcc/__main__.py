"""The scipcc command: runs the bundled program on the SCIP of pyscipopt."""

import sys

from scipcc._system import become_program


def main() -> None:
    become_program(sys.argv[1:])


if __name__ == "__main__":
    main()

"""A process may hold several SCIP libraries, as it does once OR-Tools is imported. Here the other one is a copy."""

import os
import shutil
import sys
from pathlib import Path

import pyscipopt
import pytest
from conftest import run

# A library is known by the name inside it too, so the copy needs another of the same length.
NAME, OTHER_NAME = b"libscip-", b"libscip."

PROGRAM = """
import ctypes, pathlib, sys

other_path = pathlib.Path(sys.argv[1])
# In the order in which they need each other, since older wheels do not say where they are.
for pattern in ("libquadmath*", "libgfortran*"):
    for dependency in other_path.parent.glob(pattern):
        ctypes.CDLL(dependency)
other = ctypes.CDLL(other_path)

import pyscipopt, scipcc
from scipcc._library import library

model = pyscipopt.Model()
model.hideOutput()
scipcc.include(model)
x, y, w = model.addVar(vtype="I", ub=4), model.addVar(vtype="I", ub=5), model.addVar()
model.addCons(w <= pyscipopt.sqrt(x + y))
model.setObjective(w, "maximize")
model.optimize()
print(round(model.getObjVal(), 5), scipcc.statistics(model)["terms"])

foreign, text = ctypes.c_void_p(), ctypes.c_char_p()
other.SCIPcreate(ctypes.byref(foreign))
print(library().SCIPinspectConcave(foreign, ctypes.byref(text)), library().SCIPgetConcaveError().decode())
"""


@pytest.fixture
def other_library(tmp_path):
    folder = shutil.copytree(Path(pyscipopt.__file__).parents[1] / "pyscipopt.libs", tmp_path / "other")
    library = next(folder.glob("libscip-*"))
    name = library.name.encode()
    library.write_bytes(library.read_bytes().replace(name, name.replace(NAME, OTHER_NAME)))
    return library


def test_the_plugin_binds_the_library_of_its_model_and_refuses_the_other(site_packages, other_library):
    output = run(sys.executable, "-c", PROGRAM, other_library, env=os.environ | {"PYTHONPATH": str(site_packages)})
    solved, refused = output.splitlines()
    assert solved == "3.0 1"
    assert refused.startswith(f"0 this model belongs to {other_library}, but scipcc already works with")
    assert "pyscipopt.libs" in refused

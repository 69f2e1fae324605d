"""The oldest versions: pyproject.toml, the check at import and `make test-oldest` must agree on them."""

import os
import re
import sys

import pytest
from conftest import ROOT, run

REFUSAL = """
import {name}
{name}.{attribute} = "{version}"
try:
    import {module}
except ImportError as error:
    print(error)
"""


def test_the_three_lists_agree(package):
    oldest = dict(package._versions.OLDEST)
    project = (ROOT / "pyproject.toml").read_text()
    assert f'requires-python = ">={oldest.pop("python")}"' in project
    tested = (ROOT / "python/requirements-oldest.txt").read_text()
    for name, version in oldest.items():
        assert re.search(rf'"{name}>={version}[,"]', project)
        assert re.search(rf"^{name}=={version}(\.0)+\b", tested, re.MULTILINE)


@pytest.mark.parametrize(
    ("module", "name", "attribute", "version", "needed"),
    [
        ("scipcc", "numpy", "__version__", "1.9.3", "1.24"),
        ("scipcc", "pyscipopt", "__version__", "5.7.1", "6"),
        ("scipcc.pyomo", "pyomo.version", "version", "6.9.5", "6.10"),
        ("scipcc.cvxpy", "cvxpy", "__version__", "1.8.2", "1.9"),
    ],
)
def test_an_older_version_is_refused_at_import(site_packages, module, name, attribute, version, needed):
    pytest.importorskip(name)  # CVXPY needs Python 3.11
    program = REFUSAL.format(module=module, name=name, attribute=attribute, version=version)
    said = run(sys.executable, "-c", program, env=os.environ | {"PYTHONPATH": str(site_packages)})
    assert said == f"scipcc needs {name.partition('.')[0]} {needed} or later, and found {version}\n"


def test_an_older_version_that_is_imported_later_is_refused_at_first_use(site_packages):
    program = """
import scipcc, pyscipopt, pytest
pyscipopt.__version__ = "5.7.1"
with pytest.raises(ImportError, match="needs pyscipopt 6 or later, and found 5.7.1"):
    scipcc.include(pyscipopt.Model())
"""
    run(sys.executable, "-c", program, env=os.environ | {"PYTHONPATH": str(site_packages)})

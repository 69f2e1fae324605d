"""Each example runs as the manual says, and reaches its optimum."""

import os
import re
import sys

import pytest
from conftest import ROOT, run

ANSWERS = {
    "campaigns.py": "65.80",
    "clinics": "1198.97",
    "cut_loop.py": "0.6560",
    "fair_division.py": "164.08",
    "media_plan.py": "3440.2",
    "portfolio.py": "2.4933",
    "reliability.py": "0.9342",
    "sales_force.py": "316.43",
    "scorecard.py": "0.4759",
    "sensors.py": "123.85",
    "siting.py": "24286.6",
    "subsets.py": "372.24",
    "warehouses.py": "1076.34",
    "wildfires.py": "355.34",
}


def test_every_example_is_run_and_listed():
    names = {path.name for path in (ROOT / "examples").iterdir()} - {"__pycache__"}
    assert names == set(ANSWERS) == set(re.findall(r"\.\./examples/([\w.]+)", (ROOT / "docs/examples.md").read_text()))


@pytest.mark.parametrize("name", ANSWERS)
def test_example(name, scipcc, site_packages):
    command = [sys.executable] if name.endswith(".py") else ["go", "run", "-trimpath"]
    settings = {"PYTHONPATH": str(site_packages), "PATH": f"{scipcc.parent}{os.pathsep}{os.environ['PATH']}"}
    last = run(*command, f"./examples/{name}", cwd=ROOT, env=os.environ | settings).splitlines()[-1]
    assert last.startswith("optimal: ") and ANSWERS[name] in last.split()


def test_the_model_in_the_readme(site_packages):
    program = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    log = run(sys.executable, "-c", program, env=os.environ | {"PYTHONPATH": str(site_packages)})
    assert "optimal solution found" in log and "+1.204106" in log

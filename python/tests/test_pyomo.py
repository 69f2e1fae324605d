"""The solvers that scipcc.pyomo registers. They replace what Pyomo would find, so each scenario has a process of its own."""

import os
import sys

import pytest
from conftest import ROOT, run

SCENARIOS = ["optimum", "quiet", "zero_is_no_time_limit", "time_limit", "no_solution", "endings", "persistent"]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_scenario(site_packages, scenario):
    environment = os.environ | {"PYTHONPATH": str(site_packages)}
    assert run(sys.executable, ROOT / "python/tests/pyomo_scenarios.py", scenario, env=environment).endswith("held\n")

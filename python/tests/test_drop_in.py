"""scipcc in the place of the scip executable, driven by the real clients."""

import math
import os
import re

import pulp
import pyomo.environ as pyo
import pytest
from conftest import Assignment, run

DATA = Assignment()


def pyomo_model():
    model = pyo.ConcreteModel()
    weapons, targets = range(len(DATA.stock)), range(len(DATA.value))
    model.x = pyo.Var(weapons, targets, domain=pyo.NonNegativeIntegers)
    model.stock = pyo.Constraint(weapons, rule=lambda m, i: sum(m.x[i, j] for j in targets) <= DATA.stock[i])
    model.survives = pyo.Objective(
        expr=sum(DATA.value[j] * math.prod((1 - DATA.kill[i][j]) ** model.x[i, j] for i in weapons) for j in targets)
    )
    return model


def lifted_cuts(log):
    return sum(int(count) for count in re.findall(r"^  (?:single|two)-phase[ I]*: +(\d+)", log, re.MULTILINE))


def test_pyomo_as_scip_parses_status_and_bounds(scipcc, tmp_path):
    model, log = pyomo_model(), tmp_path / "log"
    solver = pyo.SolverFactory("scip", executable=str(scipcc))
    assert solver.version()[0] == 10
    results = solver.solve(model, options={"limits/time": 60}, logfile=str(log))
    assert results.solver.termination_condition == pyo.TerminationCondition.optimal
    assert pyo.value(model.survives) == pytest.approx(DATA.optimum(), rel=1e-9)
    assert results.solver.primal_bound == pytest.approx(DATA.optimum())
    assert results.solver.dual_bound == pytest.approx(DATA.optimum())
    assert "recognised 3 terms" in log.read_text() and "hull bound" in log.read_text()


def test_pyomo_as_scip_sees_a_limit(scipcc):
    options = {"limits/time": 0}
    results = pyo.SolverFactory("scip", executable=str(scipcc)).solve(
        pyomo_model(), options=options, load_solutions=False
    )
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit


def test_pyomo_as_scipcc_passes_options(scipcc, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(scipcc.parent) + os.pathsep + os.environ["PATH"])
    model, log = pyomo_model(), tmp_path / "log"
    options = {"relaxing/concavehull/freq": -1, "relaxing/concavetree/freq": -1, "display/statistics": True}
    results = pyo.SolverFactory("scipcc").solve(model, options=options, logfile=str(log))
    assert results.solver.termination_condition == pyo.TerminationCondition.optimal
    assert pyo.value(model.survives) == pytest.approx(DATA.optimum(), rel=1e-9)
    assert lifted_cuts(log.read_text()) > 0


def test_the_call_that_jump_makes(scipcc, tmp_path):
    """AmplNLWriter runs `solver model.nl -AMPL key=value`, keeps the quotes of strings, and reads model.sol."""
    pyomo_model().write(str(tmp_path / "model.nl"))
    cuts_alone = ["relaxing/concavehull/freq=-1", "relaxing/concavetree/freq=-1"]
    options = [*cuts_alone, "display/statistics=true", f'display/logfile="{tmp_path}/a log"']
    run(scipcc, tmp_path / "model.nl", "-AMPL", *options)
    assert lifted_cuts((tmp_path / "a log").read_text()) > 0
    assert (tmp_path / "model.sol").read_text().split()[-3:] == ["objno", "0", "0"]


def test_ampl_options_come_from_the_environment(scipcc, tmp_path):
    pyomo_model().write(str(tmp_path / "stub.nl"))
    options = "relaxing/concavehull/freq -1 relaxing/concavetree/freq -1 display/statistics TRUE"
    env = {**os.environ, "scip_options": options}
    assert lifted_cuts(run(scipcc, tmp_path / "stub", "-AMPL", env=env)) > 0


def test_pulp_with_cuts_on_a_mixed_integer_knapsack(scipcc, tmp_path):
    """PuLP's models are linear, so the plugin has only the sets of the paper's section 5.2 to work on."""
    weights, profits = [4.3, 6.1, 7.7, 5.2], [5.0, 7.3, 9.1, 6.3]
    problem = pulp.LpProblem("overtime", pulp.LpMaximize)
    x = [problem.add_variable(f"x{i}", 0, 3, "Integer") for i in range(4)]
    overtime = problem.add_variable("overtime", 0)
    problem += pulp.lpDot(profits, x) - 2.5 * overtime
    problem += pulp.lpDot(weights, x) - overtime <= 20.9
    log = tmp_path / "log"
    # PuLP has no way to ask for statistics, so this puts the command before its final "-c quit".
    verbose = tmp_path / "scip"
    verbose.write_text(f'#!/usr/bin/env bash\nexec "{scipcc}" "${{@:1:$#-2}}" -c "display statistics" -c quit\n')
    verbose.chmod(0o755)
    options = ["separating/concave/knapsack=TRUE", "presolving/maxrounds=0"]
    problem.solve(pulp.SCIP_CMD(path=str(verbose), msg=False, options=options, logPath=str(log)))
    best = max(
        sum(p * n for p, n in zip(profits, counts, strict=True))
        - 2.5 * max(0, sum(w * n for w, n in zip(weights, counts, strict=True)) - 20.9)
        for counts in ((a, b, c, d) for a in range(4) for b in range(4) for c in range(4) for d in range(4))
    )
    assert pulp.LpStatus[problem.status] == "Optimal"
    assert pulp.value(problem.objective) == pytest.approx(best)
    assert lifted_cuts(log.read_text()) > 0
    problem.solve(pulp.SCIP_CMD(path=str(scipcc), msg=False))
    assert pulp.value(problem.objective) == pytest.approx(best)

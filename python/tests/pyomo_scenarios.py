"""What test_pyomo.py runs, by name."""

import math
import random
import sys

import pyomo.environ as pyo
import pyomo.version
import scipcc.pyomo  # noqa: F401
from conftest import Assignment
from pyomo.contrib.solver.common.factory import SolverFactory
from pytest import approx, raises
from test_drop_in import pyomo_model

ENDING = pyo.TerminationCondition


def market_split():
    """Points are easy to find, and the proof is out of reach."""
    generator, model = random.Random(1), pyo.ConcreteModel()
    model.x = pyo.Var(range(70), domain=pyo.Binary)
    rows = [[generator.randrange(100) for _ in model.x] for _ in range(8)]
    misses = (sum(a * model.x[i] for i, a in enumerate(row)) - sum(row) // 2 for row in rows)
    model.fit = pyo.Objective(expr=-sum(miss**2 for miss in misses), sense=pyo.maximize)
    return model


def optimum():
    model = pyomo_model()
    results = pyo.SolverFactory("scipcc").solve(model, timelimit=60, warmstart=True)
    pyo.assert_optimal_termination(results)
    bounds = results.problem.lower_bound, results.problem.upper_bound
    assert [pyo.value(model.survives), *bounds] == approx([Assignment().optimum()] * 3)


def quiet():
    for verbosity in range(3):
        model = pyomo_model()
        results = pyo.SolverFactory("scipcc").solve(model, options={"display/verblevel": verbosity})
        bounds = results.problem.lower_bound, results.problem.upper_bound
        assert [pyo.value(model.survives), *bounds] == approx([Assignment().optimum()] * 3)
        assert results.solver.gap == approx(0, abs=1e-6) and results.solver.node_count >= 0


def zero_is_no_time_limit():
    model = pyomo_model()
    pyo.assert_optimal_termination(pyo.SolverFactory("scipcc").solve(model, timelimit=0))
    assert pyo.value(model.survives) == approx(Assignment().optimum())


def time_limit():
    model, solver = market_split(), pyo.SolverFactory("scipcc")
    results = solver.solve(model, timelimit=1, options={"display/verblevel": 0})
    assert results.solver.termination_condition == ENDING.maxTimeLimit
    assert results.problem.lower_bound == approx(pyo.value(model.fit), abs=1e-3)
    assert results.problem.lower_bound < results.problem.upper_bound
    assert "limits/time" not in solver.options


def no_solution():
    model = market_split()
    model.some = pyo.Constraint(expr=sum(model.x.values()) == 31)
    results = pyo.SolverFactory("scipcc").solve(model, options={"limits/time": 0}, load_solutions=False)
    assert results.solver.termination_condition == ENDING.maxTimeLimit
    assert (len(results.solution), results.problem.lower_bound) == (0, -math.inf)


def endings():
    solver, model = pyo.SolverFactory("scipcc"), pyomo_model()
    assert solver.solve(model, options={"limits/gap": 1e9}).solver.termination_condition == ENDING.optimal
    model.impossible = pyo.Constraint(expr=model.survives.expr <= 0.01)
    results = solver.solve(model, load_solutions=False)
    assert (results.solver.termination_condition, results.problem.lower_bound) == (ENDING.infeasible, math.inf)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.more = pyo.Objective(expr=model.x, sense=pyo.maximize)
    results = solver.solve(model, load_solutions=False)
    assert (results.solver.termination_condition, results.problem.upper_bound) == (ENDING.unbounded, math.inf)


def persistent():
    if pyomo.version.version_info[:3] < (6, 10, 1):
        with raises(ImportError, match="needs pyomo 6.10.1 or later, and found 6.10.0"):
            SolverFactory("scipcc_persistent")
        return
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.most = pyo.Param(initialize=1, mutable=True)
    model.budget = pyo.Constraint(expr=sum(model.x.values()) <= model.most)
    model.utility = pyo.Objective(expr=pyo.log(1 + sum((i + 1) * model.x[i] for i in model.x)), sense=pyo.maximize)
    solver = SolverFactory("scipcc_persistent")
    for most, best in ((1, 4), (2, 6)):
        model.most = most
        results = solver.solve(model, time_limit=60)
        assert results.incumbent_objective == approx(math.log(best))
        assert "recognised 1 term" in results.solver_log


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    print("held")

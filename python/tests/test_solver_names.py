"""The names by which libraries reach the plugin: "SCIPCC" in CVXPY, and "scipcc" in linopy."""

import itertools

import cvxpy as cp
import linopy
import numpy as np
import pytest
from cvxpy.reductions.solvers import defines

pytestmark = [
    pytest.mark.usefixtures("cvxpy_route", "linopy_route"),
    pytest.mark.filterwarnings("ignore:Solution may be inaccurate"),
]


def test_the_name_is_listed_but_is_not_the_default():
    assert "SCIPCC" in cp.installed_solvers()
    assert "SCIPCC" in defines.MI_SOLVERS
    x = cp.Variable(integer=True)
    problem = cp.Problem(cp.Minimize(x), [x >= 0.5])
    problem.solve()
    assert problem.solver_stats.solver_name != "SCIPCC"
    assert linopy.available_solvers[-1] == "scipcc"


@pytest.mark.parametrize("spelling", ["SCIPCC", "scipcc"])
def test_the_name_takes_the_expressions(spelling):
    sizes = np.random.default_rng(1).random((6, 7))
    x = cp.Variable(7, boolean=True)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.log1p(sizes @ x))), [cp.sum(x) == 3])
    best = max(np.log1p(sizes[:, chosen].sum(axis=1)).sum() for chosen in itertools.combinations(range(7), 3))
    assert problem.solve(spelling) == pytest.approx(best)
    assert (problem.status, problem.solver_stats.solver_name) == (cp.OPTIMAL, "SCIPCC")
    assert problem.solver_stats.extra_stats["terms"] == 6


def test_a_continuous_problem_has_its_dual_values():
    x = cp.Variable(2, nonneg=True)
    budget = x[0] + 2 * x[1] <= 4
    assert cp.Problem(cp.Maximize(3 * x[0] + x[1]), [budget]).solve(solver="SCIPCC") == pytest.approx(12)
    assert budget.dual_value == pytest.approx(3)


def test_what_is_not_translated_goes_by_its_cones():
    x = cp.Variable(integer=True)
    assert cp.Problem(cp.Minimize(x + cp.transforms.indicator([x >= 1.5]))).solve(solver="SCIPCC") == pytest.approx(2)


def market_split():
    """Rows that are easy to miss by a little, and very hard to meet."""
    weights = np.random.default_rng(1).integers(0, 100, (5, 40))
    x = cp.Variable(40, boolean=True)
    return cp.Problem(cp.Minimize(cp.norm1(weights @ x - weights.sum(axis=1) // 2)))


def outcome(problem, solver, **options):
    try:
        problem.solve(solver=solver, **options)
    except (cp.SolverError, cp.DCPError, KeyError) as error:
        return type(error)
    return problem.status


@pytest.mark.parametrize(
    ("options", "want"),
    [
        ({"scip_params": {"limits/nodes": 20}}, cp.OPTIMAL_INACCURATE),
        ({"limits/totalnodes": 20}, cp.OPTIMAL_INACCURATE),
        ({"scip_params": {"limits/absgap": 1e3}}, cp.OPTIMAL_INACCURATE),
        ({"scip_params": {"limits/bestsol": 1}}, cp.USER_LIMIT),
        ({"scip_params": {"limits/stallnodes": 5}}, cp.SolverError),
        ({"scip_params": {"limits/time": 0}}, cp.SolverError),
        ({"scip_params": {"no/such": 1}}, KeyError),
    ],
)
def test_options_and_statuses_are_those_of_scip(options, want):
    assert [outcome(market_split(), solver, **options) for solver in ("SCIP", "SCIPCC")] == [want, want]


def test_problems_without_an_optimum_end_as_with_scip():
    x = cp.Variable(integer=True)
    for objective, rows, want in (
        (x, [x >= 0.2, x <= 0.8], cp.INFEASIBLE),
        (x, [], cp.UNBOUNDED),
        (-cp.square(x), [x >= 0, x <= 2], cp.DCPError),
    ):
        assert outcome(cp.Problem(cp.Minimize(objective), rows), "SCIPCC") == want


def test_linopy_commits_the_cheaper_unit_with_the_plugin(package):
    model = linopy.Model()
    first, second = (model.add_variables(lower=0, name=name) for name in ("first", "second"))
    runs = [model.add_variables(binary=True, name=f"runs{unit}") for unit in range(2)]
    model.add_constraints(first - 70 * runs[0] <= 0)
    model.add_constraints(second - 70 * runs[1] <= 0)
    model.add_constraints(first + second == 40)
    model.add_objective(
        0.05 * first * first + 0.02 * second * second + first + 2 * second + 90 * runs[0] + 80 * runs[1]
    )
    assert model.solve(solver_name="scipcc", **{"limits/time": 60}) == ("ok", "optimal")
    assert model.objective.value == pytest.approx(0.02 * 40**2 + 2 * 40 + 80)
    assert float(second.solution) == pytest.approx(40)
    assert package.statistics(model.solver_model)["terms"] == 2

    model.solve(solver_name="scip")
    with pytest.raises(KeyError):
        model.solver_model.getParam("constraints/concave/detect")

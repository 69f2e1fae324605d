"""The problems that the translation does not cover, which go through CVXPY's own reductions."""

import math

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.transforms.partial_optimize import partial_optimize

pytestmark = [pytest.mark.usefixtures("cvxpy_route"), pytest.mark.filterwarnings("ignore")]


def uncovered():
    """A constraint that changes nothing but the route."""
    return cp.Variable((2, 2), symmetric=True) == 1


def require_optimum(problem, best, **options):
    assert problem.solve(method="scipcc", **options) == pytest.approx(best, abs=1e-4)
    assert problem.status == cp.OPTIMAL
    assert problem.solver_stats.extra_stats["dual_bound"] == pytest.approx(best, abs=1e-3)


def test_the_bound_has_the_sign_and_the_constant_of_the_objective():
    x = cp.Variable(2, integer=True, nonneg=True)
    gain, rules = cp.sum(cp.sqrt(x + 2)) + 50, [cp.sum(x) <= 4, uncovered()]
    require_optimum(cp.Problem(cp.Maximize(gain), rules), 54)
    require_optimum(cp.Problem(cp.Minimize(7 - gain), rules), -47)


def test_the_bound_of_a_geometric_program_is_no_logarithm():
    x = cp.Variable(2, pos=True)
    monomial = cp.gmatmul(np.array([[1.0, 2.0]]), x)[0]
    require_optimum(cp.Problem(cp.Maximize(5 * monomial), [x[0] <= 2, x[1] <= 3]), 90, gp=True)


def market_split():
    """Points are easy to find, and the proof is out of reach."""
    rows, x = np.random.default_rng(1).integers(100, size=(6, 50)), cp.Variable(50, boolean=True)
    return cp.norm1(rows @ x - rows.sum(axis=1) // 2)


@pytest.mark.parametrize("limit", [{"limits/time": 1}, {"limits/solutions": 1}, {"limits/primal": 1e6}])
def test_a_limit_keeps_the_solution(limit):
    problem = cp.Problem(cp.Maximize(1000 - market_split()), [uncovered()])
    value = problem.solve(method="scipcc", scip_params=limit)
    assert problem.status == cp.USER_LIMIT
    assert value < 1000 <= problem.solver_stats.extra_stats["dual_bound"] + 1e-6


def test_the_gap_is_that_of_the_whole_objective():
    problem = cp.Problem(cp.Minimize(1e6 + market_split()), [uncovered()])
    problem.solve(method="scipcc", gap=0.01, time_limit=30)
    assert (problem.status, problem.solver_stats.extra_stats["scip_status"]) == (cp.OPTIMAL, "gaplimit")
    with pytest.raises(cp.SolverError, match="without a solution; SCIP's status is timelimit"):
        problem.solve(method="scipcc", time_limit=0)


def test_a_quasiconvex_problem_is_bisected():
    x = cp.Variable(2, integer=True)
    require_optimum(cp.Problem(cp.Minimize(cp.ceil(cp.sum(x) + 0.3)), [x >= 1, x <= 4]), 3, qcp=True, time_limit=60)
    ratio = cp.sqrt(x[0]) / (cp.pos(x[0]) + 4)
    require_optimum(cp.Problem(cp.Maximize(ratio), [x >= 1, x <= 9, uncovered()]), 0.25, qcp=True)
    impossible = cp.Problem(cp.Minimize(cp.ceil(x[0])), [x >= 0.2, x <= 0.8])
    assert (impossible.solve(method="scipcc", qcp=True), impossible.status) == (math.inf, cp.INFEASIBLE)


def test_the_time_limit_holds_for_a_whole_bisection():
    miss, level = market_split(), cp.Variable()
    problem = cp.Problem(cp.Minimize(cp.ceil(level)), [miss <= 5000 * level + 5000, level >= -1, level <= 3])
    value = problem.solve(method="scipcc", qcp=True, time_limit=1)
    assert problem.status == cp.USER_LIMIT and value >= 0
    assert all(constraint.value(1e-4) for constraint in problem.constraints)
    assert problem.solver_stats.solve_time < 2  # each further model would take a second


def test_expressions_that_are_no_atoms():
    x, y = cp.Variable(2, integer=True), cp.Variable(2)
    distance = cp.sum_squares(x - 2.2)
    require_optimum(cp.Problem(cp.Minimize(distance + cp.transforms.indicator([x[1] <= 1]))), 0.04 + 1.44)
    require_optimum(cp.Problem(cp.Minimize(distance), [cp.square(cp.transforms.indicator([x <= 1])) <= 1]), 2.88)
    excess = partial_optimize(cp.Problem(cp.Minimize(cp.norm1(x - y)), [y <= 0]), [y])
    require_optimum(cp.Problem(cp.Minimize(cp.norm1(x - 2.2) + 2 * excess)), 4.4)
    with pytest.raises(cp.SolverError, match="does not cover the expression indicator, and CVXPY cannot reduce"):
        cp.Problem(cp.Minimize(cp.transforms.indicator([cp.log(x) >= 1]))).solve(method="scipcc")


def test_an_affine_atom_without_a_derivative():
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match="does not cover the atom real"):
        cp.Problem(cp.Minimize(cp.square(cp.real(x) - 1.3))).solve(method="scipcc")


def test_a_users_atom_does_not_pass_for_one_of_the_same_name():
    class exp(cp.exp):
        def numeric(self, values):
            return 2.0 ** values[0]

    x = cp.Variable(integer=True, bounds=[1, 3])
    with pytest.raises(cp.SolverError, match=r"does not cover the atom \S+\.exp"):
        cp.Problem(cp.Minimize(exp(x))).solve(method="scipcc")

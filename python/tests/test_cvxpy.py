"""The route from CVXPY, judged by CVXPY's own values at every integer point."""

import inspect
import itertools
import math

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from cvxpy.tests import solver_test_helpers as helpers

pytestmark = [pytest.mark.usefixtures("cvxpy_route"), pytest.mark.filterwarnings("ignore")]

A = np.array([[0.9, 0.2, 0.4, 0.1], [0.1, 0.8, 0.3, 0.7], [0.5, 0.3, 1.1, 0.2]])
MIXED = A - 0.45
COST = np.array([3, 4, 2, 3])
WEIGHTS = np.array([[1.0, 2.0], [0.3, 0.7]])
CUBE = np.arange(1.0, 9).reshape((2, 2, 2))


def cube(x):
    return cp.reshape(cp.hstack([x, 2 * x]), (2, 2, 2), order="C")


def square(x):
    return cp.reshape(x, (2, 2), order="F")


def weighed(expression):
    """Unequal weights show entries that are in the wrong order."""
    return cp.vec(expression, order="F") @ np.linspace(1, 2, expression.size)


EXPRESSIONS = {
    "log": lambda x: cp.log(A @ x + 0.1),
    "log1p": lambda x: cp.log1p(A @ x),
    "exp": lambda x: cp.exp(MIXED @ x),
    "logistic": lambda x: cp.logistic(3 * MIXED @ x),
    "entr": lambda x: cp.entr(A @ x),
    "sqrt": lambda x: cp.sqrt(MIXED @ x + 0.31),
    "cube": lambda x: cp.power(MIXED @ x + 0.31, 3),
    "fourth": lambda x: cp.power(MIXED @ x, 4),
    "inv_pos": lambda x: cp.inv_pos(A @ x + 0.31),
    "abs": lambda x: cp.abs(MIXED @ x - 0.2),
    "huber": lambda x: cp.huber(3 * MIXED @ x - 0.4, 0.8),
    "pos": lambda x: cp.square(cp.pos(MIXED @ x)) + cp.neg(MIXED @ x),
    "xexp": lambda x: cp.xexp(MIXED @ x + 0.31),
    "kl_div": lambda x: cp.kl_div(A @ x, 1.5) + cp.kl_div(0.7, 1 + x[:3]),
    "rel_entr": lambda x: cp.rel_entr(A @ x, 1.5),
    "ratio": lambda x: 5 * (A @ x) / (1 + A @ x),
    "hyperbolic": lambda x: cp.nlp.tanh(x[0] - 0.5 * x[1]) + cp.nlp.sinh(x[2] / 2) + cp.nlp.asinh(x[3] - 1),
    "waves": lambda x: cp.nlp.sin(A[0] @ x) + cp.nlp.cos(A[1] @ x),
    "sum_squares": lambda x: cp.sum_squares(MIXED @ x - 0.3),
    "quad_over_lin": lambda x: cp.quad_over_lin(A @ x - 1, x[0] - 0.5),
    "quad_form": lambda x: cp.quad_form(x - 0.6, MIXED.T @ MIXED),
    "inner_product": lambda x: (A @ x) @ (MIXED @ x),
    "norm1": lambda x: cp.norm(square(x) - WEIGHTS, 1, axis=0),
    "norm2": lambda x: cp.norm(square(x) - WEIGHTS, 2, axis=1),
    "norm3": lambda x: cp.norm(MIXED @ x - 0.2, 3),
    "norm_half": lambda x: cp.pnorm(A @ x, 0.5) / 9,
    "norm_inf": lambda x: cp.norm(MIXED @ x - 0.2, "inf"),
    "frobenius": lambda x: cp.norm(square(x) @ WEIGHTS - 1, "fro"),
    "geo_mean": lambda x: cp.geo_mean(A @ x),
    "weighted_geo_mean": lambda x: cp.geo_mean(x, [1, 0, 3, 2]),
    "geo_mean_by_row": lambda x: cp.geo_mean(square(x) + WEIGHTS, axis=1),
    "log_sum_exp": lambda x: cp.log_sum_exp(cp.multiply(WEIGHTS, square(x)), axis=0),
    "prod": lambda x: cp.prod(1 - cp.exp(-A @ x)) * 4,
    "max": lambda x: cp.max(cp.exp(square(x) - WEIGHTS), axis=1),
    "min": lambda x: cp.min(cp.log1p(A @ x)),
    "minimum": lambda x: cp.minimum(cp.sqrt(A @ x), 1.2, x[0]),
    "square_of_minimum": lambda x: cp.square(cp.minimum(x[0], x[1])),
    "inverse_of_minimum": lambda x: cp.inv_pos(cp.minimum(cp.sqrt(x[0] + 1), cp.sqrt(x[1] + 2))),
    "rearranged": lambda x: cp.log1p(cp.vstack([square(x).T, cp.hstack([x[3], 1.5])])[[2, 0], ::-1]),
    "other_affine": lambda x: cp.sqrt(cp.cumsum(x) / 2 + cp.trace(cp.kron(WEIGHTS, square(x))) + cp.diag(square(x))[1]),
    "first_power": lambda x: cp.log1p(A @ x**1) + cp.geo_mean(x, [0, 1, 0, 0]),
    "upper_tri": lambda x: cp.log1p(cp.upper_tri(cp.vstack([x[:3], x[1:], 2 * x[:3]]))),
    "wide_logistic": lambda x: cp.logistic(40 * MIXED @ x) / 9,
    "wide_log_sum_exp": lambda x: cp.log_sum_exp(cp.multiply(20 * WEIGHTS, square(x) - 1), axis=1) / 9,
    "sparse": lambda x: cp.log1p(sp.csr_array(A * (A > 0.25)) @ x),
    "three_axes": lambda x: cp.log1p(cp.sum(cube(x), axis=(0, 2))),
    "joined": lambda x: cp.log1p(cp.concatenate([square(x), WEIGHTS], axis=1) + cp.stack([x, 2 * x])),
    "batched_left": lambda x: cp.log1p(CUBE @ square(x) + cube(x) @ CUBE),
    "batched_right": lambda x: cp.log1p(cube(x) @ WEIGHTS[1] + WEIGHTS[0] @ cube(x)),
    "batched_ratio": lambda x: cp.log1p(cp.trace(cube(x) / CUBE)),
}
if "axis" not in inspect.signature(cp.geo_mean).parameters:  # before CVXPY 1.9.3
    del EXPRESSIONS["geo_mean_by_row"]


def enumerate_values(x, expression):
    values, domain = [], expression.domain
    for point in itertools.product(range(3), repeat=4):
        x.value = np.array(point)
        if COST @ point <= 11 and all(constraint.value() for constraint in domain) and np.isfinite(expression.value):
            values.append(float(expression.value))
    x.value = None
    return values


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_both_optima_of_an_atom(name):
    x = cp.Variable(4, integer=True, bounds=[0, 2])
    objective = weighed(EXPRESSIONS[name](x)) - np.array([0.31, -0.12, 0.23, 0.17]) @ x
    values = enumerate_values(x, objective)
    for sense, best in ((cp.Maximize, max(values)), (cp.Minimize, min(values))):
        problem = cp.Problem(sense(objective), [COST @ x <= 11])
        assert problem.solve(method="scipcc", time_limit=60) == pytest.approx(best, abs=1e-6)
        assert problem.status == cp.OPTIMAL
        assert problem.solver_stats.extra_stats["dual_bound"] == pytest.approx(best, rel=1e-4, abs=1e-4)


def test_a_domain_is_a_constraint():
    x = cp.Variable(2, integer=True, bounds=[-3, 3])
    for term, best in ((cp.inv_pos(x[0] - x[1] + 0.5), 1), (cp.power(x[0] - x[1], 3), 0), (-cp.log(x[0] - x[1]), 1)):
        problem = cp.Problem(cp.Minimize(x[0] - x[1]), [term <= 1])
        assert problem.solve(method="scipcc") == best


def assignment(weapons=12, targets=8):
    random = np.random.default_rng(1)
    x, value = cp.Variable((weapons, targets), boolean=True), cp.Parameter(targets, nonneg=True, name="value")
    value.value = random.uniform(1, 9, targets)
    survival = cp.exp(cp.sum(cp.multiply(np.log(random.uniform(0.2, 0.9, x.shape)), x), axis=0))
    return cp.Problem(cp.Minimize(value @ survival), [cp.sum(x, axis=1) <= 1]), x, value


def test_the_plugin_sees_the_terms_and_parameters_may_change(capfd):
    problem, x, value = assignment()
    first = problem.solve(method="scipcc")
    stats = problem.solver_stats
    assert (stats.solver_name, stats.extra_stats["terms"], capfd.readouterr().out) == ("scipcc", 8, "")
    assert stats.solve_time > 0 and set(x.value.flat) == {0, 1}
    value.value = 2 * value.value
    settings = {"relaxing/concavehull/freq": -1}
    assert problem.solve(method="scipcc", verbose=True, scip_params=settings) == pytest.approx(2 * first)
    assert problem.solver_stats.extra_stats["cuts"]["hull"] == 0 and "recognised 8" in capfd.readouterr().out


def test_limits():
    problem, _, _ = assignment(30, 20)
    slow = {"relaxing/concavehull/freq": -1}
    problem.solve(method="scipcc", gap=0.9, scip_params=slow)
    assert (problem.status, problem.solver_stats.extra_stats["scip_status"]) == (cp.OPTIMAL, "gaplimit")
    problem.solve(method="scipcc", scip_params={**slow, "limits/solutions": 1})
    assert problem.status == cp.USER_LIMIT and math.isfinite(problem.value)
    with pytest.raises(cp.SolverError, match="timelimit"):
        problem.solve(method="scipcc", time_limit=0)


def test_attributes_and_constraints():
    top = cp.Parameter(3, value=[2.5, 2.5, 7.5])
    x, y = cp.Variable(3, integer=[(0,)], bounds=[None, top]), cp.Variable(nonpos=True)
    constraints = [cp.SOC(cp.Constant(5), cp.hstack([x[2], 3])), cp.NonNeg(x + 9), x <= np.inf, x[1] == y + 4]
    assert cp.Problem(cp.Maximize(cp.sum(x) + 10), constraints).solve(method="scipcc") == pytest.approx(18.5)
    assert [*x.value, y.value] == pytest.approx([2, 2.5, 4, -1.5])


def test_exponential_and_power_cones_give_the_terms_of_their_formulas():
    sizes = np.array([[0.5, 1, 0, 2], [1, 0, 0.7, 0.2], [0, 0.3, 1, 1]])
    x, w = cp.Variable(4, boolean=True), cp.Variable(3)
    ones = np.ones(3)
    for cone, formula in (
        (cp.ExpCone(-sizes @ x, ones, 1 - w), lambda z: 1 - np.exp(-z)),
        (cp.ExpCone(w, 2 * ones, 2 + 2 * sizes @ x), lambda z: 2 * np.log1p(z)),
        (cp.ExpCone(w, sizes @ x + 0.1, 3 * ones), lambda z: (z + 0.1) * np.log(3 / (z + 0.1))),
        (cp.PowCone3D(sizes @ x, ones, w, 0.3 * ones), lambda z: z**0.3),
    ):
        problem = cp.Problem(cp.Maximize(cp.sum(w)), [cone, cp.sum(x) == 2])
        best = max(formula(sizes[:, [i, k]].sum(axis=1)).sum() for i in range(4) for k in range(i))
        assert problem.solve(method="scipcc") == pytest.approx(best, abs=1e-5)
        assert problem.solver_stats.extra_stats["terms"] >= 3


def test_infeasible_and_unbounded():
    x = cp.Variable(integer=True, nonneg=True)
    for constraints, status, value in (
        ([cp.sqrt(x) >= 2, x <= 3], cp.INFEASIBLE, -math.inf),
        ([cp.Constant(1) <= 0, x <= 3], cp.INFEASIBLE, -math.inf),
        ([], cp.UNBOUNDED, math.inf),
    ):
        problem = cp.Problem(cp.Maximize(x), constraints)
        assert (problem.solve(method="scipcc"), problem.status, x.value) == (value, status, None)


def test_errors_name_their_cause():
    x, matrix = cp.Variable(2, integer=True), cp.Variable((2, 2))
    for objective, constraints, cause in (
        (cp.lambda_max(matrix), [], "atom lambda_max"),
        (0, [matrix >> 0], "constraint PSD"),
        (cp.trace(cp.Variable((2, 2), PSD=True, name="X")), [], "attribute PSD of the variable X"),
        (cp.Parameter(2, name="price") @ x, [], "parameter price has no value"),
        (np.array([1, np.nan]) @ x, [], "NaN"),
        (cp.sum(cp.rel_entr(cp.Variable(bounds=[1, 2]), 0)), [], "coefficient of the problem is infinite"),
    ):
        with pytest.raises(Exception, match=cause):
            cp.Problem(cp.Minimize(objective), constraints).solve(method="scipcc")
    with pytest.raises(ValueError, match="limits/tiem"):
        cp.Problem(cp.Minimize(x[0])).solve(method="scipcc", scip_params={"limits/tiem": 1})


def solved(problem):
    value = problem.solve(method="scipcc", time_limit=60)
    assert problem.status == cp.OPTIMAL
    return value


@pytest.mark.parametrize(("attribute", "best"), [("boolean", 7 * 2.5 + 2), ("integer", 7 * 2.5 + 4)])
def test_a_list_of_indices_marks_single_entries(attribute, best):
    x = cp.Variable((3, 3), **{attribute: [(0, 2), (1, 1)]})
    assert solved(cp.Problem(cp.Maximize(cp.sum(x)), [x >= 0, x <= 2.5])) == pytest.approx(best)
    assert x.value[0, 1] == x.value[2, 1] < 2.5


def test_a_perspective_can_be_switched_off():
    amount, is_on = cp.Variable(3, bounds=[0, 9]), cp.Variable(3, boolean=True)
    cost = sum(cp.quad_over_lin(amount[i], is_on[i]) for i in range(3)) + 7 * cp.sum(is_on)
    assert solved(cp.Problem(cp.Minimize(cost), [cp.sum(amount) == 3])) == pytest.approx(16, abs=1e-2)


def test_atoms_have_their_value_at_the_edge_of_their_domain():
    x = cp.Variable(2, integer=True, bounds=[0, 3])
    for atom in (cp.kl_div(x[0], x[1]), cp.rel_entr(x[0], x[1]), cp.harmonic_mean(x), cp.quad_over_lin(x[0], x[1])):
        assert solved(cp.Problem(cp.Minimize(atom + 9 * cp.sum(x)))) == pytest.approx(0, abs=1e-6)
        assert solved(cp.Problem(cp.Maximize(atom - 9 * cp.sum(x)))) == pytest.approx(0, abs=1e-6)
    assert solved(cp.Problem(cp.Minimize(x[1]), [x[0] >= 1, cp.rel_entr(x[0], x[1]) <= 99])) == 1


def test_a_domain_holds_where_the_value_is_not_used():
    x = cp.Variable(2, integer=True, bounds=[-3, 3])
    for term, least in (
        (np.array([1, 0]) @ cp.sqrt(x - 1), 2),
        (cp.entr(x - 1)[0], 2),
        (0 * cp.sum(cp.log(x + 0.5)), 0),
        (cp.sum(cp.power(cp.abs(x + 3) - 2, 3)), -2),
        (cp.sum(cp.power(cp.abs(x + 3) - 2, 1.5)), -2),
    ):
        assert solved(cp.Problem(cp.Minimize(cp.sum(x)), [term <= 50])) == least


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("shift", [-800, 60, 800])
def test_large_exponents_do_not_overflow(integer, shift):
    for x in (cp.Variable(2, integer=integer, bounds=[0, 3]), cp.Variable(2, integer=integer, nonneg=True)):
        for atom in (cp.log_sum_exp(WEIGHTS @ x + shift), cp.sum(cp.logistic(WEIGHTS @ x + shift))):
            for sense, corner in ((cp.Minimize, 1), (cp.Maximize, 3)):
                value = solved(cp.Problem(sense(atom), [x >= 1, x <= 3]))
                x.value = np.full(2, corner)
                assert value == pytest.approx(atom.value, abs=1e-4)
    assert solved(cp.Problem(cp.Minimize(cp.nlp.tanh(x[0] + shift)), [x <= 3])) == pytest.approx(np.sign(shift))


@pytest.mark.parametrize(
    ("atom", "scale"),
    [
        *itertools.product([cp.nlp.tanh, cp.nlp.asinh], [1e-3, 1, 1e3, 1e7]),
        (cp.nlp.atanh, 0.377),
        (lambda z: cp.norm(cp.hstack([z, 2 * z + 1]), 3), 1e8),
    ],
)
def test_a_function_is_right_at_any_scale(atom, scale):
    x, factor = cp.Variable(2, integer=True, bounds=[-2, 2]), cp.Variable(bounds=[1, 2])
    alone = atom(scale * (x[0] + 0.3 * x[1] + 0.05))
    for objective in (alone, factor * alone):  # the product stays with SCIP
        values = []
        for *x.value, factor.value in itertools.product(range(-2, 3), range(-2, 3), (1, 2)):
            values.append(objective.value)
        for sense, best in ((cp.Minimize, min(values)), (cp.Maximize, max(values))):
            problem = cp.Problem(sense(objective))
            assert solved(problem) == pytest.approx(best, rel=1e-5, abs=1e-5)
            assert problem.solver_stats.extra_stats["dual_bound"] == pytest.approx(best, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("atom", [cp.nlp.tanh, cp.nlp.asinh])
def test_the_plugin_recognises_a_hyperbolic_function(atom):
    x = cp.Variable(4, integer=True)
    problem = cp.Problem(cp.Maximize(cp.sum(atom(30 * MIXED @ x - 1))), [x >= 0, x <= 2])
    solved(problem)
    assert problem.solver_stats.extra_stats["terms"] == 3


def test_a_logistic_inside_a_long_term_does_not_overflow():
    x, sizes = cp.Variable(40, boolean=True), np.arange(900, 940)
    for atom, best in ((cp.logistic(sizes @ x), 1801), (-cp.sqrt(1e4 + 1801 - cp.logistic(sizes @ x)), -100)):
        assert solved(cp.Problem(cp.Minimize(atom), [cp.sum(x) == 2])) == pytest.approx(best)


@pytest.mark.parametrize("name", [name for name in dir(helpers) if name.startswith("mi_")])
def test_the_mixed_integer_problems_of_cvxpy(name):
    case = getattr(helpers, name)()
    value = case.prob.solve(method="scipcc", time_limit=60)
    if case.expect_val is None:
        assert case.prob.status == cp.OPTIMAL
        case.check_primal_feasibility(places=4)
    else:
        assert value == pytest.approx(case.expect_val, rel=1e-4, abs=1e-3)


LINEAR_FORMS = {
    "FiniteSet": lambda x, _: cp.FiniteSet(x, [1, 2, 4, 8]),
    "sum_largest": lambda x, _: cp.sum_largest(x, 2) <= 8,
    "cvar": lambda x, _: cp.cvar(x, 0.5) <= 4,
    "cummax": lambda x, _: cp.sum(cp.cummax(x)) <= 9,
    "dotsort": lambda x, _: cp.dotsort(x, [1, 2]) <= 11,
    "logic": lambda x, b: x[2] <= 3 + 2 * (b[0] ^ b[1]) - (b[0] | b[1]),
    "symmetric": lambda x, _: cp.norm(cp.Variable((2, 2), symmetric=True) - x[2] * WEIGHTS, "fro") <= 5,
}


@pytest.mark.parametrize("name", LINEAR_FORMS)
def test_what_the_solver_scip_takes(name):
    x = cp.Variable(3, integer=True, bounds=[0, 8])
    rule = LINEAR_FORMS[name](x, [cp.Variable(boolean=True) for _ in range(2)])
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - np.array([1.4, 3.2, 6.7]))), [rule])
    expected = problem.solve(solver="SCIP")
    assert solved(problem) == pytest.approx(expected, abs=1e-4)


def test_keywords():
    x = cp.Variable(2, integer=True, bounds=[1, 5])
    problem = cp.Problem(cp.Minimize(cp.square(x[0] + 2 * x[1] - 5.5)))
    for keyword in ("warm_start", "qcp", "gp", "ignore_dpp"):
        assert problem.solve(method="scipcc", **{keyword: True}) == pytest.approx(0.25)
    with pytest.raises(TypeError, match="no option tmie_limit; it takes time_limit"):
        problem.solve(method="scipcc", tmie_limit=1)


def test_a_warm_start_is_the_first_solution():
    problem, x, _ = assignment()
    x.value = np.eye(*x.shape)
    started = problem.objective.value
    found = problem.solve(method="scipcc", warm_start=True, scip_params={"limits/solutions": 1})
    assert found == pytest.approx(started)


@pytest.mark.parametrize("atom", [lambda z: -cp.exp(-z), cp.log1p, cp.sqrt, lambda z: -cp.square(z - 3), cp.entr])
def test_long_sums_become_terms_without_expressions(atom):
    reach = np.random.default_rng(2).uniform(0.1, 2, (3, 40))
    x = cp.Variable(40, boolean=True)
    problem = cp.Problem(cp.Maximize(cp.sum(atom(reach @ x)) - 0.1 * x[0]), [cp.sum(x) == 2])
    values = []
    for pair in itertools.combinations(range(40), 2):
        x.value = np.isin(range(40), pair)
        values.append(problem.objective.value)
    assert solved(problem) == pytest.approx(max(values))
    assert problem.solver_stats.extra_stats["terms"] == 3

"""Terms from arrays, the best plans, starts and inspection, judged by enumeration."""

import itertools
import json

import numpy as np
import pandas as pd
import pyscipopt
import pytest
import scipy.sparse as sp
from conftest import run

RANDOM = np.random.default_rng(3)
REACH = RANDOM.uniform(0.2, 1.5, (5, 6)) * (RANDOM.random((5, 6)) < 0.7)
OFFSET = RANDOM.uniform(0, 0.5, 5)
WORTH = RANDOM.uniform(1, 3, 5)
COST = RANDOM.uniform(0.3, 0.9, 6)
PLANS = np.array([plan for plan in itertools.product(range(3), repeat=6) if sum(plan) <= 5])
POINTS, VALUES = [0, 1, 2.5, 4, 20], [0, 0.4, 2, 2.3, 2.5]
CURVES = {
    "1 - exp(-z)": lambda z: 1 - np.exp(-z),
    "sqrt(z)": np.sqrt,
    "z^2 / 9": lambda z: z**2 / 9,
    "1 / (1 + exp(3 - 2 * z))": lambda z: 1 / (1 + np.exp(3 - 2 * z)),
    "table": lambda z: np.interp(z, POINTS, VALUES),
}


def plan_model():
    model = pyscipopt.Model()
    model.hideOutput()
    x = model.addMatrixVar(6, name="x", vtype="I", ub=2)
    model.addCons(x.sum() <= 5)
    return model, x


def coverage(package):
    model, x = plan_model()
    w = package.add_terms(model, "1 - exp(-z)", REACH, x, OFFSET)
    model.setObjective((WORTH * w).sum() - (COST * x).sum(), "maximize")
    return model, x, w


def worths(f, plans=PLANS):
    return CURVES[f](plans @ REACH.T + OFFSET) @ WORTH - plans @ COST


@pytest.mark.parametrize("f", CURVES)
@pytest.mark.parametrize(("sense", "goal"), [("<=", max), (">=", min), ("==", max), ("==", min)])
def test_terms_of_any_shape_and_sense(package, f, sense, goal):
    model, x = plan_model()
    w = package.add_terms(model, package.Table(POINTS, VALUES) if f == "table" else f, REACH, x, OFFSET, sense)
    model.setObjective((WORTH * w).sum() - (COST * x).sum(), "maximize" if goal is max else "minimize")
    model.optimize()
    assert (model.getStatus(), model.getObjVal()) == ("optimal", pytest.approx(goal(worths(f)), abs=1e-5))


def test_sparse_and_labelled_data(package):
    sites, towns = list("abcdef"), list("vwxyz")
    frame = pd.DataFrame(REACH, index=towns, columns=sites)
    for A, arrange_x, offset in (
        (sp.csc_array(REACH), list, OFFSET.tolist()),
        (sp.coo_matrix(REACH), np.array, OFFSET),
        (frame, lambda x: pd.Series(list(x), sites)[::-1], pd.Series(OFFSET, towns)[::-1]),
        (frame, lambda x: dict(reversed(list(zip(sites, x, strict=True)))), OFFSET),
    ):
        model, x = plan_model()
        w = package.add_terms(model, "sqrt(z)", A, arrange_x(x), offset)
        model.setObjective((WORTH * w).sum() - (COST * x).sum(), "maximize")
        model.optimize()
        assert model.getObjVal() == pytest.approx(max(worths("sqrt(z)")))


def test_an_error_names_the_argument_and_leaves_the_model(package):
    model, x = plan_model()
    other, strangers = plan_model()
    good = {"f": "sqrt(z)", "A": REACH, "x": x}
    for change, cause in (
        ({"A": REACH[:, :5]}, "^x must be a vector of 5"),
        ({"A": REACH[None]}, "^A must be a matrix"),
        ({"A": np.where(REACH > 1, np.nan, REACH)}, "^A holds a NaN"),
        ({"A": [["many"] * 6]}, "^A must be an array"),
        ({"x": strangers}, "^x: entry 0"),
        ({"x": [1] * 6}, "^x must hold variables"),
        ({"A": pd.DataFrame(REACH), "x": dict(enumerate(x, 1))}, "^x must have the labels of A, but lacks 0"),
        ({"offset": [1, 2]}, "^offset must be"),
        ({"offset": np.inf}, "^offset holds"),
        ({"sense": "<"}, "^sense must be"),
        ({"f": "sqrt(y)"}, "^f"),
        ({"f": np.sqrt}, "^f must be"),
    ):
        with pytest.raises((ValueError, TypeError), match=cause):
            package.add_terms(model, **good | change)
        assert (model.getNVars(), model.getNConss()) == (6, 1)
    for z, values, cause in (([0, 2, 1], [0, 1, 2], "^z must rise"), ([0, 1], [0], "^values"), ([0], [0], "^z needs")):
        with pytest.raises(ValueError, match=cause):
            package.Table(z, values)
    other.optimize()
    with pytest.raises(ValueError, match="being solved"):
        package.add_terms(other, "sqrt(z)", REACH, strangers)


def test_the_terms_are_written_and_read_back(package, scipcc, tmp_path):
    model, _, _ = coverage(package)
    model.writeProblem(str(tmp_path / "model.cip"), verbose=False)
    result = json.loads(run(scipcc, "--json", "--best", 3, tmp_path / "model.cip"))
    ranked = sorted(worths("1 - exp(-z)"), reverse=True)
    assert [plan["objective"] for plan in result["best_solutions"]] == pytest.approx(ranked[:3])


@pytest.mark.parametrize("k", [1, 25, 1000])
def test_the_best_plans(package, k):
    model, x, _ = coverage(package)
    plans = package.best_solutions(model, k)
    ranked = sorted(worths("1 - exp(-z)"), reverse=True)[:k]
    assert [plan.objective for plan in plans] == pytest.approx(ranked)
    assert worths("1 - exp(-z)", np.array([plan[x] for plan in plans])) == pytest.approx(ranked)
    assert len({tuple(plan[x]) for plan in plans}) == len(ranked)
    assert plans[0]["x_2"] == plans[0][x[2]] == plans[0].values["x_2"]
    assert (model.getNVars(), model.getNConss(), model.getStatus()) == (11, 6, "unknown")
    model.optimize()
    assert model.getObjVal() == pytest.approx(ranked[0])
    assert package.best_solutions(model, 1)[0].objective == pytest.approx(ranked[0])


def test_the_best_plans_at_a_limit(package):
    model, _, _ = coverage(package)
    model.setParam("limits/time", 0)
    with pytest.warns(UserWarning, match="time_limit"):
        assert package.best_solutions(model, 5) == []
    with pytest.raises(ValueError, match="^k must"):
        package.best_solutions(model, 0)


@pytest.mark.parametrize("create", ["createSol", "createPartialSol"])
def test_a_start_with_the_integers_alone_is_completed(package, create):
    model, x, _ = coverage(package)
    plan = np.array([2, 0, 0, 1, 0, 0])
    start = getattr(model, create)()
    for variable, value in zip(x, plan, strict=True):
        model.setSolVal(start, variable, value)
    model.addSol(start)
    model.setParam("limits/maxsol", 1000)
    model.presolve()
    found = [model.getSolObjVal(solution) for solution in model.getSols()]
    assert pytest.approx(worths("1 - exp(-z)", plan)) in found


def test_inspection_needs_no_plugin_and_changes_nothing(package):
    model, x = plan_model()
    w = model.addVar("w", lb=None)
    model.addCons(w <= pyscipopt.log(1 + (REACH[0] * x).sum()), name="utility")
    model.setObjective(w, "maximize")
    found = package.inspect(model)
    assert found.terms == 1 and "utility" in str(found) and str(found) == repr(found)
    assert (model.getStatus(), model.getNConss()) == ("unknown", 2)
    assert package.inspect(coverage(package)[0]).terms == 5


def test_a_model_that_scip_alone_has_solved(package):
    model, x = plan_model()
    model.setObjective((COST * x).sum(), "maximize")
    model.optimize()
    assert package.inspect(model).terms == 0
    assert [plan.objective for plan in package.best_solutions(model, 12)] == pytest.approx(
        np.sort(PLANS @ COST)[:-13:-1]
    )
    assert model.getStatus() == "optimal"


def test_a_handler_that_cannot_be_copied_is_not_ignored(package):
    model, _, _ = coverage(package)
    model.includeConshdlr(pyscipopt.Conshdlr(), "own", "a rule of the user's", needscons=False)
    with pytest.raises(ValueError, match="cannot copy"):
        package.best_solutions(model, 2)
    assert package.inspect(model).unread


def test_a_copy_may_order_its_variables_differently(package):
    model, x, _ = coverage(package)
    model.chgVarUb(x[4], 1)
    model.chgVarUb(x[2], 0)
    allowed = PLANS[(PLANS[:, 4] <= 1) & (PLANS[:, 2] == 0)]
    plans = np.array([plan[x] for plan in package.best_solutions(model, 9)])
    assert worths("1 - exp(-z)", plans) == pytest.approx(np.sort(worths("1 - exp(-z)", allowed))[:-10:-1])


def test_a_function_for_each_row(package):
    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="I", ub=2) for _ in range(4)]
    model.addCons(pyscipopt.quicksum(x) <= 3)
    own = ["sqrt(z)", package.Table([0, 1, 2], [0, 0.2, 2]), "sqrt(z)", "0.9*z/(z+1)"]
    shared, sizes = ["log(1+z)", "1-exp(-z)"], np.array([[1, 0, 0, 2], [0, 0, 0.5, 1]])
    terms = [*package.add_terms(model, own, None, x), *package.add_terms(model, shared, sizes, x, offset=[0, 1])]
    model.setObjective(pyscipopt.quicksum(terms), "maximize")
    model.optimize()

    def worth(point):
        a, b, c, d = point
        return a**0.5 + [0, 0.2, 2][b] + c**0.5 + 0.9 * d / (d + 1) + np.log1p(a + 2 * d) + 1 - np.exp(-1 - c / 2 - d)

    assert model.getObjVal() == pytest.approx(max(worth(point) for point in np.ndindex(3, 3, 3, 3) if sum(point) <= 3))


def test_functions_follow_the_labels_of_their_variables(package):
    model = pyscipopt.Model()
    model.hideOutput()
    x = {"pump": model.addVar(vtype="I", lb=4, ub=4), "valve": model.addVar(vtype="I", lb=1, ub=1)}
    w = package.add_terms(model, {"valve": "log(z)", "pump": "sqrt(z)"}, None, x)
    model.setObjective(w.sum(), "maximize")
    model.optimize()
    assert model.getObjVal() == pytest.approx(2)


@pytest.mark.parametrize(
    ("functions", "message"),
    [(["sqrt(z)"], "or 2 of them"), (["sqrt(z)", "sqrt(y)"], "row 1"), (["sqrt(z)", 3], "row 1")],
)
def test_a_bad_function_is_named_by_its_row_and_adds_nothing(package, functions, message):
    model = pyscipopt.Model()
    x = [model.addVar(vtype="B") for _ in range(2)]
    with pytest.raises((TypeError, ValueError), match=message):
        package.add_terms(model, functions, None, x)
    assert (model.getNVars(), model.getNConss()) == (2, 0)

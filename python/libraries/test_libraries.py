"""Each library solves a model by the recipe in the manual, and reaches the optimum that enumeration finds."""

import itertools
import re
from pathlib import Path

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore")

MANUAL = (Path(__file__).resolve().parents[2] / "docs" / "libraries.md").read_text()
ASSETS, HELD = 9, 3


def follow(heading, **given):
    """Runs the first code under a heading of the manual, and returns its variables."""
    code = re.search(rf"^## {re.escape(heading)}\n.*?```python\n(.*?)```", MANUAL, re.DOTALL | re.MULTILINE)[1]
    exec(code, given)  # noqa: S102
    return given


@pytest.fixture(scope="module")
def returns():
    random = np.random.default_rng(4)
    daily = random.normal(size=(400, 2)) @ random.normal(0, 0.006, (2, ASSETS)) + random.normal(
        5e-4, 0.01, (400, ASSETS)
    )
    return pd.DataFrame(daily, index=pd.bdate_range("2020-01-01", periods=400), columns=list("ABCDEFGHI"))


def require_least_variance(weights, returns):
    covariance, least = returns.cov().to_numpy(), np.inf
    for count in range(1, HELD + 1):
        for names in itertools.combinations(range(ASSETS), count):
            direction = np.linalg.solve(covariance[np.ix_(names, names)], np.ones(count))
            if direction.min() >= 0:
                least = min(least, 1 / direction.sum())
    weights = np.ravel(weights)
    assert (weights > 1e-6).sum() <= HELD
    assert weights.sum() == pytest.approx(1)
    assert weights @ covariance @ weights == pytest.approx(least, rel=1e-4)


def test_skfolio(returns):
    model = follow("skfolio", returns=returns)["model"]
    require_least_variance(model.weights_, returns)


def test_riskfolio(returns):
    require_least_variance(follow("Riskfolio-Lib", returns=returns)["weights"], returns)


def test_pyportfolioopt(returns):
    frontier = follow("PyPortfolioOpt", mean=returns.mean(), covariance=returns.cov(), cp=cp)["frontier"]
    assert frontier._opt.solver_stats.solver_name == "SCIPCC"
    require_least_variance(frontier.weights, returns)


def test_sparse_lm():
    random = np.random.default_rng(5)
    X = random.normal(size=(60, 10)) + random.normal(size=(60, 1))
    y = X[:, :5] @ random.normal(size=5) + random.normal(size=60)
    coefficients = follow("sparse-lm", X=X, y=y)["model"].coef_
    least = min(np.linalg.lstsq(X[:, chosen], y)[1][0] for chosen in itertools.combinations(range(10), 3))
    assert ((X @ coefficients - y) ** 2).sum() == pytest.approx(least, rel=1e-5)


def test_pypsa():
    import pypsa

    demand, capacity = [30, 80, 130], 60
    units = {
        "coal": (10, 0.05, 200),
        "gas": (20, 0.02, 80),
        "oil": (25, 0.1, 30),
    }  # linear, quadratic and standby costs
    network = pypsa.Network()
    network.set_snapshots(range(len(demand)))
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=pd.Series(demand, network.snapshots))
    for name, (linear, quadratic, standby) in units.items():
        costs = {"marginal_cost": linear, "marginal_cost_quadratic": quadratic, "stand_by_cost": standby}
        network.add("Generator", name, bus="town", p_nom=capacity, committable=True, **costs)
    follow("PyPSA and linopy", network=network)

    def cost_of(running, load):
        """Bisects on the price at which the units that run meet the load."""
        linear, quadratic, standby = np.array(running).T
        low, high = 0.0, 1e3
        for _ in range(100):
            price = (low + high) / 2
            output = np.clip((price - linear) / (2 * quadratic), 0, capacity)
            low, high = (price, high) if output.sum() < load else (low, price)
        return standby.sum() + linear @ output + quadratic @ output**2 if capacity * len(running) >= load else np.inf

    choices = [running for count in (1, 2, 3) for running in itertools.combinations(units.values(), count)]
    assert network.model.solver_name == "scipcc"
    assert network.objective == pytest.approx(
        sum(min(cost_of(running, load) for running in choices) for load in demand)
    )

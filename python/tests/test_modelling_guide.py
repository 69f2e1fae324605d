"""The models of the modelling guide run as they are written, reach the methods that it names, and keep SCIP's optimum."""

import re

import numpy as np
import pyscipopt
import pytest
from conftest import ROOT

START, *MODELS = re.findall(r"```python\n(.*?)```", (ROOT / "docs/modelling.md").read_text(), re.DOTALL)

# The method that the guide names for each model, in its order.
METHODS = {
    "siting": "concavetree",
    "covering": "concaverestated",
    "stock": "concavehull",
    "reliability": "concaveinner",
    "risk": "concavetree",
    "subset": "concavetree",
    "spending": None,
    "table": "concavetree",
}


def draw_data():
    random = np.random.default_rng(1)
    sizes = {"sites": 12, "points": 30, "kinds": 4, "targets": 5, "stages": 5, "items": 12, "features": 8, "weeks": 10}
    return sizes | {
        "reach": random.random((30, 12)) ** 3,
        "is_near": (random.random((30, 12)) < 0.35).astype(float),
        "demand": random.integers(1, 10, 30),
        "stock": random.integers(1, 3, 4),
        "effect": random.random((4, 5)),
        "worth": random.integers(1, 10, 5),
        "price": random.integers(1, 6, 5),
        "failure": random.uniform(0.1, 0.4, 5).tolist(),
        "capacity": np.full(3, 30),
        "mean": random.uniform(1, 9, (3, 12)),
        "variance": random.uniform(1, 9, (3, 12)),
        "profit": random.integers(1, 20, 12),
        "samples": random.normal(size=(20, 8)),
        "response": random.normal(size=20),
        "season": random.uniform(1, 2, 10),
    }


def solve_alone(code):
    found = draw_data() | {"scip": pyscipopt, "model": pyscipopt.Model()}
    exec(code, found)  # noqa: S102
    found["model"].optimize()
    return found["model"].getObjVal()


def enumerate_table_model():
    data = draw_data()
    plans = np.array([plan for plan in np.ndindex((2,) * data["sites"]) if sum(plan) <= 3])
    served = np.interp(plans @ data["reach"].T, [0, 0.5, 1, 3], [0, 0.5, 0.8, 1])
    return (served @ data["demand"]).max()


@pytest.mark.parametrize(("name", "code"), list(zip(METHODS, MODELS, strict=True)), ids=list(METHODS))
def test_a_model_of_the_guide(package, name, code):
    found = draw_data()
    exec(START + code, found)  # noqa: S102
    model = found["model"]
    report = found["scipcc"].inspect(model)
    assert report.terms > 0
    assert METHODS[name] in (None, report.expected_method)
    model.optimize()
    optimum = enumerate_table_model() if name == "table" else solve_alone(code)
    assert model.getObjVal() == pytest.approx(optimum, rel=1e-5)

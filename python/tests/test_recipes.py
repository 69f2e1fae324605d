"""The recipes of the manual run as they are written, and give the answers of enumeration."""

import itertools
import re

import matplotlib
import numpy as np
import pytest
from conftest import ROOT


def test_the_recipes(package, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    found = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.DOTALL):
        exec(code, found)  # noqa: S102

    reach, price = found["reach"], found["price"]
    plans = [
        list(plan)
        for count in range(9)
        for plan in itertools.combinations(range(20), count)
        if price[list(plan)].sum() <= 21
    ]
    worths = np.array([(1 - np.exp(-reach[:, plan].sum(axis=1))).sum() for plan in plans])
    costs = np.array([price[plan].sum() for plan in plans])
    best = np.where(costs <= 20, worths, 0).argmax()
    lacks_first = np.array([plans[best][0] not in plan for plan in plans])
    assert np.sort(price)[:9].sum() > 21, "the plans must be all that the budget allows"

    assert found["base"] == pytest.approx(worths[best]) == found["model"].getObjVal()
    assert found["slack"] == pytest.approx(20 - costs[best])
    assert found["loss"] == pytest.approx(worths[best] - worths[(costs <= 20) & lacks_first].max())
    assert found["worth_of_one_more"] == pytest.approx(worths.max() - worths[best], abs=1e-6)
    assert found["values"][:5] == pytest.approx([worths[costs <= budget].max() for budget in range(0, 21, 5)], abs=1e-6)
    assert (tmp_path / "budgets.png").stat().st_size > 0
    least_missed = min(10 - len(plan) + (0 not in plan) for plan, cost in zip(plans, costs, strict=True) if cost <= 20)
    assert sum(found["missed"].values()) == pytest.approx(least_missed)
    assert "scipcc: " in capsys.readouterr().out

"""Cuts without a model."""

import itertools

import numpy as np
import pytest


def test_cuts_hold_at_every_integer_point_and_are_tight_at_one(package):
    random, families = np.random.default_rng(1), set()
    table = package.Table([-40, 0, 2, 40], [-80, 0, 2, 9])
    curves = {"-exp(-z / 4)": lambda z: -np.exp(-z / 4), table: lambda z: np.interp(z, table.z, table.values)}
    for f, function in list(curves.items()) * 60:
        a, lower = random.uniform(-2, 3, 4), random.integers(-1, 2, 4)
        upper = lower + random.integers(0, 4, 4)
        cut = package.separate(f, a, random.uniform(lower, upper), lower, upper)
        points = np.array(list(itertools.product(*map(range, lower, upper + 1))))
        slack = cut.constant + points @ cut.coefficients - function(points @ a)
        assert slack.min() == pytest.approx(0, abs=1e-9)
        families.add(cut.family)
    assert families == {"single_phase", "two_phase_1", "two_phase_2"}


def test_a_fractional_point_is_cut_off(package):
    a, point = np.array([1.0, 2.0, 3.0]), np.array([0, 0, 0.5])
    cut = package.separate("sqrt(z)", a, point)
    assert cut.constant + cut.coefficients @ point < np.sqrt(a @ point) - 0.1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"f": "log(z)"}, "^f: it is not finite"),
        ({"f": "log(z"}, "^f"),
        ({"a": [[1, 2]]}, "^a must"),
        ({"a": [1, np.nan]}, "^a"),
        ({"point": [0.5]}, "^point must"),
        ({"point": [0.5, np.inf]}, "^point"),
        ({"lower": [0, 0, 0]}, "^lower must"),
        ({"lower": 2}, "lower"),
    ],
)
def test_an_error_names_its_cause(package, change, cause):
    with pytest.raises(ValueError, match=cause):
        package.separate(**{"f": "sqrt(z)", "a": [1, 2], "point": [0.5, 0.5]} | change)

"""Explain a response by the best 6 of 50 correlated features, in least squares."""

import cvxpy as cp
import numpy as np
import scipcc.cvxpy  # noqa: F401

ROWS, FEATURES, KEPT = 200, 50, 6
LARGEST = 10  # of a coefficient

random = np.random.default_rng(1)
features = random.normal(size=(ROWS, FEATURES)) + 0.7 * random.normal(size=(ROWS, 1))
response = features[:, ::6] @ random.uniform(0.3, 1, 9) + random.normal(size=ROWS)

weights, is_used = cp.Variable(FEATURES), cp.Variable(FEATURES, boolean=True)
rules = [weights <= LARGEST * is_used, weights >= -LARGEST * is_used, cp.sum(is_used) <= KEPT]
problem = cp.Problem(cp.Minimize(cp.sum_squares(features @ weights - response)), rules)
problem.solve(solver="SCIPCC")

print("Features", np.flatnonzero(is_used.value).tolist())
print(f"{problem.status}: {problem.value:.2f} is the sum of the squared residuals")

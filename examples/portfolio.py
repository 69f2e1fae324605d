"""Buy 40 whole lots from 30 funds whose returns are correlated.
Maximise the mean return less a multiple of its variance."""

import cvxpy as cp
import numpy as np
import scipcc.cvxpy  # noqa: F401

random = np.random.default_rng(1)
exposure = random.normal(0, 0.1, (30, 4))
covariance = exposure @ exposure.T + np.diag(random.uniform(0.01, 0.04, 30))
mean = random.uniform(0.02, 0.1, 30)

lots = cp.Variable(30, integer=True, bounds=[0, 10])
problem = cp.Problem(cp.Maximize(mean @ lots - 0.3 * cp.quad_form(lots, covariance)), [cp.sum(lots) == 40])
problem.solve(method="scipcc")

print("Lots by fund:", lots.value.astype(int).tolist())
print(f"{problem.status}: the return less the risk is {problem.value:.4f}")

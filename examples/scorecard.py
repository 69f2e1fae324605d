"""Learn a checklist that predicts late payment: at most 4 of 15 warning signs, each worth a few whole points.
This is logistic regression with sparse integer coefficients."""

import cvxpy as cp
import numpy as np
import scipcc.cvxpy  # noqa: F401

random = np.random.default_rng(1)
signs = random.random((600, 15)) < 0.3
is_late = signs @ random.normal(0, 1.5, 15) + random.logistic(size=600) > 0.5

points = cp.Variable(15, integer=True, bounds=[-4, 4])
base = cp.Variable(integer=True, bounds=[-10, 10])
used = cp.Variable(15, boolean=True)
loss = cp.mean(cp.logistic(cp.multiply(np.where(is_late, -1, 1), signs @ points + base)))
problem = cp.Problem(cp.Minimize(loss), [points <= 4 * used, points >= -4 * used, cp.sum(used) <= 4])
problem.solve(method="scipcc")

print(f"Start at {base.value:.0f}")
for sign in np.flatnonzero(points.value):
    print(f"Sign {sign}: {points.value[sign]:+.0f}")
print(f"{problem.status}: the mean logistic loss is {problem.value:.4f}")

"""Place 8 sensors on 60 masts. Each detects a leak with a probability that falls with distance.
Maximise the expected number of the 200 valves at which a leak is detected."""

import cvxpy as cp
import numpy as np
import scipcc.cvxpy  # noqa: F401

random = np.random.default_rng(1)
masts, valves = random.random((60, 2)), random.random((200, 1, 2))
misses = 1 - 0.95 * np.exp(-30 * ((valves - masts) ** 2).sum(axis=2))

placed = cp.Variable(60, boolean=True)
problem = cp.Problem(cp.Maximize(cp.sum(1 - cp.exp(np.log(misses) @ placed))), [cp.sum(placed) <= 8])
problem.solve(method="scipcc")

print("Sensors on the masts", np.flatnonzero(placed.value).tolist())
print(f"{problem.status}: {problem.value:.2f} valves are covered on average")

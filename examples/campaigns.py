"""Buy spots in 12 channels to reach 40 audiences, whose response is a measured table. List the five best plans.
The terms come from arrays, which builds no expressions."""

import numpy as np
import pyscipopt
import scipcc

random = np.random.default_rng(1)
contacts, price, size = random.random((40, 12)) ** 3, random.integers(3, 9, 12), random.uniform(1, 5, 40)
response = scipcc.Table([0, 1, 2, 4, 8, 30], [0, 0.3, 0.5, 0.7, 0.8, 0.8])

model = pyscipopt.Model()
spots = model.addMatrixVar(12, name="spots", vtype="I", ub=3)
model.addCons(price @ spots <= 50)
reached = scipcc.add_terms(model, response, contacts, spots)
model.setObjective(size @ reached, "maximize")

plans = scipcc.best_solutions(model, 5)
for plan in plans:
    print(f"{plan.objective:.2f} with the spots", plan[spots].astype(int))
print(f"optimal: {plans[0].objective:.2f} people respond")

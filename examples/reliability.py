"""A pipeline works if each of its stations has a working pump.
Choose spare pumps of two makes, within a budget, so that it is most likely to work."""

import math
import random

import scipcc
from pyscipopt import Model, exp, quicksum

random.seed(1)
stations, makes = range(1, 13), ["basic", "sturdy"]
failure = {(s, make): random.uniform(0.1, 0.3) / (1 if make == "basic" else 3) for s in stations for make in makes}
cost = {(s, make): random.randint(3, 6) * (1 if make == "basic" else 2) for s, make in failure}

model = Model()
scipcc.include(model)
pumps = {pair: model.addVar(vtype="I", ub=5) for pair in failure}
model.addCons(quicksum(cost[pair] * pumps[pair] for pair in pumps) <= 170)
all_fail = [exp(quicksum(math.log(failure[s, make]) * pumps[s, make] for make in makes)) for s in stations]
works = model.addVar()
model.addCons(works <= math.prod(1 - chance for chance in all_fail))
model.setObjective(works, "maximize")
model.hideOutput()
model.optimize()

for s in stations:
    print(f"Station {s}:", " and ".join(f"{round(model.getVal(pumps[s, make]))} {make}" for make in makes))
print(f"{model.getStatus()}: the pipeline works with probability {model.getObjVal():.4f}")

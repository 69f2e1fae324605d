"""Supply shops from warehouses, whose safety stock grows with the root of the variance that they serve.
Pooling saves stock and costs transport, so the cost is concave."""

import math
import random

import scipcc
from pyscipopt import Model, quicksum, sqrt

random.seed(1)
warehouses = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(10)]
shops = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(30)]
variance = {shop: random.uniform(50, 400) for shop in shops}

model = Model()
scipcc.include(model)
supplies = {(w, shop): model.addVar(vtype="B", obj=math.dist(w, shop)) for w in warehouses for shop in shops}
for shop in shops:
    model.addCons(quicksum(supplies[w, shop] for w in warehouses) == 1)
for w in warehouses:
    stock = model.addVar(obj=1.5)
    model.addCons(stock >= 1.64 * sqrt(quicksum(variance[shop] * supplies[w, shop] for shop in shops)))
model.hideOutput()
model.optimize()

for w in warehouses:
    if served := sum(round(model.getVal(supplies[w, shop])) for shop in shops):
        print(f"The warehouse at ({w[0]:.0f}, {w[1]:.0f}) supplies {served} shops")
print(f"{model.getStatus()}: stock and transport cost {model.getObjVal():.2f}")

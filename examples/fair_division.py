"""Share an estate among heirs, who each put their own price on every item.
Maximising the product of their shares (Nash welfare) is efficient and nearly free of envy."""

import random

import scipcc
from pyscipopt import Model, quickprod, quicksum

random.seed(1)
heirs, items = ["North", "East", "South", "West", "Centre"], range(1, 26)
price = {(heir, item): random.randint(1, 40) for heir in heirs for item in items}

model = Model()
scipcc.include(model)
gets = {pair: model.addVar(vtype="B") for pair in price}
for item in items:
    model.addCons(quicksum(gets[heir, item] for heir in heirs) == 1)
share = {heir: model.addVar() for heir in heirs}
for heir in heirs:
    model.addCons(share[heir] == quicksum(price[heir, item] * gets[heir, item] for item in items))
welfare = model.addVar()
model.addCons(welfare <= quickprod(share.values()))
model.setObjective(welfare, "maximize")
model.hideOutput()
model.optimize()

for heir in heirs:
    received = [item for item in items if model.getVal(gets[heir, item]) > 0.5]
    print(f"{heir} gets the items {received}, worth {model.getVal(share[heir]):.0f}")
print(f"{model.getStatus()}: the geometric mean share is {model.getObjVal() ** (1 / len(heirs)):.2f}")

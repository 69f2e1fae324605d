"""Send crews to wildfires. Each crew contains its fire with some probability, independently of the others.
Minimising the expected loss is the weapon-target assignment problem."""

import math
import random

import pyomo.environ as pyo
import scipcc.pyomo  # noqa: F401

random.seed(1)
crews, fires = range(1, 25), range(1, 11)
at_risk = {fire: random.randint(50, 900) for fire in fires}
contains = {(crew, fire): random.uniform(0.1, 0.7) for crew in crews for fire in fires}

model = pyo.ConcreteModel()
model.sent = pyo.Var(crews, fires, domain=pyo.Binary)
model.one_fire = pyo.Constraint(crews, rule=lambda m, crew: sum(m.sent[crew, fire] for fire in fires) <= 1)
escapes = {fire: math.prod((1 - contains[crew, fire]) ** model.sent[crew, fire] for crew in crews) for fire in fires}
model.loss = pyo.Objective(expr=sum(at_risk[fire] * escapes[fire] for fire in fires))
result = pyo.SolverFactory("scipcc").solve(model)

for fire in fires:
    print(f"Fire {fire}, {at_risk[fire]} ha: crews", [crew for crew in crews if model.sent[crew, fire].value > 0.5])
print(f"{result.solver.termination_condition}: the expected loss is {pyo.value(model.loss):.2f} ha")

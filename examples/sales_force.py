"""Assign sales staff to tenders. The chance of winning one is S-shaped in the effort on it,
so it pays to give some tenders up."""

import random

import pyomo.environ as pyo
import scipcc.pyomo  # noqa: F401

random.seed(1)
staff, tenders = range(1, 19), range(1, 11)
worth = {tender: random.randint(10, 90) for tender in tenders}
hurdle = {tender: random.uniform(3, 6) for tender in tenders}
effort = {(person, tender): random.uniform(0.5, 2) for person in staff for tender in tenders}

model = pyo.ConcreteModel()
model.on = pyo.Var(staff, tenders, domain=pyo.Binary)
model.one_tender = pyo.Constraint(staff, rule=lambda m, person: sum(m.on[person, t] for t in tenders) <= 1)
wins = {t: 1 / (1 + pyo.exp(hurdle[t] - sum(effort[p, t] * model.on[p, t] for p in staff))) for t in tenders}
model.revenue = pyo.Objective(expr=sum(worth[t] * wins[t] for t in tenders), sense=pyo.maximize)
result = pyo.SolverFactory("scipcc").solve(model)

for t in tenders:
    team = [person for person in staff if model.on[person, t].value > 0.5]
    print(f"Tender {t}, worth {worth[t]}: staff {team}, won with probability {pyo.value(wins[t]):.2f}")
print(f"{result.solver.termination_condition}: the expected revenue is {pyo.value(model.revenue):.2f}")

"""Spread a budget over 3 channels and 12 weeks. A share of each week's advertising carries over into the next, its effect
saturates, and a channel that is on air needs a least spend. Maximise the extra sales."""

import numpy as np
import pyscipopt
import scipcc

WEEKS, BUDGET, LEAST, MOST = 12, 900, 30, 150
CHANNELS = {  # the share that carries over, the stock that has half of the full effect, and that effect
    "television": (0.7, 140, 380),
    "radio": (0.4, 70, 160),
    "search": (0.2, 50, 190),
}
season = 1 + 0.3 * np.sin(np.arange(WEEKS) / 2)

model = pyscipopt.Model()
model.hideOutput()
scipcc.include(model)
spend = {}
for channel, (carried, half, effect) in CHANNELS.items():
    before = pyscipopt.Expr()
    for week in range(WEEKS):
        spend[channel, week], on_air = model.addVar(ub=MOST), model.addVar(vtype="B")
        model.addCons(spend[channel, week] >= LEAST * on_air)
        model.addCons(spend[channel, week] <= MOST * on_air)
        stock = model.addVar()
        model.addCons(stock == spend[channel, week] + carried * before)
        model.addCons(model.addVar(obj=effect * season[week]) <= stock / (stock + half))
        before = stock
model.addCons(pyscipopt.quicksum(spend.values()) <= BUDGET)
model.setMaximize()
model.optimize()

for channel in CHANNELS:
    print(f"{channel:10}", *(f"{model.getVal(spend[channel, week]):4.0f}" for week in range(WEEKS)))
print(f"{model.getStatus()}: {model.getObjVal():.1f} extra sales")

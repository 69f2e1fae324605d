"""Use the paper's cuts in another solver. Choose 4 of 20 projects for the best expected utility over 15 scenarios.
HiGHS solves the linear models, and scipcc.separate cuts off what they promise in excess of the utility."""

import highspy
import numpy as np
import scipcc

UTILITY = "1 - exp(-z)"
returns = np.random.default_rng(1).random((15, 20)) ** 4

highs = highspy.Highs()
highs.silent()
chosen = highs.addVariables(20, lb=0, ub=1)
utility = highs.addVariables(15, lb=0, ub=1)
highs.addConstr(chosen.sum() <= 4)


def cut_until_exact() -> float:
    while True:
        highs.maximize(utility.sum() / len(returns))
        value, point, promised = highs.getObjectiveValue(), highs.vals(chosen), highs.vals(utility)
        cuts = [scipcc.separate(UTILITY, scenario, point) for scenario in returns]
        violated = [j for j, cut in enumerate(cuts) if promised[j] > cut.constant + cut.coefficients @ point + 1e-6]
        if not violated:
            return float(value)
        for j in violated:
            columns = [variable.index for variable in (utility[j], *chosen)]
            highs.addRow(-highs.inf, cuts[j].constant, len(columns), columns, [1, *-cuts[j].coefficients])


print(f"The cuts bound the LP at {cut_until_exact():.4f}")
highs.setInteger(chosen)
best = cut_until_exact()
print("Projects", np.flatnonzero(highs.vals(chosen) > 0.5).tolist())
print(f"optimal: {best:.4f} is the expected utility")

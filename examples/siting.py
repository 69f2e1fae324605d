"""Open 15 of 150 charging stations for 1,500 neighbourhoods. A driver uses each open station in reach with a chance
that falls with distance. Maximise the drivers who use any. The same program takes 200,000 points, if given a time limit."""

import numpy as np
import pyscipopt
import scipcc
from scipy.spatial import KDTree

POINTS, SITES, OPENED = 1500, 150, 15
RADIUS = np.sqrt(10 / SITES / np.pi)  # which has about ten sites in reach

random = np.random.default_rng(1)
homes, sites = KDTree(random.random((POINTS, 2))), KDTree(random.random((SITES, 2)))
drivers = random.integers(1, 100, POINTS)
appeal = homes.sparse_distance_matrix(sites, RADIUS, output_type="coo_matrix")
appeal.data = -np.log1p(-0.9 * (1 - appeal.data / RADIUS))

model = pyscipopt.Model()
model.hideOutput()
is_open = model.addMatrixVar(SITES, vtype="B")
model.addCons(is_open.sum() <= OPENED)
served = scipcc.add_terms(model, "1 - exp(-z)", appeal, is_open)
model.setObjective((drivers * served).sum(), "maximize")
model.optimize()

print("Stations at the sites", np.flatnonzero(model.getVal(is_open) > 0.5).tolist())
print(f"{model.getStatus()}: {model.getObjVal():.1f} of {drivers.sum()} drivers are served")

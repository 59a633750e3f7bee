"""Print the rows of validation/reference/warm1_super_droplets.csv. Each takes some minutes.

Words on the command line choose the rows by their names.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from validation.reference import read_reference
from validation.shipway_hill_2012 import Warm1
from validation.super_droplets.column import Setup, run

for row in read_reference("warm1_super_droplets.csv"):
    if row["name"] in (sys.argv[1:] or [row["name"]]):
        given = {name: row[name].item() for name in row.dtype.names if name in Setup._fields}
        results = np.array([run(Setup(**given, seed=seed)) for seed in range(row["seeds"])])
        spread = results[:, Warm1._fields.index("rain")].std(ddof=1)
        figures = (f"{value:.4g}" for value in (*results.mean(axis=0), spread))
        print(row["name"], *given.values(), row["seeds"], *figures, sep=",", flush=True)

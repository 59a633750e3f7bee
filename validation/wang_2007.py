"""Tables 3 to 6 of Wang et al. (2007)."""

import numpy as np

from validation.hall_box import moments
from validation.reference import read_reference
from validation.runs import run_despite_warnings

SOLVERS = ("bimgq", "ldm", "bott_exponential", "berry_reinhardt")
KERNELS = ("hall_bott", "long_bott")


def wang_errors(kernel, solver, minutes=60):
    """Relative differences (time, order) of M0, M2 and M3 from a column of Wang's tables."""
    settings = {
        "grid.bins_per_doubling": 16,
        "run.dt": 1,
        "run.t_end": 60 * minutes,
        "run.output_interval": 600,
        "coagulation.kernel": kernel,
        "coagulation.solver": solver,
        "coagulation.time_scheme": "euler",
    }
    found = moments(run_despite_warnings("hall_box", settings))[1:] * [1e-6, 1e6, 1e12]
    table = read_reference("wang_2007_moments.csv")
    rows = table[(table["kernel"] == kernel) & (table["solver"] == solver)][: len(found)]
    return found / np.column_stack([rows["M0"], rows["M2"], rows["M3"]]) - 1.0

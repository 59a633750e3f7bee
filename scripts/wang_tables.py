"""Reproduce Tables 3-6 of Wang et al. (2007). It takes about ten minutes.

Arguments, if any, name the solvers to run.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from validation.wang_2007 import KERNELS, SOLVERS, wang_errors

print("worst difference of M0, M2, M3 from the tables, in %")
failed = False
for solver in sys.argv[1:] or SOLVERS:
    for kernel in KERNELS:
        worst = 100 * abs(wang_errors(kernel, solver)).max(axis=0)
        print(f"{solver:17} {kernel:10} {worst.round(3)}", flush=True)
        # Berry and Reinhardt's result depends on where their points lie against Long's jump.
        failed |= worst.max() > 0.5 and (solver, kernel) != ("berry_reinhardt", "long_bott")
sys.exit(int(failed))

"""Count the vector and the scalar arithmetic in the machine code of the hot kernels.

For AVX2 on a newer processor, set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES=+avx2,+fma.
"""

import os
import re
import tempfile

# x86's packed arithmetic, and Arm's.
VECTOR = r"\bv?(?:fmadd\d+|mul|add)p[sd]\b|\b(?:fmla|fmul|fadd)\b.*\.[24][sd]"
SCALAR = r"\bv?(?:fmadd\d+|mul|add)s[sd]\b|\b(?:fmadd|fmul|fadd)\s+[sd]\d"

with tempfile.TemporaryDirectory() as folder:
    os.environ["PARCELBIN_CACHE_DIR"] = folder  # as cached code cannot be inspected
    import parcelbin
    from parcelbin.processes.collisions.breakup.kernel import break_up
    from parcelbin.processes.collisions.log_parabola.cells import coagulate
    from parcelbin.processes.condensation.kernel import condense

    for name in "breakup_box", "activation_parcel":
        model = parcelbin.Microphysics(parcelbin.load_case(name))
        model.step(model.initial_state(), 1.0)
    for kernel in coagulate, break_up, condense:
        code = kernel.inspect_asm(kernel.signatures[0])
        vector, scalar = (len(re.findall(kind, code)) for kind in (VECTOR, SCALAR))
        print(f"{kernel.__name__}: {vector} vector and {scalar} scalar sums and products")

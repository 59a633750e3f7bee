"""The log-parabola solver: two moments per bin, and a number density exp(a z + b z^2) within it.

z runs from -1/2 to 1/2 across a bin in the logarithm of mass. The density is held at five
Gauss-Lobatto nodes, and the kernel times the two densities is a polynomial on those nodes. Its
integrals over a pair of bins, and over the part whose products pass the next edge, are then
weighted sums. Where one drop is far smaller than the other, the integrand is nearly linear in the
small mass, and two nodes stand in for that bin's five. For a remote pair, whose small drop is under
a thousandth of the other's bin, two nodes serve the large bin too.

It steps one cell at a time, with its bins in the lanes. So each cell sums over its own occupied
bins, and takes its own sub-steps.
"""

from parcelbin.processes.collisions.log_parabola import cells, tables
from parcelbin.processes.collisions.published.contract import Solver

SOLVER = Solver(
    None,
    tables.kernel_masses,
    tables.build_tables,
    prepare_kernel=tables.pack_kernel,
    coagulate=cells.coagulate,
)

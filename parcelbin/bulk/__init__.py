"""Collision rates of two-moment bulk schemes: Seifert, Blahak and Buhr (2014).

The names in `__all__` are public. The modules are the package's own.
"""

from parcelbin.bulk.comparison import compare_methods
from parcelbin.bulk.rates import bin_rates, collision_rates
from parcelbin.bulk.species import SPECIES, Species

__all__ = ["SPECIES", "Species", "bin_rates", "collision_rates", "compare_methods"]

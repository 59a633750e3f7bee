"""The pairs and sizes on which the rates of Seifert et al. (2014) are compared."""

import numpy as np

from parcelbin.bulk.comparison import COLLECTED_RADII, COLLECTOR_RADII

# Seifert et al. (2014) name the first four of their seven pairs. The rest also hold rain or snow.
SEIFERT_PAIRS = [
    ("graupel", "rain"),
    ("snow", "rain"),
    ("hail", "snow"),
    ("cloud_ice", "snow"),
    ("hail", "rain"),
    ("cloud_ice", "rain"),
    ("graupel", "snow"),
]
SEIFERT_RADII = np.array(COLLECTOR_RADII), np.geomspace(*COLLECTED_RADII, 43)

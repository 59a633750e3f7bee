"""Physical constants, in SI units, and the array types that all layers share."""

import math
import sys
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

LARGEST = sys.float_info.max

GRAVITY = 9.80665  # m s-2
BOLTZMANN = 1.380649e-23  # J K-1
DRY_AIR_GAS_CONSTANT = 287.05  # J kg-1 K-1
VAPOUR_GAS_CONSTANT = 461.5  # J kg-1 K-1
MOLAR_MASS_RATIO = DRY_AIR_GAS_CONSTANT / VAPOUR_GAS_CONSTANT  # water over dry air
HEAT_CAPACITY = 1005.0  # J kg-1 K-1, of dry air at constant pressure
VAPOUR_HEAT_CAPACITY = 1850.0  # J kg-1 K-1
WATER_HEAT_CAPACITY = 4220.0  # J kg-1 K-1, at 0 C
ICE_HEAT_CAPACITY = 2000.0  # J kg-1 K-1, at -15 C
FUSION_HEAT = 3.337e5  # J kg-1, at 0 C
WATER_DENSITY = 1000.0  # kg m-3
ICE_DENSITY = 917.0  # kg m-3
MELTING_POINT = 273.15  # K
STANDARD_PRESSURE = 101325.0  # Pa
REFERENCE_PRESSURE = 100000.0  # Pa, of potential temperature

SPHERE = 4.0 * math.pi / 3.0  # volume over radius cubed
WATER_SPHERE = SPHERE * WATER_DENSITY  # mass over radius cubed

# The range of the saturation vapour pressure formula [K].
LOWEST_TEMPERATURE = 123.0
HIGHEST_TEMPERATURE = 332.0

# A bin with fewer particles per kg of air (about one in a thousand cubic kilometres) keeps them
# and takes part in no process. Numerical tails would otherwise fill every bin of every cell.
TRACE_NUMBER = 1e-12
USUAL_TOLERANCE = 1e-3  # of `run.tolerance`, for which the limits on steps are stated
RAIN_RADIUS = 40e-6  # m, from which a drop counts as rain where no threshold is set
CLEAR_AIR = 1e-12  # kg kg-1 of liquid, below which a mean would describe numerical traces
NOTABLE_WATER = 1e-6  # kg kg-1 of a category, below which a run warns of nothing in it
OFF_GRID_SHARE = 1e-3  # of the mass: a run warns when more is beyond the grid's ends
FAR_ABOVE_FREEZING = 278.0  # K, where ice that cannot melt earns a warning

"""A layer's air as a row of lanes: its thickness, its `DragTerms` and its `Gas`."""

from parcelbin.physics.fall_speed import DragTerms, drag_terms
from parcelbin.physics.particle_motion import Gas, gas_of
from parcelbin.simd.compiler import inline
from parcelbin.simd.lanes import LaneArray, Lanes

THICKNESS, _KINEMATIC_VISCOSITY, _SLIP_LENGTH, _STOKES_FACTOR = range(4)
_LOG_DAVIES, _LOG_BOND, _LOG_PROPERTY = range(4, 7)
_TEMPERATURE, _VISCOSITY, _FREE_PATH, DENSITY, N_AIR_TERMS = range(7, 12)


@inline
def set_air(row: LaneArray, temperature: Lanes, pressure: Lanes, fixed_speeds: bool) -> float:
    """Fill all but the thickness, and return the Stokes diameter, which all layers share."""
    drag, gas = drag_terms(temperature, pressure, fixed_speeds), gas_of(temperature, pressure)
    row[_KINEMATIC_VISCOSITY], row[_SLIP_LENGTH] = drag.kinematic_viscosity, drag.slip_length
    row[_STOKES_FACTOR], row[_LOG_DAVIES] = drag.stokes_factor, drag.log_davies
    row[_LOG_BOND], row[_LOG_PROPERTY] = drag.log_bond, drag.log_property
    row[_TEMPERATURE], row[_VISCOSITY], row[_FREE_PATH], row[DENSITY] = gas
    return drag.stokes_diameter


@inline
def drag_in(row: LaneArray, stokes_diameter: float) -> DragTerms:
    return DragTerms(
        row[_KINEMATIC_VISCOSITY],
        row[_SLIP_LENGTH],
        stokes_diameter,
        row[_STOKES_FACTOR],
        row[_LOG_DAVIES],
        row[_LOG_BOND],
        row[_LOG_PROPERTY],
    )


@inline
def gas_in(row: LaneArray) -> Gas:
    return Gas(row[_TEMPERATURE], row[_VISCOSITY], row[_FREE_PATH], row[DENSITY])

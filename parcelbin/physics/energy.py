"""The energy that all changes of phase keep, per kg of dry air.

With a constant heat capacity and latent heats that vary with temperature, c_p T + L q is not kept.
This function of the state is: its differential is that of c_p dT + L_v dq_v - L_f dq_i, times
L_v(0 C)/L_v, but for a small heat capacity of the ice.
"""

from parcelbin.constants import HEAT_CAPACITY, MELTING_POINT
from parcelbin.physics.thermodynamics import LATENT_HEAT_SLOPE, latent_heat, sublimation_heat
from parcelbin.simd.compiler import formula
from parcelbin.simd.functions import log
from parcelbin.simd.lanes import Real

_LATENT_HEAT = latent_heat(MELTING_POINT)


@formula
def energy(temperature: Real, vapour: Real, ice: Real) -> Real:
    """[J kg-1], from zero for dry air or liquid water at 0 C."""
    relative = latent_heat(temperature) * (1.0 / _LATENT_HEAT)
    sensible = -HEAT_CAPACITY * _LATENT_HEAT / LATENT_HEAT_SLOPE * log(relative)
    return (
        sensible
        + _LATENT_HEAT * vapour
        - (sublimation_heat(temperature) / relative - _LATENT_HEAT) * ice
    )


@formula
def temperature_after(temperature: Real, vapour_change: Real, ice_before: Real, ice: Real) -> Real:
    """The temperature that keeps the energy when vapour and ice have changed."""
    wanted = energy(temperature, 0.0, ice_before) - _LATENT_HEAT * vapour_change
    capacity = (HEAT_CAPACITY - 2400.0 * ice) * _LATENT_HEAT / latent_heat(temperature)
    for _ in range(5):  # each pass leaves well under a hundredth of the error
        temperature = temperature + (wanted - energy(temperature, 0.0, ice)) / capacity
    return temperature

"""Signs that a run has left the range of a law of freezing, where that matters to its ice."""

from collections.abc import Iterator

from parcelbin.constants import MELTING_POINT, NOTABLE_WATER, Array
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.outputs import Snapshot
from parcelbin.physics import nucleation
from parcelbin.physics.thermodynamics import saturation_ratio_of_water_to_ice

RANGES = {
    "meyers": nucleation.MEYERS_RANGE,
    "demott": nucleation.DEMOTT_RANGE,
    "niemand": nucleation.NIEMAND_RANGE,
}
_HOMOGENEOUS_FREEZING = 235.0  # K
_MANY_CRYSTALS = 3e7  # m-3
_HAZE_FREEZES = 0.31  # water activity over that of ice, at which it does within seconds


def water_of(now: Snapshot, category: int) -> Array:
    """The water of a category [kg kg-1], by level."""
    return now.component_mass[:, category, 0].sum(axis=1)


def _over_ice(now: Snapshot) -> Array:
    return saturation_ratio_of_water_to_ice(now.state.temperature[:, 0])


def unfrozen_water(now: Snapshot, remedy: str) -> Iterator[str]:
    """Warn of water that should freeze, in a run without homogeneous freezing."""
    is_cold = now.state.temperature[:, 0] < _HOMOGENEOUS_FREEZING
    if not is_cold.any():
        return
    if (is_cold & (water_of(now, LIQUID) > NOTABLE_WATER)).any():
        yield f"there is liquid below {_HOMOGENEOUS_FREEZING:g} K. {remedy}"
    is_ready = 1.0 + now.supersaturation - 1.0 / _over_ice(now) > _HAZE_FREEZES
    if (is_cold & is_ready & (now.supersaturation < 0.0)).any() and now.case.modes:
        yield f"the haze is moist enough to freeze, and does not. {remedy}"


def lagging_haze(now: Snapshot) -> Iterator[str]:
    """Warn of a parcel whose haze freezes too fast to be in equilibrium."""
    state = now.state
    crystals = now.number[:, ICE].sum() * state.dry_air_density.item()
    is_cirrus = state.peak_supersaturation.item() < 0.0 and now.case.groups["ice"].is_empty
    if is_cirrus and crystals > _MANY_CRYSTALS:
        yield (
            "the haze has frozen faster than its largest particles can swell. Taking it as in "
            "equilibrium then gives too few crystals, by 1.5 times or more. Set freezing.haze = "
            "'kinetic'."
        )


def beyond_nuclei(now: Snapshot, scheme: str) -> Iterator[str]:
    temperature, crystals = now.state.temperature[:, 0], now.number[:, ICE:].sum(axis=(1, 2))
    is_cloudy, (_, warmest) = water_of(now, LIQUID) > NOTABLE_WATER, RANGES[scheme]
    is_supercooled = is_cloudy & (temperature < MELTING_POINT)
    lacks_ice = now.time >= now.case.run.t_end and is_supercooled.any() and not crystals.any()
    if lacks_ice and temperature[is_supercooled].min() >= warmest:
        yield (
            f"the cloud is supercooled but has no ice, as '{scheme}' makes none above "
            f"{warmest - MELTING_POINT:g} C. For biological nuclei, add an &ice spectrum."
        )
    if scheme == "meyers":
        excess = (1.0 + now.supersaturation) * _over_ice(now) - 1.0
        is_beyond = (excess > nucleation.MEYERS_HIGHEST_EXCESS) & (temperature > RANGES[scheme][0])
        if (is_beyond & is_cloudy & (now.state.used_nuclei[:, 0] > 0.5 * crystals)).any():
            yield (
                "most crystals of a cloud come from the nuclei of Meyers et al., beyond the 25 % "
                "over ice saturation where their data end. The number is held at 13 per litre. "
                "For so cold a cloud, add dust and set freezing.nucleation = 'niemand'."
            )
    if scheme == "niemand":
        row = now.case.properties.index("dust_surface")
        dry = now.state["aerosol_properties"][row, :, :, 0].sum(axis=0)
        wet = now.state["properties"][:, row, :, :, 0].sum(axis=(0, 1))
        is_cold = is_cloudy & (temperature < warmest)
        if dry[is_cold].sum() > wet[is_cold].sum():
            yield (
                "most of the dust's surface in the cloud is outside the droplets, and so freezes "
                "none. If the dust is coated, give it a kappa above 0."
            )

"""The parcel, and the outputs that it alone has."""

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.outputs import Constant, Series, Snapshot
from parcelbin.diagnostics.activation import CCN_SUPERSATURATIONS, ccn_spectrum
from parcelbin.drivers.contract import Driver
from parcelbin.drivers.parcel import driver, settings
from parcelbin.physics.thermodynamics import dry_air_density


def _has_aerosol(case: Case) -> bool:
    return bool(case.modes)


def _ccn_number(case: Case) -> Array:
    air = case.initial_air(np.zeros(1))
    return np.asarray(ccn_spectrum(case.modes, air.temperature.item()) / dry_air_density(*air))


def _activated(now: Snapshot) -> tuple[Array, Array]:
    """The number of each mode, and its share."""
    everyone = now.motion.by_mode(now.motion.start.aerosol_number)
    activated = np.maximum(everyone - now.motion.by_mode(now.state.aerosol_number), 0.0)
    return activated, activated / np.maximum(everyone, 1e-30)


_OUTPUTS = (
    Series(
        "parcel_height",
        "time",
        "m",
        "height of the parcel above its start",
        lambda now: now.motion.height,
    ),
    Series(
        "updraft",
        "time",
        "m s-1",
        "vertical speed of the parcel",
        lambda now: now.motion.speed,
        standard_name="upward_air_velocity",
    ),
    Series(
        "parcel_radius",
        "time",
        "m",
        "radius of the bubble or jet",
        lambda now: now.motion.radius,
        when=lambda case: case.groups["parcel"].entrainment in driver.ENTRAINMENT,
    ),
    Constant(
        "ccn_supersaturation",
        "ccn_supersaturation",
        "1",
        "supersaturation of the CCN spectrum",
        lambda case: CCN_SUPERSATURATIONS,
        when=_has_aerosol,
    ),
    Constant(
        "ccn_number",
        "ccn_supersaturation",
        "kg-1",
        "starting particles that activate in equilibrium",
        _ccn_number,
        when=_has_aerosol,
    ),
    Series(
        "activated_number",
        "time mode",
        "kg-1",
        "particles that have left the aerosol mode",
        lambda now: now.once(_activated)[0],
        when=_has_aerosol,
    ),
    Series(
        "activated_fraction",
        "time mode",
        "1",
        "share of the aerosol mode that has left it",
        lambda now: now.once(_activated)[1],
        when=_has_aerosol,
    ),
)
DRIVER = Driver(
    driver.Parcel, (settings.Parcel, settings.Environment), _OUTPUTS, driver.AT_CLOUD_BASE
)

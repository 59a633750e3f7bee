"""Drops and ice leave a well-mixed parcel at the rate of their speed over its depth."""

import numpy as np

from parcelbin.constants import WATER_SPHERE
from parcelbin.core.categories import LIQUID
from parcelbin.drivers.contract import Cloud
from parcelbin.particles.populations import (
    populations,
)
from parcelbin.particles.state_geometry import frozen_geometry_in
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.simd.functions import ratio

LONGEST_FALL = 5.0  # s, in one call of the microphysics


def fall_out(cloud: Cloud, time_over_depth: float) -> None:
    case, _, state, budget = cloud
    drag = drag_terms(state.temperature, state.pressure, case.groups["liquid"].has_fixed_speeds)
    for number, mass, properties, frozen_properties, category, _ in populations(state):
        if category is None:
            continue
        if category == LIQUID:
            speed = fall_speed(np.cbrt(ratio(mass.sum(axis=0), WATER_SPHERE * number)), drag)
        else:
            speed = frozen_geometry_in(case, state, category).speed
        kept = np.exp(-speed * time_over_depth)
        state.deposited_mass[category] += ((1.0 - kept) * mass).sum(axis=(1, 2))
        if properties.size:
            budget.enter("properties", (kept - 1.0) * properties)
        for values in (number, mass, properties, frozen_properties):
            values *= kept

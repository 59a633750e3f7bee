"""Drops and ice leave a well-mixed parcel at the rate of their speed over its depth."""

import numpy as np

from parcelbin.constants import WATER_SPHERE, Array
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.state import FROZEN_PARTS
from parcelbin.drivers.contract import Cloud
from parcelbin.particles.state_geometry import bodies_in
from parcelbin.physics.fall_speed import drag_terms, fall_speed
from parcelbin.simd.functions import ratio

LONGEST_FALL = 5.0  # s, in one call of the microphysics


def fall_out(cloud: Cloud, time_over_depth: float) -> None:
    case, _, state, budget = cloud
    drag = drag_terms(state.temperature, state.pressure, case.groups["liquid"].has_fixed_speeds)

    def remove(category: int, number: Array, mass: Array, properties: Array | None) -> Array:
        if category == LIQUID:
            speed = fall_speed(np.cbrt(ratio(mass.sum(axis=0), WATER_SPHERE * number)), drag)
        else:
            speed = bodies_in(case, state, category).speed
        kept: Array = np.exp(-speed * time_over_depth)
        state.deposited_mass[category] += ((1.0 - kept) * mass).sum(axis=(1, 2))
        if properties is not None:
            budget.enter("properties", (kept - 1.0) * properties)
            properties *= kept
        number *= kept
        mass *= kept
        return kept

    for category in range(len(state.number)):
        properties = state["properties"][category] if case.properties else None
        kept = remove(category, state.number[category], state.mass[category], properties)
        if category != LIQUID and state.has_parts:
            state[FROZEN_PARTS][category - ICE] *= kept
    if state.has_cohorts:
        remove(
            LIQUID,
            state["cohort_number"],
            state["cohort_mass"],
            state.further.get("cohort_properties"),
        )

"""What counts as a droplet in a parcel's output."""

import numpy as np

from parcelbin.constants import SPHERE, Array
from parcelbin.core.outputs import Snapshot
from parcelbin.particles.populations import (
    populations,
)
from parcelbin.physics.koehler import critical_point, kelvin_length, wet_radius
from parcelbin.simd.functions import ratio


def _counted(now: Snapshot, number: Array, mass: Array, is_activated: bool) -> Array:
    """The droplets among `number[bin]` particles with `mass[component, bin]`."""
    settings, solutes = now.case.groups["parcel"], now.case.components[1:]
    if settings.droplet_criterion == "activated":
        return number * is_activated
    volumes = ratio(mass[1:], number) / np.array([[one.density] for one in solutes])
    dry = np.maximum(volumes.sum(axis=0), 1e-40)
    radius = wet_radius(ratio(mass[0], number), dry)
    if settings.droplet_criterion == "radius":
        return np.where(radius >= settings.droplet_radius, number, 0.0)
    kappa = np.array([one.kappa for one in solutes]) @ volumes / dry
    length = kelvin_length(now.state.temperature.item())
    critical_radius, critical = critical_point(np.cbrt(dry / SPHERE), kappa, length)
    if settings.droplet_criterion == "critical_radius":
        return np.where(radius > critical_radius, number, 0.0)
    peak = max(now.state.peak_supersaturation.item(), now.supersaturation.item())
    return np.where(critical < peak, number, 0.0)


def count_droplets(now: Snapshot) -> tuple[Array, Array, Array]:
    """The number of all droplets, and for each aerosol mode its droplets and their share."""
    state = now.apart
    kinds = (one for one in populations(state) if len(one.number) and not one.is_on_grid)
    total = _counted(now, state.number[0, :, 0, 0], state.mass[0, ..., 0, 0], True).sum()
    everyone = now.motion.by_mode(now.motion.start.aerosol_number)
    emitted, *collected = (
        state[name][:, 0, 0] if name in state else 0.0
        for name in ("emitted_number", "coagulated_number", "scavenged_number")
    )
    everyone = everyone + emitted
    activated = everyone - sum(collected)
    for number, mass, _, _, category, _ in kinds:
        counted = _counted(now, number[:, 0, 0], mass[..., 0, 0], category is not None)
        total, activated = (
            total + counted.sum(),
            activated - now.motion.by_mode(number[:, 0, 0] - counted),
        )
    activated = np.maximum(activated, 0.0)
    return np.array([total]), activated, activated / np.maximum(everyone, 1e-30)

"""From the tallies to the named rates.

The tallies have the exact change by each process. That of coagulation is divided among the kinds of
collision in the way that departs least from the collision integrals, so the parts add up to it.
"""

import numpy as np

from parcelbin.constants import Array
from parcelbin.particles import amounts as tallies
from parcelbin.simd.functions import ratio

Rates = dict[str, Array]
_KINDS = "cloud", "rain", "ice", "graupel"


def _block(sums: Array, first: int) -> Rates:
    return dict(zip(tallies.AMOUNTS, sums[first:], strict=False))


def _named(name: str, changes: Rates, signs: tuple[int, ...]) -> Rates:
    rates = {}
    for kind, sign in zip(_KINDS, signs, strict=True):
        rates[f"{kind}_{name}_rate"] = sign * changes[f"{kind}_water"]
        rates[f"{kind}_{name}_number_rate"] = sign * changes[f"{kind}_number"]
    return rates


def _best(estimates: list[Array], errors: list[Array]) -> Array:
    """The mean of several estimates, with the weights of least squares."""
    sizes = np.maximum(errors, 1e-140)
    weights = (sizes.min(axis=0) / sizes) ** 2
    return np.asarray((weights * estimates).sum(axis=0) / weights.sum(axis=0))


def _divided(total: Array, parts: list[Array]) -> list[Array]:
    """In proportion to the parts, and without any all to the first."""
    others = [total * ratio(part, sum(parts)) for part in parts[1:]]
    return [np.where(sum(parts) > 0.0, total * ratio(parts[0], sum(parts)), total), *others]


def _coagulation(change: Rates, expected: Array, held: Rates) -> Rates:
    (cloud_drops, cloud_rime, rain_drops, rain_rime), warm = expected[:4], expected
    converted, accreted = warm[tallies.CONVERTED], warm[tallies.ACCRETED]
    lost, gained = -change["cloud_water"], change["rain_water"]
    # The change of the lesser amount has the smaller rounding error.
    moved = np.where(held["cloud_water"] < held["rain_water"], lost, gained)
    if (has_rime := cloud_rime + rain_rime > 0.0).any():
        estimates = [converted + accreted, lost - cloud_rime, gained + rain_rime]
        best = _best(estimates, [converted + accreted, cloud_rime, rain_rime])
        moved = np.where(has_rime, np.maximum(np.minimum(best, lost), gained), moved)
    rates = dict(
        zip(("autoconversion", "accretion"), _divided(moved, [converted, accreted]), strict=True)
    )
    rates["cloud_riming"] = np.where(has_rime, lost - moved, 0.0)
    rates["rain_riming"] = np.where(has_rime, moved - gained, 0.0)

    lost, gained = -change["cloud_number"], change["rain_number"]
    of_cloud = {
        "cloud_self_collection": warm[tallies.CLOUD_MERGERS],
        "accretion": warm[tallies.ACCRETED_DROPS],
        "cloud_riming": cloud_drops,
    }
    of_rain = {"rain_self_collection": warm[tallies.RAIN_MERGERS], "rain_riming": rain_drops}
    cloud, rain = (np.sum(list(parts.values()), axis=0) for parts in (of_cloud, of_rain))
    new = warm[tallies.NEW_RAINDROPS]
    best = _best([new, 0.5 * (lost - cloud), gained + rain], [new, 0.5 * cloud, rain])
    rates["autoconversion_number"] = new = np.maximum(
        np.minimum(best, 0.5 * lost), np.maximum(gained, 0.0)
    )
    for total, parts in ((lost - 2.0 * new, of_cloud), (new - gained, of_rain)):
        names = (f"{name}_number" for name in parts)
        rates |= dict(zip(names, _divided(total, list(parts.values())), strict=True))
    return {f"{name}_rate": values for name, values in rates.items()}


def _collisions(sums: Array, held: Rates) -> Rates:
    broken = sums[tallies.BROKEN : tallies.BROKEN + tallies.N_LIQUID]
    change = _block(sums, tallies.COLLIDED)
    change |= {name: change[name] - one for name, one in zip(change, broken, strict=False)}
    splinters, splintered = sums[tallies.SPLINTERED : tallies.SPLINTERED + 2]
    shed_drops, shed = sums[tallies.SHED : tallies.SHED + 2]
    change["rain_number"] = change["rain_number"] - shed_drops
    change["rain_water"] = change["rain_water"] - shed
    is_less = held["cloud_water"] < held["rain_water"]
    return _coagulation(change, np.maximum(sums[tallies.EXPECTED :], 0.0), held) | {
        "breakup_rate": np.where(is_less, broken[tallies.CLOUD_WATER], -broken[tallies.RAIN_WATER]),
        "cloud_breakup_number_rate": broken[tallies.CLOUD_NUMBER],
        "rain_breakup_number_rate": broken[tallies.RAIN_NUMBER],
        "shedding_rate": shed,
        "shedding_number_rate": shed_drops,
        "splintering_rate": splintered,
        "splintering_number_rate": splinters,
        "ice_collision_rate": splintered - change["ice_water"],
        "ice_collision_number_rate": splinters - change["ice_number"],
        "graupel_collision_rate": change["graupel_water"] + splintered + shed,
        "graupel_collision_number_rate": change["graupel_number"],
    }


def _growth(sums: Array) -> Rates:
    change, (activated, water) = _block(sums, tallies.GROWN), sums[tallies.ACTIVATED :][:2]
    rates = {"activation_rate": water, "activation_number_rate": activated}
    for index, kind in enumerate(_KINDS):
        gain, loss = ("condensation", "evaporation") if index < 2 else ("deposition", "sublimation")
        rates[f"{kind}_{gain}_rate"] = sums[tallies.EXCHANGED + 2 * index]
        rates[f"{kind}_{loss}_rate"] = sums[tallies.EXCHANGED + 2 * index + 1]
    for name in ("condensation", "evaporation"):
        rates[f"{name}_rate"] = rates[f"cloud_{name}_rate"] + rates[f"rain_{name}_rate"]
    of_rain = rates["rain_condensation_rate"] - rates["rain_evaporation_rate"]
    return rates | {
        "deactivation_number_rate": activated - change["cloud_number"] - change["rain_number"],
        "threshold_crossing_rate": change["rain_water"] - of_rain,
        "threshold_crossing_number_rate": change["rain_number"],
        "haze_freezing_rate": sums[tallies.HAZE_FROZEN + 1],
        "haze_freezing_number_rate": sums[tallies.HAZE_FROZEN],
        "ice_sublimation_number_rate": sums[tallies.HAZE_FROZEN] - change["ice_number"],
        "graupel_sublimation_number_rate": -change["graupel_number"],
    }


def named_rates(sums: Array, held: Rates) -> Rates:
    """All rates but those of transport, from the tallies per second and the amounts now `held`."""
    frozen, fallen = _block(sums, tallies.FROZEN), _block(sums, tallies.FALLEN)
    # Freezing keeps the number and the water, so any gain of either is nucleation.
    new = {of: sum(frozen[f"{kind}_{of}"] for kind in _KINDS) for of in ("number", "water")}
    frozen |= {f"ice_{of}": frozen[f"ice_{of}"] - gain for of, gain in new.items()}
    return {
        **_growth(sums),
        **_named("freezing", frozen, (-1, -1, 1, 1)),
        "nucleation_rate": np.asarray(new["water"]),
        "nucleation_number_rate": np.asarray(new["number"]),
        **_named("melting", _block(sums, tallies.MELTED), (1, 1, -1, -1)),
        **_named("scavenging", _block(sums, tallies.SCAVENGED), (1, 1, 1, 1)),
        **_collisions(sums, held),
        **_named("sedimentation", fallen, (1, 1, 1, 1)),
        "sedimentation_rate": fallen["cloud_water"] + fallen["rain_water"],
    }

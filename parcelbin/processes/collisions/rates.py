"""The rates of collisions.

The accumulators have their exact change. That of coagulation is divided among the kinds of
collision in the way that departs least from the collision integrals, so the parts add up to it.
"""

from collections.abc import Iterator

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import AMOUNTS
from parcelbin.core.rates import (
    Named,
    Rates,
    Term,
    change_in,
    kinds_of,
    of_number,
    of_water,
    water_and_number,
)
from parcelbin.processes.collisions.accumulators import INTEGRALS, SUMS
from parcelbin.simd.functions import ratio


def _coalescence() -> Iterator[Term]:
    yield of_water("autoconversion", "two droplets make a raindrop", cloud=-1, rain=1)
    yield of_number("autoconversion", "two droplets make a raindrop", cloud=-2, rain=1)
    yield of_water("accretion", "rain collects droplets", cloud=-1, rain=1)
    yield of_number("accretion", "rain collects droplets", cloud=-1)
    for kind in ("cloud", "rain"):
        yield of_number(f"{kind}_self_collection", f"coalescence within {kind}", **{kind: -1})


def _collisions_with_ice(case: Case) -> Iterator[Term]:
    for kind in ("cloud", "rain"):
        yield from water_and_number(
            f"{kind}_riming", f"frozen particles collect {kind}", **{kind: -1}
        )
    yield from water_and_number(
        "ice_collision", "net loss of ice by riming and aggregation", ice=-1
    )
    yield from water_and_number("graupel_collision", "net gain of graupel by the same", graupel=1)
    if case.has_frozen_properties:
        yield of_water("shedding", "wet particles throw off drops", graupel=-1, rain=1)
        yield of_number("shedding", "wet particles throw off drops", rain=1)
    freezing = case.groups.get("freezing")
    if freezing and (freezing.splintering or freezing.ice_breakup or freezing.drop_shattering):
        yield of_water("splintering", "collisions throw off crystals", graupel=-1, ice=1)
        yield of_number("splintering", "collisions throw off crystals", ice=1)


def _terms(case: Case) -> Iterator[Term]:
    groups, kinds = case.groups, kinds_of(case)
    if "coagulation" in groups:
        yield from _coalescence()
        if kinds[2:]:
            yield from _collisions_with_ice(case)
    if "breakup" in groups:
        yield of_water("breakup", "fragments of rain that are cloud", cloud=1, rain=-1)
        for kind in kinds[:2]:
            yield of_number(f"{kind}_breakup", f"net gain of {kind} by breakup", **{kind: 1})


def _best(estimates: list[Array], errors: list[Array]) -> Array:
    """The mean of several estimates, with the weights of least squares."""
    sizes = np.maximum(errors, 1e-140)
    weights = (sizes.min(axis=0) / sizes) ** 2
    return np.asarray((weights * estimates).sum(axis=0) / weights.sum(axis=0))


def _divided(total: Array, parts: list[Array]) -> list[Array]:
    """Divide a total in proportion to the parts. Without any, all goes to the first."""
    others = [total * ratio(part, sum(parts)) for part in parts[1:]]
    return [np.where(sum(parts) > 0.0, total * ratio(parts[0], sum(parts)), total), *others]


def _coagulation(change: Named, sums: Named, held: Named) -> Named:
    warm = {name: np.maximum(sums[name], 0.0) for name in INTEGRALS}
    cloud_drops, cloud_rime, rain_drops, rain_rime = (warm[name] for name in INTEGRALS[:4])
    converted, accreted = warm["converted"], warm["accreted"]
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
        "cloud_self_collection": warm["cloud_mergers"],
        "accretion": warm["accreted_drops"],
        "cloud_riming": cloud_drops,
    }
    of_rain = {"rain_self_collection": warm["rain_mergers"], "rain_riming": rain_drops}
    cloud, rain = (np.sum(list(parts.values()), axis=0) for parts in (of_cloud, of_rain))
    new = warm["new_raindrops"]
    best = _best([new, 0.5 * (lost - cloud), gained + rain], [new, 0.5 * cloud, rain])
    rates["autoconversion_number"] = new = np.maximum(
        np.minimum(best, 0.5 * lost), np.maximum(gained, 0.0)
    )
    for total, parts in ((lost - 2.0 * new, of_cloud), (new - gained, of_rain)):
        names = (f"{name}_number" for name in parts)
        rates |= dict(zip(names, _divided(total, list(parts.values())), strict=True))
    return {f"{name}_rate": values for name, values in rates.items()}


def _attribute(sums: Named, held: Named) -> Named:
    broken = {amount: sums[f"broken_{amount}"] for amount in AMOUNTS[:4]}
    change = change_in(sums, "collisions")
    change |= {amount: change[amount] - one for amount, one in broken.items()}
    splinters, splintered = sums["splintered_number"], sums["splintered_water"]
    shed_drops, shed = sums["shed_number"], sums["shed_water"]
    change["rain_number"] = change["rain_number"] - shed_drops
    change["rain_water"] = change["rain_water"] - shed
    is_less = held["cloud_water"] < held["rain_water"]
    return {
        **_coagulation(change, sums, held),
        "breakup_rate": np.where(is_less, broken["cloud_water"], -broken["rain_water"]),
        "cloud_breakup_number_rate": broken["cloud_number"],
        "rain_breakup_number_rate": broken["rain_number"],
        "shedding_rate": shed,
        "shedding_number_rate": shed_drops,
        "splintering_rate": splintered,
        "splintering_number_rate": splinters,
        "ice_collision_rate": splintered - change["ice_water"],
        "ice_collision_number_rate": splinters - change["ice_number"],
        "graupel_collision_rate": change["graupel_water"] + splintered + shed,
        "graupel_collision_number_rate": change["graupel_number"],
    }


RATES = Rates(sums=SUMS, terms=_terms, attribute=_attribute, is_always_held=True)

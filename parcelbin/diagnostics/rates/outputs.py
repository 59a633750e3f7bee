"""The amounts and the rates in the output of a run."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import AMOUNTS
from parcelbin.core.outputs import Constant, Output, Series, Snapshot
from parcelbin.core.rates import kinds_of
from parcelbin.diagnostics.rates.attribution import named_rates, terms_of
from parcelbin.particles.amounts import measure_amounts, thresholds_on


def _amounts_and_rates(now: Snapshot) -> dict[str, Array]:
    """The amounts and the rates by name, each as (threshold, level)."""
    case = now.case
    thresholds = thresholds_on(case.grid.mass_edges, case.threshold_masses)
    held = dict(zip(AMOUNTS, measure_amounts(now.apart, thresholds), strict=True))
    rates = named_rates(case, now.sums, held)
    then, had = now.kept.get(_amounts_and_rates, (now.time, held))
    now.kept[_amounts_and_rates] = now.time, held
    rest = {name: (held[name] - had[name]) / (now.time - then or 1.0) for name in held}
    for term in terms_of(case):
        for amount, factor in term.effects.items():
            if "transport" in term.name:  # which come last
                rates[term.name] = rest[amount]
            elif amount in rest:  # and not an amount of a process's own
                rest[amount] = rest[amount] - factor * rates[term.name]
    return held | rates


def _value(name: str, now: Snapshot) -> Array:
    return np.asarray(now.once(_amounts_and_rates)[name].T + 0.0)  # which has no negative zero


def rate_outputs(case: Case) -> Iterator[Output]:
    if "rates" not in case.groups:
        return
    yield Constant(
        "threshold_radius",
        "threshold",
        "m",
        "radius from which a drop counts as rain",
        lambda case: np.array(case.groups["rates"].threshold_radius),
        is_label=True,
    )
    for kind, side in zip(kinds_of(case), ("below", "from"), strict=False):
        for name, unit, text in (
            ("water", "kg kg-1", "water in the drops"),
            ("number", "kg-1", "drops"),
        ):
            described = f"{kind}_{name}", "cell threshold", unit, f"{text} {side} the threshold"
            yield Series(*described, partial(_value, described[0]))
    for term in terms_of(case):
        effects = " ".join(f"{amount}:{factor:+d}" for amount, factor in term.effects.items())
        yield Series(
            term.name,
            "cell threshold",
            term.unit,
            term.description,
            partial(_value, term.name),
            attributes={"budget_factors": effects} if effects else {},
        )

"""The rates of freezing, nucleation and melting."""

from collections.abc import Iterator

import numpy as np

from parcelbin.constants import MELTING_POINT
from parcelbin.core.case import Case
from parcelbin.core.categories import KINDS
from parcelbin.core.rates import Named, Rates, Term, change_in, signed_rates, water_and_number
from parcelbin.core.state import by_cell


def _phase_change(name: str, sign: int) -> Iterator[Term]:
    for kind, factor in (("cloud", -sign), ("rain", -sign), ("ice", sign), ("graupel", sign)):
        text = f"{'gain' if factor > 0 else 'loss'} of {kind} by {name}"
        yield from water_and_number(f"{kind}_{name}", text, **{kind: factor})


def _terms(case: Case) -> Iterator[Term]:
    groups = case.groups
    if "freezing" in groups:
        yield from _phase_change("freezing", 1)
        yield from water_and_number(
            "nucleation", "new crystals from vapour, on dusty haze, or by shattering", ice=1
        )
    if {"freezing", "condensation"} <= groups.keys():
        yield from water_and_number("haze_freezing", "haze that freezes on its own", ice=1)
    if "melting" in groups:
        yield from _phase_change("melting", -1)


def _attribute(sums: Named, held: Named) -> Named:
    frozen = change_in(sums, "freezing")
    # Freezing keeps the number and the water, so any gain of either is nucleation.
    new = {of: sum(frozen[f"{kind}_{of}"] for kind in KINDS) for of in ("number", "water")}
    frozen |= {f"ice_{of}": frozen[f"ice_{of}"] - gain for of, gain in new.items()}
    return {
        **signed_rates("freezing", frozen, (-1, -1, 1, 1)),
        "nucleation_rate": np.asarray(new["water"]),
        "nucleation_number_rate": np.asarray(new["number"]),
        **signed_rates("melting", change_in(sums, "melting"), (1, 1, -1, -1)),
    }


RATES = Rates(
    changes=("freezing", "melting"),
    divide=lambda state: by_cell(state.temperature) > MELTING_POINT,
    terms=_terms,
    attribute=_attribute,
    is_always_held=True,
)

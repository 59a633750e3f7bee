"""The rates of falling."""

from collections.abc import Iterator

from parcelbin.core.case import Case
from parcelbin.core.rates import (
    Named,
    Rates,
    Term,
    change_in,
    kinds_of,
    of_water,
    signed_rates,
    water_and_number,
)


def _terms(case: Case) -> Iterator[Term]:
    for kind in kinds_of(case):
        text = f"net gain of falling {kind}"
        yield from water_and_number(f"{kind}_sedimentation", text, **{kind: 1})
    yield of_water("sedimentation", "net gain of all falling drops")


def _attribute(sums: Named, held: Named) -> Named:
    fallen = change_in(sums, "sedimentation")
    of_drops = fallen["cloud_water"] + fallen["rain_water"]
    return {**signed_rates("sedimentation", fallen), "sedimentation_rate": of_drops}


RATES = Rates(terms=_terms, attribute=_attribute, is_always_held=True)

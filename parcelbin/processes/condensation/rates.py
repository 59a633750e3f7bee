"""The rates of activation, and of growth from vapour."""

from collections.abc import Iterator

from parcelbin.core.case import Case
from parcelbin.core.categories import KINDS
from parcelbin.core.rates import (
    Named,
    Rates,
    Term,
    change_in,
    of_number,
    of_water,
    threshold_crossing,
    water_and_number,
)
from parcelbin.processes.condensation.accumulators import SUMS


def _terms(case: Case) -> Iterator[Term]:
    yield from water_and_number("activation", "haze that becomes droplets", cloud=1)
    yield of_number("deactivation", "drops that dry up", cloud=-1)
    for kind in ("cloud", "rain"):
        yield of_water(f"{kind}_condensation", f"condensation on {kind}", **{kind: 1})
        yield of_water(f"{kind}_evaporation", f"evaporation of {kind}", **{kind: -1})
    yield of_water("condensation", "condensation on all drops")
    yield of_water("evaporation", "evaporation of all drops")
    for kind in case.categories[1:]:
        yield of_water(f"{kind}_deposition", f"deposition on {kind}", **{kind: 1})
        yield from water_and_number(f"{kind}_sublimation", f"sublimation of {kind}", **{kind: -1})
    yield from threshold_crossing()


def _attribute(sums: Named, held: Named) -> Named:
    change, activated = change_in(sums, "growth"), sums["activated_number"]
    rates = {"activation_rate": sums["activated_water"], "activation_number_rate": activated}
    for index, kind in enumerate(KINDS):
        gain, loss = ("condensation", "evaporation") if index < 2 else ("deposition", "sublimation")
        rates[f"{kind}_{gain}_rate"] = sums[f"{kind}_from_vapour"]
        rates[f"{kind}_{loss}_rate"] = sums[f"{kind}_to_vapour"]
    for name in ("condensation", "evaporation"):
        rates[f"{name}_rate"] = rates[f"cloud_{name}_rate"] + rates[f"rain_{name}_rate"]
    of_rain = rates["rain_condensation_rate"] - rates["rain_evaporation_rate"]
    return rates | {
        "deactivation_number_rate": activated - change["cloud_number"] - change["rain_number"],
        "threshold_crossing_rate": change["rain_water"] - of_rain,
        "threshold_crossing_number_rate": change["rain_number"],
        "haze_freezing_rate": sums["frozen_haze_water"],
        "haze_freezing_number_rate": sums["frozen_haze_number"],
        "ice_sublimation_number_rate": sums["frozen_haze_number"] - change["ice_number"],
        "graupel_sublimation_number_rate": -change["graupel_number"],
    }


RATES = Rates(
    changes=("growth",), sums=SUMS, terms=_terms, attribute=_attribute, is_always_held=True
)

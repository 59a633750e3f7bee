"""Chemistry changes the drops' mass, and so can take them across the threshold of rain."""

from parcelbin.core.rates import Named, Rates, change_in, threshold_crossing


def _attribute(sums: Named, held: Named) -> Named:
    """The threshold crossing. Condensation shares these sums, and if it runs gives them first."""
    change = change_in(sums, "growth")
    return {
        "threshold_crossing_rate": change["rain_water"],
        "threshold_crossing_number_rate": change["rain_number"],
    }


RATES = Rates(
    changes=("growth",),
    terms=lambda case: threshold_crossing(),
    attribute=_attribute,
    is_always_held=True,
)

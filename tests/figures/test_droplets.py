"""The stated figures of droplets, against moving sections and the adiabat."""

import pytest

from tests.figures.stated import percent_off, stated
from validation import parcels, steady_ascent
from validation.budgets import assert_balanced


@pytest.mark.slow
@pytest.mark.parametrize(("updraft", "modes"), parcels.ACTIVATION)
def test_activation_meets_a_moving_section_solution(updraft, modes):
    peak, droplets = stated("Peak supersaturation and droplets", "within {} % and {} %")
    errors = 100 * parcels.activation_errors(updraft, modes)
    peak.bounds(errors[:, 0])
    droplets.bounds(errors[:, 1])
    assert abs(errors[:, 2]).max() < 0.05  # the water


@pytest.mark.slow
def test_cohorts_have_the_width_of_moving_sections_and_fixed_bins_are_too_broad():
    width, broadening = stated(
        "The width of their spectrum", "within {} %; fixed bins make it up to {} times too broad"
    )
    coarse_bins = {"condensation.droplets": "bins", "grid.bins_per_doubling": 2}
    clean, polluted = (
        parcels.widths(modes, [{}, coarse_bins]) for modes in (parcels.CLEAN, parcels.POLLUTED)
    )
    width.bounds([percent_off(one[1], one[0]) for one in (clean, polluted)])
    broadening.rounds(max(one[2] / one[0] for one in (clean, polluted)))


@pytest.mark.parametrize(("updraft", "modes"), steady_ascent.ASCENTS)
@pytest.mark.slow
def test_a_column_has_the_droplets_of_a_parcel_in_any_layers(updraft, modes):
    (error,) = stated("Droplets in a column", "within {} % on layers of 10 to 250 m")
    found = [
        steady_ascent.column_droplets(updraft, modes, thickness)
        for thickness in steady_ascent.THICKNESSES
    ]
    error.bounds(percent_off(found, steady_ascent.parcel_droplets(updraft, modes)))


@pytest.mark.parametrize("rise_per_step", [10.0, 4000.0])
def test_a_parcel_follows_the_reversible_adiabat_to_8_km(rise_per_step):
    (kelvin,) = stated("Temperature after 8 km of ascent", "within {} K")
    result = parcels.deep_ascent(rise_per_step)
    assert_balanced(result)
    kelvin.bounds(parcels.kelvin_from_adiabat(result))

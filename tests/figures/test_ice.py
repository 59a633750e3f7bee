"""The stated figures of ice, against integrations that have no grid."""

import functools

import pytest

import parcelbin
from tests.figures.stated import percent_off, stated
from tests.support import approx, assert_balanced
from validation import cold_clouds
from validation.cirrus_sections import crystals_per_kg

cirrus = functools.cache(cold_clouds.cirrus)


@pytest.mark.parametrize("parcel", cold_clouds.CIRRUS)
@pytest.mark.slow
def test_cirrus_has_the_crystals_and_the_peak_of_moving_sections(parcel):
    (headline,) = stated("The crystals of eleven cirrus parcels", "within {} %")
    (peak,) = stated("Their peak saturation over ice", "within {}")
    found, expected = cirrus(*parcel), cold_clouds.CIRRUS[parcel]
    headline.bounds(percent_off(found[0], expected[0]))
    if expected[1]:
        peak.bounds(found[1] - expected[1])


def test_the_cirrus_parcels_span_the_stated_range():
    lowest, highest = stated("Crystals in eleven cirrus parcels", "{} to {} times theirs")
    ratios = [cirrus(*one)[0] / expected[0] for one, expected in cold_clouds.CIRRUS.items()]
    assert len(ratios) == 11
    lowest.rounds(min(ratios))
    highest.rounds(max(ratios))


def test_haze_that_lags_makes_more_crystals_and_the_default_says_so():
    (ratio,) = stated(
        "Cirrus haze is taken", "At 196 K and 1 m s⁻¹, haze that lags gives {} times the crystals"
    )
    settings = {"air.temperature": 196, "air.relative_humidity": cold_clouds.over_water(196.0)}
    lagging = parcelbin.run("cirrus_parcel", settings | {"freezing.haze": "kinetic"})
    with pytest.warns(parcelbin.ParcelbinWarning, match="freezing.haze = 'kinetic'") as caught:
        usual = parcelbin.run("cirrus_parcel", settings)
    assert len(caught) == 1
    more, fewer = (one.ice_number[-1].sum().item() for one in (lagging, usual))
    assert more == approx(crystals_per_kg(cold_clouds.SPICHTINGER, 196.0, 200e2, 1.0), rel=0.1)
    ratio.rounds(more / fewer)


@pytest.mark.parametrize("droplets", ["cohorts", "bins"])
@pytest.mark.parametrize("dust", [1e3, 1e6, 3e6])
def test_crystals_are_the_grains_with_one_of_niemands_sites(dust, droplets):
    """The shipped case has 1e6 grains in a m3. A fixed bin mixes grains of unlike size."""
    of_cohorts, of_bins = stated(
        "Crystals in `dusty_parcel`", "within {} %; within {} % with fixed bins"
    )
    settings = {"aerosol.number_concentration": [100e6, dust], "condensation.droplets": droplets}
    if droplets == "bins":
        settings["grid.bins_per_doubling"] = 2
    result = parcelbin.run("dusty_parcel", settings | {"run.output_interval": 600})
    assert_balanced(result)
    assert abs(result.dust_surface_budget_residual).max() < 1e-12
    grains = dust / result.dry_air_density[0].item()
    expected = [
        cold_clouds.frozen_grains(grains, 0.4e-6, 1.8, one)
        for one in result.air_temperature.values[1:]
    ]
    error = of_cohorts if droplets == "cohorts" else of_bins
    error.bounds(percent_off(result.ice_number[1:].sum("bin").values, expected))
    error.bounds(percent_off(result.ice_dust_number[-1].sum().item(), expected[-1]))


def test_spheres_use_up_the_liquid_as_in_korolev_isaac_2003():
    delays = stated("The time in which 1, 10 and 100 spheres", "{}, {} and {} % longer")
    for delay, per_litre in zip(delays, (1, 10, 100), strict=True):
        found = cold_clouds.glaciation_time(per_litre)
        delay.rounds(percent_off(found, cold_clouds.GLACIATION[per_litre]))


@pytest.mark.parametrize(
    ("particle", "layer"), list(zip(cold_clouds.MELTING, (25, 50, 100, 100), strict=True))
)
def test_ice_melts_over_the_distance_of_a_single_particle(particle, layer):
    to_half, to_end = stated("The fall until snow, graupel and hail", "within {} % and {} %")
    of_one, share = stated("The share of 20 mm hail", "a single particle: {} % | {} %")
    half, whole, landed = cold_clouds.melting_distances(*particle, layer=layer)
    expected = cold_clouds.MELTING[particle]
    to_half.bounds(percent_off(half, expected[0]))
    if expected[1]:
        to_end.bounds(percent_off(whole, expected[1]))
        assert landed < 0.025
    else:
        of_one.rounds(100 * cold_clouds.LANDING_SHARE)
        share.rounds(100 * landed)

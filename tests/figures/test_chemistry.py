"""The stated figures of the chemistry, against moving sections."""

import pytest

import parcelbin
from tests.figures.stated import stated
from tests.support import approx, assert_balanced
from validation import chemistry_sections
from validation.runs import balanced_run

ACIDS = (0.0, 1e-9, 1e-8)


@pytest.mark.slow
def test_cohorts_make_the_sulphate_of_moving_sections():
    of_sections, acidity, of_cohorts = stated(
        "New sulphate in `sulfate_parcel`", "{} ppt, at a pH of {} | {} ppt, at the same pH"
    )
    sulfate, ph, _ = chemistry_sections.parcel(*chemistry_sections.KREIDENWEIS, n_sections=80)
    end = balanced_run("sulfate_parcel", {"run.output_interval": 649}).isel(time=-1)
    of_sections.rounds(1e12 * sulfate)
    of_cohorts.rounds(1e12 * end.sulfate_produced.item())
    for value in (ph, end.ph.item()):
        acidity.rounds(value)


def test_the_parcel_of_kreidenweis_2003():
    """Droplets that share their bins are nearly bulk water, for which there is a solution."""
    (sulfate,) = stated("A host's fixed bins", "only the {} ppt of sulphate of bulk water")
    settings = {"run.output_interval": 649, "condensation.droplets": "bins"}
    result = parcelbin.run("sulfate_parcel", settings)
    assert_balanced(result)
    end = result.isel(time=-1)
    sulfate.rounds(1e12 * end.sulfate_produced.item())
    # The paper has 2.17 g/kg. The rest is from that solution, whose heat capacity is dry.
    assert end.liquid_water.item() == approx(2.17e-3, rel=0.02)
    assert end.air_temperature.item() == approx(278.0, abs=0.15)
    assert end.air_pressure.item() == approx(81210, abs=10)
    assert end.sulfate_produced.item() == approx(145e-12, rel=0.01)
    assert end.ph.item() == approx(4.88, abs=0.005)
    assert result.attrs["cloud_base_height"] == approx(98, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("acid", ACIDS)
def test_moving_sections_have_their_droplets_with_nitric_acid(acid):
    per_mg = stated("Droplets with 0, 1 and 10 ppb", "moving sections: {}, {} and {} per mg")
    droplets = chemistry_sections.parcel(*chemistry_sections.acid_parcel(acid), 80)[2]
    per_mg[ACIDS.index(acid)].rounds(1e-6 * droplets)


@pytest.mark.parametrize("acid", ACIDS)
def test_nitric_acid_in_haze_raises_the_droplets_as_in_moving_sections(acid):
    *of_sections, step = stated(
        "Droplets with 0, 1 and 10 ppb", "sections: {}, {} and {} per mg, in steps of about {} %"
    )
    per_mg = stated("Droplets with 0, 1 and 10 ppb", "% | {}, {} and {} per mg")
    result = parcelbin.run(*chemistry_sections.acid_case(acid))
    assert_balanced(result)
    found = 1e-6 * result.droplet_number[-1].item()
    per_mg[ACIDS.index(acid)].rounds(found)
    step.bounds(100 * (found / float(of_sections[ACIDS.index(acid)]) - 1))
    everyone = result.droplet_number + result.aerosol_number.sum("aerosol_bin")
    assert everyone[-1].item() == approx(everyone[0].item(), rel=1e-12)

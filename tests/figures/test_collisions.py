"""The stated figures of drops that collide, break and fall."""

import numpy as np
import pytest

import parcelbin
from parcelbin.results import accuracy
from parcelbin.studies.reference import analytic_reference
from tests.figures.stated import percent_off, stated
from validation.hall_box import hall_errors, moments
from validation.jacobson_2011 import FEINGOLD, feingold_run
from validation.rain_shaft import arrival_errors


def test_golovin_box_meets_the_analytic_solution():
    (error,) = stated("Collisions under Golovin's kernel", "within {} % in three moments")
    case = parcelbin.load_case("golovin_box", {"run.output_interval": 600})
    result = parcelbin.run(case)
    exact = accuracy.coarsened(analytic_reference(case, 4).spectra, 4, result.sizes["bin"])
    error.bounds(abs(percent_off(moments(result), moments(result, exact))).max(axis=0))


def test_hall_box_meets_the_converged_spectrum_on_the_default_grid():
    (error,) = stated("Collisions under Hall's kernel", "{} % at worst in three moments")
    error.rounds(100 * np.max([hall_errors(2, {"run.dt": dt}) for dt in (2, 10, 600)]))


@pytest.mark.parametrize("case", FEINGOLD)
def test_breakup_alone_follows_feingold_1988(case):
    first, second = stated("Breakup |", "{} and {} % fewer drops than the two solutions")
    b, kernel, number, _, _, time = case
    growth = np.exp(b * kernel * number * time)
    found = feingold_run(*case).droplet_number.values
    error = percent_off(found[1] / found[0], b * growth / (b + growth - 1))
    (first if case == FEINGOLD[0] else second).rounds(-error)


@pytest.mark.parametrize("dt", [1, 5, 15])
def test_half_of_each_size_arrives_when_its_fall_speed_says(dt):
    (error,) = stated("The time in which half of each of 30 sizes lands", "within {} %")
    errors = arrival_errors(parcelbin.run("rain_shaft", {"run.dt": dt}))
    assert errors.size == 30
    error.bounds(100 * abs(errors).max())

"""A few random cases pass every check, and each check can fail."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import parcelbin
from tests.support import ignoring_warnings
from validation.random_cases import checks, pairs
from validation.random_cases.generator import FEATURES, as_namelist, random_case
from validation.random_cases.trials import findings_of, in_a_worker, pairs_of

ROOT = Path(__file__).parent.parent
# These are short, and need the kernels that the shipped cases need too.
SEEDS = (232, 542, 1469, 1444, 587, 393, 1427)
RIMING_CLOUD = {
    "run": {"driver": "box", "dt": 10.0, "t_end": 40.0, "output_interval": 10.0},
    "grid": {"bins_per_doubling": 1},
    "air": {"temperature": 263.0, "pressure": 6e4, "relative_humidity": 1.0},
    "aerosol": {
        "component": ["sea_salt"],
        "number_concentration": [1e8],
        "geometric_mean_radius": [5e-8],
        "geometric_sd": [1.5],
    },
    "liquid": {"spectrum": "exponential", "mass_concentration": 1e-3, "mean_mass_radius": 15e-6},
    "ice": {"spectrum": "exponential", "mass_concentration": 1e-4, "mean_mass_radius": 1e-4},
    "coagulation": {},
    "rates": {},
}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_case_passes(seed):
    assert findings_of(seed) == [], as_namelist(random_case(seed))


def test_those_cases_have_every_driver_warm_and_cold_and_every_pair():
    cases = [random_case(seed) for seed in SEEDS]
    kinds = {(case["run"]["driver"], "ice" in case or "freezing" in case) for case in cases}
    assert len(kinds) == 6
    assert {pairs_of(seed)[0] for seed in SEEDS} == set(pairs.PAIRS)


def test_hundreds_of_cases_load_as_their_namelists_do():
    for seed in range(200):
        case = random_case(seed)
        with ignoring_warnings():
            loaded = [parcelbin.load_case(one).namelist for one in (case, as_namelist(case))]
        assert loaded[0] == loaded[1], seed


@pytest.mark.parametrize("feature", FEATURES, ids=lambda feature: feature.__name__)
def test_a_feature_has_a_name_of_its_own_and_changes_some_case(feature):
    assert [one.__name__ for one in FEATURES].count(feature.__name__) == 1
    before = FEATURES[: FEATURES.index(feature)]
    assert any(
        random_case(seed, before) != random_case(seed, (*before, feature)) for seed in range(200)
    )


def test_a_new_feature_leaves_the_others_their_draws():
    def dye(case, draws):
        case.set("dye", amount=draws.random())

    for seed in range(20):
        case = random_case(seed, (dye, *FEATURES))
        del case["dye"]
        assert case == random_case(seed)


@pytest.fixture(scope="module")
def sound():
    return pairs.run(RIMING_CLOUD)


@pytest.mark.parametrize(
    ("check", "name", "spoil"),
    [
        (checks.finite, "ice_number", lambda values: values.where(values.time < 40.0)),
        (checks.positive, "liquid_mass", lambda values: values - 1e-30),
        (checks.positive, "graupel_number", lambda values: -1.0 - values),
        (checks.budgets, "water_budget_residual", lambda values: values - 1e-10),
        (checks.budgets, "energy_budget_residual", lambda values: values + 1e-8),
        (checks.plausible, "air_temperature", lambda values: values - 100.0),
        (checks.plausible, "droplet_number", lambda values: values * 1e3),
        (checks.plausible, "supersaturation", lambda values: values + 0.1),
        (checks.plausible, "ph", lambda values: values + 0.5),
        (checks.frozen_parts, "ice_rime_mass", lambda values: values * 1e3),
        (checks.rates_add_up, "cloud_riming_rate", lambda values: values * 1.001),
    ],
)
def test_a_check_finds_its_fault(sound, check, name, spoil):
    assert list(check(sound)) == []
    values = sound.get(name, 0.0 * sound.time)
    spoilt = sound.assign({name: spoil(values).assign_attrs(values.attrs)})
    assert len(list(check(spoilt))) == 1


@pytest.mark.parametrize(
    ("pair", "factor"),
    [
        (pairs.restart, 1.0 + 4.0 * np.finfo(float).eps),
        (pairs.diagnostics, 1.0 + 4.0 * np.finfo(float).eps),
        (pairs.interval, 1.0 + 1e-6),
        (pairs.extra_component, 1.0 + 1e-5),
        (pairs.split_mode, 1.005),
        (pairs.nudge, 1.002),
    ],
)
def test_a_pair_finds_a_difference(sound, pair, factor):
    spoilt = sound.assign(droplet_number=factor * sound.droplet_number)
    assert [fault.split()[0] for fault in pair(RIMING_CLOUD, spoilt)] == ["droplet_number"]


def failing(seed):
    if seed == 0:
        os.kill(os.getpid(), signal.SIGKILL)
    if seed == 1:
        time.sleep(3600)
    if seed == 2:
        raise ArithmeticError("no number")
    return []


@pytest.mark.slow
def test_the_cases_go_on_after_a_crash_a_stall_and_an_error():
    found = dict(in_a_worker(failing, range(4), seconds=2.0))
    assert [found[seed][0].split(":")[0] for seed in range(3)] == [*["crash or stall"] * 2, "error"]
    assert found[2][0].endswith("ArithmeticError: no number")
    assert found[3] == []


@pytest.mark.parametrize(("seconds", "status"), [("3600", 0), ("0.001", 1)])
@pytest.mark.slow
def test_the_script_prints_the_namelist_of_a_case_that_fails(seconds, status):
    words = [sys.executable, ROOT / "scripts" / "random_cases.py", str(SEEDS[0]), "1"]
    done = subprocess.run(
        [*words, "--seconds", seconds], capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert (as_namelist(random_case(SEEDS[0])) in done.stdout) == bool(status)


@pytest.mark.slow
def test_a_subgrid_updraft_keeps_the_energy_of_a_cloud_with_ice():
    case = random_case(270)
    assert "subgrid_updraft" in case["column"]
    # The heat capacity of the haze is left out while the updraft decides the droplets.
    assert abs(pairs.run(case).energy_budget_residual).max() < 5e-9

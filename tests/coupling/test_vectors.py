from pathlib import Path

import numpy as np
import pytest
import xarray

import parcelbin
from parcelbin.core.state import BASIC_FIELDS
from parcelbin.coupling.vectors import VECTOR_FORMAT_VERSION
from tests.support import AS_IN_A_HOST, RAINING_COLUMN

DISCRETE = {
    "coagulation.solver": "kovetz_olund",
    "coagulation.time_scheme": "euler",
    "run.dt": 1.0,
    "run.t_end": 600,
}


@pytest.fixture
def vectors(command, write):
    def make(name, settings):
        done = command(
            "vectors",
            write(parcelbin.load_case(name, settings).namelist),
            "-o",
            "v.nc",
            "--samples",
            2,
        )
        assert done.exit_code == 0, done.stderr
        return xarray.load_dataset("v.nc")

    return make


@pytest.fixture
def verdict(command):
    def judge(result):
        result.to_netcdf("result.nc")
        done = command("verify", "v.nc", "result.nc")
        return done.exit_code, done.stdout + done.stderr

    return judge


def own_coagulation(vectors, self_factor):
    """A host's own Kovetz-Olund step, from the file's tables alone."""
    given, x = vectors.isel(process=0, category=0, level=0), vectors.bin_mass.values
    kernel = vectors.collection_kernel.values[0, 0, 0]
    masses, numbers = [], []
    for sample in range(vectors.sizes["sample"]):
        one = given.isel(sample=sample)
        had = one.before_mass.values[0]
        mass, count, scale = had.copy(), had / x, (one.before_dry_air_density * one["dt"]).item()
        for i, j in zip(*np.triu_indices(x.size), strict=True):
            hits = kernel[i, j] * count[i] * count[j] * scale * (self_factor if i == j else 1)
            k = min(np.searchsorted(x, (x[i] + x[j]) * (1 + 1e-12)) - 1, x.size - 2)
            up = min((x[i] + x[j] - x[k]) / (x[k + 1] - x[k]) * x[k + 1] / (x[i] + x[j]), 1.0)
            np.add.at(
                mass,
                [i, j, k, k + 1],
                hits * np.array([-x[i], -x[j], (1 - up) * (x[i] + x[j]), up * (x[i] + x[j])]),
            )
        masses.append(np.maximum(mass, 0.0))
        numbers.append(
            np.where(
                had > 0, one.before_number.values * mass / np.maximum(had, 1e-300), mass / x
            ).clip(0)
        )
    result = (
        vectors[["after_mass", "after_number", "process_name"]].isel(process=[0]).copy(deep=True)
    )
    result.after_mass[0, :, 0, 0, :, 0], result.after_number[0, :, 0, :, 0] = masses, numbers
    return result


def test_a_hosts_own_solver_passes_and_fails_without_the_factor_one_half(vectors, verdict):
    given = vectors("golovin_box", DISCRETE)
    status, text = verdict(own_coagulation(given, 0.5))
    assert status == 0, text
    assert "not judged: step" in text
    status, text = verdict(own_coagulation(given, 1.0))
    assert status == 1
    assert "coagulation: mass is off by" in text
    assert "category liquid, component water, bin" in text


def test_the_step_is_that_of_the_model_on_a_real_run(vectors, verdict):
    settings = RAINING_COLUMN | {"run.dt": 5, "run.t_end": 60}
    given = vectors("bomex_rain", settings)
    assert list(given.process_name) == [
        "condensation",
        "coagulation",
        "breakup",
        "sedimentation",
        "step",
    ]
    step = given.isel(process=-1, sample=-1)
    model = parcelbin.Microphysics(parcelbin.load_case("bomex_rain", settings))
    state = model.initial_state()
    for name in set(BASIC_FIELDS) - {"gas"}:
        getattr(state, name)[..., 0] = step[f"before_{name}"]
    air = [
        step[f"unmoved_{name}"].values[:, None].copy()
        for name in ("temperature", "pressure", "vapour")
    ]
    model.step(state, step["dt"].item(), air_before=air)
    np.testing.assert_array_equal(state.mass[..., 0], step.after_mass)
    np.testing.assert_array_equal(
        state.number[0, :, :, 0].T,
        parcelbin.run("bomex_rain", settings | AS_IN_A_HOST).liquid_number[-1],
    )
    assert verdict(given)[0] == 0

    parents = (
        given.bin_mass[given.breakup_small_bin]
        + given.breakup_large_lost * given.bin_mass[given.breakup_large_bin]
    )
    kept = ((given.fragment_number * given.bin_mass).sum("bin") / parents).values
    np.testing.assert_allclose(kept[given.breakup_kernel.values > 0], 1.0)
    np.testing.assert_allclose(given.node_weight.sum("air_node"), 1.0)


def leak(mass):
    mass[0, 1, 2, 0, 25] *= 1 - 1e-5


def swap(mass):
    mass[:, :, :, [1, 2]] = mass[:, :, :, [2, 1]]


def in_grams(mass):
    mass *= 1000


def undershoot(mass):
    mass[1, 0, 1, 3, 29] = -1e-30


def not_a_number(mass):
    mass[2, 0, 0, 0, 3] = np.nan


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (leak, "coagulation: water is not conserved"),
        (swap, "are components swapped?"),
        (in_grams, "1000 times the reference"),
        (
            undershoot,
            "breakup: mass is negative, -1e-30, at sample 1, category ice, component dust, bin 30",
        ),
        (not_a_number, "step: mass is nan at sample 1, category liquid, component water, bin 4"),
    ],
)
def test_a_seeded_fault_is_caught_and_located(vectors, verdict, fault, message):
    result = vectors("gcm_cell", {"run.t_end": 600})
    fault(result.after_mass.values)
    status, text = verdict(result)
    assert status == 1
    assert message in text


def test_a_result_of_another_shape_is_refused(vectors, verdict):
    given = vectors("golovin_box", DISCRETE)
    assert verdict(given.transpose(*reversed(list(given.dims))))[0] == 0
    assert verdict(given.isel(bin=slice(1, None)))[0] == 2
    assert verdict(given[["before_mass"]])[0] == 2


@pytest.mark.parametrize("version", range(1, VECTOR_FORMAT_VERSION + 1))
def test_every_format_still_verifies(command, write, version):
    path = Path(__file__).parent.parent / "formats" / f"vectors_{version}.nc"
    assert command("verify", path, path).exit_code == 0
    old = xarray.load_dataset(path)
    assert command("vectors", write(old.namelist), "-o", "new.nc", "--samples", 1).exit_code == 0
    assert set(old.variables) <= set(xarray.load_dataset("new.nc").variables)


@pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
def test_rain_that_falls_in_brings_its_properties(vectors):
    rain = {"liquid.inflow": True, "run.t_end": 10, "column.n_levels": 4}
    assert "after_properties" in vectors("washout_shaft", rain)

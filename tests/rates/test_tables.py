import csv

import numpy as np
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import parcelbin
from parcelbin.rate_tables.states import BLOCK_SIZE
from tests.support import approx, same_bits
from validation.reference import REFERENCE, read_reference

BOTT = {"coagulation.kernel": "hall_bott", "liquid.fall_speed": "beard_fixed"}
COARSE = {"grid.bins_per_doubling": 1}
TRADE = {"Nc": 7e7, "Lc": 1e-3, "mu_c": 5.0, "Nr": 2e4, "Lr": 2e-4, "mu_r": 1.0}
RAIN = {"Nr": 2e3, "Lr": 5e-4, "mu_r": 2.0}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_is_within_one_per_cent_of_direct_quadrature(command, tmp_path):
    words = [f"--set={key}={value}" for key, value in BOTT.items()]
    done = command("rates", REFERENCE / "warm_rain_rates.csv", "-o", "rates.csv", *words)
    assert (done.exit_code, done.stderr) == (0, "")
    found, expected = rows_of(tmp_path / "rates.csv"), read_reference("warm_rain_rates.csv")
    assert list(found[0])[:22] == list(expected.dtype.names)
    assert [row["name"] for row in found] == list(expected["name"])
    for name in expected.dtype.names[1:]:
        assert [float(row[name]) for row in found] == approx(expected[name], rel=0.01), name


def test_halls_kernel_at_two_thresholds_has_the_rates_of_quadrature():
    table = parcelbin.rates(TRADE, None, {"rates.threshold_radius": [25e-6, 40e-6]})
    assert table.autoconversion_mass.values == approx([1.81e-7, 9.89e-8], rel=0.02)
    assert table.accretion_mass.values == approx([1.30e-6, 1.31e-6], rel=0.02)
    assert table.rain_self_collection[1].item() == approx(42.1, rel=0.02)


def test_rain_breaks_up_as_quadrature_says():
    laws = {"coagulation.kernel": "geometric", "coagulation.coalescence": "straub"}
    breakup = {"breakup.spontaneous": False, "breakup.smallest_radius": 40e-6}
    table = parcelbin.rates(RAIN, None, BOTT | laws | breakup).isel(state=0)
    assert table.rain_self_collection.item() == approx(3.101, rel=0.01)
    gain = table.cloud_breakup_number + table.rain_breakup_number
    assert gain.item() == approx(0.01534, rel=0.1)


def test_rain_evaporates_as_in_a_run():
    air = {"temperature": 283.0, "pressure": 8e4}
    drops = {"spectrum": "marshall_palmer", "rain_rate_mm_h": 1.0}
    box = {
        "run": {"driver": "box", "dt": 0.1, "t_end": 0.1},
        "air": air | {"relative_humidity": 0.9},
    }
    run = parcelbin.run(box | {"liquid": drops, "condensation": {}, "rates": {}})
    table = parcelbin.rates(air | {"Nr": 8e6 / 4100.0, "Lr": np.pi * 8e9 / 4100.0**4})
    expected = (run.rain_evaporation_rate * run.dry_air_density)[-1].item()
    assert 0.1 * table.rain_evaporation.item() == approx(expected, rel=0.01)


def test_golovins_kernel_has_its_analytic_moments_at_an_instant_and_over_a_step():
    golovin, water = {"coagulation.kernel": "golovin", "coagulation.golovin_b": 1.5}, 1e-3
    state = {"Nc": 1e8, "Lc": water, "mu_c": 2.0}
    second, third = (water**2 / 1e8 * 5.6, water**3 / 1e16 * (39916800 / 2) / 60**3)
    now = parcelbin.rates(state, None, golovin, moments=[0, 3]).isel(state=0)
    assert now.moment_0_rate.item() == approx(-1.5 * water * 1e8, rel=1e-3)
    assert now.second_moment_rate.item() == approx(3.0 * water * second, rel=1e-3)
    assert now.moment_3_rate.item() == approx(4.5 * (water * third + second**2), rel=2e-3)
    later = parcelbin.rates(state, None, golovin, dt=600.0).isel(state=0)
    assert (later.final_cloud_number + later.final_rain_number).item() == approx(
        1e8 * np.exp(-0.9), rel=1e-3
    )
    assert later.second_moment_rate.item() == approx(second * np.expm1(1.8) / 600.0, rel=3e-3)


@pytest.mark.parametrize(
    "text",
    [
        "cloud number (cm-3);cloud water [g/m3];mu_c;T (C);p (hPa)\r\n70;1,0;5;20;1013,25\r\n",
        "A title\n\nNc  Lc  mu_c\n7d7 1e-3 5\n",
        "# droplet_number\tqc\tmu_c\ncm-3\tg/kg\t-\n70\t0.8304832\t5\n",
        "\ufeffNc [1/mg],qc,mu_c,threshold (µm)\n58.13382,8.304832e-4,5,40\n".encode("utf-16"),
    ],
)
def test_plain_headings_with_units_mean_the_same(write, text):
    found = parcelbin.rates(write(text, "states.csv"), None, COARSE)
    expected = parcelbin.rates({"Nc": 7e7, "Lc": 1e-3, "mu_c": 5.0}, None, COARSE)
    for name in ("Nc", "Lc", "autoconversion_mass"):
        assert found[name].item() == approx(expected[name].item(), rel=1e-5)


@pytest.mark.filterwarnings("always::parcelbin.ParcelbinWarning")
def test_a_bad_row_is_named_and_loses_no_other(command, write, tmp_path):
    rows = [
        "good,1e8,1e-3",
        "word,many,1e-3",
        "short,1e8",
        "minus,-1,1e-3",
        "zero,0,1e-3",
        "grams,1e8,1",
        "gap,,1e-3",
        "huge,1e-3,1e-3",
        "=1+1,1e8,1e-3",
    ]
    done = command("rates", write("\n".join(["name,Nc,Lc", *rows]), "states.csv"), "-o", "out.csv")
    assert done.exit_code == 2
    assert [f"states.csv, line {line}:" in done.stderr for line in range(2, 11)] == [
        False,
        *[True] * 7,
        False,
    ]
    found = rows_of(tmp_path / "out.csv")
    assert [row["accretion_mass"] == "nan" for row in found] == [False, *[True] * 7, False]
    assert found[-1] == found[0] | {"name": "'=1+1"}


@pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")
@settings(max_examples=15)
@given(st.lists(st.text('0123456789.e-,;" x', max_size=12), max_size=6))
def test_no_text_between_them_changes_the_good_rows(tmp_path_factory, lines):
    path = tmp_path_factory.mktemp("states") / "states.csv"
    path.write_text("\n".join(["name,Nc,Lc", "first,1e8,1e-3", *lines, "last,1e8,1e-3"]))
    found = parcelbin.rates(path, None, COARSE).accretion_mass
    assert found[0] == found[-1] > 0.0


def test_a_table_of_only_bad_rows_still_has_its_columns():
    with pytest.warns(parcelbin.ParcelbinWarning):
        table = parcelbin.rates({"Nc": -1.0, "Lc": 1e-3}, None, COARSE, schemes="kogan")
    assert np.isnan([table.accretion_mass, table.kogan_accretion_mass]).all()


def test_blocks_threads_a_cluster_and_netcdf_change_no_bit(tmp_path):
    from distributed import LocalCluster

    numbers, masses = np.geomspace(20.0, 900.0, BLOCK_SIZE // 8 + 3), np.geomspace(0.1, 2.0, 17)
    states = xarray.Dataset(
        {"Nc": ("a", numbers, {"units": "cm-3"}), "Lc": ("b", masses, {"units": "g m-3"})}
    )
    states.to_netcdf(tmp_path / "states.nc")
    whole = parcelbin.rates(states, None, COARSE, threads=1)
    assert whole.Lc.values == approx(np.tile(1e-3 * masses, numbers.size))
    with LocalCluster(n_workers=1, processes=False, dashboard_address=None) as cluster:
        parcelbin.rates(
            tmp_path / "states.nc", None, COARSE, output=tmp_path / "out.nc", scheduler=cluster
        )
    same_bits(whole, parcelbin.open(tmp_path / "out.nc"))
    same_bits(whole, parcelbin.rates(tmp_path / "out.nc", None, COARSE, threads=2))
    alone = parcelbin.rates(states.isel(a=-1, b=-1), None, COARSE)
    assert alone.accretion_mass.item() == approx(whole.accretion_mass[-1].item())


def test_ranges_give_every_combination(command, tmp_path):
    done = command("rates", "--range", "Nc=1e7:1e9:3", "--range", "cloud water (g/m3)=0.5,1")
    assert done.exit_code == 0, done.stderr
    found = rows_of(tmp_path / "output" / "ranges_rates.csv")
    assert [(float(row["Nc"]), float(row["Lc"])) for row in found] == [
        (number, mass) for number in (1e7, 1e8, 1e9) for mass in (5e-4, 1e-3)
    ]


def test_a_result_gives_its_states_and_along_it_its_own_rates(command, tmp_path):
    result = parcelbin.run("hall_box", {"rates": {}, "run.t_end": 1200, "run.output_interval": 60})
    density = result.dry_air_density[0].item()
    states = parcelbin.rates(result)
    assert (states.Lc + states.Lr).values == approx(density * result.liquid_water.values, rel=1e-9)
    along = parcelbin.rates(result, along=True)
    assert along.accretion_mass.values == approx(density * result.accretion_rate.values[1:, 0])
    assert along.time.values == approx(np.arange(30.0, 1200.0, 60.0))
    result.to_netcdf(tmp_path / "run.nc")
    done = command("rates", "run.nc", "--along", "--schemes", "all")
    assert (done.exit_code, "accretion_mass: kogan" in done.stdout) == (0, True), done.stderr
    assert (tmp_path / "output" / "run_rates.png").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "aerosol.kappa=1"], "no effect"),
        (["--schemes", "kogn"], "Did you mean kogan"),
        (["--along"], "Give a result"),
        (["--dt", "-1"], "dt must be"),
        (["-o", "states.csv"], "holds the states"),
        (["-o", "out.xlsx"], "CSV or netCDF"),
        (["--set", "rates.threshold_radius=3e-5"], "their own threshold"),
    ],
)
def test_what_cannot_be_meant_is_refused(command, write, words, cause):
    path = write("Nc,Lc,threshold_radius\n1e8,1e-3,25e-6\n", "states.csv")
    done = command("rates", path, *words)
    assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr
    assert path.read_text().endswith("25e-6\n")

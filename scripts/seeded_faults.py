"""Show that the tests notice a wrong law: seed one fault at a time in a copy of the package.

Words on the command line choose the faults whose names hold them. The copy is compiled afresh,
so a run takes some minutes. The exit status is 1 unless every fault is found and caught.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = ("parcelbin", "namelists", "tests", "validation", "docs")


class Fault(NamedTuple):
    name: str
    right: str  # stands once in the package, in whichever file
    wrong: str
    test: str  # the name of a test function, in whichever file


TABLES = "test_every_row_and_column_has_its_published_sum"
HALL = 'tabulated("hall_1980.csv", pairs)'
# A fault in compiled code names a test that calls it as plain Python, which spares a compilation.
# fmt: off
FAULTS = [
    Fault("Hall's table times 0.7", HALL, f"0.7 * {HALL}", TABLES),
    Fault("Hall's table times 0.7, in the rain of kid_warm1", HALL, f"0.7 * {HALL}",
          "test_the_rain_is_that_of_super_droplets"),
    Fault("one entry of Hall's table", "0.033,0.072,0.55", "0.033,0.073,0.55", TABLES),
    Fault("one entry of Bott's table", "0.068,0.240,0.550", "0.068,0.250,0.550", TABLES),
    Fault("one entry of the turbulent enhancement", "1.475,1.313", "1.457,1.313", TABLES),
    Fault("Bott's table under Hall's name", HALL, 'tabulated("bott_1998.csv", pairs)',
          "test_drops_collide_with_halls_efficiency_and_all_coalesce"),
    Fault("radar factor of ice times 10", "0.176 / 0.93", "1.76 / 0.93",
          "test_ice_has_the_weaker_echo_of_smith_1984"),
    Fault("radar factor of ice without its density", "0.93 / 0.917**2", "0.93",
          "test_ice_has_the_weaker_echo_of_smith_1984"),
    Fault("reflectivity from radii", "(2000.0**3 /", "(1000.0**3 /",
          "test_marshall_palmer_rain_has_its_analytic_reflectivity"),
    Fault("tuned: too large an area", "area + number * radius * radius",
          "area + number * radius * radius * 1.001",
          "test_the_radii_and_the_echo_are_sums_over_the_bins"),
    Fault("tuned: weak curvature", "enclosed, 0.25 * (load_from", "enclosed, 0.125 * (load_from",
          "test_log_parabola_has_the_rates_of_its_equations"),
    Fault("tuned: a tolerance that coagulation ignores", "tolerance=tolerance,\n        mass_edges",
          "tolerance=1e-3,\n        mass_edges",
          "test_a_strict_tolerance_gives_what_short_steps_give"),
    Fault("Marshall and Palmer's exponent", "**-0.21", "**-0.22",
          "test_heavy_marshall_palmer_rain_has_its_number_and_water"),
    Fault("whole cloud: long steps", "LONGEST_FALL = 10.0, 5.0", "LONGEST_FALL = 1e4, 1e4",
          "test_a_cloud_glaciates_alike_at_any_step"),
    Fault("whole cloud: a hasty cloudy start", "dt = _RISE / (", "dt = 0.3 * _RISE / (",
          "test_a_cloudy_start_has_the_droplets_of_an_ascent"),
    Fault("whole cloud: slow layers", "moved = edges + np", "moved = edges + 0.9 * np",
          "test_the_air_goes_where_advection_through_fine_fixed_layers_takes_it"),
    Fault("whole cloud: weak eddies", "dt * diffusivity * 0.5", "dt * diffusivity * 0.4",
          "test_eddies_widen_a_layer_of_vapour_by_2_k_t"),
    Fault("rates: droplets lost twice", "(lost - 2.0 * new, of", "(lost - 1.0 * new, of",
          "test_the_rates_of_every_process_add_up_and_change_nothing"),
    Fault("rates: Kogan's accretion", "8.53 * density", "8.35 * density",
          "test_a_scheme_has_its_check_values"),
    Fault("rates: overlap of rain", "np.maximum.accumulate(cloudy", "np.minimum.accumulate(cloudy",
          "test_rain_evaporates_only_in_the_clear_air_under_the_widest_cloud_above"),
    Fault("gravity rounded", "GRAVITY = 9.80665", "GRAVITY = 9.81", "test_constants"),
    Fault("density of ice", "ICE_DENSITY = 917.0", "ICE_DENSITY = 900.0", "test_constants"),
    Fault("slope of latent heat", "WATER_HEAT_CAPACITY = 4220.0", "WATER_HEAT_CAPACITY = 4580.0",
          "test_properties_meet_the_reference_equations"),
    Fault("diffusivity of vapour", "2.11e-5 *", "2.21e-5 *", "test_diffusivity_and_conductivity"),
    Fault("kappa of sea salt", '"sea_salt", 1.28', '"sea_salt", 1.12', "test_substances"),
    Fault("Beard's drag of raindrops", "5.23778", "5.23878", "test_fall_speed_follows_beard_1976"),
    Fault("ventilation of drops", "0.78 + 0.308", "0.78 + 0.380",
          "test_ventilation_follows_beard_pruppacher_1971"),
    Fault("Beard and Ochs' coalescence", "+ 0.44 * np.log", "+ 0.40 * np.log",
          "test_beard_ochs_efficiency"),
    Fault("size of Straub's second range", "impact, 0.095", "impact, 0.059",
          "test_straub_fragments_have_the_sizes_of_his_three_ranges"),
    Fault("size of Low and List's filaments", "0.241 * s", "0.214 * s",
          "test_low_list_filaments_and_sheets_have_the_sizes_of_their_fits"),
    Fault("speed of cloud ice", "27.7, 0.216", "27.7, 0.261",
          "test_habits_are_table_1_of_seifert_2014"),
    Fault("capacitance of snow", "math.pi / 4.0, 0.25", "math.pi / 4.0, 0.5",
          "test_habits_are_table_1_of_seifert_2014"),
    Fault("ventilation of ice", "0.86 + 0.28", "0.68 + 0.28",
          "test_ice_laws_have_their_check_values"),
    Fault("Bigg's freezing rate", "exp(0.66 *", "exp(0.65 *",
          "test_ice_laws_have_their_check_values"),
    Fault("Niemand's sites", "8.934 - 0.517", "8.934 - 0.571",
          "test_only_the_drops_with_a_grain_freeze"),
    Fault("haze that freezes early", "(1.0 + now) / curvature", "(1.01 + now) / curvature",
          "test_cirrus_has_the_crystals_and_the_peak_of_moving_sections"),
    Fault("Slinn's interception", "return 4.0 * size * (", "return 2.0 * size * (",
          "test_rain_has_the_coefficients_of_a_quadrature"),
    Fault("aerosol meets itself twice", "0.5 if at == rank", "1.0 if at == rank",
          "test_aerosol_follows_smoluchowski_1916"),
    Fault("charge of a rebound", "6.74 * (accretion", "6.47 * (accretion",
          "test_a_rebound_has_the_charge_of_saunders_peck_1998"),
    Fault("riming efficiency", "/ (GRAVITY * pairs.large_radius)",
          "/ (2.0 * GRAVITY * pairs.large_radius)",
          "test_riming_has_the_efficiency_of_beard_grover_1974"),
    Fault("solubility of ammonia", "62.0 * exp(4110.0", "62.0 * exp(4410.0",
          "test_every_constant_is_that_of_kreidenweis_2003"),
    Fault("accommodation of ozone", "0.018, 5.3e-4", "0.018, 5.3e-3",
          "test_transfer_has_the_limits_of_diffusion_and_of_kinetic_theory"),
    Fault("bulk speed of rain", "speed_coefficient=159.0", "speed_coefficient=195.0",
          "test_the_species_are_those_of_table_1"),
    Fault("entrainment of a bubble", '"bubble": (0.6,', '"bubble": (0.5,',
          "test_bubble_and_jet_widen_in_proportion_to_height"),
]
# fmt: on


def places(text: str, folder: Path) -> list[Path]:
    """The file of each occurrence."""
    files = [*folder.rglob("*.py"), *folder.rglob("*.csv")]
    return [path for path in files for _ in range(path.read_bytes().count(text.encode()))]


@contextmanager
def seeded(fault: Fault, path: Path) -> Iterator[None]:
    original, status = path.read_bytes(), path.stat()
    path.write_bytes(original.replace(fault.right.encode(), fault.wrong.encode()))
    try:
        yield
    finally:
        path.write_bytes(original)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))  # keeps Numba's cache valid


def run_test(copy: Path, test: str) -> subprocess.CompletedProcess[str]:
    environment = os.environ | {
        "PYTHONPATH": str(copy),
        "PYTHONDONTWRITEBYTECODE": "1",  # which could outlive a change within the same second
        "PARCELBIN_CACHE_DIR": str(copy / "cache"),
    }
    command = [sys.executable, "-m", "pytest", "-x", "--tb=line", test]
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)


def verdict(fault: Fault, copy: Path, passing: set[str]) -> str:
    """`passing` gathers the tests that are known to pass without a fault."""
    sources = places(fault.right, copy / "parcelbin")
    if len(sources) != 1:
        return f"TEXT FOUND {len(sources)} TIMES: {fault.right}"
    homes = places(f"def {fault.test}(", copy / "tests")
    if len(homes) != 1:
        return f"TEST FOUND {len(homes)} TIMES: {fault.test}"
    test = f"{homes[0].relative_to(copy)}::{fault.test}"
    if test not in passing and run_test(copy, test).returncode != pytest.ExitCode.OK:
        return f"FAILS WITHOUT THE FAULT: {test}"
    passing.add(test)
    with seeded(fault, sources[0]):
        done = run_test(copy, test)
    if done.returncode == pytest.ExitCode.OK:
        return f"MISSED by {test}"
    if done.returncode != pytest.ExitCode.TESTS_FAILED or "assert" not in done.stdout.lower():
        return f"BROKE WITHOUT A FAILED ASSERTION: {test}"
    return f"caught by {test}"


def main(words: list[str]) -> int:
    faults = [fault for fault in FAULTS if all(word in fault.name for word in words)]
    n_caught, passing = 0, set[str]()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in FOLDERS:
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(ROOT / name, copy)
        for fault in faults:
            outcome = verdict(fault, copy, passing)
            n_caught += outcome.startswith("caught")
            print(f"{fault.name}: {outcome}", flush=True)
    print(f"{n_caught} of {len(faults)} faults caught")
    return 0 if faults and n_caught == len(faults) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

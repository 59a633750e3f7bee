import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import parcelbin
from parcelbin.physics.kernels import KERNELS
from parcelbin.processes.collisions.solvers import SOLVERS
from tests.support import assert_balanced

PAGE = (Path(__file__).parent.parent / "docs" / "extending.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture(autouse=True)
def _forget_registrations():
    known = {*KERNELS, *SOLVERS}
    yield
    for registry in (KERNELS, SOLVERS):
        for name in set(registry) - known:
            del registry[name]


@pytest.mark.slow
def test_the_manuals_example_runs_and_its_solver_has_the_right_number():
    names = {}
    exec(EXAMPLE, names)
    assert_balanced(names["result"])
    settings = {
        "coagulation.solver": "mean_mass",
        "coagulation.kernel": "constant",
        "run.t_end": 120,
    }
    result = parcelbin.run("golovin_box", settings)
    number = (result.droplet_number * result.dry_air_density).values
    assert number == pytest.approx(
        number[0] / (1 + 0.5e-10 * number[0] * result.time.values), rel=1e-3
    )
    column = {
        "run.dt": 20,
        "run.t_end": 600,
        "column.n_levels": 12,
        "coagulation.solver": "mean_mass",
    }
    assert_balanced(parcelbin.run("kid_warm1", column))


def test_a_one_moment_solver_in_python_equals_the_built_in_one():
    def fixed_pivots(pairs):
        centres = np.sqrt(pairs.mass_edges[:-1] * pairs.mass_edges[1:])
        x, y = centres[pairs.small_bin], centres[pairs.large_bin]
        number = pairs.kernel * pairs.small_mass / x * pairs.large_mass / y
        position = np.interp(x + y, centres, np.arange(centres.size))
        for target, share in (
            (position.astype(int), 1 - position % 1),
            (position.astype(int) + 1, position % 1),
        ):
            yield target, 0.0, share * number * x, share * number * y

    parcelbin.register_solver("fixed_pivots", fixed_pivots, moments=1)
    settings = {"run.t_end": 300, "coagulation.time_scheme": "heun", "run.dt": 20}
    own, built_in = (
        parcelbin.run("golovin_box", settings | {"coagulation.solver": name})
        for name in ("fixed_pivots", "seesselberg")
    )
    assert own.liquid_mass.values == pytest.approx(built_in.liquid_mass.values, rel=1e-8, abs=1e-20)


@pytest.mark.parametrize(
    ("kind", "function", "error", "message"),
    [
        ("kernel", lambda pairs: -pairs.small_radius, parcelbin.InputError, "not negative"),
        ("kernel", lambda pairs: [1.0, 2.0], parcelbin.InputError, "one value a pair"),
        (
            "solver",
            lambda pairs: [(pairs.large_bin, np.nan, 0, 0)],
            parcelbin.InputError,
            "non-finite",
        ),
        ("solver", lambda pairs: [(pairs.small_bin, 0, 0, 0)], parcelbin.InputError, "target"),
        ("solver", lambda pairs: 1 / 0, ZeroDivisionError, "zero"),
    ],
)
def test_a_faulty_function_stops_the_run(kind, function, error, message):
    getattr(parcelbin, f"register_{kind}")("faulty", function)
    with pytest.raises(error, match=message):
        parcelbin.run("hall_box", {f"coagulation.{kind}": "faulty"})


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(ValueError, match="another name"):
        parcelbin.register_kernel("hall", np.abs)


@pytest.mark.slow
def test_the_command_line_finds_a_plugin(write):
    folder = write(EXAMPLE.partition("\nsettings =")[0], "my_methods.py").parent
    write("Metadata-Version: 2.1\nName: mine\nVersion: 1\n", "mine-1.dist-info/METADATA")
    write(
        "[parcelbin.plugins]\nmine = my_methods\nbroken = absent\n",
        "mine-1.dist-info/entry_points.txt",
    )
    words = ["run", "golovin_box", "--set", "coagulation.solver=mean_mass", "--set", "run.t_end=60"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    result = subprocess.run(
        [sys.executable, "-m", "parcelbin", *words],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "plugin absent failed to load" in result.stderr
    assert (folder / "output" / "golovin_box.nc").is_file()

import re
from pathlib import Path

import pytest

COARSE = ("--set", "grid.bins_per_doubling=1", "--set", "run.t_end=600")


@pytest.mark.parametrize(
    ("case", "setting", "reference"),
    [
        ("golovin_box", "coagulation.kernel=product", "analytic solution for the product kernel"),
        ("golovin_box", "coagulation.coalescence=beard_ochs", "refined run"),
        ("hall_box", "coagulation.solver=bott_modified", "refined run"),
        ("kid_warm1", "run.dt=20", "refined run"),
    ],
)
@pytest.mark.slow
def test_compare_names_its_reference_and_each_solver(command, case, setting, reference):
    result = command("compare", case, "--solvers", "LDM, bott_linear", "--set", setting, *COARSE)
    assert result.exit_code == 0
    assert reference in result.stdout
    assert [line.split()[0] for line in result.stdout.splitlines()[4:6]] == ["ldm", "bott_linear"]
    assert Path(f"output/{case}_compare.png").is_file()


@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("heun", 2)])
def test_converge_observes_the_order_of_a_time_scheme(command, scheme, order):
    settings = "--set", f"coagulation.time_scheme={scheme}", "--set", "run.dt=20"
    result = command("converge", "golovin_box", "--refine", "step", *settings, *COARSE)
    last_level = [line for line in result.stdout.splitlines() if "dt = 5 s" in line][-1]
    assert [float(word) for word in last_level.split()[-4:]] == pytest.approx([order] * 4, abs=0.15)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compare", "hall_box", "--solvers", "ldm,simmel"], "Choose from: log_parabola"),
        (["compare", "hall_box", "--solvers", ","], "names no solver"),
        (["compare", "rain_shaft", "--solvers", "ldm"], "Add &coagulation"),
        (["compare", "kid_warm1", "--solvers", "berry_reinhardt"], "cannot carry components"),
        (["converge", "hall_box", "--levels", "5"], "coarser grid"),
        (["converge", "hall_box", "-o", "figure.nc"], "no kind of figure"),
    ],
)
def test_a_study_that_cannot_finish_does_not_start(command, words, message):
    result = command(*words)
    assert result.exit_code == 2
    assert message in result.stderr


def outcomes(output, first_word):
    """The rows of a table of outcomes: droplets, onset, rain and path, and perhaps the time."""
    lines = output.rpartition("drops (mg-1)")[2].splitlines()
    return [re.split(r"\s{2,}", line.strip()) for line in lines if re.search(first_word, line)]


@pytest.mark.slow
def test_compare_without_solvers_shows_what_a_hosts_numerics_cost(command, tmp_path):
    result = command("compare", "kid_warm1", "--set", "column.n_levels=30", "--set", "run.dt=30")
    assert result.exit_code == 0, result.stderr
    rows = {label: figures for label, *figures in outcomes(result.stdout, r"\d$")}
    assert list(rows) == [
        "default",
        "fixed bins",
        "fixed layers",
        "one splitting step in each dt",
        "all, as in a host",
    ]
    assert float(rows["fixed bins"][1]) < float(rows["default"][1]) - 200.0
    assert (tmp_path / "output" / "kid_warm1_compare.png").exists()


def test_compare_says_when_a_hosts_numerics_are_the_same(command):
    result = command("compare", "hall_box")
    assert (result.exit_code, "--solvers" in result.stderr) == (2, True)


@pytest.mark.parametrize("edges", [[], ["--set", "column.layer_edges=0,500,800,1200,2000,3000"]])
def test_converge_refines_a_columns_layers_with_its_bins_and_its_step(command, edges):
    layers = edges or ["--set", "column.n_levels=5"]
    coarse = "--set", "grid.bins_per_doubling=0.5", "--set", "run.t_end=900", "--set", "run.dt=900"
    result = command("converge", "kid_warm1", *layers, *coarse)
    assert result.exit_code == 0, result.stderr
    assert [row[0] for row in outcomes(result.stdout, "per doubling")[:3]] == [
        "0.5 per doubling, 5 layers, dt = 5 s",
        "1 per doubling, 10 layers, dt = 2.5 s",
        "2 per doubling, 20 layers, dt = 1.25 s",
    ]

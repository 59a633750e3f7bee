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

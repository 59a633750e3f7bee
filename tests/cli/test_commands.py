from pathlib import Path

import pytest

from parcelbin.config.shipped import shipped_cases

SHORT = ("--set", "run.t_end=60")


@pytest.mark.parametrize(
    "name", ["hall_box", "sulfate_parcel", "kid_warm1", "kid_deep2", "mixed_box"]
)
def test_run_writes_a_result_and_a_figure_and_plot_overlays(command, name):
    result = command("run", name, *SHORT, "--plot")
    assert result.exit_code == 0
    assert f"output/{name}.nc" in result.stdout
    assert Path(f"output/{name}.png").read_bytes().startswith(b"\x89PNG")
    assert command("run", name, "--set", "run.t_end=0", "-o", "other.nc", "--quiet").output == ""
    assert command("plot", f"output/{name}.nc", "other.nc", "-o", "both.pdf").exit_code == 0
    assert Path("both.pdf").read_bytes().startswith(b"%PDF")


def test_the_list_of_cases_keeps_names_and_descriptions_apart(command):
    assert [line.split()[0] for line in command("cases").stdout.splitlines()] == list(
        shipped_cases()
    )


def test_a_printed_case_and_its_checked_form_are_the_same_case(command, write):
    checked = command("check", write(command("cases", "bomex_rain").stdout)).stdout
    assert "kernel = 'hall'" in checked
    assert command("check", write(checked)).stdout == checked


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "hal_box"], "Did you mean hall_box"),
        (["cases", "nothing"], "Choose from"),
        (["run", "hall_box", "--set", "run.dt"], "GROUP.KEY=VALUE"),
        (["run", "hall_box", "--set", "run.dt=-1"], "out of range"),
        (["check", "hall_box", "--set", "parcel.updraft=1"], "cannot use"),
        (["run", "hall_box", "-o", "notes.txt"], "not netCDF"),
        (["run", "hall_box", "-o", "notes.txt/out.nc"], "cannot be written"),
        (["plot", "notes.txt"], "cannot be read"),
    ],
)
def test_bad_input_gives_status_2_and_costs_no_file(command, write, words, message):
    notes = write("keep me", "notes.txt")
    result = command(*words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert [path.read_text() for path in notes.parent.iterdir()] == ["keep me"]

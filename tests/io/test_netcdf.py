import json
import subprocess
import sys
from pathlib import Path

import pytest
import xarray

import parcelbin
from parcelbin.io.files import replacing


@pytest.mark.parametrize("name", ["hall_box", "activation_parcel", "bomex_rain"])
def test_the_file_follows_cf_and_equals_the_python_result(command, name):
    assert command("run", name, "--set", "run.t_end=60", "-o", "out.nc").exit_code == 0
    assert xarray.load_dataset("out.nc").equals(parcelbin.run(name, {"run.t_end": 60}))
    checker = Path(sys.executable).with_name("compliance-checker")
    subprocess.run([checker, "--test=cf:1.11", "-f", "json", "-o", "report", "out.nc"], check=False)
    assert json.loads(Path("report").read_text())["cf:1.11"]["high_count"] == 0


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write):
    def fail():
        with replacing(target) as partial:
            partial.write_text("new")
            raise KeyboardInterrupt

    target = write("old", "out.nc")
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [path.read_text() for path in target.parent.iterdir()] == ["old"]

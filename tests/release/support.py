import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import xarray

HERE = Path(__file__).parent
FOLDERS = {"0.1.0": HERE / "v0_1_0", "0.2.0": HERE / "v0_2_0"}
SURFACES = {
    release: tomllib.loads((folder / "surface.toml").read_text(encoding="utf-8"))
    for release, folder in FOLDERS.items()
}
# A later version may find more to warn of in an old case.
DESPITE_WARNINGS = pytest.mark.filterwarnings("ignore::parcelbin.ParcelbinWarning")


def entries_of(table):
    """The names and values that the releases have in this table, as the parameters of a test."""
    return [
        pytest.param(name, value, id=f"{release}-{name}")
        for release, surface in SURFACES.items()
        for name, value in surface.get(table, {}).items()
    ]


def only(release):
    """Mark a test that is not for every release."""
    return pytest.mark.parametrize("release", [release])


def load(path):
    return xarray.load_dataset(path, decode_times=False)


def unit(variable):
    """Without the nominal date that CF wants in a time."""
    return re.sub(r"(?i) since .*", "", variable.attrs.get("units", ""))


def assert_same_setting(found, expected, key):
    if np.asarray(expected).dtype.kind == "f":  # a sounding's profiles are computed
        np.testing.assert_allclose(found, expected, rtol=1e-12, err_msg=key)
    else:
        assert found == expected, key

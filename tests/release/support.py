import re

import numpy as np
import xarray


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

import numpy as np

from tests.support import approx
from validation.measurements import heavy_rain


def test_mcfarquhars_balance_has_two_peaks():
    """He finds them at 0.26 and 2.3 mm, with other fall speeds and efficiencies."""
    spectrum = heavy_rain.balance(
        "mcfarquhar", {"breakup.smallest_radius": 5e-5}
    ).parcelbin.spectrum()
    diameter = 2e3 * spectrum.radius.values
    density = spectrum.values / diameter
    is_peak = (
        (density[1:-1] > np.maximum(density[2:], density[:-2]))
        & (diameter[1:-1] > 0.1)
        & (density[1:-1] > 10)
    )
    assert diameter[1:-1][is_peak] == approx([0.26, 2.3], rel=0.15)

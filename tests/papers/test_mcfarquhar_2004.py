import numpy as np

from tests.support import approx
from validation.measurements import heavy_rain


def test_mcfarquhars_balance_has_a_peak_and_a_shoulder():
    """He finds two peaks, at 0.26 and 2.3 mm, with other fall speeds and efficiencies."""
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
    assert diameter[1:-1][is_peak] == approx([0.26], rel=0.15)
    is_large = (diameter[1:] > 1.0) & (diameter[1:] < 3.5)
    slope = np.log(density[1:][is_large] / density[:-1][is_large])
    assert slope.max() == approx(0.0, abs=0.05)
    assert diameter[1:][is_large][slope.argmax()] == approx(2.3, rel=0.15)

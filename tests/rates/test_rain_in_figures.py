"""Where the figure of a column splits cloud from rain."""

import numpy as np
import pytest

import parcelbin
from tests.support import approx


@pytest.mark.parametrize(
    ("settings", "microns"), [({}, 40), ({"rates.threshold_radius": [200e-6, 500e-6]}, 200)]
)
def test_rain_starts_at_the_runs_first_threshold_or_else_at_40_microns(settings, microns):
    result = parcelbin.run("rain_shaft", settings | {"run.t_end": 15})
    section = parcelbin.plot(result).axes[1].collections[0]
    assert section.colorbar.ax.get_ylabel().startswith(f"Rain water, $r$ ≥ {microns} µm")
    rain = result.liquid_mass.where(result.bin_radius >= 1e-6 * microns).sum("bin")
    shown = section.get_array()
    assert np.max(shown) == approx(1e3 * (rain * result.dry_air_density).max().item())

"""A column in steady ascent, all of whose cloud has the history of one parcel."""

import parcelbin
from parcelbin.physics.thermodynamics import supersaturation
from validation import moving_sections
from validation.parcels import CLEAN, POLLUTED, aerosol

ASCENTS = [(0.5, POLLUTED), (2.0, POLLUTED), (0.5, CLEAN)]  # updrafts [m s-1] and modes
THICKNESSES = (10.0, 25.0, 100.0, 250.0)  # m
ASCENT = {  # on top of kid_warm1
    "run.dt": 10.0,
    "run.output_interval": 1e6,
    "column.top": 1500.0,
    "column.fixed_theta": False,
    "column.height": [0.0, 500.0, 600.0, 1500.0],
    "column.theta": [290.0, 290.0, 291.0, 295.0],
    "column.vapour": [0.009, 0.009, 0.007, 0.005],
    "forcing.shape": "constant",
    "forcing.duration": None,
} | dict.fromkeys(["coagulation", "breakup", "sedimentation"])


def run_ascent(updraft, modes, thickness, overrides=()):
    settings = {
        "run.t_end": 1500.0 / updraft,
        "column.n_levels": round(1500.0 / thickness),
        "forcing.updraft": updraft,
    }
    return parcelbin.run("kid_warm1", ASCENT | settings | aerosol(modes) | dict(overrides))


def column_droplets(*arguments):
    """Per kg, some 400 m above the cloud's base."""
    return run_ascent(*arguments).droplet_number[-1].interp(height=1000.0).item()


def parcel_droplets(updraft, modes):
    air = 290.0, 1e5, 1.0 + supersaturation(290.0, 1e5, 0.009)
    return moving_sections.parcel(modes, *air, updraft, 800.0, rise_per_step=0.04).droplets

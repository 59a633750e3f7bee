"""Four parcels against an independent solution with moving sections."""

import numpy as np

import parcelbin

# The case activation_parcel with other updrafts [m s-1] and modes (cm-3, um, width, kappa), and its
# peak supersaturation [%], droplets [mg-1] and water [g kg-1] in an independent solution with 500
# moving sections for each mode.
ACTIVATION = [
    (0.5, [(100, 0.05, 1.4, 0.61)], (0.4250, 93.43, 0.2318)),
    (1.0, [(1000, 0.05, 2.0, 0.61)], (0.2879, 652.3, 0.2332)),
    (1.0, [(850, 0.015, 1.6, 0.54), (10, 0.85, 1.2, 1.2)], (0.5625, 147.8, 0.2316)),
    (2.0, [(300, 0.08, 1.6, 1.28)], (0.5502, 290.8, 0.2282)),
]


def activation_run(updraft, modes, rise_per_step, overrides=()):
    number, radius, width, kappa = np.array(modes).T
    settings = {
        "parcel.updraft": updraft,
        "run.dt": rise_per_step / updraft,
        "run.t_end": 160.0 / updraft,
        "run.output_interval": 160.0 / updraft,
        "aerosol.component": None,
        "aerosol.number_concentration": 1e6 * number,
        "aerosol.geometric_mean_radius": 1e-6 * radius,
        "aerosol.geometric_sd": width,
        "aerosol.kappa": kappa,
    }
    return parcelbin.run("activation_parcel", settings | dict(overrides))


def activated(updraft, modes, rise_per_step=1.0):
    return activation_figures(activation_run(updraft, modes, rise_per_step))


def activation_figures(result):
    """Peak supersaturation [%], droplets [mg-1] and water [g kg-1] at the end."""
    end = result.isel(time=-1)
    return np.array(
        [1e2 * end.peak_supersaturation, 1e-6 * end.droplet_number, 1e3 * end.liquid_water]
    )

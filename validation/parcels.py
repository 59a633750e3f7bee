"""Parcels against the independent solution with moving sections, and against the adiabat."""

import numpy as np

import parcelbin
from parcelbin.physics.thermodynamics import latent_heat, saturation_pressure, vapour_pressure
from validation import moving_sections

AIR = 283.15, 85000.0, 0.98  # the temperature, pressure and humidity of activation_parcel
CLEAN, POLLUTED = [(150e6, 50e-9, 1.5, 0.6)], [(1e9, 50e-9, 1.8, 0.6)]
# Updrafts [m s-1] and modes, as `moving_sections.parcel` takes them.
ACTIVATION = [
    (0.5, [(100e6, 50e-9, 1.4, 0.61)]),
    (1.0, [(1e9, 50e-9, 2.0, 0.61)]),
    (1.0, [(850e6, 15e-9, 1.6, 0.54), (10e6, 850e-9, 1.2, 1.2)]),
    (2.0, [(300e6, 80e-9, 1.6, 1.28)]),
]
ACTIVATION_HEIGHT = 160.0  # m


def aerosol(modes):
    keys = "number_concentration", "geometric_mean_radius", "geometric_sd", "kappa"
    columns = zip(keys, np.transpose(modes), strict=True)
    return {"aerosol.component": None} | {f"aerosol.{key}": values for key, values in columns}


def run_parcel(updraft, modes, height=ACTIVATION_HEIGHT, rise_per_step=1.0, overrides=()):
    settings = {
        "parcel.updraft": updraft,
        "run.dt": rise_per_step / updraft,
        "run.t_end": height / updraft,
        "run.output_interval": height / updraft,
    }
    return parcelbin.run("activation_parcel", settings | aerosol(modes) | dict(overrides))


def parcel_figures(result):
    names = "peak_supersaturation", "droplet_number", "liquid_water", "spectral_width"
    return moving_sections.End(*(result[name][-1].item() for name in names))


def expected_figures(updraft, modes, height=ACTIVATION_HEIGHT, **numerics):
    return moving_sections.parcel(
        modes, *AIR, updraft, height, thermal_accommodation=0.96, **numerics
    )


def activation_errors(updraft, modes):
    """Relative errors (step, figure) of the peak, droplets and water, at steps of 1 and 10 m."""
    expected = expected_figures(updraft, modes, n_sections=2000, rise_per_step=0.01)
    found = [parcel_figures(run_parcel(updraft, modes, rise_per_step=rise)) for rise in (1.0, 10.0)]
    return np.divide(found, expected)[:, :3] - 1


def widths(modes, numerics):
    """The spectrum's width [m] after 900 m: of moving sections, then with each of the numerics."""
    runs = [parcel_figures(run_parcel(1.0, modes, 900.0, overrides=one)) for one in numerics]
    return [one.width for one in (expected_figures(1.0, modes, 900.0, n_sections=2000), *runs)]


def deep_ascent(rise_per_step):
    """A clean tropical parcel that rises by 8 km."""
    air = {"air.temperature": 300.0, "air.pressure": 1e5, "air.relative_humidity": 0.8}
    return run_parcel(2.0, CLEAN, 8000.0, rise_per_step, air)


def kelvin_from_adiabat(result):
    """The change in the entropy of a closed parcel, as a temperature at its last pressure."""
    temperature, pressure = result.air_temperature.values, result.air_pressure.values
    vapour = result.vapour_mixing_ratio.values
    partial, capacity = vapour_pressure(pressure, vapour), 1005.0 + 4218.0 * vapour[0]
    entropy = capacity * np.log(temperature) - 287.05 * np.log(pressure - partial)
    humidity = partial / saturation_pressure(temperature)
    entropy += vapour * (latent_heat(temperature) / temperature - 461.5 * np.log(humidity))
    return (entropy[-1] - entropy[0]) * temperature[-1] / capacity

"""Snow that melts into rain, beside an hour of a micro rain radar at 24 GHz.

There is no sounding. The air is saturated, cools by 6 K/km, and is at 0 C where the measured speed
starts to rise. Unrimed snow enters at the top, with one flake for each drop that passes 1200 m.
"""

import gzip

import matplotlib.pyplot as plt
import numpy as np

import parcelbin
from parcelbin import calc
from parcelbin.constants import WATER_SPHERE
from parcelbin.physics.fall_speed import drag_terms
from parcelbin.physics.habits import HABITS
from parcelbin.physics.rimed_ice import RimeFractions, frozen_geometry
from parcelbin.physics.thermodynamics import density_if_dry
from validation.measurements import main

FREQUENCY, DIELECTRIC_FACTOR, SPEED_STEP = 24.23e9, 0.92, 0.1887  # Hz, 1, m s-1
FREEZING_LEVEL, TOP, RAIN_LEVEL = 1950.0, 2250.0, 1200.0  # m above the radar
STEADY = slice(12, 55)  # of the profiles


def read_profiles(path):
    """The rows of a Metek file by label, each as (profile, gate)."""
    rows = {}
    with gzip.open(path, "rt", encoding="latin-1") as file:
        for line in file:
            if line.strip() and not line.startswith("MRR"):
                fields = (line[at : at + 7].strip() for at in range(3, 3 + 7 * 31, 7))
                rows.setdefault(line[:3].strip(), []).append([float(x or "nan") for x in fields])
    return {label: np.array(values)[STEADY] for label, values in rows.items()}


def by_class(rows, letter):
    return np.stack([rows[f"{letter}{index:02d}"] for index in range(64)], axis=-1)


def air_at(height):
    temperature = 273.15 + 6e-3 * (FREEZING_LEVEL - height)
    return temperature, 98600.0 * (temperature / (273.15 + 6e-3 * FREEZING_LEVEL)) ** 5.69


def snow_from_rain(rows):
    """The keys of a spectrum with the number flux of the rain in each class."""
    gate = list(rows["H"][0]).index(RAIN_LEVEL)
    diameter = 1e-3 * by_class(rows, "D")[0, gate]
    density = np.nan_to_num(by_class(rows, "N")[:, gate]).mean(axis=0)[np.isfinite(diameter)]
    radius = 0.5 * diameter[np.isfinite(diameter)]
    edges = np.concatenate([radius[:1], 0.5 * (radius[1:] + radius[:-1]), radius[-1:]])
    flux = np.maximum(density, 0.0) * 2.0 * np.diff(edges)
    flux *= calc.fall_speed(radius, *air_at(RAIN_LEVEL))
    air, unrimed = air_at(TOP), RimeFractions(*np.zeros((3, radius.size)))
    habit = HABITS["snow"]._replace(is_predicted=True)
    mass = WATER_SPHERE * radius**3
    flakes = frozen_geometry(mass, unrimed, habit, density_if_dry(*air), drag_terms(*air, False))
    return {
        "spectrum": "table",
        "channel_lower_radius": edges[:-1],
        "channel_upper_radius": edges[1:],
        "channel_number": flux / flakes.speed,
    }


def simulate(snow):
    height = np.linspace(0.0, TOP, 10)
    temperature, pressure = air_at(height)
    air = {
        "height": height,
        "theta": temperature * (1e5 / pressure) ** 0.2857,
        "vapour": calc.saturation_mixing_ratio(temperature, pressure),
        "surface_pressure": pressure[0],
    }
    case = {
        "run": {"driver": "column", "t_end": 3000.0, "dt": 5.0, "output_interval": 3000.0},
        "grid": {"radius_min": 2e-5},
        "column": {"top": TOP, "n_levels": 75, "fixed_theta": True, **air},
        "ice": snow | {"inflow": True},
        "radar": {"frequency": FREQUENCY, "dielectric_factor": DIELECTRIC_FACTOR},
        **{name: {} for name in ("melting", "coagulation", "breakup", "sedimentation")},
    }
    return parcelbin.run(case).isel(time=-1, frequency=0)


def compare(folder):
    """For the radar and the model: heights, speeds, and the echo (gate, speed) [mm6 m-3 s m-1]."""
    rows = read_profiles(folder / "mrr_20240308_23.ave.gz")
    to_echo = 1e18 * (299792458.0 / FREQUENCY) ** 4 / (np.pi**5 * DIELECTRIC_FACTOR)
    # The file's spectra are corrected for the attenuation by supposed rain, which is taken back.
    power = by_class(rows, "F") - np.nan_to_num(rows["PIA"])[..., None]
    spectra = to_echo / SPEED_STEP * np.nan_to_num(10.0 ** (0.1 * power)).mean(axis=0)
    heights = rows["H"][0][1 : int(TOP // 150) - 1]  # the first gate is in the near field
    result = simulate(snow_from_rain(rows))
    loss = result.radar_reflectivity - result.reflectivity_from_below
    seen = result.doppler_spectrum * 10.0 ** (-0.1 * loss)
    preflights = [seen.sel(height=slice(at - 75.0, at + 75.0)).mean("height") for at in heights]
    return {
        "measured": (heights, SPEED_STEP * np.arange(64), spectra[1 : heights.size + 1]),
        "model": (heights, result.velocity.values, np.array(preflights)),
    }


def moments(speeds, spectra):
    """The echo [dBZ] and its mean speed."""
    echo = spectra.sum(axis=1)
    return 10.0 * np.log10(echo * (speeds[1] - speeds[0])), spectra @ speeds / echo


def draw(found):
    figure, panels = plt.subplots(1, 4, figsize=(11.0, 3.6), sharey=True, layout="constrained")
    for axes, (label, (heights, speeds, spectra)) in zip(panels[2:], found.items(), strict=True):
        for panel, values in zip(panels, moments(speeds, spectra), strict=False):
            panel.plot(values, 1e-3 * heights, "o-", markersize=3, label=label)
            print(f"{label:9}", *(f"{value:6.2f}" for value in values))
        power = np.ma.masked_less(10.0 * np.log10(spectra + 1e-30), -10.0)
        mesh = axes.pcolormesh(speeds, 1e-3 * heights, power, vmin=-10, vmax=28, cmap="magma_r")
        axes.set(title=label.capitalize(), xlabel="Downward speed (m s$^{-1}$)", xlim=(0, 10))
    print("height   ", *(f"{height:6.0f}" for height in heights))
    figure.colorbar(mesh, label="Echo (dBZ per m s$^{-1}$)")
    panels[0].set(xlabel="Attenuated echo (dBZ)", ylabel="Height (km)")
    panels[1].set(xlabel="Doppler speed (m s$^{-1}$)")
    panels[1].legend(frameon=False, loc="lower left")
    return figure


if __name__ == "__main__":
    main("melting_layer", compare, draw)

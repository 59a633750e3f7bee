"""One particle that falls and melts, by the equations of the manual and with no code of parcelbin.

The air is saturated, and warms by 6.5 K for each km below a melting level at 4 km.
"""

import numpy as np
from scipy.integrate import solve_ivp

from validation.moving_sections import saturation_pressure

GRAVITY, BALL = 9.80665, 4 * np.pi / 3


def air_at(depth):
    """Temperature, pressure, density and dynamic viscosity."""
    temperature = 273.15 + 6.5e-3 * depth
    pressure = 1e5 * (temperature / 299.15) ** (GRAVITY / (287.05 * 6.5e-3))
    viscosity = 1e-5 * (1.718 + 0.0049 * (temperature - 273.15))
    return temperature, pressure, pressure / (287.05 * temperature), viscosity


def raindrop_speed(diameter, temperature, density, viscosity):
    """Beard (1976), from 1.07 mm on."""
    size, tension = min(diameter, 7e-3), 0.0761 - 1.55e-4 * (temperature - 273.15)
    weight = (1000 - density) * GRAVITY
    group = (tension**3 * density**2 / (viscosity**4 * weight)) ** (1 / 6)
    fit = [2.38449e-3, -5.42819e-2, 0.475294, -2.04914, 5.23778, -5.00015]
    reynolds = group * np.exp(np.polyval(fit, np.log(4 * weight * size**2 / (3 * tension) * group)))
    return viscosity * reynolds / (density * size)


def flake(mass, density, viscosity):
    """Size, capacitance and speed: Heymsfield and Westbrook (2010)."""
    size = (mass / 0.0121) ** (1 / 1.9)
    area_ratio = 0.13149 * size**1.88 / (np.pi / 4 * size**2)
    best = 8 * mass * GRAVITY * density / (np.pi * viscosity**2 * np.sqrt(area_ratio))
    reynolds = 16 * (np.sqrt(1 + np.sqrt(best / 0.35) / 16) - 1) ** 2
    return size, 0.24 * size, viscosity * reynolds / (density * size)


def pellet(mass, rime_density, density, viscosity):
    """Size, capacitance and speed: Khvorostyanov and Curry (2005)."""
    size = 2 * (mass / (BALL * rime_density)) ** (1 / 3)
    best = 8 * mass * (1 - density / rime_density) * GRAVITY * density / (np.pi * viscosity**2)
    smooth = 5.83**2 / 4 * (np.sqrt(1 + 4 * np.sqrt(best / 0.6) / 5.83**2) - 1) ** 2
    turbulent = (best / 2.8e6) ** 2
    reynolds = smooth * np.sqrt((1 + turbulent) / (1 + 1.6 * turbulent))
    return size, size / 2, viscosity * reynolds / (density * size)


def melting_per_metre(depth, ice, whole, rime_density):
    temperature, pressure, density, viscosity = air_at(depth)
    mass = min(whole, 1.1389 * ice + 2.68e-4)  # the rest has been shed
    wet, radius = 1 - ice / mass, (mass / (1000 * BALL)) ** (1 / 3)
    if rime_density:
        dry, progress = pellet(mass, rime_density, density, viscosity), wet
    else:
        dry, progress = flake(mass, density, viscosity), 0.246 * wet + 0.754 * wet**7
    size, capacitance = (1 - wet) * np.array(dry[:2]) + wet * np.array([2 * radius, radius])
    as_drop = raindrop_speed(2 * radius, temperature, density, viscosity)
    speed = dry[2] + progress * (as_drop - dry[2])
    conductivity = 1e-3 * (4.39 + 0.071 * temperature)
    diffusivity = 2.11e-5 * (temperature / 273.15) ** 1.94 * 101325 / pressure
    numbers = viscosity * np.array([1005 / conductivity, 1 / (density * diffusivity)])
    of_heat, of_vapour = 0.86 + 0.28 * np.cbrt(numbers) * np.sqrt(
        size * speed * density / viscosity
    )
    vapour = [saturation_pressure.py_func(one) / (461.5 * one) for one in (temperature, 273.15)]
    heat = conductivity * of_heat * (temperature - 273.15)
    heat += 2.501e6 * diffusivity * of_vapour * (vapour[0] - vapour[1])
    return 4 * np.pi * capacitance * heat / (3.337e5 * speed)


def melting(diameter, rime_density):
    """For a melted diameter [m], and the density of graupel or None for a flake.

    Returns the fall [m] until half of the ice is gone and until all is, or None if it lands, and
    the share of the ice that lands.
    """
    whole = 1000 * BALL * (diameter / 2) ** 3

    def loss(depth, share):
        return [-melting_per_metre(depth, max(share[0], 0) * whole, whole, rime_density) / whole]

    events = [lambda _, share: share[0] - 0.5, lambda _, share: share[0]]
    found = solve_ivp(loss, (0, 4000), [1.0], events=events, max_step=5.0)
    half, gone = (one[0] if one.size else None for one in found.t_events)
    return half, gone, max(found.y[0, -1], 0.0)

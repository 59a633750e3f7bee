"""The column's layers, their aerosol, and the time loop."""

import math
from typing import NamedTuple

import numpy as np

from validation.shipway_hill_2012 import Warm1
from validation.super_droplets.droplets import COUNT, DRY, RADIUS, advance, condense
from validation.super_droplets.laws import (
    BALL,
    DRY_GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    MOLAR_RATIO,
    PRESSURE,
    SATURATION,
    air_row,
    compiled,
    drop_tables,
    efficiency_table,
)


class Setup(NamedTuple):
    flux: float = 2.0  # kg m-2 s-1, the peak of a half sine of 600 s
    aerosol: float = 50.0  # cm-3 at the ground
    radius: float = 40e-9  # m
    width: float = 1.4
    kappa: float = 0.9
    kernel: str = "hall"  # or hall_bott, geometric
    coalescence: str = "unity"  # or low_list_beard_ochs
    t_end: float = 3600.0
    layer: float = 3.125  # kg m-2 of dry air in a layer
    primaries: int = 64  # super-droplets that a layer's aerosol starts as
    per_class: int = 4  # aim for the collided ones, in a layer and class
    dt: float = 1.0  # s; activation takes a tenth of it
    seed: int = 0


@compiled
def seed_compiled_code(seed):
    np.random.seed(seed)


def run(setup):
    seed_compiled_code(setup.seed)
    z = np.arange(0.0, 3001.0)
    theta = np.interp(z, [0, 740, 3260], [297.9, 297.9, 312.66])
    q0 = np.interp(z, [0, 740, 3260], [0.015, 0.0138, 0.0024])

    def integral(y):
        return np.append(0, np.cumsum(y[1:] + y[:-1]) / 2)

    exner = 1 - integral(GRAVITY / (HEAT_CAPACITY * theta * (1 + q0 / MOLAR_RATIO) / (1 + q0)))
    t, p = theta * exner, 1e5 * exner ** (HEAT_CAPACITY / DRY_GAS_CONSTANT)
    density = p * MOLAR_RATIO / (MOLAR_RATIO + q0) / (DRY_GAS_CONSTANT * t)
    below, profile = (
        integral(density),
        np.array([air_row(*one) for one in zip(t, p, density, strict=True)]),
    )
    speeds, drags = map(np.array, zip(*map(drop_tables, profile[::20]), strict=True))
    table = efficiency_table(setup.kernel, setup.coalescence, speeds[70])

    def lifted(time):
        return setup.flux * 600 / math.pi * (1 - math.cos(math.pi * min(time / 600, 1)))

    buried = math.ceil(lifted(600) / setup.layer)  # layers that start below the ground
    start = (
        np.arange(int((below[-1] - lifted(600)) / setup.layer) + buried) - buried + 0.5
    ) * setup.layer

    def air_at(time):
        return np.array([np.interp(start + lifted(time), below, c) for c in profile.T]).T

    vapour, count, rate = np.interp(start, below, q0), np.zeros(start.size, np.int64), 0 * start
    drops, waiting = (
        np.zeros((start.size, 8 * setup.primaries + 200 * setup.per_class, 6)),
        start < np.inf,
    )

    # Every layer gets the same lattice of sizes and places, so that settling adds no noise.
    shift, index = np.random.default_rng(setup.seed).random(2), np.arange(setup.primaries)
    score = 8.4 * (index + shift[0]) / setup.primaries - 4.2
    share, dry = np.exp(-0.5 * score**2), setup.radius * setup.width**score
    counts = share / share.sum() * setup.aerosol * 1e6 / density[0] * setup.layer
    haze = np.array(
        [3 * dry, dry**3, counts, (index * 0.6180339887 + shift[1]) % 1, 1 + 0 * counts, 0 * counts]
    ).T

    n_steps, every = round(setup.t_end / setup.dt), round(60 / setup.dt)
    rain, paths, airs = np.zeros(n_steps + 1), [], np.array([air_at(0)] * 2)
    for step in range(n_steps):
        time, moving = (step + 1) * setup.dt, (step + 0.5) * setup.dt < 600
        airs[0] = airs[1]
        if moving:
            airs[1] = air_at(time)
            levels = np.rint(np.interp(start + lifted(time), below, z) / 20).astype(np.int64)
            humidity = (
                airs[1, :, PRESSURE] * vapour / (MOLAR_RATIO + vapour) / airs[1, :, SATURATION]
            )
            for k in np.flatnonzero(waiting & (humidity > 0.985)):  # drier air needs no haze yet
                new, waiting[k] = drops[k, count[k] :][: setup.primaries], False
                new[:], count[k] = haze, count[k] + setup.primaries
                condense(
                    new,
                    setup.primaries,
                    min(humidity[k], 0.995),
                    airs[1, k],
                    drags[0],
                    setup.kappa,
                    1e4,
                )
        rain[step + 1] = rain[step] + advance(
            drops,
            count,
            vapour,
            rate,
            airs,
            levels,
            buried - lifted(time) / setup.layer,
            speeds,
            drags,
            table,
            moving,
            setup.layer,
            setup.per_class,
            setup.kappa,
            setup.dt,
        )
        if (step + 1) % every == 0:
            live = drops[:, : count.max()]
            r = live[..., RADIUS]
            n = live[..., COUNT] * (np.arange(count.max()) < count[:, None]) * (r > 1e-6)
            water = BALL * (n * (r**3 - live[..., DRY])).sum(axis=1)
            paths.append(water.sum())
            if round(time) == 600:
                droplets = np.average(n.sum(axis=1), weights=water) / setup.layer
    onset = np.interp(0.01, rain, setup.dt * np.arange(n_steps + 1), right=np.inf)
    return Warm1(max(paths), droplets, onset, rain[-1], paths[-1])

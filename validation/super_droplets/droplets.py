"""Growth, coalescence and fall of the super-droplets in all layers."""

import math

import numpy as np

from validation.super_droplets.laws import (
    BALL,
    DENSITY,
    KELVIN,
    KINETIC,
    MOLAR_RATIO,
    N_RATIOS,
    PER_LOG,
    PRESSURE,
    SATURATION,
    compiled,
    look_up,
    size_of,
)

# A super-droplet: radius, cube of its dry radius, drops per m2, place in its layer (0 to 1),
# 1 until it has collided, and its place on the tables' axis of radius.
RADIUS, DRY, COUNT, PLACE, PRIMARY, SIZE = range(6)
PER_CLASS, N_CLASSES = 3.0 / math.log(2.0) / PER_LOG, 48  # a class is a doubling of mass
LIGHTEST = 1e-4  # drops per m2 in a new packet


@compiled
def copy(source, i, target, j):
    for column in range(6):
        target[j, column] = source[i, column]


@compiled
def condense(drops, n, humidity, air, drag, kappa, dt):
    """Grow a layer's particles at this saturation ratio; return the water taken [kg m-2]."""
    taken, kelvin, kinetic = 0.0, air[KELVIN], air[KINETIC]
    for i in range(n):
        old, dry, f = drops[i, RADIUS], drops[i, DRY], look_up(drag, drops[i, SIZE])
        x, cube = kelvin / old, old**3
        push = (humidity - (1 + x + 0.5 * x * x) * (cube - dry) / (cube - (1 - kappa) * dry)) * dt
        if cube > 1e3 * dry and old > 2e-6 and abs(push) < 0.1 * f * old * old:  # not stiff
            r = old + push / (f * (old + 0.5 * push / (f * old + kinetic)) + kinetic)
        else:  # a backward step, by Newton's method within a bracket
            r, low, high = old, dry ** (1 / 3), old + max(humidity - 0.5, 0.0) * dt / kinetic
            for _ in range(60):
                curve, wet = math.exp(kelvin / r), r**3 - (1 - kappa) * dry
                over = curve * (r**3 - dry) / wet
                miss = (r - old) * (0.5 * f * (r + old) + kinetic) - dt * (humidity - over)
                slope = (
                    f * r
                    + kinetic
                    + dt * (3 * curve * kappa * dry * (r / wet) ** 2 - over * kelvin / r**2)
                )
                if slope > 0 and abs(miss) < 1e-5 * r * slope:
                    r -= miss / slope
                    break
                low, high = (r, high) if miss < 0 else (low, r)
                r = (
                    r - miss / slope
                    if slope > 0 and low < r - miss / slope < high
                    else math.sqrt(low * high)
                )
        drops[i, RADIUS], drops[i, SIZE] = r, size_of(r)
        taken += BALL * drops[i, COUNT] * (r**3 - cube)
    return taken


@compiled
def collide(drops, n, speed, table, dt_per_dz, per_class):
    """Each draws a partner, evenly or by multiplicity, and may collect it if it is smaller."""
    running, held, count = np.empty(n), np.zeros(N_CLASSES), n
    total = 0.0
    for i in range(n):
        total += drops[i, COUNT]
        running[i] = total
        held[int(drops[i, SIZE] * PER_CLASS)] += drops[i, COUNT] * (1 - drops[i, PRIMARY])
    for i in range(n):
        u = 2 * np.random.random()
        j, span = (int(u * n), 1) if u < 1 else (0, n)
        while span > 1:  # bisection in the running sum
            j += span // 2 * (running[j + span // 2 - 1] < (u - 1) * total)
            span -= span // 2
        big, small, fewer = (
            drops[i, RADIUS],
            drops[j, RADIUS],
            min(drops[i, COUNT], drops[j, COUNT]),
        )
        if small >= big or small < 1e-6 or fewer <= 0:
            continue
        chance = 0.5 / n + 0.5 * (running[j] - (running[j - 1] if j else 0.0)) / total
        events = (
            math.pi
            * (big + small) ** 2
            * table[int(drops[i, SIZE]), int(small / big * N_RATIOS)]
            * abs(look_up(speed, drops[i, SIZE]) - look_up(speed, drops[j, SIZE]))
            * drops[i, COUNT]
            * drops[j, COUNT]
            * dt_per_dz
            / chance
        )
        # For the packet's size, the product's class is estimated without a logarithm.
        goal = min(int(drops[i, SIZE] * PER_CLASS + (small / big) ** 3), N_CLASSES - 1)
        packet = max(events, held[goal] / per_class, LIGHTEST)
        packet = fewer if 2 * packet > fewer or count == len(drops) else packet
        times = math.floor(events / packet + np.random.random())
        if times == 0:
            continue
        keeper, donor = (i, j) if drops[i, COUNT] <= drops[j, COUNT] else (j, i)
        times = min(times, math.floor(drops[donor, COUNT] / packet))
        if packet < fewer:
            copy(drops, keeper, drops, count)
            drops[keeper, COUNT] -= packet
            keeper, drops[count, COUNT], count = count, packet, count + 1
        drops[donor, COUNT] -= times * packet
        drops[keeper, RADIUS] = (
            drops[keeper, RADIUS] ** 3 + times * drops[donor, RADIUS] ** 3
        ) ** (1 / 3)
        drops[keeper, DRY] += times * drops[donor, DRY]
        drops[keeper, PLACE], drops[keeper, PRIMARY], drops[keeper, SIZE] = (
            drops[i, PLACE],
            0,
            size_of(drops[keeper, RADIUS]),
        )
        held[goal] += packet if goal > int(drops[i, SIZE] * PER_CLASS) else 0.0
    return count


@compiled
def merge(drops, n, per_class):
    """Of two light packets in a class, one takes the mass of both, with odds by its own mass."""
    held, waiting, kept = np.zeros(N_CLASSES), np.full(N_CLASSES, -1), 0
    for i in range(n):
        held[int(drops[i, SIZE] * PER_CLASS)] += (
            drops[i, COUNT] * drops[i, RADIUS] ** 3 * (1 - drops[i, PRIMARY])
        )
    for i in range(n):
        c, mass = int(drops[i, SIZE] * PER_CLASS), drops[i, COUNT] * drops[i, RADIUS] ** 3
        light, j = drops[i, PRIMARY] == 0 and mass < 0.5 * held[c] / per_class, waiting[c]
        if mass > 0 and light and j >= 0:
            both = mass + drops[j, COUNT] * drops[j, RADIUS] ** 3
            if np.random.random() * both < mass:
                copy(drops, i, drops, j)
            drops[j, COUNT], waiting[c] = (
                both / drops[j, RADIUS] ** 3,
                j if both < 0.5 * held[c] / per_class else -1,
            )
        elif mass > 0:
            copy(drops, i, drops, kept)
            waiting[c], kept = kept if light else j, kept + 1
    return kept


@compiled
def advance(
    drops,
    count,
    vapour,
    rate,
    airs,
    levels,
    ground,
    speeds,
    drags,
    table,
    moving,
    layer,
    per_class,
    kappa,
    dt,
):
    """One step of all layers, from the lowest. `ground` is in layers. Returns the rain [kg m-2]."""
    rain = 0.0
    for k in range(int(ground), len(count)):
        own, n, speed = drops[k], count[k], speeds[levels[k]]
        if n == 0:
            continue
        young = moving and (own[:n, COUNT] * own[:n, RADIUS] ** 3).sum() * BALL < 1.5e-4 * layer
        parts, air = 10 if young else 1, airs[1, k].copy()
        for part in range(parts):  # the humidity at mid-step, from the last rate of condensation
            air[:] = airs[0, k] + (part + 0.5) / parts * (airs[1, k] - airs[0, k])
            q = vapour[k] - 0.5 * rate[k] * dt / parts
            humidity = air[PRESSURE] * q / (MOLAR_RATIO + q) / air[SATURATION]
            taken = condense(own, n, humidity, air, drags[levels[k]], kappa, dt / parts) / layer
            vapour[k], rate[k] = vapour[k] - taken, taken * parts / dt
        if len(table):
            n = collide(own, n, speed, table, dt * air[DENSITY] / layer, per_class)
            n = merge(own, n, per_class) if np.random.random() < 0.25 else n
        for i in range(n - 1, -1, -1):
            place = k + own[i, PLACE] - look_up(speed, own[i, SIZE]) * air[DENSITY] * dt / layer
            water, to = (
                BALL * own[i, COUNT] * (own[i, RADIUS] ** 3 - own[i, DRY]),
                math.floor(place),
            )
            own[i, PLACE] = place - to
            if place < ground:
                rain += water
            elif not moving and own[i, RADIUS] ** 3 < max(
                1e-19, 100 * own[i, DRY]
            ):  # haze for good
                vapour[k] += water / layer
            elif to == k:
                continue
            else:
                assert count[to] < drops.shape[1], "a layer is full"
                copy(own, i, drops[to], count[to])
                count[to] += 1
            n -= 1
            copy(own, n, own, i)
        count[k] = n
    return rain

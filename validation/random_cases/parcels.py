"""The features of a box and of a parcel."""

from validation.random_cases.draft import Draft, Draws
from validation.random_cases.profiles import profile

_PRESSURE_GRADIENT = 11.0  # Pa m-1
_MOIST_EXPONENT = 0.19  # of the pressure, in the temperature along a moist adiabat


def box_air(case: Draft, draws: Draws) -> None:
    if case.driver == "box":
        case.set(
            "air",
            temperature=draws.linear(245, 275) if case.is_cold else draws.linear(277, 300),
            pressure=draws.linear(5e4, 1e5),
            relative_humidity=draws.choice([1.0, 1.0, draws.linear(0.7, 1.0)]),
        )


def parcel_air(case: Draft, draws: Draws) -> None:
    if case.driver == "parcel":
        case.set(
            "air",
            temperature=draws.linear(238, 275) if case.is_cold else draws.linear(279, 300),
            pressure=draws.linear(4.5e4, 9e4) if case.is_cold else draws.linear(8e4, 1e5),
            relative_humidity=draws.linear(0.9, 0.995),
        )


def _rise(case: Draft, draws: Draws, speed: float) -> None:
    case.set("parcel", updraft=speed)


def _sink(case: Draft, draws: Draws, speed: float) -> None:
    case.set("parcel", updraft=-speed)


def _cycle(case: Draft, draws: Draws, speed: float) -> None:
    times = [round(share * case.t_end, 1) for share in (0.0, 0.3, 0.4, 0.7, 1.0)]
    case.set("parcel", time=times, updraft=[speed, speed, -speed, -speed, speed])


def _follow_path(case: Draft, draws: Draws, speed: float) -> None:
    start, fall = case.get("air", "pressure"), _PRESSURE_GRADIENT * speed * case.t_end
    pressures = [round(start - share * fall, 0) for share in (0.0, 0.5, draws.linear(0.0, 0.8))]
    case.set("parcel", time=[0.0, case.t_end / 2, case.t_end], pressure=pressures)
    if draws.chance(0.5):
        first = case.get("air", "temperature")
        temperatures = [round(first * (one / start) ** _MOIST_EXPONENT, 2) for one in pressures]
        case.set("parcel", temperature=temperatures)


def _entrain(case: Draft, draws: Draws, speed: float) -> None:
    pressure = case.groups["air"].pop("pressure")
    temperature = case.get("air", "temperature") - draws.linear(0.0, 0.7)
    sounding = profile(draws, temperature, pressure, 9000.0, (draws.linear(0.7, 0.95), 0.5))
    case.set("environment", surface_pressure=pressure, **sounding)
    case.set("parcel", updraft=speed, entrainment=draws.choice(["rate", "bubble", "jet"]))
    if case.get("parcel", "entrainment") == "rate":
        case.set("parcel", entrainment_rate=draws.logarithmic(1e-4, 2e-3))


def _float_up(case: Draft, draws: Draws, speed: float) -> None:
    _entrain(case, draws, max(speed, 2.0))
    case.set("parcel", buoyant=True)


def parcel_motion(case: Draft, draws: Draws) -> None:
    if case.driver == "parcel":
        move = draws.choice([_rise, _rise, _sink, _cycle, _follow_path, _entrain, _float_up])
        move(case, draws, draws.logarithmic(0.3, 3.0 if case.is_busy else 5.0))


def fallout(case: Draft, draws: Draws) -> None:
    if case.driver == "parcel" and draws.chance(0.2):
        case.set("parcel", fallout_depth=draws.logarithmic(100, 1500))


def droplet_criterion(case: Draft, draws: Draws) -> None:
    has_cohorts = case.has("aerosol", "condensation") and not case.get("condensation", "droplets")
    if case.driver == "parcel" and has_cohorts and draws.chance(0.15):
        criteria = ["critical_radius", "critical_supersaturation", "radius"]
        case.set("parcel", droplet_criterion=draws.choice(criteria))

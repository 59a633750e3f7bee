"""The features of any run: its grid, its step and its diagnostics."""

from validation.random_cases.draft import Draft, Draws


def grid(case: Draft, draws: Draws) -> None:
    case.set("grid", bins_per_doubling=draws.choice([1, 1, 1, 2]))


def step(case: Draft, draws: Draws) -> None:
    if draws.chance(0.5):
        case.set("run", dt=draws.choice([2.0, 5.0, 10.0, 30.0]))


def rates(case: Draft, draws: Draws) -> None:
    if draws.chance(0.3):
        case.set("rates")


def radar(case: Draft, draws: Draws) -> None:
    if draws.chance(0.2):
        case.set("radar", frequency=draws.choice([2.8e9, 35e9, 94e9]), velocity_step=0.5)


def optics(case: Draft, draws: Draws) -> None:
    if draws.chance(0.15):
        case.set("optics")


def disdrometer(case: Draft, draws: Draws) -> None:
    if draws.chance(0.15):
        case.set("disdrometer")

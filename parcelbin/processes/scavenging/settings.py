"""&scavenging."""

from collections.abc import Iterator

from parcelbin.core.case import Case
from parcelbin.core.keys import Condition, Numbers, Settings, key, with_group
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.errors import suggestion
from parcelbin.processes.aerosol import has_aerosol

_NOTABLE_RAIN = 0.5  # kg m-2
_COARSE_RADIUS, _INSOLUBLE = 0.5e-6, 0.05  # m, and kappa


def traced_components(case: Case) -> list[int]:
    given = [name.strip().lower() for name in case.groups["scavenging"].traced_component]
    names = [one.name.lower() for one in case.components]
    return [at for at, name in enumerate(names) if at and (name in given or not given)]


class Scavenging(Settings):
    """Lets droplets, rain and ice [collect the aerosol](scavenging.md)."""

    papers = (
        "Slinn (1983)",
        "Jacobson (2005)",
    )
    phoresis: bool = key(
        True,
        "The heat and the vapour that flow to or from a collector move the particles",
        papers={True: ("Young (1974)",)},
    )
    conductivity: Numbers = key(
        (),
        "Thermal conductivity of the particles: one value, or one for each mode",
        "W m-1 K-1",
        (0.01, 500.0),
        when=Condition("with phoresis", lambda _, own: own.phoresis),
        default_text="0.72; for soot, 4.2",
    )
    charge_factor: float = key(
        0.0,
        "Particles and collectors have opposite charges: 2 in an average thundercloud, 7 at most",
        "",
        (0.0, 7.0),
        when=Condition("without &charging", lambda case, _: "charging" not in case),
    )
    contact_freezing: bool = key(
        True, "Collected dust can freeze a drop", when=with_group("freezing")
    )
    traced_component: tuple[str, ...] = key(
        (),
        "The components that `washed_out_mass` and `rained_out_mass` count",
        when=with_group("sedimentation"),
        default_text="all but water",
    )

    def check(self, case: Case, problems: Problems) -> None:
        if not has_aerosol(case.groups):
            problems.add("scavenging", "there is no aerosol to collect. Add &aerosol or &emission.")
        elif not case.may_hold_drops:
            problems.warn(
                "scavenging", "nothing collects the aerosol. Add &liquid, &ice or &condensation."
            )
        if len(self.conductivity) not in (0, 1, len(case.modes)):
            problems.add(
                "scavenging.conductivity",
                f"there are {len(case.modes)} modes. Give one conductivity, or one for each.",
            )
        names = [one.name.lower() for one in case.components[1:]]
        for name in (one[:60] for one in self.traced_component if one.strip().lower() not in names):
            problems.add(
                "scavenging.traced_component",
                f"there is no component {name!r}. {suggestion(name, names)}",
            )

    @classmethod
    def warnings_if_absent(cls, now: Snapshot) -> Iterator[str]:
        case = now.case
        if has_aerosol(case.groups) and now.state.deposited_mass[:, 0].sum() > _NOTABLE_RAIN:
            is_coarse = (
                one.median_radius > _COARSE_RADIUS and one.kappa < _INSOLUBLE for one in case.modes
            )
            if "condensation" not in case.groups or any(is_coarse):
                yield "rain or snow falls through aerosol, and washes none out. Add &scavenging."

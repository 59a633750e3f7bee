"""&freezing and &melting."""

from collections.abc import Iterator
from typing import Self

from parcelbin.constants import FAR_ABOVE_FREEZING, NOTABLE_WATER, Array
from parcelbin.core.case import Case
from parcelbin.core.categories import ICE, LIQUID
from parcelbin.core.keys import Groups, Settings, key, with_group
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.processes.freezing.kernel import NUCLEATION

_HOMOGENEOUS_FREEZING = 235.0  # K


def _air_with(now: Snapshot, category: int) -> Array:
    """The temperatures of the levels that hold a category."""
    return now.state.temperature[now.component_mass[:, category, 0].sum(axis=1) > NOTABLE_WATER]


class Freezing(Settings):
    """Lets drops freeze, and ice nucleate."""

    implies = ("ice", "graupel")
    immersion: bool = key(
        True,
        "Drops freeze at the rate of Bigg (1953)",
        papers={True: ("Bigg (1953), Proc. Phys. Soc. B 66, 688",)},
    )
    homogeneous: bool = key(
        True,
        "Drops freeze near -38 C: Koop et al. (2000)",
        papers={True: ("Koop et al. (2000), Nature 406, 611",)},
    )
    nucleation: str | None = key(
        None,
        "New crystals from vapour (Meyers et al. 1992) or from droplets (DeMott et al. 2010)",
        choices=NUCLEATION,
        default_text="`meyers` with `&condensation`, else `none`",
        papers={
            "meyers": ("Meyers et al. (1992), J. Appl. Meteor. 31, 708",),
            "demott": ("DeMott et al. (2010)",),
        },
    )
    graupel_radius: float = key(
        100e-6, "Drops above it freeze to graupel, the others to ice", "m", (1e-6, 1.0)
    )
    splintering: bool = key(
        False,
        "Riming makes new crystals: Hallett and Mossop (1974)",
        when=with_group("coagulation"),
        papers={True: ("Hallett and Mossop (1974), Nature 249, 26",)},
    )

    def completed(self, groups: Groups, problems: Problems) -> Self:
        return self.with_defaults(nucleation="meyers" if "condensation" in groups else "none")

    def check(self, case: Case, problems: Problems) -> None:
        if self.nucleation == "demott" and "aerosol" not in case.groups:
            problems.add(
                "freezing.nucleation",
                "'demott' counts the coarse aerosol. Add &aerosol, or choose 'meyers'.",
            )

    @classmethod
    def warnings_if_absent(cls, now: Snapshot) -> Iterator[str]:
        if (_air_with(now, LIQUID) < _HOMOGENEOUS_FREEZING).any():
            yield f"there is liquid below {_HOMOGENEOUS_FREEZING:g} K. Add &freezing."


class Melting(Settings):
    """Melts ice and graupel. It has no keys."""

    papers = ("Mason (1956)",)

    def check(self, case: Case, problems: Problems) -> None:
        if len(case.categories) == 1:
            problems.add(
                "melting",
                "there is no ice to melt. Add &freezing, &ice or &graupel, or remove &melting.",
            )

    @classmethod
    def warnings_if_absent(cls, now: Snapshot) -> Iterator[str]:
        for category, name in enumerate(now.case.categories[ICE:], ICE):
            if (_air_with(now, category) > FAR_ABOVE_FREEZING).any():
                yield f"there is {name} above {FAR_ABOVE_FREEZING:g} K. Add &melting."

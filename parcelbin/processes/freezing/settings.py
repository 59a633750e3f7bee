"""&freezing and &melting."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from parcelbin.constants import FAR_ABOVE_FREEZING, MELTING_POINT, NOTABLE_WATER
from parcelbin.core.case import Case, predicts_habit
from parcelbin.core.categories import ICE
from parcelbin.core.keys import Condition, Groups, Settings, chosen, key, with_group
from parcelbin.core.outputs import Snapshot
from parcelbin.core.problems import Problems
from parcelbin.errors import suggestion
from parcelbin.physics.kernels import FALLING, KERNELS
from parcelbin.physics.nucleation import ABIFM_FITS, MEYERS_RANGE
from parcelbin.processes.freezing import ranges
from parcelbin.processes.freezing.grains import ON_DUST, dust_components
from parcelbin.processes.freezing_rules import GRAUPEL_RADIUS


class Freezing(Settings):
    """Lets drops and haze freeze, and ice nucleate."""

    implies = ("ice", "graupel")
    makes_particles = True
    immersion: bool | None = key(
        None,
        "Drops freeze at the rate of Bigg (1953), which stands in for nuclei",
        default_text="`.true.` with nucleation = 'none', else `.false.`",
        papers={True: ("Bigg (1953)",)},
    )
    homogeneous: bool = key(
        True,
        "Drops freeze near -38 C, and with `&condensation` colder haze does: Koop et al. (2000)",
        papers={True: ("Koop et al. (2000)",)},
    )
    haze: str = key(
        "equilibrium",
        "Haze freezes as if in equilibrium with the air, as in most cirrus schemes, or with the "
        "water that it has had time to take up",
        choices=("equilibrium", "kinetic"),
        when=Condition(
            "with homogeneous and &condensation",
            lambda case, own: own.homogeneous and "condensation" in case,
        ),
    )
    nucleation: str | None = key(
        None,
        "The [scheme of nuclei](freezing.md#nuclei)",
        choices=("none", "meyers", "demott", *ON_DUST),
        default_text="`meyers` with `&condensation`, unless `&air` is below -35 C; else `none`",
        papers={
            "meyers": ("Meyers et al. (1992)",),
            "demott": ("DeMott et al. (2010)",),
            "niemand": ("Niemand et al. (2012)",),
            "abifm": ("Knopf and Alpert (2013)",),
        },
    )
    dust_component: tuple[str, ...] = key(
        (),
        "The components on whose surface drops freeze",
        when=chosen("nucleation", *ON_DUST),
        default_text="those with `dust` in their name, else unknown aerosol of kappa up to 0.05",
    )
    mineral: str = key(
        "desert_dust", "The fit of ABIFM", choices=ABIFM_FITS, when=chosen("nucleation", "abifm")
    )
    graupel_radius: float = key(
        GRAUPEL_RADIUS,
        "Drops above it freeze to graupel, the others to ice",
        "m",
        (1e-6, 1.0),
    )
    splintering: bool = key(
        False,
        "The rime of droplets over 24 um across makes new crystals: Hallett and Mossop (1974)",
        when=with_group("coagulation"),
        papers={True: ("Hallett and Mossop (1974)", "Mossop and Hallett (1974)")},
    )
    ice_breakup: bool = key(
        False,
        "Frozen particles break when they collide: Phillips et al. (2017)",
        when=with_group("coagulation"),
        papers={True: ("Phillips et al. (2017)",)},
    )
    drop_shattering: bool = key(
        False,
        "Drops shatter as they freeze, and splash on heavier ice: Phillips et al. (2018)",
        papers={True: ("Phillips et al. (2018)",)},
    )

    @property
    def acts_on_dust(self) -> bool:
        """Whether drops freeze on the dust within them."""
        return self.nucleation in ON_DUST

    def dust_components(self, case: Case) -> list[int]:
        """The places of the components that are dust."""
        return dust_components(case)

    def completed(self, groups: Groups, problems: Problems) -> Self:
        is_cirrus = "air" in groups and groups["air"].temperature < MEYERS_RANGE[0]
        usual = "meyers" if "condensation" in groups and not is_cirrus else "none"
        return self.with_defaults(nucleation=usual, immersion=(self.nucleation or usual) == "none")

    def check(self, case: Case, problems: Problems) -> None:
        if self.nucleation == "demott" and "aerosol" not in case.groups:
            problems.add(
                "freezing.nucleation",
                "'demott' counts the coarse aerosol. Add &aerosol, or choose 'meyers'.",
            )
        if self.nucleation in ON_DUST:
            self._check_dust(case, problems)
        if self.immersion and self.nucleation not in ("none", "meyers"):
            problems.warn(
                "freezing.immersion",
                f"Bigg's law and {self.nucleation!r} both freeze drops on their nuclei, so those "
                "count twice. Remove freezing.immersion.",
            )
        warmest = np.max(case.initial_air(case.layer_centres).temperature)
        if self.nucleation == "meyers" and warmest < MEYERS_RANGE[0] and "air" in case.groups:
            problems.warn(
                "freezing.nucleation",
                f"'meyers' makes no ice below {MEYERS_RANGE[0] - MELTING_POINT:g} C, far beyond "
                "its data. Remove it, or add dust and choose 'abifm'.",
            )
        kernels = case.groups["coagulation"].kernel if "coagulation" in case.groups else ()
        if self.ice_breakup and not any(KERNELS[name] in FALLING for name in kernels):
            problems.add(
                "freezing.ice_breakup",
                "ice breaks by the energy of its fall. Add a kernel such as 'hall', or remove it.",
            )

    def _check_dust(self, case: Case, problems: Problems) -> None:
        names = [one.name.lower() for one in case.components[1:]]
        if unknown := [name for name in self.dust_component if name.strip().lower() not in names]:
            problems.add(
                "freezing.dust_component",
                f"there is no component {unknown[0][:60]!r}. {suggestion(unknown[0][:60], names)}",
            )
        elif not dust_components(case):
            problems.add(
                "freezing.nucleation",
                f"{self.nucleation!r} freezes drops on dust, and the case has none. Add a mode of "
                "component = 'dust' to &aerosol, or set freezing.dust_component.",
            )

    def warnings(self, now: Snapshot) -> Iterator[str]:
        if not self.homogeneous:
            yield from ranges.unfrozen_water(now, "Set freezing.homogeneous = .true.")
        elif self.haze == "equilibrium" and "parcel" in now.case.groups:
            yield from ranges.lagging_haze(now)
        if self.nucleation in ranges.RANGES:
            yield from ranges.beyond_nuclei(now, self.nucleation)

    @classmethod
    def warnings_if_absent(cls, now: Snapshot) -> Iterator[str]:
        return ranges.unfrozen_water(now, "Add &freezing.")


class Melting(Settings):
    """Melts ice and graupel."""

    papers = ("Mason (1956)",)
    gradual: bool = key(
        True,
        "A particle keeps or sheds its meltwater. Otherwise a share of each bin melts whole, as in "
        "a host's plain state",
        when=Condition("with fixed habits", lambda case, _: not predicts_habit(case)),
        papers={True: ("Rasmussen and Heymsfield (1987)", "Frick et al. (2013)")},
    )

    @property
    def needs_frozen_properties(self) -> bool:
        return self.gradual

    def as_in_a_host(self) -> Self:
        return self.model_copy(update={"gradual": False})

    def check(self, case: Case, problems: Problems) -> None:
        if len(case.categories) == 1:
            problems.add(
                "melting",
                "there is no ice to melt. Add &freezing, &ice or &graupel, or remove &melting.",
            )

    @classmethod
    def warnings_if_absent(cls, now: Snapshot) -> Iterator[str]:
        for category, name in enumerate(now.case.categories[ICE:], ICE):
            is_warm = now.state.temperature[:, 0] > FAR_ABOVE_FREEZING
            if (is_warm & (ranges.water_of(now, category) > NOTABLE_WATER)).any():
                yield f"there is {name} above {FAR_ABOVE_FREEZING:g} K. Add &melting."

"""Turns `&components` and `&aerosol` into the case's substances and aerosol modes."""

from typing import Any

import numpy as np

from parcelbin.config import schema
from parcelbin.config.validation import Problems
from parcelbin.constants import WATER_DENSITY, Array
from parcelbin.errors import suggestion
from parcelbin.grid import AerosolMode
from parcelbin.physics.aqueous import DISSOLVED
from parcelbin.physics.substances import KNOWN_SUBSTANCES, WATER, Substance

MOST_MODES = 50
MOST_COMPONENTS = 500
_USUAL_DENSITY = KNOWN_SUBSTANCES["ammonium_sulfate"].density


def _check_lengths(
    name: str, settings: Any, first_key: str, item: str, most: int, problems: Problems
) -> None:
    count = len(getattr(settings, first_key))
    if count > most:
        problems.add(f"{name}.{first_key}", f"there are {count} {item}s. Give at most {most}.")
    for key, values in settings:
        if isinstance(values, tuple) and len(values) not in (0, count):
            problems.add(
                f"{name}.{key}",
                f"{name}.{key} has {len(values)} values, and {first_key} has {count}. Give one "
                f"for each {item}.",
            )
    problems.raise_any()


def _substance(settings: Any, index: int, usual: Substance) -> Substance:
    kappa = settings.kappa[index] if settings.kappa else usual.kappa
    return Substance(
        usual.name, kappa, settings.density[index] if settings.density else usual.density
    )


def _filled(settings: Any, name_key: str, substances: list[Substance]) -> Any:
    names, kappas, densities = zip(
        *(vars(substance).values() for substance in substances), strict=True
    )
    return settings.model_copy(update={name_key: names, "kappa": kappas, "density": densities})


def _listed(listed: schema.Components, problems: Problems) -> list[Substance]:
    _check_lengths("components", listed, "name", "component", MOST_COMPONENTS, problems)
    names, substances = [name.strip().lower() for name in listed.name], []
    for index, name in enumerate(names):
        if name in ("", WATER.name) or name in names[:index]:
            problems.add(
                "components.name",
                f"{name!r} cannot be a further component. List each once, and not water, which is "
                "always the first.",
            )
        inert = Substance(listed.name[index].strip(), 0.0, WATER_DENSITY)
        substances.append(_substance(listed, index, KNOWN_SUBSTANCES.get(name, inert)))
    return substances


def _of_modes(
    aerosol: schema.Aerosol, listed: list[Substance], problems: Problems
) -> list[Substance]:
    if not aerosol.kappa and not aerosol.component:
        problems.add(
            "aerosol", "&aerosol does not say what the particles are. Give kappa or component."
        )
    _check_lengths("aerosol", aerosol, "number_concentration", "mode", MOST_MODES, problems)
    known, substances = KNOWN_SUBSTANCES | {one.name.lower(): one for one in listed}, []
    for mode in range(len(aerosol.geometric_sd)):
        name = aerosol.component[mode].strip() if aerosol.component else f"aerosol_{mode + 1}"
        if name.lower() in ("", WATER.name):
            problems.add(
                "aerosol.component", f"a dry particle cannot be {name!r}. Name its solute."
            )
        elif name.lower() not in known and not aerosol.kappa:
            problems.add(
                "aerosol.component",
                f"the kappa of {name!r} is not known. Give kappa, or use a known substance. "
                f"{suggestion(name, known)}",
            )
        substances.append(
            _substance(aerosol, mode, known.get(name.lower(), Substance(name, 0.0, _USUAL_DENSITY)))
        )
    return substances


def _mixtures(aerosol: schema.Aerosol, n_listed: int, problems: Problems) -> Array:
    """Mass fractions (mode, listed component)."""
    _check_lengths(
        "aerosol",
        aerosol.model_copy(update={"component_fraction": ()}),
        "number_concentration",
        "mode",
        MOST_MODES,
        problems,
    )
    fractions, n_modes = np.array(aerosol.component_fraction), len(aerosol.number_concentration)
    if (
        fractions.size != n_modes * n_listed
        or np.abs(fractions.reshape(n_modes, -1).sum(axis=1) - 1.0).max() > 1e-6
    ):
        problems.add(
            "aerosol.component_fraction",
            f"each of the {n_modes} modes needs {n_listed} fractions that add up to 1. List them "
            "mode after mode.",
        )
    problems.raise_any()
    return fractions.reshape(n_modes, n_listed) / fractions.reshape(n_modes, -1).sum(
        axis=1, keepdims=True
    )


def resolve_components(
    groups: dict[str, Any], problems: Problems
) -> tuple[tuple[Substance, ...], tuple[AerosolMode, ...]]:
    """The components from water on, and the modes. The two groups get their defaults filled in."""
    listed: list[Substance] = []
    of_modes: list[Substance] = []
    if "components" in groups:
        listed = _listed(groups["components"], problems)
        groups["components"] = _filled(groups["components"], "name", listed)
    aerosol = groups.get("aerosol", schema.Aerosol())
    if "aerosol" in groups and not aerosol.component_fraction:
        of_modes = _of_modes(aerosol, listed, problems)
        groups["aerosol"] = _filled(aerosol, "component", of_modes)
    components = (WATER, *dict.fromkeys(listed + of_modes))
    if "chemistry" in groups:
        for name in sorted(
            {one.name.lower() for one in components} & {one.name for one in DISSOLVED}
        ):
            problems.add(
                "chemistry",
                f"{name!r} is a component of &chemistry's own. Give yours another name.",
            )
        components += DISSOLVED
    names = [substance.name for substance in components[1:]]
    for name in sorted({name for name in names if names.count(name) > 1}):
        problems.add(
            "aerosol.component",
            f"{name!r} is given with different kappa or density. Give them different names.",
        )

    fractions = np.zeros((len(aerosol.number_concentration), len(components)))
    if aerosol.component_fraction:
        fractions[:, 1 : 1 + len(listed)] = _mixtures(aerosol, len(listed), problems)
    for mode, substance in enumerate(of_modes):
        fractions[mode, components.index(substance)] = 1.0
    shapes = list(
        zip(
            aerosol.number_concentration,
            aerosol.geometric_mean_radius,
            aerosol.geometric_sd,
            strict=True,
        )
    )
    if len(components) > 1 and not shapes and "condensation" in groups:
        # An empty mode takes what evaporated drops leave behind.
        shapes, fractions = [(0.0, 0.2e-6, 2.0)], np.eye(len(components))[1:2]
    modes, n_bins = [], aerosol.bins_per_mode or schema.USUAL_BINS_PER_MODE
    for shape, row in zip(shapes, fractions, strict=True):
        volumes = row / [substance.density for substance in components]
        kappa = float(volumes @ [substance.kappa for substance in components] / volumes.sum())
        modes.append(AerosolMode(*shape, tuple(row), kappa, 1.0 / volumes.sum(), n_bins))
    return components, tuple(modes)

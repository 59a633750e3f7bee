"""Turns `&components` and `&aerosol` into the case's substances and aerosol modes."""

import difflib
import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from parcelbin.config.spellings import settle_spellings
from parcelbin.constants import WATER_DENSITY, Array
from parcelbin.core.grid import SPHERULE_RADIUS, AerosolMode
from parcelbin.core.problems import Problems
from parcelbin.errors import suggestion
from parcelbin.groups.aerosol import NARROWEST_MODE, USUAL_BINS_PER_MODE, Aerosol, Components
from parcelbin.groups.particles import MOST_MODES, check_channels
from parcelbin.physics.substances import KNOWN_SUBSTANCES, WATER, Substance, usual_name
from parcelbin.processes.aerosol import OF_EACH_MODE

MOST_COMPONENTS = 500
_TRACE_SHARE = 0.01  # of a mode, up to which its kappa hardly matters
_USUAL_DENSITY = KNOWN_SUBSTANCES["ammonium_sulfate"].density


def _check_count(name: str, count: int, item: str, most: int, problems: Problems) -> None:
    if count > most:
        problems.add(name, f"there are {count} {item}s. Give at most {most}.")
        problems.raise_any()


def _shapes(aerosol: Aerosol, problems: Problems) -> list[tuple[float, float, float]]:
    """Number, median radius and width of each mode. Channels get the lognormal of their moments."""
    if not aerosol.channel_number:
        _check_count(
            "aerosol.number_concentration", len(aerosol.geometric_sd), "mode", MOST_MODES, problems
        )
        return list(
            zip(
                aerosol.number_concentration,
                aerosol.geometric_mean_radius,
                (max(width, NARROWEST_MODE) for width in aerosol.geometric_sd),
                strict=True,
            )
        )
    check_channels(aerosol, problems)
    for key in OF_EACH_MODE:
        if len(getattr(aerosol, key)) > 1:
            problems.add_miscount(
                f"aerosol.{key}", f"a measured spectrum is one mode. Give one {key}."
            )
    problems.raise_any()
    lower, upper = np.array(aerosol.channel_lower_radius), np.array(aerosol.channel_upper_radius)
    sizes = np.log(lower + np.outer([0.2, 0.8], upper - lower))
    weights = np.broadcast_to(np.array(aerosol.channel_number) + 1e-30, sizes.shape)
    mean = np.average(sizes, weights=weights)
    width = np.clip(np.sqrt(np.average((sizes - mean) ** 2, weights=weights)), 1e-3, 1.4)
    return [(math.fsum(aerosol.channel_number), math.exp(mean), math.exp(width))]


def _forms(settings: Any, n_modes: int) -> list[tuple[float, float]]:
    """The fractal dimension and the spherules' radius of each mode."""
    dimensions = settings.fractal_dimension or (3.0,) * n_modes
    return list(
        zip(dimensions, settings.spherule_radius or (SPHERULE_RADIUS,) * n_modes, strict=True)
    )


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


def _known(name: str) -> Substance | None:
    """The known substance of this name. In another spelling, it keeps the name as given."""
    found = KNOWN_SUBSTANCES.get(usual_name(name))
    return found and (found if found.name == name.lower() else replace(found, name=name))


def _check_unknown(given: Components, shares: Array, problems: Problems) -> None:
    """`shares` are the largest that each name has of an aerosol mode."""
    for name, share in zip(() if given.kappa else given.name, shares, strict=False):
        close = difflib.get_close_matches(usual_name(name), KNOWN_SUBSTANCES, 1, 0.75)
        if _known(name) or re.search("tracer|inert|insoluble", name.lower()):
            continue
        question = f" Did you mean {close[0]}?" if close else ""
        if close or share > 0.0:
            report = problems.add if share > _TRACE_SHARE else problems.warn
            report(
                "components.name",
                f"the kappa of {name[:60]!r} is not known, and 0 would make it "
                f"insoluble.{question} Give components.kappa, or use a known substance.",
            )


def _listed(listed: Components, problems: Problems) -> list[Substance]:
    _check_count("components.name", len(listed.name), "component", MOST_COMPONENTS, problems)
    names, substances = [name.strip().lower() for name in listed.name], []
    for index, name in enumerate(names):
        if name in ("", WATER.name) or name in names[:index]:
            problems.add(
                "components.name",
                f"{name!r} cannot be a further component. List each once, and not water, which is "
                "always the first.",
            )
        given = listed.name[index].strip()
        substances.append(
            _substance(listed, index, _known(given) or Substance(given, 0.0, WATER_DENSITY))
        )
    return substances


def _of_modes(
    aerosol: Any, n_modes: int, listed: list[Substance], problems: Problems
) -> list[Substance]:
    """The substances of the modes of `&aerosol` or of `&emission`."""
    group = aerosol.group_name()
    if not aerosol.kappa and not aerosol.component:
        problems.add(
            group, f"&{group} does not say what the particles are. Give kappa or component."
        )
    problems.raise_any()
    named = [one for name in aerosol.component if (one := _known(name.strip()))]
    known, substances = KNOWN_SUBSTANCES | {one.name.lower(): one for one in named + listed}, []
    for mode in range(n_modes):
        name = aerosol.component[mode].strip() if aerosol.component else f"{group}_{mode + 1}"
        if name.lower() in ("", WATER.name):
            problems.add(
                f"{group}.component", f"a dry particle cannot be {name!r}. Name its solute."
            )
        elif name.lower() not in known and not aerosol.kappa:
            problems.add(
                f"{group}.component",
                f"the kappa of {name!r} is not known. Give kappa, or use a known substance. "
                f"{suggestion(name, known)}",
            )
        substances.append(
            _substance(aerosol, mode, known.get(name.lower(), Substance(name, 0.0, _USUAL_DENSITY)))
        )
    return substances


def _mixtures(aerosol: Aerosol, n_modes: int, n_listed: int, problems: Problems) -> Array:
    """Mass fractions (mode, listed component)."""
    fractions = np.array(aerosol.component_fraction)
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
    settle_spellings(groups)
    listed: list[Substance] = []
    of_modes: list[Substance] = []
    if "components" in groups:
        as_given = groups["components"]
        listed = _listed(as_given, problems)
        groups["components"] = _filled(groups["components"], "name", listed)
    aerosol = groups.get("aerosol", Aerosol())
    shapes = _shapes(aerosol, problems)
    if "aerosol" in groups and not aerosol.component_fraction:
        of_modes = _of_modes(aerosol, len(shapes), listed, problems)
        groups["aerosol"] = _filled(aerosol, "component", of_modes)
    forms, emitted = _forms(aerosol, len(shapes)), []
    if source := groups.get("emission"):
        _check_count("emission.number_rate", len(source.number_rate), "mode", MOST_MODES, problems)
        emitted = _of_modes(source, len(source.number_rate), listed + of_modes, problems)
        groups["emission"] = _filled(source, "component", emitted)
        widths = (max(width, NARROWEST_MODE) for width in source.geometric_sd)
        shapes += [(0.0, *size) for size in zip(source.geometric_mean_radius, widths, strict=True)]
        forms += _forms(source, len(emitted))
    components = (WATER, *dict.fromkeys(listed + of_modes + emitted))
    for group, settings in groups.items():
        taken = {one.name.lower() for one in components}
        for name in sorted(taken & {one.name for one in settings.components}):
            problems.add(
                group, f"{name!r} is a component of &{group}'s own. Give yours another name."
            )
        components += settings.components
    names = [substance.name for substance in components[1:]]
    for name in sorted({name for name in names if names.count(name) > 1}):
        problems.add(
            "aerosol.component",
            f"{name!r} is given with different kappa or density. Give them different names.",
        )

    fractions = np.zeros((len(shapes), len(components)))
    n_given = len(shapes) - len(emitted)
    if aerosol.component_fraction:
        fractions[:n_given, 1 : 1 + len(listed)] = _mixtures(
            aerosol, n_given, len(listed), problems
        )
    for mode, substance in (*enumerate(of_modes), *enumerate(emitted, n_given)):
        fractions[mode, components.index(substance)] = 1.0
    if listed:
        _check_unknown(as_given, fractions.max(axis=0, initial=0.0)[1:], problems)
    if len(components) > 1 and not shapes and "condensation" in groups:
        # An empty mode takes what evaporated drops leave behind.
        shapes, fractions = [(0.0, 0.2e-6, 2.0)], np.eye(len(components))[1:2]
        forms = _forms(aerosol, 1)
    modes: list[AerosolMode] = []
    n_bins = aerosol.bins_per_mode or USUAL_BINS_PER_MODE
    channels = aerosol.channel_lower_radius, aerosol.channel_upper_radius, aerosol.channel_number
    for shape, row, form in zip(shapes, fractions, forms, strict=True):
        volumes = row / [substance.density for substance in components]
        kappa = float(volumes @ [substance.kappa for substance in components] / volumes.sum())
        modes.append(
            AerosolMode(
                *shape,
                tuple(row),
                kappa,
                1.0 / volumes.sum(),
                n_bins,
                channels if any(channels[2]) and not modes else (),
                *form,
            )
        )
    return components, tuple(modes)

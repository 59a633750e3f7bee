"""From a namelist file to a `Case`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from parcelbin.config import schema
from parcelbin.config.components import resolve_components
from parcelbin.config.consistency import check_case
from parcelbin.config.forcing import resolve_forcing
from parcelbin.config.inputs import Inputs
from parcelbin.config.namelist import Group, parse
from parcelbin.config.overrides import apply_overrides
from parcelbin.config.particles import resolve_particles
from parcelbin.config.shipped import find_case
from parcelbin.config.validation import Problems, validate
from parcelbin.core.case import Case
from parcelbin.core.categories import NAMES
from parcelbin.core.grid import Grid
from parcelbin.errors import printable
from parcelbin.io.text import read_text
from parcelbin.physics.kernels.turbulence import usual_rms_velocity
from parcelbin.processes.collisions.coagulation.solvers import SOLVERS


def _anchor_paths(given: dict[str, Group], folder: Path) -> None:
    for group in given.values():
        for entry in filter(None, map(group.entries.get, ("sounding", "file"))):
            if isinstance(path := entry.values.get(1), str):
                path = os.path.expanduser(path.strip().replace("\0", "?"))
                entry.values[1] = os.path.realpath(folder / path)


def _fill_dependent_defaults(groups: dict[str, Any]) -> None:
    def fill(name: str, key: str, value: object) -> None:
        if name in groups and getattr(groups[name], key) is None:
            groups[name] = groups[name].model_copy(update={key: value})

    fill("coagulation", "coalescence", schema.default_coalescence("breakup" in groups))
    if "coagulation" in groups:
        fill(
            "coagulation",
            "rms_velocity",
            usual_rms_velocity(groups["coagulation"].dissipation_rate),
        )
        fill("coagulation", "sticking", schema.default_sticking(groups["coagulation"].kernel))
        fill(
            "coagulation",
            "graupel_sticking",
            1.0 if groups["coagulation"].sticking == "unity" else 0.1,
        )
    # A parcel's droplets span a bin or two of the usual grid, and without pairs bins are cheap.
    is_narrow = "parcel" in groups and not {"coagulation", "breakup"} & groups.keys()
    fill("grid", "bins_per_doubling", 16.0 if is_narrow else 2.0)
    # On so fine a grid, droplets of one aerosol bin stay apart and deactivate together.
    fill("aerosol", "bins_per_mode", 400 if "parcel" in groups else schema.USUAL_BINS_PER_MODE)
    fill("freezing", "nucleation", "meyers" if "condensation" in groups else "none")
    for name in ("column", "environment"):
        if name in groups and groups[name].sounding is None:
            fill(name, "surface_pressure", 1e5)
    if "column" in groups:
        for category in NAMES:
            fill(category, "layer_top", groups["column"].top)


def _build_grid(settings: schema.Grid, problems: Problems) -> Grid:
    if settings.radius_max <= settings.radius_min:
        problems.add(
            "grid.radius_max", "grid.radius_max is not above grid.radius_min. Give both in m."
        )
        problems.raise_any()
    ends = settings.radius_min, settings.radius_max
    if settings.n_bins:
        grid, name = Grid.between(*ends, settings.n_bins), "grid.n_bins"
    else:
        grid = Grid.holding(*ends, settings.bins_per_doubling or 0.0)
        name = "grid.bins_per_doubling"
    fewest, most = schema.BINS_PER_DOUBLING
    if not (2 <= grid.n_bins <= schema.MOST_BINS and fewest <= grid.bins_per_doubling <= most):
        problems.add(
            name,
            f"the grid has {grid.n_bins} bins, {grid.bins_per_doubling:.3g} for each doubling of "
            f"mass. Choose 2 to {schema.MOST_BINS} bins, with {fewest:g} to {most:g} for each "
            "doubling.",
        )
    return grid


def load_case(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and check a namelist file, or a shipped case by name.

    `overrides` maps "group.key" to a value, a list, or namelist text. None removes a key, or with
    "group" alone the whole group. Raises `InputError` with the place and remedy of each mistake.
    """
    path = find_case(Path(source))
    mistakes: list[str] = []
    given = parse(read_text(path), str(path), mistakes)
    _anchor_paths(given, path.parent)
    apply_overrides(given, overrides or {})
    _anchor_paths(given, Path())  # the file's own are absolute by now
    return _build_case(printable(path.stem), given, str(path), mistakes)


def as_case(source: str | os.PathLike[str] | Case, overrides: Mapping[str, Any] | None) -> Case:
    if isinstance(source, Case) and overrides:
        raise TypeError("A loaded case takes no overrides; give them to load_case.")
    return source if isinstance(source, Case) else load_case(source, overrides)


def case_from_text(name: str, text: str) -> Case:
    """From the `namelist` of a case."""
    return _build_case(name, parse(text, name), name)


def vary_case(case: Case, overrides: Mapping[str, Any]) -> Case:
    """The case with other settings. Another solver leaves behind the keys that it does not have."""
    given = parse(case.namelist, case.name)
    for group in given.values():  # lines of the written-out text would mean nothing to the user
        group.place = case.name
        for entry in group.entries.values():
            entry.place = case.name
    if name := overrides.get("coagulation.solver"):
        kept = SOLVERS[name].keys if name in SOLVERS else ()
        for key in set(SOLVERS[case.groups["coagulation"].solver].keys) - set(kept):
            del given["coagulation"].entries[key]
    apply_overrides(given, overrides)
    return _build_case(case.name, given, case.name)


def _build_case(
    name: str, given: dict[str, Group], source: str, mistakes: list[str] | None = None
) -> Case:
    problems = Problems(given, source, mistakes or [])
    groups: dict[str, Any] = validate(given, problems)
    if schema.has_ice(groups):
        groups = {
            name: groups.get(name) or kind()
            for name, kind in schema.GROUPS.items()
            if name in groups or name in NAMES
        }
    _fill_dependent_defaults(groups)
    inputs = Inputs(groups, problems)
    for group in ("aerosol", *NAMES):
        inputs.read_spectrum(group)
    n_listed = len(groups["components"].name) if "components" in groups else 0
    for category in NAMES:
        if category in groups:
            groups[category] = resolve_particles(category, groups[category], n_listed, problems)
    if "forcing" in groups:
        groups["forcing"] = resolve_forcing(groups["forcing"], groups["run"].t_end, problems)
    grid = _build_grid(groups["grid"], problems)
    profiles = inputs.profile("column"), inputs.profile("environment")
    components, modes = resolve_components(groups, problems)
    problems.raise_any()
    case = Case(
        name, groups, grid, components, modes, *profiles, tuple(inputs.paths), tuple(inputs.notes)
    )
    check_case(case, problems)
    return case

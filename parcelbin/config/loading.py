"""From a namelist file to a `Case`."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

from parcelbin.config.components import resolve_components
from parcelbin.config.declared import check_output_variables, known_groups
from parcelbin.config.given_data import data_as_files
from parcelbin.config.inputs import Inputs
from parcelbin.config.limits import check_limits
from parcelbin.config.namelist import parse
from parcelbin.config.overrides import apply_overrides
from parcelbin.config.shipped import find_case
from parcelbin.config.validation import validate
from parcelbin.core.case import Case
from parcelbin.core.categories import NAMES
from parcelbin.core.problems import Group, Problems
from parcelbin.diagnostics.rates.attribution import accumulators_of
from parcelbin.errors import printable, recording_warnings
from parcelbin.io.text import read_text
from parcelbin.model.fields import declared_properties
from parcelbin.processes.collisions.solvers import SOLVERS

Source = str | os.PathLike[str] | Mapping[str, Any]
T = TypeVar("T")


def either_name(source: T | None, case: T | None) -> T:
    """The first argument of `run`, `load_case` and `sweep` has two names."""
    if (source is None) == (case is None):
        raise TypeError("Give the case once: as the first argument, as case= or as source=.")
    return cast(T, case if source is None else source)


def _anchor_paths(given: dict[str, Group], folder: Path) -> None:
    for name, schema in known_groups().items():
        for key, entry in given[name].entries.items() if name in given else ():
            is_path = key in schema.described() and schema.described()[key].is_path
            if is_path and isinstance(path := entry.values.get(1), str):
                path = os.path.expanduser(path.strip().replace("\0", "?"))
                entry.values[1] = os.path.realpath(folder / path)


def _own_groups(text: str) -> str:
    """The text of our groups, which in a host's file start with parcelbin_.

    The lines keep their place.
    """
    if not re.search(r"^\s*[&$]parcelbin_", text, re.IGNORECASE | re.MULTILINE):
        return text
    lines, is_ours = [], False
    for line in text.split("\n"):
        if opening := re.match(r"\s*[&$](?!end\b)(parcelbin_)?", line, re.IGNORECASE):
            is_ours = bool(opening[1])
        lines.append(
            re.sub(r"(?<=[&$])parcelbin_", "", line, flags=re.IGNORECASE) if is_ours else ""
        )
    return "\n".join(lines)


def _is_namelist(text: str) -> bool:
    return ("\n" in text or text.lstrip().startswith("&")) and not os.path.exists(text)


def load_case(
    source: Source | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    case: Source | None = None,
) -> Case:
    """Read and check a namelist file, a shipped case by name, namelist text, or a dictionary of
    groups, each a dictionary of keys. `case` is `source`.

    `overrides` maps "group.key" to a value, a list, or namelist text. None removes a key, or with
    "group" alone the whole group. In place of a file's path it takes an xarray Dataset, or a
    dictionary of arrays by their headings. Raises `InputError` with the place and remedy of each
    mistake.
    """
    with data_as_files(either_name(source, case), overrides) as given:
        return _load(*given)


def _load(source: Source, overrides: Mapping[str, Any] | None) -> Case:
    name, place = "case", "the case"
    mistakes: list[str] = []
    given: dict[str, Group] = {}
    if isinstance(source, Mapping):
        apply_overrides(given, source)
    elif isinstance(source, str) and _is_namelist(source):
        given = parse(_own_groups(source), place, mistakes)
    else:
        path = find_case(Path(source))
        name, place = printable(path.stem), str(path)
        given = parse(_own_groups(read_text(path)), place, mistakes)
        _anchor_paths(given, path.parent)
    apply_overrides(given, overrides or {})
    _anchor_paths(given, Path())  # the file's own are absolute by now
    return _build_case(name, given, place, mistakes)


def as_case(source: Source | Case, overrides: Mapping[str, Any] | None) -> Case:
    if isinstance(source, Case) and overrides:
        raise TypeError("A loaded case takes no overrides; give them to load_case.")
    return source if isinstance(source, Case) else load_case(source, overrides)


def case_from_text(name: str, text: str) -> Case:
    """The case that a text describes, such as the `namelist` of another case."""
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


def _sounding_of_forcing(given: dict[str, Group]) -> None:
    """A column without air of its own starts from that of its forcing's file."""
    if "forcing" in given and (entry := given["forcing"].entries.get("file")):
        column = given.setdefault("column", Group(entry.place)).entries
        if not column.keys() & {"sounding", "height", "theta", "vapour"}:
            column["sounding"] = entry


def _build_case(
    name: str, given: dict[str, Group], source: str, mistakes: list[str] | None = None
) -> Case:
    warned: list[str] = []
    with recording_warnings(warned):
        case = _checked_case(name, given, Problems(given, source, mistakes or []))
    return replace(case, warnings=tuple(warned))


def _checked_case(name: str, given: dict[str, Group], problems: Problems) -> Case:
    _sounding_of_forcing(given)
    groups: dict[str, Any] = validate(given, problems)
    inputs = Inputs(groups, problems)
    with_air: list[str] = [group for group in ("column", "environment") if group in groups]
    for group in with_air:
        groups[group] = groups[group].completed(groups, problems)
    profiles = inputs.profile("column"), inputs.profile("environment")
    inputs.read_forcing(profiles[0])
    inputs.read_trajectory()
    for group in ("aerosol", *NAMES):
        inputs.read_spectrum(group, profiles[0] or profiles[1])
    for group in (group for group in groups if group not in with_air):
        groups[group] = groups[group].completed(groups, problems)
    grid = groups["grid"].build(problems)
    components, modes = resolve_components(groups, problems)
    problems.raise_any()
    declared = declared_properties(groups)
    properties = tuple(one.name for one in declared)
    plain = tuple(one.name for one in declared if not one.is_optional)
    files = tuple(inputs.paths), tuple(inputs.notes)
    case = Case(
        name,
        groups,
        grid,
        components,
        modes,
        properties,
        plain,
        *profiles,
        *files,
        accumulators_of(groups),
    )
    check_limits(case, problems)
    for settings in groups.values():
        settings.check(case, problems)
    check_output_variables(case, problems)
    problems.raise_any()
    return case

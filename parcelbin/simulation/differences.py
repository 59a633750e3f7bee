"""How a case differs from an earlier result, and which differences rule out a restart."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from parcelbin.config.namelist import parse
from parcelbin.constants import USUAL_TOLERANCE, Array
from parcelbin.core.case import Case
from parcelbin.core.keys import Settings, format_value
from parcelbin.core.outputs import Values
from parcelbin.diagnostics.instruments.instrument import Instrument
from parcelbin.io.netcdf import Recording

_ROUNDING = 1e-10  # another processor computes a grid or a sounding with other last bits
# What must fit: a variable, what it stands for, and the groups that set it.
_LAYOUT = (
    ("bin_mass_bounds", "grid", "&grid"),
    ("component_name", "components", "&components and &aerosol"),
    ("aerosol_lower_radius", "aerosol bins", "&aerosol"),
    ("height_bounds", "levels", "&column"),
    ("gas_name", "gases", "&chemistry"),
)
_PROFILE = ("surface_pressure", "height", "theta", "vapour", "dry_pressure", "dry_air_density")
# Besides those of the instruments, these keys say what a variable means.
_DEFINING_KEYS = {"rates": ("threshold_radius",), "parcel": ("droplet_criterion", "droplet_radius")}
_OF_THE_START = ("ccn_number",)  # the constants that stay those of the first part of a run


def _describe(name: str, values: Array | None) -> str:
    if values is None:
        return "none"
    if name == "bin_mass_bounds":
        return f"{len(values)} bins from {values[0, 0]:.6g} to {values[-1, 1]:.6g} kg"
    if name == "height_bounds":
        return f"{len(values)} up to {values[-1, 1]:g} m"
    if name == "aerosol_lower_radius":
        return f"{len(values)} around {np.median(values):.6g} m"
    return ", ".join(values)


def _are_alike(one: Array | None, other: Array | None) -> bool:
    if one is None or other is None or one.shape != other.shape:
        return one is other
    return bool(
        np.allclose(one, other, rtol=_ROUNDING, atol=0.0)
        if one.dtype.kind == "f"
        else (one == other).all()
    )


def _settings(text: str) -> dict[tuple[str, str], list[Any]]:
    """The values of a namelist by group and key. The empty key stands for the group itself."""
    found: dict[tuple[str, str], list[Any]] = {}
    for name, group in parse(text, "the restart file's namelist").items():
        found |= {(name, ""): []} | {
            (name, key): list(one.values.values()) for key, one in group.entries.items()
        }
    return found


def _are_same(old: list[Any], new: list[Any]) -> bool:
    return len(old) == len(new) and all(
        math.isclose(one, other, rel_tol=_ROUNDING)
        if type(one) is type(other) is float
        else one == other
        for one, other in zip(old, new, strict=True)
    )


def changed_keys(old_text: str, new_text: str) -> list[tuple[str, str]]:
    old, new = _settings(old_text), _settings(new_text)
    old = _settings(f"&run tolerance = {USUAL_TOLERANCE} /") | old  # release 0.1.0 had no other
    return [
        key
        for key in old | new
        if key not in old.keys() & new.keys() or not _are_same(old[key], new[key])
    ]


def starting_keys(case: Case, changed: list[tuple[str, str]], old_text: str) -> list[str]:
    """A key that an earlier release lacked has not changed while it has its default."""
    old, found = _settings(old_text), []
    for group, key in changed:
        settings = case.groups.get(group)
        if settings and key in settings.starting_keys and not getattr(settings, "inflow", False):
            is_usual = getattr(settings, key) == type(settings).model_fields[key].default
            is_new = (group, "") in old and (group, key) not in old
            found += [] if is_usual and is_new else [f"{group}.{key}"]
    return found


def _redefined_outputs(case: Case, attributes: Values) -> Iterator[str]:
    """Each group is held against the last part of the run that had it."""
    past = re.split(r"^! Until .* s:$", attributes.get("earlier_namelists", ""), flags=re.M)
    parts = [_settings(text) for text in (attributes["namelist"], *past[:0:-1])]
    new = _settings(case.namelist)
    for group, settings in case.groups.items():
        old = next((part for part in parts if (group, "") in part), {})
        for key in _defining_keys(settings):
            was, now = old.get((group, key)), new.get((group, key))
            if was and now and not _are_same(was, now):
                yield (
                    f"has its output for {group}.{key} = {format_value(was)}, where the namelist "
                    f"has {format_value(now)}. A file has the same thresholds, ranges and "
                    f"instruments at all its times. Use the same {group}.{key}."
                )


def _defining_keys(settings: Settings) -> tuple[str, ...]:
    if isinstance(settings, Instrument):
        return tuple(settings.described())
    return _DEFINING_KEYS.get(settings.group_name(), ())


def _unlike_settings(case: Case, earlier: Recording, fixed: Values, saved: Values) -> Iterator[str]:
    if (driver := earlier.attributes["driver"]) != case.run.driver:
        yield f"is of a {driver}, not of a {case.run.driver}. Use the same run.driver."
        return
    for name, what, groups in _LAYOUT:
        old, new = earlier.fixed.get(name), fixed.get(name)
        if not _are_alike(old, new):
            yield (
                f"differs in its {what}: {_describe(name, old)}, where the namelist "
                f"has {_describe(name, new)}. Use the same {groups}."
            )
    yield from _redefined_outputs(case, earlier.attributes)
    if ("ice_number" in saved) != (len(case.categories) > 1):
        yield "differs in its categories. Have &ice in both runs, or no ice in either."
    changed = changed_keys(earlier.attributes["namelist"], case.namelist)
    if any(group == "column" and key in _PROFILE for group, key in changed):
        yield "differs in the column's profile, which sets the pressure. Use the same sounding."


def misfits(case: Case, earlier: Recording, fixed: Values, saved: Values) -> list[str]:
    """Why the case, whose constants are `fixed`, cannot go on from the values that are `saved`.

    A file holds each constant once for all its times, so none may change. Where the setting
    behind a difference is known, the message names that instead.
    """
    return list(_unlike_settings(case, earlier, fixed, saved)) or [
        f"has its output for another {name}. Use the settings of its attribute namelist for that."
        for name, values in fixed.items()
        if name in earlier.fixed.keys() - _OF_THE_START
        and not _are_alike(earlier.fixed[name], np.asarray(values))
    ]

"""Settings from the command line or from Python, laid over those of the file."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from parcelbin.config.declared import known_groups
from parcelbin.config.namelist import positions, read_values
from parcelbin.core.problems import Entry, Group
from parcelbin.errors import InputError
from parcelbin.extensions import load_plugins
from parcelbin.groups.files import READING_KEYS
from parcelbin.physics.spectra import SPECTRA, spectrum_keys


def _values_of_text(group: str, target: str, text: str, where: str) -> list[Any]:
    """Namelist text, in which words and paths need no quotes."""
    key, text = target.partition("(")[0].strip().lower(), text.strip()
    schema = known_groups().get(group)
    if not schema or key not in schema.described():
        return [text]  # validation names the unknown key
    kind, is_list = schema.kind(key)
    if kind is str and text and text.lstrip("0123456789*")[:1] not in ("'", '"'):
        return [word.strip() for word in text.split(",")] if is_list else [text]
    return read_values(text, key, where)


def _values(group: str, target: str, value: Any, where: str) -> list[Any]:
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if isinstance(value, str):
        return _values_of_text(group, target, value, where)
    items = value if isinstance(value, list | tuple) else np.ravel(value)
    values = [item.item() if isinstance(item, np.generic) else item for item in items]
    if not values:
        raise InputError(f"{where}: has no value. Give one, or None to remove the key.")
    return values


def _drop_unused_keys(
    group: str, entries: dict[str, Entry], from_file: set[tuple[str, str]]
) -> None:
    """Another spectrum leaves behind the file's keys of the old one."""
    keys = {name: spectrum_keys(name) for name in SPECTRA} | {
        "file": ["file", *READING_KEYS, "velocity_method"]
    }
    chosen = [str(name).strip().lower() for name in entries["spectrum"].values.values()]
    for key in set().union(*keys.values()).difference(*(keys.get(name, ()) for name in chosen)):
        if (group, key) in from_file:
            entries.pop(key, None)


def _flattened(overrides: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """A group that is a dictionary, and then each of its keys."""
    for name, value in overrides.items():
        yield name, value
        if isinstance(value, Mapping):
            yield from ((f"{name}.{key}", one) for key, one in value.items())


def apply_overrides(groups: dict[str, Group], overrides: Mapping[str, Any]) -> None:
    """Set each `group.key`, creating its group. None removes a key, or a whole `group`."""
    from_file = {(name, key) for name, group in groups.items() for key in group.entries}
    for name, value in _flattened(overrides):
        where = f"setting {name}"
        group_name, _, target = name.strip().lower().partition(".")
        if group_name not in known_groups():
            load_plugins()
        schema = known_groups().get(group_name)
        if value is None and schema and (not target or target in schema.described()):
            if not target:
                groups.pop(group_name, None)
            elif group_name in groups:
                groups[group_name].entries.pop(target, None)
            continue
        if isinstance(value, Mapping) and not target:
            groups.setdefault(group_name, Group(where))
            continue
        if not target:
            raise InputError(f"{where}: names no key. Write GROUP.KEY, as in run.dt.")
        key, values = positions(target, _values(group_name, target, value, where), where)
        entries = groups.setdefault(group_name, Group(where)).entries
        kept = entries[key].values if "(" in target and key in entries else {}
        entries[key] = Entry(where, kept | values)
        from_file.discard((group_name, key))
        for one, other in schema.alternatives if schema else ():
            for displaced in other if key in one else ():
                if (group_name, displaced) in from_file:
                    entries.pop(displaced, None)
        if key == "inflow" and values.get(1) is True:
            for unused in ("layer_base", "layer_top"):
                if (group_name, unused) in from_file:
                    entries.pop(unused, None)
        if key == "spectrum":
            _drop_unused_keys(group_name, entries, from_file)

"""Checks each given key against its declaration, and names every mistake at once."""

import re
from typing import Any

from parcelbin.config.declared import known_groups
from parcelbin.config.hints import foreign_namelist, unit_slip
from parcelbin.core.keys import Groups, Key, Settings, format_value
from parcelbin.core.problems import Entry, Group, Problems
from parcelbin.errors import InputError, suggestion
from parcelbin.extensions import load_plugins

KIND_NAMES = {
    float: "a number",
    int: "a whole number",
    bool: ".true. or .false.",
    str: "text in quotes",
}


def value_mistake(name: str, key: Key, value: Any) -> str | None:
    if (
        isinstance(value, str)
        and re.search("[\0-\x08\n-\x1f\x7f-\x9f\ud800-\udfff]", value)
        and not key.is_path
    ):
        return f"{name} cannot be {value[:60]!a}. Remove its control characters."
    if key.choices and value not in key.choices:
        load_plugins()  # only now, as looking for them takes time
    if key.choices and value not in key.choices:
        return f"{name} cannot be {format_value(value[:60])}. {suggestion(value[:60], key.choices)}"
    if key.bounds and not key.bounds[0] <= value <= key.bounds[1]:
        unit = f", in {key.unit}" if key.unit else ""
        return (
            f"{name} = {value:g} is out of range. Give a value from {key.bounds[0]:g} to "
            f"{key.bounds[1]:g}{unit}.{unit_slip(name, key, value)}"
        )
    return None


def _checked_value(schema: type[Settings], key_name: str, entry: Entry, problems: Problems) -> Any:
    """The key's value, or None after reporting what is wrong with it."""
    group_name = schema.group_name()
    name = f"{group_name}.{key_name}"
    if key_name not in schema.described():
        homes = " or ".join(
            f"&{other}" for other, kind in known_groups().items() if key_name in kind.described()
        )
        remedy = f"Move it to {homes}." if homes else suggestion(key_name[:60], schema.described())
        problems.add(name, f"&{group_name} has no key {key_name[:60]}. {remedy}")
        return None
    if not entry.is_readable:
        return None
    if not all(isinstance(position, int) for position in entry.values):
        problems.add(name, f"{name} has one dimension. Give it one index, or none.")
        return None
    key, (kind, is_list) = schema.described()[key_name], schema.kind(key_name)
    values = [entry.values.get(position) for position in range(1, max(entry.values, default=1) + 1)]
    if not is_list and len(values) > 1:
        problems.add_miscount(name, f"{name} takes one value, not {len(values)}. Give one.")
        return None
    if len(values) > len(entry.values):
        problems.add(
            name, f"{name}({values.index(None) + 1}) is not set. Give every value from the first."
        )
        return None
    if key.choices:
        values = [value.strip().lower() if isinstance(value, str) else value for value in values]
    value = tuple(values) if is_list else values[0]
    try:
        schema.model_validate({key_name: value})
        mistake = next(filter(None, (value_mistake(name, key, one) for one in values)), None)
    except (ValueError, OverflowError):
        mistake = f"{name} cannot be {format_value(values)[:60]}. Give {KIND_NAMES[kind]}."
        if key.choices:
            mistake = mistake.replace(KIND_NAMES[kind], f"one of {format_value(list(key.choices))}")
    if mistake:
        problems.add(name, f"{mistake} {entry.hint}" if "decimal" in entry.hint else mistake)
    return None if mistake else value


def _check_presence(name: str, groups: Groups, problems: Problems) -> None:
    settings = groups[name]
    for key_name, key in settings.described().items():
        is_given, full_name = key_name in settings.model_fields_set, f"{name}.{key_name}"
        condition = f" {key.when.text}" if key.when else ""
        if is_given and not settings.uses(key_name, groups):
            problems.add(
                full_name,
                f"{full_name} is used only{condition}. Remove it, or meet that condition.",
            )
        elif key.required and not is_given and settings.uses(key_name, groups):
            unit = f", in {key.unit}" if key.unit else ""
            choices = f", as one of {', '.join(key.choices)}" if key.choices else ""
            problems.add(
                name, f"{full_name} is required{condition}. Add it to &{name}{unit}{choices}."
            )


def _check_lengths(schema: type[Settings], values: dict[str, Any], problems: Problems) -> None:
    name = schema.group_name()
    for item, (first, *others) in schema.matching_lists:
        for key in others if values.get(first) else ():
            if values.get(key) and len(values[key]) != len(values[first]):
                longer = key if len(values[key]) > len(values[first]) else first
                hint = entry.hint if (entry := problems.entry(f"{name}.{longer}")) else ""
                problems.add(
                    f"{name}.{key}",
                    f"{name}.{key} has {len(values[key])} values, and {first} has "
                    f"{len(values[first])}. Give one for each {item}. {hint}".strip(),
                )


def validate(given: dict[str, Group], problems: Problems) -> dict[str, Settings]:
    """The groups that the case uses, in their usual order."""
    if not given.keys() <= known_groups().keys():
        load_plugins()
    known = known_groups()
    if message := foreign_namelist(given):
        raise InputError(f"{problems.place(next(iter(given)))}: {message}")
    values: dict[str, dict[str, Any]] = {}
    is_whole = not problems.messages and given.keys() <= known.keys()
    for name, group in given.items():
        if name in known:
            entries = group.entries.items()
            values[name] = {
                key: _checked_value(known[name], key, entry, problems) for key, entry in entries
            }
            _check_lengths(known[name], values[name], problems)
        else:
            problems.add(name, f"there is no group &{name[:60]}. {suggestion(name[:60], known)}")

    driver = values.get("run", {}).get("driver")
    implied = {other for name in values for other in known[name].implies}
    groups, sound = {}, []
    for name, schema in known.items():
        usable = driver in schema.drivers or name == "run"
        if name in values and driver and not usable:
            drivers = " or ".join(f"'{other}'" for other in schema.drivers)
            problems.add(
                name,
                f"the {driver} driver cannot use &{name}. Remove it, or set run.driver to "
                f"{drivers}.",
            )
        if usable and (name in values or name in implied or schema.is_always_present):
            good = {key: value for key, value in values.get(name, {}).items() if value is not None}
            groups[name] = schema.model_validate(good)
            if len(good) == len(values.get(name, ())):
                sound.append(name)
    # What a group lacks is only told if no other mistake can be the cause.
    for name in sound if is_whole else ():
        _check_presence(name, groups, problems)
    problems.raise_any()
    return groups

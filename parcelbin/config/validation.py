"""Checks each given key against the schema, and names every mistake at once."""

from typing import Any

import pydantic

from parcelbin.config.keys import Groups, Key, Settings
from parcelbin.config.namelist import Entry, Group, format_value
from parcelbin.config.schema import ALWAYS_PRESENT, GROUPS
from parcelbin.errors import InputError, place, suggestion
from parcelbin.extensions import load_plugins

KIND_NAMES = {
    float: "a number",
    int: "a whole number",
    bool: ".true. or .false.",
    str: "text in quotes",
}


class Problems:
    """Collects mistakes, each with the place where its key or group was given."""

    def __init__(self, given: dict[str, Group], source: str) -> None:
        self._given, self._source = given, source
        self._messages: list[str] = []

    def place(self, name: str) -> str:
        """Where `group.key` stands; failing that its group, or the top of the file."""
        group_name, _, key = name.partition(".")
        group = self._given.get(group_name)
        return group.entries.get(key, group).place if group else place(self._source, 1)

    def add(self, name: str, message: str) -> None:
        self._messages.append(f"{self.place(name)}: {message}")

    def raise_any(self) -> None:
        if self._messages:
            raise InputError("\n".join(self._messages))


def value_mistake(name: str, key: Key, value: Any) -> str | None:
    if key.choices and value not in key.choices:
        load_plugins()  # only now, as looking for them takes time
    if key.choices and value not in key.choices:
        return f"{name} cannot be {format_value(value)}. {suggestion(value, key.choices)}"
    if key.bounds and not key.bounds[0] <= value <= key.bounds[1]:
        unit = f", in {key.unit}" if key.unit else ""
        return (
            f"{name} = {value:g} is out of range. Give a value from {key.bounds[0]:g} to "
            f"{key.bounds[1]:g}{unit}."
        )
    return None


def _checked_value(group_name: str, key_name: str, entry: Entry, problems: Problems) -> Any:
    """The key's value, or None after reporting what is wrong with it."""
    schema, name = GROUPS[group_name], f"{group_name}.{key_name}"
    if key_name not in schema.described():
        homes = " or ".join(
            f"&{other}" for other in GROUPS if key_name in GROUPS[other].described()
        )
        remedy = f"Move it to {homes}." if homes else suggestion(key_name, schema.described())
        problems.add(name, f"&{group_name} has no key {key_name}. {remedy}")
        return None
    key, (kind, is_list) = schema.described()[key_name], schema.kind(key_name)
    values = [entry.values.get(position) for position in range(1, max(entry.values) + 1)]
    if not is_list and len(values) > 1:
        problems.add(
            name, f"{name} takes one value, not {len(values)}. Give one, with a decimal point."
        )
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
        mistakes = [value_mistake(name, key, value) for value in values]
    except pydantic.ValidationError:
        mistakes = [f"{name} cannot be {format_value(values)[:60]}. Give {KIND_NAMES[kind]}."]
    for mistake in list(filter(None, mistakes))[:1]:
        problems.add(name, mistake)
    return value


def has_effect(key: Key, groups: Groups, settings: Settings) -> bool:
    return key.when is None or key.when.holds(groups, settings)


def _check_presence(name: str, groups: Groups, problems: Problems) -> None:
    settings = groups[name]
    for key_name, key in settings.described().items():
        is_given, full_name = key_name in settings.model_fields_set, f"{name}.{key_name}"
        condition = f" {key.when.text}" if key.when else ""
        if is_given and not has_effect(key, groups, settings):
            problems.add(
                full_name,
                f"{full_name} is used only{condition}. Remove it, or meet that condition.",
            )
        elif key.required and not is_given and has_effect(key, groups, settings):
            unit = f", in {key.unit}" if key.unit else ""
            choices = f", as one of {', '.join(key.choices)}" if key.choices else ""
            problems.add(
                name, f"{full_name} is required{condition}. Add it to &{name}{unit}{choices}."
            )


def validate(given: dict[str, Group], problems: Problems) -> dict[str, Settings]:
    """The groups that the case uses, in the schema's order."""
    values: dict[str, dict[str, Any]] = {}
    for name, group in given.items():
        if name in GROUPS:
            entries = group.entries.items()
            values[name] = {
                key: _checked_value(name, key, entry, problems) for key, entry in entries
            }
        else:
            problems.add(name, f"there is no group &{name}. {suggestion(name, GROUPS)}")
    problems.raise_any()

    driver = values.get("run", {}).get("driver")
    groups = {}
    for name, schema in GROUPS.items():
        usable = driver in schema.drivers or name == "run"
        if name in values and driver and not usable:
            drivers = " or ".join(f"'{other}'" for other in schema.drivers)
            problems.add(
                name,
                f"the {driver} driver cannot use &{name}. Remove it, or set run.driver to "
                f"{drivers}.",
            )
        if usable and (name in values or name in ALWAYS_PRESENT):
            groups[name] = schema.model_validate(values.get(name, {}))
    for name in groups:
        _check_presence(name, groups, problems)
    problems.raise_any()
    return groups

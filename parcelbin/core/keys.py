"""The terms in which a group of the namelist is declared."""

import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self, get_args, get_origin

import pydantic

from parcelbin.core.problems import Problems
from parcelbin.physics.substances import Substance

if TYPE_CHECKING:
    from parcelbin.core.case import Case
    from parcelbin.core.outputs import Snapshot

Groups = Mapping[str, Any]  # a case's groups by name
Numbers = tuple[float, ...]


@dataclass(frozen=True)
class Condition:
    """When a key has an effect."""

    text: str
    holds: Callable[[Groups, Any], bool]  # of the case, and of the key's own group


def chosen(choice: str, *names: str) -> Condition:
    """Another key of the same group has one of these values."""

    def holds(case: Groups, own: Any) -> bool:
        return any(name in names for name in own.values_of(choice))

    return Condition(f"with {choice} = " + " or ".join(f"'{name}'" for name in names), holds)


def used_by(
    choice: str, keys_of: Callable[[str], Iterable[str]], known: Iterable[str], key: str
) -> Condition:
    """A key has an effect when a spectrum, kernel or solver that takes it is chosen."""
    return chosen(choice, *(name for name in known if key in keys_of(name)))


def with_group(name: str) -> Condition:
    return Condition(f"with &{name}", lambda case, _: name in case)


WITH_ICE = Condition("in a case with ice", lambda case, _: "ice" in case)


@dataclass(frozen=True)
class Key:
    description: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    choices: Collection[str] = ()
    when: Condition | None = None
    required: bool = False  # wherever it has an effect
    is_path: bool = False
    default_text: str = ""  # for a default that depends on other keys
    papers: Mapping[Any, tuple[str, ...]] | None = None  # keys of the bibliography, by value


def key(default: Any, *described: Any, **options: Any) -> Any:
    """Declare a key of a group. The further arguments are those of `Key`."""
    extra: Any = {"key": Key(*described, **options)}
    return pydantic.Field(default, json_schema_extra=extra)


class Settings(pydantic.BaseModel):
    """One group of the namelist, named as its class. Its docstring goes into the reference."""

    model_config = pydantic.ConfigDict(
        strict=True, frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True
    )
    drivers: ClassVar[tuple[str, ...]] = ("box", "parcel", "column", "host")
    is_always_present: ClassVar[bool] = False  # with its defaults, if the driver uses it
    implies: ClassVar[tuple[str, ...]] = ()  # groups that are present with it
    # Setting one of the first keys from outside the file drops the file's keys of the second kind.
    alternatives: ClassVar[tuple[tuple[set[str], set[str]], ...]] = ()
    # What an item is, and the keys that have one value for each if they are given.
    matching_lists: ClassVar[tuple[tuple[str, tuple[str, ...]], ...]] = ()
    starting_keys: ClassVar[tuple[str, ...]] = ()  # a restart takes the state in place of these
    components: ClassVar[tuple[Substance, ...]] = ()  # that it adds to all particles
    papers: ClassVar[tuple[str, ...]] = ()
    makes_particles: ClassVar[bool] = False  # drops or ice, in a case that starts without any

    @property
    def needs_cohorts(self) -> bool:
        """Whether an extended state keeps the activated droplets apart for this group."""
        return False

    @property
    def needs_frozen_properties(self) -> bool:
        """Whether the frozen bins of an extended state know their rime and liquid for it."""
        return False

    def completed(self, groups: Groups, problems: Problems) -> Self:
        """A copy with the defaults that depend on other keys. It reports keys that do not fit."""
        return self

    def as_in_a_host(self) -> Self:
        """A copy with the methods by which a plain state is stepped."""
        return self

    def check(self, case: "Case", problems: Problems) -> None:
        """Report what cannot run in this case, and warn of what is unlikely to be meant."""

    def warnings(self, now: "Snapshot") -> Iterable[str]:
        """Signs at an output time that the run has gone where the model no longer holds."""
        return ()

    @classmethod
    def warnings_if_absent(cls, now: "Snapshot") -> Iterable[str]:
        """Signs that a run without this group needs it."""
        return ()

    def sizes(self) -> dict[str, int]:
        """The sizes of the axes that the group adds to the state."""
        return {}

    @classmethod
    def group_name(cls) -> str:
        return cls.__name__.lower()

    @classmethod
    @functools.cache
    def described(cls) -> dict[str, Key]:
        fields: dict[str, Any] = cls.model_fields
        return {name: field.json_schema_extra["key"] for name, field in fields.items()}

    def with_defaults(self, **values: Any) -> Self:
        """A copy with these values for the keys that have none yet. They do not count as given."""
        unset = {name: value for name, value in values.items() if getattr(self, name) is None}
        filled = self.model_copy(update=unset)
        filled.model_fields_set.difference_update(unset)
        return filled

    def values_of(self, key: str) -> tuple[Any, ...]:
        value = getattr(self, key)
        return value if isinstance(value, tuple) else (value,)

    def references(self, groups: Groups) -> Iterator[str]:
        yield from self.papers
        for name, key in self.described().items():
            if key.papers and self.uses(name, groups):
                for value in self.values_of(name):
                    yield from key.papers.get(value, ())

    def uses(self, key: str, groups: Groups) -> bool:
        """Whether the key has an effect in a case of these groups."""
        condition = self.described()[key].when
        return condition is None or condition.holds(groups, self)

    @classmethod
    def kind(cls, key: str) -> tuple[type, bool]:
        """The type of a key's values, and whether it takes a list of them."""
        annotation: Any = cls.model_fields[key].annotation
        if type(None) in get_args(annotation):
            annotation = get_args(annotation)[0]
        is_list = get_origin(annotation) is tuple
        return get_args(annotation)[0] if is_list else annotation, is_list


def format_value(value: Any) -> str:
    """Namelist text that reads back to exactly this value."""
    if isinstance(value, list | tuple):
        return ", ".join(map(format_value, value))
    if isinstance(value, bool):
        return ".true." if value else ".false."
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return repr(value)

"""The terms in which the schema describes a key."""

import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict

Groups = Mapping[str, Any]  # a case's groups by name


@dataclass(frozen=True)
class Condition:
    """When a key has an effect."""

    text: str
    holds: Callable[[Groups, Any], bool]  # of the case, and of the key's own group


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


class Settings(BaseModel):
    """One group of the namelist. The docstring of a subclass goes into the reference."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", allow_inf_nan=False)
    drivers: ClassVar[tuple[str, ...]] = ("box", "parcel", "column")

    @classmethod
    @functools.cache
    def described(cls) -> dict[str, Key]:
        return {name: field.metadata[0] for name, field in cls.model_fields.items()}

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

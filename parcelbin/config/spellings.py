"""Lets a known substance go by any of its spellings, in every key that names components."""

from typing import Any

from parcelbin.physics.substances import KNOWN_SUBSTANCES, usual_name

_DEFINING = {"components": "name", "aerosol": "component", "emission": "component"}
_REFERRING = {"scavenging": "traced_component", "freezing": "dust_component"}


def settle_spellings(groups: dict[str, Any]) -> None:
    """Give each such key, in place, the names that the case's components will have.

    A component keeps its spelling, unless a group has one of its own so named, as &chemistry has
    the h2so4 that it makes. It then takes its usual name.
    """
    reserved = {one.name for settings in groups.values() for one in settings.components}
    names: dict[str, str] = {}  # by their spelling, in lower case

    def defined(name: str) -> str:
        spelling, usual = name.strip().lower(), usual_name(name)
        names[spelling] = usual if spelling in reserved and usual in KNOWN_SUBSTANCES else name
        return names[spelling]

    def referred_to(name: str) -> str:
        spelling = name.strip().lower()
        if spelling in reserved:
            return names.get(spelling, name)
        alike = [one for one in names.values() if usual_name(one) == usual_name(name)]
        return alike[0] if spelling not in names and len(set(alike)) == 1 else name

    for keys, settled in ((_DEFINING, defined), (_REFERRING, referred_to)):
        for group, key in keys.items():
            if group in groups:
                given = getattr(groups[group], key)
                groups[group] = groups[group].model_copy(update={key: tuple(map(settled, given))})

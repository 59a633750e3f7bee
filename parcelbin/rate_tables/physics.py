"""The case whose grid, laws and solver make a table."""

from collections.abc import Mapping
from typing import Any

from parcelbin.config.loading import case_from_text, vary_case
from parcelbin.core.case import Case, namelist_text
from parcelbin.errors import InputError

_GROUPS = ("grid", "air", "coagulation", "breakup", "rates")
_BOX = "&run driver = 'box', t_end = 0. /\n"
_USUAL = {
    "grid": "&grid radius_min = 0.2e-6, radius_max = 10e-3, bins_per_doubling = 4 /\n",
    "coagulation": "&coagulation /\n",
    "rates": "&rates /\n",
}


def _liquid(case: Case | None) -> str:
    """A box needs drops, though the table replaces them."""
    speed = case.groups["liquid"].fall_speed if case else None
    drops = "spectrum = 'exponential', mass_concentration = 1e-3, mean_mass_radius = {radius!r}"
    radius = float(case.grid.radius_centres[case.grid.n_bins // 2]) if case else 1e-4
    return f"&liquid {drops.format(radius=radius)}" + (
        f", fall_speed = '{speed}' /\n" if speed else " /\n"
    )


def physics_of(case: Case | None, overrides: Mapping[str, Any]) -> Case:
    """A box with what a table takes from the case: the groups above, and the drops' speed."""
    for name in overrides:
        if (
            name.strip().lower().partition(".")[0] not in _GROUPS
            and name.lower() != "liquid.fall_speed"
        ):
            raise InputError(
                f"setting {name}: has no effect on a table of rates. It takes liquid.fall_speed "
                f"and the keys of {', '.join('&' + group for group in _GROUPS)}; its step is dt."
            )
    groups = {name: case.groups[name] for name in _GROUPS if case and name in case.groups}
    if case and "coagulation" not in groups:  # whose grid is not made for collisions
        groups.pop("grid", None)
    text = namelist_text(groups, ()) + "".join(
        usual for name, usual in _USUAL.items() if name not in groups
    )
    box = vary_case(
        case_from_text(case.name if case else "rates", _BOX + _liquid(case) + text), overrides
    )
    if "coagulation" not in box.groups or "rates" not in box.groups:
        raise InputError("a table of rates needs &coagulation and &rates. Do not remove them.")
    if "breakup" in box.groups and box.groups["breakup"].fragments == "feingold":
        raise InputError(
            "Feingold's fragments follow from a case's own spectrum, which a table replaces. "
            "Choose other breakup.fragments."
        )
    return box

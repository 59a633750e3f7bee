"""What a user probably meant by input that is refused."""

from parcelbin.config.declared import known_groups
from parcelbin.constants import MELTING_POINT
from parcelbin.core.keys import Key
from parcelbin.core.problems import Group

_OTHER_MODELS = {
    "KiD": {"mphys", "case", "control"},
    "WRF": {"time_control", "domains"},
    "CM1": {"param0", "param1"},
    "the bin microphysics model BMM": {"run_vars", "aerosol_setup"},
}
# By the unit of a key: other units in use, each with its factor.
_SLIPS = {
    "Pa": {"hPa": 100.0, "kPa": 1e3},
    "kg kg-1": {"g/kg": 1e-3},
    "kg m-3": {"g m-3": 1e-3, "g cm-3": 1e3},
    "mol mol-1": {"ppb": 1e-9},
    "m": {"km": 1e3},
}
_SIZE_SLIPS = {"micrometres": 1e-6, "nanometres": 1e-9}
_LARGEST_SIZE = 1.0  # m


def unit_slip(name: str, key: Key, value: float) -> str:
    """A sentence with the value in the key's unit, if it would be in range from another one."""
    assert key.bounds
    lowest, highest = key.bounds
    slips = (
        _SIZE_SLIPS if key.unit == "m" and highest <= _LARGEST_SIZE else _SLIPS.get(key.unit, {})
    )
    if not key.unit and highest <= 1.2:
        slips = {"per cent": 0.01}
    meant = {unit: value * factor for unit, factor in slips.items()}
    if name == "chemistry.co2":
        meant = {"ppm": value * 1e-6}
    if key.unit == "K":
        meant = {"Celsius": value + MELTING_POINT}
    for unit, converted in meant.items():
        if lowest <= converted <= highest:
            return f" If it is in {unit}, write {converted:g}."
    return ""


def foreign_namelist(given: dict[str, Group]) -> str | None:
    """The message for a file that is not meant for this model at all."""
    known = known_groups()
    unknown = [name for name in given if name not in known]
    owners = [model for model, groups in _OTHER_MODELS.items() if groups <= given.keys()]
    has_driver = any("driver" in group.entries for group in given.values())
    if has_driver or not (owners or len(unknown) > max(len(given) / 2, 1)):
        return None
    n_variables = sum(len(group.entries) for group in given.values())
    listing = ", ".join(f"&{name[:40]}" for name in unknown[:5]) + (
        ", ..." if len(unknown) > 5 else ""
    )
    return (
        f"this is the namelist of another model{f' ({owners[0]})' if owners else ''}, with "
        f"{len(given)} groups and {n_variables} variables: {listing}. Start from one of "
        "`parcelbin cases`."
    )

"""What &column and &environment share."""

from typing import Self

from parcelbin.core.keys import Condition, Groups, Numbers, Settings, key
from parcelbin.core.problems import Problems
from parcelbin.groups.files import READING_KEYS, reading_key

_PROFILES = ("height", "theta", "vapour")
_SOUNDING = Condition("with sounding", lambda _, own: own.sounding is not None)
_NO_SOUNDING = Condition("without sounding", lambda _, own: own.sounding is None)


class ProfileKeys(Settings):
    """The keys that give the air at rest."""

    alternatives = (
        ({"sounding"}, {"surface_pressure", *_PROFILES}),
        ({*_PROFILES}, {"sounding", *READING_KEYS, "latitude", "longitude"}),
    )
    matching_lists = (("height", _PROFILES),)
    sounding: str | None = key(None, "Path of a [sounding](inputs.md#soundings)", is_path=True)
    record: int = reading_key("record", _SOUNDING)
    record_time: str | None = reading_key("record_time", _SOUNDING)
    n_records: int = reading_key("n_records", _SOUNDING)
    columns: tuple[str, ...] = reading_key("columns", _SOUNDING)
    latitude: float | None = key(
        None, "Of the point, in a file with a grid", "degrees north", (-90.0, 90.0), when=_SOUNDING
    )
    longitude: float | None = key(None, "Likewise", "degrees east", (-180.0, 360.0), when=_SOUNDING)
    surface_pressure: float | None = key(
        None,
        "Pressure at the ground",
        "Pa",
        (30000.0, 110000.0),
        default_text="100000, or the sounding's",
    )
    extend_sounding: bool = key(
        False, "Go on above its top, or its last humidity, with a standard atmosphere"
    )
    height: Numbers = key(
        (),
        "Heights of the profiles, from 0 to the top or beyond",
        "m",
        (0.0, 1e5),
        when=_NO_SOUNDING,
        required=True,
    )
    theta: Numbers = key(
        (),
        "Potential temperature at each height",
        "K",
        (200.0, 1e4),
        when=_NO_SOUNDING,
        required=True,
    )
    vapour: Numbers = key(
        (),
        "Vapour mixing ratio at each height",
        "kg kg-1",
        (0.0, 0.05),
        when=_NO_SOUNDING,
        required=True,
    )

    def completed(self, groups: Groups, problems: Problems) -> Self:
        return self if self.sounding else self.with_defaults(surface_pressure=1e5)

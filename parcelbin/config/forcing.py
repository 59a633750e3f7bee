"""Checks that the lists of `&forcing` fit together, and fills in what depends on its shape."""

from itertools import pairwise

from parcelbin.config import schema
from parcelbin.config.validation import Problems

_USUAL_DURATION = 600.0  # s
_USUAL_FLUX = 2.0  # kg m-2 s-1


def resolve_forcing(forcing: schema.Forcing, t_end: float, problems: Problems) -> schema.Forcing:
    if forcing.mass_flux and forcing.updraft:
        problems.add("forcing.updraft", "updraft and mass_flux both set the motion. Keep one.")
    if not forcing.mass_flux and not forcing.updraft:
        forcing = forcing.model_copy(update={"mass_flux": (_USUAL_FLUX,)})
    key = "updraft" if forcing.updraft else "mass_flux"
    needed = max(len(forcing.time), 1) * max(len(forcing.height), 1)
    if len(getattr(forcing, key)) != needed:
        problems.add_miscount(
            f"forcing.{key}",
            f"forcing.{key} has {len(getattr(forcing, key))} values, not {needed}. Give one for "
            "each height, time after time.",
        )
    for axis in ("time", "height", "source_height"):
        if any(low >= high for low, high in pairwise(getattr(forcing, axis))):
            problems.add(
                f"forcing.{axis}", f"forcing.{axis} must rise. List each value once, in order."
            )
    if forcing.time and not (forcing.time[0] == 0.0 and forcing.time[-1] >= t_end):
        problems.add(
            "forcing.time",
            f"the table does not cover the run. Give times from 0 to {t_end:g} s or beyond.",
        )
    if len(forcing.source_weight) != len(forcing.source_height):
        problems.add(
            "forcing.source_weight",
            "source_weight does not match source_height. Give one for each height.",
        )
    if forcing.duration is None and forcing.shape != "constant":
        forcing = forcing.model_copy(update={"duration": _USUAL_DURATION})
    return forcing

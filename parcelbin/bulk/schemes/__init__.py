"""Bulk schemes of warm rain. Each is a function of a `BulkState` that gives some of the `RATES`."""

import numpy as np

from parcelbin.bulk.schemes.beheng import beheng
from parcelbin.bulk.schemes.berry_reinhardt import berry_reinhardt
from parcelbin.bulk.schemes.kessler import kessler
from parcelbin.bulk.schemes.khairoutdinov_kogan import khairoutdinov_kogan
from parcelbin.bulk.schemes.kogan import kogan
from parcelbin.bulk.schemes.liu_daum import liu_daum
from parcelbin.bulk.schemes.seifert_beheng import seifert_beheng_2001, seifert_beheng_2006
from parcelbin.bulk.schemes.state import RATES, BulkState, Scheme
from parcelbin.bulk.schemes.tripoli_cotton import tripoli_cotton
from parcelbin.constants import Array
from parcelbin.errors import InputError, suggestion
from parcelbin.extensions import check_newcomer, load_plugins

_BUILT_IN: dict[str, Scheme] = {
    scheme.__name__: scheme
    for scheme in (
        kessler,
        tripoli_cotton,
        beheng,
        khairoutdinov_kogan,
        kogan,
        liu_daum,
        seifert_beheng_2001,
        seifert_beheng_2006,
        berry_reinhardt,
    )
}
SCHEMES = dict(_BUILT_IN)


def register_scheme(name: str, function: Scheme) -> None:
    """Offer `function(state)`, which returns a dictionary of warm-rain rates, to `rates`."""
    check_newcomer("scheme", name, function, {*_BUILT_IN, "all"})
    SCHEMES[name] = function


def find_schemes(names: list[str]) -> dict[str, Scheme]:
    if set(names) - _BUILT_IN.keys():
        load_plugins()
    for name in (name for name in names if name not in (*SCHEMES, "all")):
        raise InputError(
            f"there is no scheme {name[:60]}. {suggestion(name[:60], [*SCHEMES, 'all'])}"
        )
    return dict(SCHEMES) if "all" in names else {name: SCHEMES[name] for name in names}


def apply_scheme(name: str, scheme: Scheme, state: BulkState) -> dict[str, Array]:
    """The scheme's rates, checked, in the order of `RATES`."""
    found = scheme(BulkState(*(values.copy() for values in state)))
    if not hasattr(found, "keys") or not found or found.keys() - set(RATES):
        raise InputError(
            f"the scheme {name} must return a dictionary with some of: {', '.join(RATES)}."
        )
    rates = {rate: np.asarray(found[rate], dtype=float) for rate in RATES if rate in found}
    for rate, values in rates.items():
        if values.shape not in ((), state.cloud_mass.shape):
            raise InputError(
                f"the scheme {name} gave {rate} the shape {values.shape}. Give one value a state."
            )
    return {rate: np.broadcast_to(values, state.cloud_mass.shape) for rate, values in rates.items()}

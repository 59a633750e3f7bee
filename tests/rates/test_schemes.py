import numpy as np
import pytest

import parcelbin
from parcelbin.bulk.schemes import SCHEMES
from tests.support import approx

STATES = {
    "Nc": [7e7, 6e8, 7e7],
    "Lc": [4e-4, 1e-3, 1e-3],
    "mu_c": [8, 10, 5],
    "Nr": [5e4, 100, 2e4],
    "Lr": [2e-5, 1e-6, 2e-4],
    "air_density": 1.1,
}
COARSE = {"grid.bins_per_doubling": 1}
# Autoconversion, and then accretion, from a separate evaluation of the published formulas.
EXPECTED = {
    "kessler": [0, 0, 0, 6.261e-8, 1.138e-8, 1.174e-6],
    "tripoli_cotton": [9.348e-8, 3.875e-7, 7.930e-7, 3.760e-8, 4.700e-9, 9.400e-7],
    "beheng": [8.422e-10, 2.538e-10, 6.248e-8, 4.800e-8, 6.000e-9, 1.200e-6],
    "khairoutdinov_kogan": [2.365e-9, 4.860e-10, 2.274e-8, 2.889e-8, 2.644e-9, 1.171e-6],
    "kogan": [7.510e-10, 5.578e-11, 3.589e-8, 5.194e-8, 7.216e-9, 1.298e-6],
    "seifert_beheng_2001": [2.016e-9, 1.197e-10, 1.254e-7, 4.435e-8, 1.140e-9, 1.142e-6],
    "seifert_beheng_2006": [6.861e-10, 4.067e-11, 4.438e-8, 4.414e-8, 4.557e-9, 1.107e-6],
    "liu_daum": [2.178e-8, 0, 4.546e-7],
    "berry_reinhardt": [2.574e-9, 4.180e-10, 1.716e-7],
}


@pytest.fixture(scope="module")
def table():
    return parcelbin.rates(STATES, None, COARSE, schemes="all")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_scheme_has_its_check_values(table, name):
    columns = f"{name}_autoconversion_mass", f"{name}_accretion_mass"
    found = np.concatenate([table[column] for column in columns if column in table])
    assert found == approx(EXPECTED[name], rel=5e-4)


def test_rain_collects_itself_and_kesslers_cloud_converts_above_a_gram(table):
    for name, rate in (
        ("kogan", 31.25),
        ("seifert_beheng_2001", 23.12),
        ("seifert_beheng_2006", 21.23),
    ):
        assert table[f"{name}_rain_self_collection"][2].item() == approx(rate, rel=5e-4)
    thick = parcelbin.rates({"Nc": 1e8, "Lc": 3e-3, "rho": 1.0}, None, COARSE, schemes=["kessler"])
    assert thick.kessler_autoconversion_mass.item() == approx(2e-6)


def test_every_scheme_gives_zero_for_a_mode_that_is_absent():
    states = {"Nc": [0, 0, 1e8], "Lc": [0, 0, 1e-3], "Nr": [0, 1e3, 0], "Lr": [0, 1e-4, 0]}
    table = parcelbin.rates(states, None, COARSE, schemes="all")
    for name, values in table.data_vars.items():
        if values.dims == ("state",):
            assert np.isfinite(values).all(), name
        if "_accretion_" in name or "_autoconversion_" in name:
            assert (values[: 3 if "_accretion_" in name else 2] == 0.0).all(), name


def test_a_users_scheme_is_judged(table, monkeypatch):
    monkeypatch.setitem(SCHEMES, "mine", None)  # so that it is removed again
    parcelbin.register_scheme(
        "mine", lambda state: {"accretion_mass": table.accretion_mass * [1, 3, 0.25]}
    )
    errors = parcelbin.rates(STATES, None, COARSE, schemes="mine").sel(
        scheme="mine", rate="accretion_mass"
    )
    assert errors.median_factor.item() == approx(3.0, rel=0.005)
    assert (errors.states.item(), errors.within_factor_2.item()) == approx((3, 1 / 3))
    assert errors.sum_ratio.item() == approx(np.average([1, 3, 0.25], weights=table.accretion_mass))
    parcelbin.register_scheme("mine", lambda state: {"acretion": 1.0})
    with pytest.raises(parcelbin.InputError, match="accretion_mass"):
        parcelbin.rates(STATES, None, COARSE, schemes="mine")
    with pytest.raises(ValueError, match="own"):
        parcelbin.register_scheme("kogan", print)

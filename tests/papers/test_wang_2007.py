import parcelbin
from parcelbin.studies.trials import converge, observed_orders
from tests.support import approx, run_despite_warnings


def golovin_study(solver):
    settings = {"coagulation.solver": solver, "coagulation.time_scheme": "rk4", "run.dt": 30}
    settings |= {"run.t_end": 2400, "run.output_interval": 2400, "grid.radius_max": 3e-3}
    case = parcelbin.load_case("golovin_box", settings)
    return converge(case, 3, ("grid", "step"), lambda one, _: run_despite_warnings(one, None))


def test_bimgq_converges_at_a_rate_like_that_of_berry_reinhardt():
    """Section 3.3 gives no order but the latter's, roughly four. In Fig. 17 LDM falls behind."""
    bimgq, ldm = golovin_study("bimgq"), golovin_study("ldm")
    assert observed_orders(bimgq) == approx(4.0, abs=1.0)
    assert (observed_orders(ldm) < observed_orders(bimgq) - 1.0).all()
    assert all(
        (ldm.trials[level].errors > bimgq.trials[level].errors).all() for level in ldm.trials
    )


def test_bimgq_has_the_exact_number_on_any_grid():
    """Eq. 47."""
    settings = {"coagulation.solver": "bimgq", "coagulation.time_scheme": "euler", "run.dt": 1}
    result = parcelbin.run(
        "golovin_box", settings | {"grid.bins_per_doubling": 1, "run.t_end": 1200}
    )
    factor = 1 - 1.5 * (result.liquid_water * result.dry_air_density)[0].item()
    assert (result.droplet_number / result.droplet_number[0]).values == approx(
        factor**result.time.values, rel=1e-8
    )

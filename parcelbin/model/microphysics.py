"""The stepper that every driver and every host calls."""

import functools
import math
from contextlib import AbstractContextManager

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import AMOUNTS
from parcelbin.core.process import Execution
from parcelbin.core.state import Air, State, once
from parcelbin.diagnostics.rates.attribution import named_rates, terms_of
from parcelbin.model import initial
from parcelbin.model.audit import Audit
from parcelbin.model.checks import RangeCheck, StateError, check_layout
from parcelbin.model.cloudy_start import form_cloud
from parcelbin.model.fields import CLOUD_FIELDS, Extensions, fields_of
from parcelbin.model.hosts import advection, bulk_fields, conventions
from parcelbin.model.hosts.bulk_fields import Named
from parcelbin.model.hosts.conventions import Constants
from parcelbin.model.preflight import Preflight
from parcelbin.model.repair import Repairs
from parcelbin.model.splitting import Splitting
from parcelbin.particles.amounts import ACCUMULATOR_FIELD, measure_amounts, thresholds_on
from parcelbin.simd.compiler import check_compiler
from parcelbin.simd.threads import available_threads


class _Setup:
    """What steps one kind of state, by a case that has just the extensions of that kind."""

    def __init__(self, case: Case, execution: Execution, constants: Constants | None) -> None:
        self.case, self.splitting = case, Splitting(case, execution, constants)
        self.fields = fields_of(case, extended=True)
        preflights = functools.cache(lambda further: Preflight(case, further, execution))
        self.preflight = once(lambda state: preflights(frozenset(state.further)))


class Microphysics:
    """All microphysics of a case, without forcing or advection.

    A step depends on the case and the state alone: not on earlier calls, on the other columns of
    the state, or on the number of `threads` (by default, all that the process may use). With
    `top_down`, level 0 is the highest. With `moist_air`, amounts and density are those of the moist
    air with its condensate. `constants` are a host's heats of vaporisation and of fusion [J kg-1]
    and its heat capacity [J kg-1 K-1], which then give the change of the temperature.
    """

    def __init__(
        self,
        case: Case,
        *,
        threads: int | None = None,
        top_down: bool = False,
        moist_air: bool = False,
        constants: tuple[float, float, float] | None = None,
    ) -> None:
        if not isinstance(case, Case):
            raise TypeError("Microphysics takes the result of parcelbin.load_case.")
        check_compiler()
        if threads is not None and threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}.")
        execution = Execution(threads or available_threads(), top_down)
        self._case, self._top_down, self._is_moist = case, top_down, moist_air
        self._options = execution, Constants(*constants) if constants else None
        if constants:
            Constants(*constants).check()
            if not case.has_latent_heating:
                raise ValueError("a host's constants have no effect with column.fixed_theta.")
        self._setups: dict[Extensions, _Setup] = {}
        self._whole = Extensions.of_case(case)
        self._setup = once(lambda state: self._setup_for(Extensions.of(state, case)))
        air = [field for field in CLOUD_FIELDS if field.name in Air._fields]
        self._check_air = RangeCheck(air, owner="air_before")

    def _setup_for(self, kind: Extensions) -> _Setup:
        if kind not in self._setups:
            self._setups[kind] = _Setup(kind.narrowed(self._case), *self._options)
        return self._setups[kind]

    def initial_state(
        self,
        n_columns: int = 1,
        *,
        extended: bool = False,
        n_levels: int | None = None,
        dtype: type = np.float64,
    ) -> State:
        """The case's starting state, the same in every column, and in `n_levels` if it has one.

        The plain state has all droplets on the fixed grid, and fixed habits. An `extended` one is
        that of `parcelbin.run`: it also has the case's cohorts and the rime and liquid of its ice,
        in `further`, and a cloud in place of any supersaturation of a column's sounding. A step
        uses what the state has.
        """
        own = self._case.sizes["level"]
        if n_columns < 1:
            raise ValueError(f"n_columns must be at least 1, not {n_columns}.")
        if n_levels is not None and (n_levels < 1 or own not in (1, n_levels)):
            raise ValueError(
                f"the block has {n_levels} levels, and the namelist {own}. Set column.n_levels "
                "to match."
            )
        setup = self._setup_for(self._whole if extended else Extensions())
        column = initial.initial_column(setup.case, extended)
        if extended and "condensation" in setup.splitting.steppers:
            form_cloud(setup.case, column, setup.splitting.steppers["condensation"])
        if self._is_moist:
            conventions.to_moist_air(column, setup.fields)
        state = initial.side_by_side(
            setup.case, column, n_columns, self._top_down, (n_levels or own) // own
        )
        return state if np.dtype(dtype) == np.float64 else conventions.as_type(state, dtype)

    def describe(self) -> Named:
        """The edges of the bins and of the aerosol's dry bins, and the components."""
        components = self._case.components
        edges = [mode.radius_edges for mode in self._case.modes] or [np.zeros(1)]
        return Named(
            mass_edges=self._case.grid.mass_edges.copy(),
            aerosol_lower_radius=np.concatenate([one[:-1] for one in edges]),
            # The last of a mode is open, and an infinity would trap in a host.
            aerosol_upper_radius=np.minimum(np.concatenate([one[1:] for one in edges]), 1.0),
            aerosol_mode=np.repeat(1 + np.arange(len(edges)), [one.size - 1 for one in edges]),
            component_name=np.array([one.name for one in components]),
            component_density=np.array([one.density for one in components]),
            component_kappa=np.array([one.kappa for one in components]),
        )

    def _own(
        self, state: State, changes: bool = True
    ) -> AbstractContextManager[tuple[State, Array | float]]:
        setup = self._setup(state)
        check = setup.preflight(state).check_layout
        return conventions.in_own_terms(state, setup.fields, self._is_moist, check, changes)

    def step(
        self,
        state: State,
        dt: float,
        *,
        air_before: tuple[Array, Array, Array] | None = None,
        updraft: Array | float | None = None,
        cloud_fraction: Array | float | None = None,
    ) -> Repairs:
        """Advance the state by `dt` seconds, in place, and count the repairs that it needed first.

        An unusable state is refused unchanged. Unless `run.coupling` is 'once', a long step is
        divided into those of the operator splitting.

        `air_before` is the temperature, pressure and vapour from before the caller's own dynamics
        changed them in this step. Condensation then meets that change gradually. Without it, all of
        the step's cooling comes at once, and too many droplets activate.

        Where `updraft` [m s-1] is above zero, saturated air gets the droplets of a parcel at that
        speed. `cloud_fraction` is the cloudy share of each cell. Both are (level, column).
        """
        if not 0.0 <= dt < math.inf:
            raise ValueError(f"dt must be a number of seconds from zero up, not {dt}.")
        setup = self._setup(state)
        if state.views is not None and updraft is None and cloud_fraction is None:
            # A run's own state has the model's layout and units.
            setup.preflight(state).check_values(state)
            return _step_checked(setup, state, dt, air_before and Air(*air_before), None, None)
        with self._own(state) as (own, factor):
            cells, before = own.temperature.shape, None
            if air_before is not None:
                is_converted = own is not state
                before = Air(*(np.array(one, float) if is_converted else one for one in air_before))
                check_layout(before._asdict(), dict.fromkeys(Air._fields, cells), "air_before")
                if is_converted:
                    before.vapour[...] *= factor
            speed = _by_cell("updraft", updraft, cells, (-100.0, 100.0))
            fraction = _by_cell("cloud_fraction", cloud_fraction, cells, (-1e-6, 1.0 + 1e-6))
            with conventions.passing_over_thin_air(own, before, setup.fields) as before:
                setup.preflight(own).check_values(own)
                if before:
                    self._check_air.check(before)
                return _step_checked(setup, own, dt, before, speed, fraction)

    def to_bulk(self, state: State) -> Named:
        """Cloud, rain, ice and graupel as `cloud_water`, `cloud_number` and so on, per kg.

        Also `effective_radius`, `reflectivity`, and by category `liquid_flux` and
        `liquid_precipitation` [kg m-2 s-1]. All but the last are (level, column).
        """
        with self._own(state, changes=False) as (own, factor):
            found = bulk_fields.to_bulk(self._setup(own).case, own)
        for name in AMOUNTS:
            found[name] /= factor
        return found

    def from_bulk(self, state: State, **fields: Array | float) -> None:
        """Replace all drops and ice by gamma spectra of pure water. The aerosol and the air stay.

        The `fields` are `cloud_water` and `cloud_number` per kg, perhaps `cloud_shape`, and the
        same for `rain`, `ice` and `graupel`. A number that the bins cannot hold gives way.
        """
        with self._own(state) as (own, factor):
            bulk_fields.from_bulk(self._case, own, factor, fields)

    def take_rates(self, state: State, seconds: float) -> Named:
        """The process rates of `&rates`, as means over the `seconds` since the last call.

        Each is (threshold, level, column). The state's sums start anew.
        """
        if "rates" not in self._case.groups or not seconds > 0.0:
            raise ValueError("rates need &rates in the case, and a time above 0.")
        with self._own(state) as (own, factor):
            thresholds = thresholds_on(self._case.grid.mass_edges, self._case.threshold_masses)
            sums, held = own[ACCUMULATOR_FIELD], measure_amounts(own, thresholds)
            amounts = dict(zip(AMOUNTS, held.reshape(-1, *sums.shape[1:]), strict=True))
            rates = named_rates(self._case, sums / (seconds * factor), amounts)
            sums[...] = 0.0
        return Named(
            {term.name: rates[term.name] for term in terms_of(self._case) if term.name in rates}
        )

    def advect(self, state: State, dt: float, mass_flux: Array | float) -> None:
        """Move the particles and gases, but not the heat or the vapour, with the air.

        `mass_flux` [kg m-2 s-1] is upward, at the (level + 1, column) edges of the layers. Air with
        the same number of particles everywhere keeps it, and no bin needs a repair afterwards.
        """
        with self._own(state) as (own, _):
            levels, columns = own.temperature.shape
            flux = _by_cell("mass_flux", mass_flux, (levels + 1, columns), (-200.0, 200.0))
            if flux is None or not 0.0 <= dt <= 1e5:
                raise ValueError("advection needs a mass_flux, and a dt from 0 to 1e5 s.")
            if not (own.dry_air_density * own.layer_thickness > 0.0).all():
                raise ValueError("every layer needs a density and a thickness above 0.")
            advection.advect(own, self._setup(own).fields, flux * (-dt if self._top_down else dt))


def _step_checked(
    setup: _Setup,
    state: State,
    dt: float,
    before: Air | None,
    speed: Array | None,
    fraction: Array | None,
) -> Repairs:
    setup.splitting.check(speed)
    repairs = setup.preflight(state).repair(state)
    if before and repairs.negative:
        before = before._replace(vapour=np.maximum(before.vapour, 0.0))
    setup.splitting.step(state, dt, before, speed, fraction)
    return repairs


def _by_cell(
    name: str, given: Array | float | None, shape: tuple[int, ...], limits: tuple[float, float]
) -> Array | None:
    if given is None:
        return None
    if np.ndim(given) and np.shape(given) != shape:
        raise ValueError(f"{name} must be a number, or an array of shape {shape}.")
    values = np.array(np.broadcast_to(given, shape), dtype=float)
    for level, column in np.argwhere(~((values >= limits[0]) & (values <= limits[1])))[:1].tolist():
        raise StateError(
            name, values[level, column], level, column, (round(limits[0]), round(limits[1]))
        )
    return values


def start_audit(model: Microphysics, case: Case) -> Audit:
    """Start a new audit of the model's further steps."""
    audit = model._setup_for(model._whole).splitting.audit = Audit(case)
    return audit

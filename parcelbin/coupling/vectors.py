"""Writes test vectors: states from a run, before and after each process, and the tables."""

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parcelbin.constants import Array
from parcelbin.core.case import Case
from parcelbin.core.categories import LIQUID
from parcelbin.core.outputs import Variable
from parcelbin.core.process import Execution, Stepper
from parcelbin.core.state import Air, State
from parcelbin.errors import InputError
from parcelbin.io.files import replacing
from parcelbin.io.netcdf import open_netcdf, write_variable
from parcelbin.io.targets import check_netcdf_target
from parcelbin.model.fields import fields_of
from parcelbin.model.microphysics import Microphysics
from parcelbin.model.splitting import prepared
from parcelbin.processes import running_processes
from parcelbin.processes.collisions import PROCESS as COLLISIONS
from parcelbin.processes.collisions import assembly
from parcelbin.processes.collisions.breakup.tables import empty_tables, spontaneous_shares, with_row
from parcelbin.simulation.loop import Simulation
from parcelbin.simulation.provenance import library_versions
from parcelbin.simulation.records import Recorder
from parcelbin.simulation.schedule import steps
from parcelbin.version import VERSION

VECTOR_FORMAT_VERSION = 1
_PAIRS = "small_category large_category"
_Tables = dict[str, tuple[str, str, Any]]  # by name: dimensions, unit and values


class _Sample(NamedTuple):
    time: float
    dt: float
    state: State
    air_before: Air


def _take_samples(
    case: Case, count: int, threads: int | None, on_step: Callable[[float], None]
) -> list[_Sample]:
    """Samples of a run, at its first step and evenly from there to the last."""

    def keep(state: State, dt: float, before: Air) -> None:
        air = Air(*(values.copy() for values in before))
        samples.append(_Sample(simulation.time, dt, state.copy(), air))
        simulation.audit.on_start = None

    simulation = Simulation(case, threads)
    samples: list[_Sample] = []
    marks = list(np.linspace(0.0, case.run.t_end, count)) if count > 1 else [case.run.t_end]
    for step in steps(case):
        if marks and step.end >= marks[0]:
            simulation.audit.on_start, marks = keep, [mark for mark in marks if mark > step.end]
        simulation.advance(step)
        on_step(step.end)
        if simulation.motion.stopped_at is not None:
            if step.end < case.run.t_end:  # a parcel has stopped early, so spread them anew
                shorter = case.run.model_copy(update={"t_end": step.end})
                return _take_samples(
                    replace(case, groups={**case.groups, "run": shorter}), count, threads, on_step
                )
            break
    return samples


def _halves(case: Case, threads: int) -> dict[str, Stepper]:
    """Coagulation and breakup each on its own, with the laws that they have together."""
    whole, found = assembly.collision_laws(case), {}
    if "coagulation" in case.groups:
        found["coagulation"] = assembly.prepare(
            case, Execution(threads), replace(whole, fragments=None, spontaneous=False)
        )
    if "breakup" in case.groups:
        others = {name: group for name, group in case.groups.items() if name != "coagulation"}
        found["breakup"] = assembly.prepare(replace(case, groups=others), Execution(threads), whole)
    return dict(found)


def _stages(
    case: Case, samples: list[_Sample], threads: int
) -> dict[str, list[tuple[State, State]]]:
    """The states before and after each process, by process and sample."""
    stages: dict[str, list[tuple[State, State]]] = {}
    processes = {
        one.name: prepared(one, case, Execution(threads)) for one in running_processes(case.groups)
    }
    halves, model = _halves(case, threads), Microphysics(case, threads=threads)
    for sample in samples:

        def advanced(process: Stepper, state: State, sample: _Sample = sample) -> State:
            after = state.copy()
            process.step(after, sample.dt, sample.air_before)
            return after

        state = sample.state
        for name, process in processes.items():
            for part, alone in (halves if name == COLLISIONS.name else {name: process}).items():
                stages.setdefault(part, []).append((state, advanced(alone, state)))
            state = advanced(process, state)
        state = sample.state.copy()
        model.step(state, sample.dt, air_before=sample.air_before)
        stages.setdefault("step", []).append((sample.state, state))
    return stages


def _breakup_tables(case: Case, airs: list[tuple[float, float]]) -> _Tables:
    laws, grid = assembly.collision_laws(case), case.grid
    found: _Tables = {}
    assert laws.fragments
    tables = empty_tables(grid, laws.fragments)
    for air in airs:
        drops = functools.partial(laws.pairs, (LIQUID, LIQUID), air=air)
        tables = with_row(tables, grid, drops, laws.breakup_kernel, laws.fragments)
    large, small = np.tril_indices(grid.n_bins - tables.first)
    products = np.zeros((*tables.rate.shape, grid.n_bins))
    owners = np.repeat(np.arange(tables.rate.size), np.diff(tables.starts).ravel())
    products.reshape(-1, grid.n_bins)[owners, tables.product_bin] = (
        tables.product_rate / tables.rate.ravel()[owners]
    )
    if large.size:
        found |= {
            "breakup_small_bin": ("breakup_pair", "1", small + tables.first),
            "breakup_large_bin": ("breakup_pair", "1", large + tables.first),
            "breakup_kernel": (
                "air_node breakup_pair",
                "m3 s-1",
                tables.rate * (1 + (small == large)),
            ),
            "breakup_large_lost": ("air_node breakup_pair", "1", tables.lost),
            "fragment_number": ("air_node breakup_pair bin", "1", products),
        }
    if laws.spontaneous:
        shares = spontaneous_shares(grid)
        padded = np.pad(shares, ((grid.n_bins - len(shares), 0), (0, 0)))
        found["spontaneous_mass_share"] = ("large_bin bin", "1", padded)
    return found


def _collision_tables(case: Case, states: list[State]) -> _Tables:
    laws, lattice, grid = assembly.collision_laws(case), assembly.air_lattice(case), case.grid
    temperature, pressure = (
        np.array([getattr(one, name)[:, 0] for one in states]) for name in Air._fields[:2]
    )
    placement, _, _ = lattice.place(
        temperature.ravel(), pressure.ravel(), np.arange(temperature.size)
    )
    nodes = np.unique(placement.nodes[placement.weights > 0.0])
    weights = ((placement.nodes[..., None] == nodes) * placement.weights[..., None]).sum(axis=1)
    airs, n_categories = [lattice.air_at(node) for node in nodes], len(case.categories)
    kinds = [(small, large) for small, large, _ in laws.pairings.tolist()]
    masses = np.repeat(grid.mass_centres, grid.n_bins), np.tile(grid.mass_centres, grid.n_bins)
    kernels = [[laws.collection_kernel(pair, masses, air) for pair in kinds] for air in airs]
    staying = np.stack([laws.staying_share(pair, temperature) for pair in kinds], axis=-1)
    square = n_categories, n_categories
    found = {
        "node_temperature": ("air_node", "K", np.array(airs)[:, 0]),
        "node_pressure": ("air_node", "Pa", np.array(airs)[:, 1]),
        "node_weight": ("sample level air_node", "1", weights.reshape(*temperature.shape, -1)),
        "collection_kernel": (
            f"air_node {_PAIRS} small_bin large_bin",
            "m3 s-1",
            np.reshape(kernels, (len(airs), *square, grid.n_bins, -1)),
        ),
        "staying_share": (
            f"sample level {_PAIRS}",
            "1",
            staying.reshape(*temperature.shape, *square),
        ),
        "product_category": (_PAIRS, "1", laws.pairings[:, 2].reshape(square)),
    }
    return found | (_breakup_tables(case, airs) if laws.fragments else {})


def _tables(case: Case, samples: list[_Sample], threads: int) -> _Tables:
    stages = _stages(case, samples, threads)
    found: _Tables = {
        "process_name": ("process", "", list(stages)),
        "category_name": ("category", "", list(case.categories)),
        "time": ("sample", "s", [sample.time for sample in samples]),
        "dt": ("sample", "s", [sample.dt for sample in samples]),
        "component_density": ("component", "kg m-3", [one.density for one in case.components]),
        "component_kappa": ("component", "1", [one.kappa for one in case.components]),
    }
    recorder, fields = Recorder(case), fields_of(case)
    for name, values in recorder.fixed.items():
        if name.startswith(("bin", "component", "aerosol", "gas")):
            axes, attributes = recorder.variables[name]
            found[name] = " ".join(axes), attributes.get("units", ""), values
    if case.properties:
        found["property_name"] = "property", "", list(case.properties)
    for name in Air._fields:
        air: list[Array] = [getattr(sample.air_before, name)[:, 0] for sample in samples]
        found[f"unmoved_{name}"] = "sample level", fields[name].unit, air
    for name, field in fields.items():
        for index, side in enumerate(("before", "after")):
            values = np.array([[pair[index][name] for pair in pairs] for pairs in stages.values()])
            if values.size:
                dimensions = " ".join(("process", "sample", *field.axes[:-1]))
                found[f"{side}_{name}"] = dimensions, field.unit, values[..., 0]
    if COLLISIONS.runs_with(case.groups):
        pairs = stages.get("coagulation") or stages["breakup"]
        found |= _collision_tables(case, [before for before, _ in pairs])
    return found


def write_vectors(
    case: Case, target: Path, n_samples: int, threads: int | None, on_step: Callable[[float], None]
) -> None:
    check_netcdf_target(target)
    case = case.as_in_a_host()
    if case.run.t_end == 0.0:
        raise InputError(f"{case.name}: takes no step to sample. Raise run.t_end.")
    with replacing(target) as partial:
        samples = _take_samples(case, n_samples, threads, on_step)
        tables = _tables(case, samples, threads or 1)
        with open_netcdf(partial, "w") as dataset:
            for name, (dimensions, unit, values) in tables.items():
                described = Variable(tuple(dimensions.split()), {"units": unit} if unit else {})
                write_variable(dataset, name, described, values)
            dataset.setncatts(
                {
                    "title": f"Test vectors of {case.name}",
                    "namelist": case.namelist,
                    "parcelbin_version": VERSION,
                    "library_versions": library_versions(),
                    "vector_format_version": VECTOR_FORMAT_VERSION,
                }
            )

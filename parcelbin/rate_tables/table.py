"""The making of a whole table."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from parcelbin.bulk.schemes import find_schemes
from parcelbin.bulk.schemes.state import RATES
from parcelbin.config.loading import Source, as_case, case_from_text
from parcelbin.core.case import Case
from parcelbin.errors import InputError, quietly, warn
from parcelbin.io.netcdf import is_netcdf, reading
from parcelbin.rate_tables import of_runs, sources
from parcelbin.rate_tables.columns import describe
from parcelbin.rate_tables.judging import MEASURES, Judge
from parcelbin.rate_tables.physics import physics_of
from parcelbin.rate_tables.states import Block
from parcelbin.rate_tables.work import Job, filled
from parcelbin.rate_tables.writing import writing
from parcelbin.simd.threads import available_threads
from parcelbin.simulation.provenance import library_versions
from parcelbin.version import VERSION

if TYPE_CHECKING:
    import xarray

_MOST_NAMED = 100  # bad rows
_LARGEST_DROPLET = 4e-9  # kg, a radius of 0.1 mm


def _as_run(given: Any) -> of_runs.Run | None:
    if isinstance(given, Path) and is_netcdf(given):
        with reading(given, "Give a table of states or a result.") as dataset:
            is_run = "driver" in vars(dataset)
        return of_runs.run_of_file(given) if is_run else None
    return of_runs.run_of_dataset(given) if "driver" in getattr(given, "attrs", {}) else None


class Table:
    """A table of rates in the making. Its arguments are those of `rates`."""

    def __init__(
        self,
        states: Any,
        case: Source | Case | None,
        overrides: Mapping[str, Any],
        dt: float,
        schemes: Iterable[str],
        moments: Iterable[float],
        along: bool,
    ) -> None:
        self._given = given = Path(states) if isinstance(states, str | os.PathLike) else states
        run, moments = _as_run(given), tuple(map(float, moments))
        if not 0.0 <= dt <= 1e6 or not all(-3.0 <= order <= 9.0 for order in moments):
            raise InputError("dt must be from 0 to 1e6 s, and the moments' orders from -3 to 9.")
        if along and (not run or case or overrides or dt or moments):
            raise InputError(
                "along takes a result's own rates. Give a result with &rates, and no case, "
                "settings, dt or moments."
            )
        with quietly():  # of parts of the case that a table leaves out
            loaded = (
                as_case(case, None)
                if case
                else case_from_text("run", run.namelist)
                if run
                else None
            )
            box = physics_of(loaded, overrides)
        if run:
            self.states = of_runs.from_run(
                run, np.array(box.groups["rates"].threshold_radius), along
            )
        elif isinstance(given, Path):
            self.states = (sources.from_netcdf if is_netcdf(given) else sources.from_text)(
                given, box
            )
        else:
            self.states = sources.from_arrays("the states", given, box)
        if self.states.has_thresholds and any(
            name.lower().startswith("rates") for name in overrides
        ):
            raise InputError(
                "the states have their own threshold_radius. Remove that, or the setting."
            )
        names = [
            name.strip().lower()
            for name in (schemes.split(",") if isinstance(schemes, str) else schemes)
        ]
        self._job = Job(
            box.namelist, float(dt), moments, find_schemes([name for name in names if name])
        )
        self.n_rows = self.states.size * (
            1 if self.states.has_thresholds else len(box.groups["rates"].threshold_radius)
        )
        self.attributes = {"source": f"parcelbin {VERSION}", "dt": float(dt)}
        self.attributes["library_versions"] = library_versions()
        self.attributes["namelist"] = run.namelist if run and along else box.namelist
        self.judge, self.n_done, self.n_bad = Judge(self._job.schemes), 0, 0
        self._has_warned = False

    def _note(self, block: Block) -> None:
        for row, cause in sorted(block.faults.items())[: max(_MOST_NAMED - self.n_bad, 0)]:
            warn(f"{block.places[row]}: {cause}")
        rows = block.good_rows()
        is_doubtful = block.values["Lc"][rows] > _LARGEST_DROPLET * block.values["Nc"][rows]
        for row in rows[is_doubtful][: not self._has_warned]:
            warn(
                f"{block.places[row]}: the mean droplet is over 0.1 mm in radius. Check the units."
            )
            self._has_warned = True
        self.n_done, self.n_bad = self.n_done + len(block.names), self.n_bad + len(block.faults)
        if self.judge.schemes:
            self.judge.add(block)

    def make(
        self,
        output: Path | None,
        figure: Path | None,
        threads: int | None,
        scheduler: Any,
        on_rows: Callable[[float], None] | None = None,
    ) -> list[Block]:
        """Returns the blocks that no `output` has taken."""
        from parcelbin.results.figures import check_figure_target, saving

        if threads is not None and (scheduler is not None or threads < 1):
            raise InputError("threads: counts from 1, and a scheduler has its own. Remove it.")
        if (
            output
            and isinstance(self._given, Path)
            and output.exists()
            and output.samefile(self._given)
        ):
            raise InputError(f"{output}: holds the states. Give the output another name.")
        if figure:
            if not self.judge.schemes:
                raise InputError(
                    "the figure shows schemes beside the bin model. Name some schemes."
                )
            check_figure_target(figure)
        kept: list[Block] = []
        with ExitStack() as stack:
            append = (
                stack.enter_context(writing(output, self.attributes)) if output else kept.append
            )
            blocks: Any = filled(
                self._job, self.states.blocks, threads or available_threads(), scheduler
            )
            for block in stack.enter_context(closing(blocks)):
                append(block)
                self._note(block)
                if on_rows:
                    on_rows(min(self.n_done, self.n_rows))
            if not self.n_done:
                raise InputError("there is no state with any drops. Give a result with a cloud.")
        if figure:
            with saving(figure) as save:
                save(self.judge.figure())
        return kept

    def complaint(self) -> str:
        unnamed = f", of which the first {_MOST_NAMED} are named" * (self.n_bad > _MOST_NAMED)
        return f"{self.n_bad} of {self.n_done} rows are bad{unnamed}. Their rates are nan."


def rates(
    states: Any,
    case: Source | Case | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    dt: float = 0.0,
    schemes: Iterable[str] = (),
    moments: Iterable[float] = (),
    along: bool = False,
    output: str | os.PathLike[str] | None = None,
    figure: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    scheduler: Any = None,
) -> "xarray.Dataset":
    """The warm-rain rates of bulk states, from the bin model and from any bulk `schemes`.

    `states` is a CSV or netCDF file, a mapping of arrays such as Nc and Lc, or a result. `case` and
    `overrides` choose the grid, the laws and the solver. The rates are means over `dt` seconds, or
    with 0 those of an instant. `along` takes a result's own rates. With an `output` file the rows
    stream to it, and only the schemes' errors are returned. A bad row warns, and has NaN.
    """
    import xarray

    table = Table(states, case, overrides or {}, dt, schemes, moments, along)
    file, image = (Path(one) if one else None for one in (output, figure))
    blocks = table.make(file, image, threads, scheduler)
    if table.n_bad:
        warn(table.complaint())
    result = xarray.Dataset(attrs=table.attributes)
    for name in blocks[0].values if blocks else ():
        result[name] = "state", np.concatenate([one.values[name] for one in blocks]), describe(name)
    if blocks:
        result.coords["name"] = "state", [name for one in blocks for name in one.names]
        result = result.set_xindex("name")
    if errors := table.judge.errors():
        result.coords.update({"scheme": table.judge.schemes, "rate": list(RATES)})
        absent = (math.nan,) * len(MEASURES)
        found = np.array(
            [[errors.get((one, rate), absent) for rate in RATES] for one in table.judge.schemes]
        )
        for at, (name, text) in enumerate(MEASURES.items()):
            result[name] = ("scheme", "rate"), found[..., at], {"long_name": text, "units": "1"}
    return result

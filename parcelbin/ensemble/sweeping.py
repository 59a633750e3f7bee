"""A sweep from start to end."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from parcelbin.config.loading import Source, case_from_text, either_name
from parcelbin.ensemble.cluster import connected, outcomes
from parcelbin.ensemble.members import Member, Plan, is_finished, make_plan, run_member
from parcelbin.ensemble.merging import merge
from parcelbin.errors import InputError, quietly, require_extra, warn
from parcelbin.io.files import replacing
from parcelbin.io.netcdf import NETCDF_LOCK
from parcelbin.io.targets import check_netcdf_target
from parcelbin.simd.threads import available_threads
from parcelbin.simulation.loop import Simulation
from parcelbin.version import VERSION

if TYPE_CHECKING:
    import xarray


def members_folder(output: Path) -> Path:
    return output.with_name(output.name + ".members")


def _compile_once(plan: Plan, member: Member) -> None:
    """Compile here, so that local workers find the code in the cache.

    A failure shows again there.
    """
    with quietly(), contextlib.suppress(Exception):
        Simulation(case_from_text(plan.name, member.namelist), threads=1)


def run_plan(
    plan: Plan, output: Path, scheduler: Any, workers: int | None, on_member: Callable[[int], None]
) -> dict[Member, str]:
    """Returns the members that failed, with the causes. `on_member` hears how many have ended."""
    require_extra("distributed", "ensemble")
    if workers is not None and (scheduler is not None or workers < 1):
        raise InputError(
            "workers: counts local processes from 1, and a scheduler has its own. Remove it."
        )
    check_netcdf_target(output)
    folder, failures = members_folder(output), {}
    with replacing(output) as partial:
        if waiting := [one for one in plan.members if not is_finished(folder / one.file_name)]:
            if scheduler is None:
                _compile_once(plan, waiting[0])
            with connected(scheduler, min(workers or available_threads(), len(waiting))) as client:
                ended = outcomes(
                    client, run_member, waiting, lambda one: (plan.name, one.namelist, VERSION)
                )
                for count, (member, outcome) in enumerate(
                    ended, len(plan.members) - len(waiting) + 1
                ):
                    if isinstance(outcome, Exception):
                        failures[member] = str(outcome) or type(outcome).__name__
                        warn(f"member {member.label} failed: {failures[member]}")
                    else:
                        with replacing(folder / member.file_name) as file:
                            file.write_bytes(outcome)
                    on_member(count)
        merge(plan, folder, failures, partial)
    if not failures:
        for member in plan.members:
            (folder / member.file_name).unlink(missing_ok=True)
        with contextlib.suppress(OSError):  # it may hold members of another sweep
            folder.rmdir()
    return failures


def sweep(
    source: Source | None = None,
    vary: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    case: Source | None = None,
) -> "xarray.Dataset":
    """Run a case for every combination of the values in `vary`, which maps "group.key" to a list.

    With `output`, the result is that file, opened lazily, and an interrupted sweep resumes.
    `scheduler` is an address, or a Dask cluster or client; without it, `workers` local processes
    run the members. A member that fails gives a warning, and is marked in `member_failed`.
    """
    import xarray

    plan = make_plan(either_name(source, case), vary or {}, overrides or {})
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(output or Path(temporary) / "sweep.nc")
        run_plan(plan, path, scheduler, workers, lambda count: None)
        with NETCDF_LOCK:
            read = xarray.open_dataset if output else xarray.load_dataset
            return read(path, decode_times=False)

"""`vectors`, `verify` and `library` from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from parcelbin.config.loading import Source, as_case
from parcelbin.core.case import Case
from parcelbin.coupling.build import build_library
from parcelbin.coupling.vectors import write_vectors
from parcelbin.coupling.verify import Judge, Tolerances
from parcelbin.errors import InputError

File = str | os.PathLike[str]


def vectors(
    case: Source | Case,
    output: File,
    overrides: Mapping[str, Any] | None = None,
    *,
    samples: int = 4,
    threads: int | None = None,
) -> None:
    """Write test vectors: states before and after each process, with the tables."""
    if not 1 <= samples <= 100:
        raise InputError(f"samples must be from 1 to 100, not {samples}.")
    write_vectors(as_case(case, overrides), Path(output), samples, threads, lambda time: None)


def verify(
    vectors: File, result: File, *, tolerance: float = 1e-2, rounding: float = 1e-10
) -> dict[str, list[str]]:
    """Judge a host's result against test vectors. Each process in it gets a list of its faults."""
    if not (0.0 < tolerance <= 1.0 and 0.0 <= rounding <= 1.0):
        raise InputError("tolerance and rounding are shares. Give values above 0, up to 1.")
    judge = Judge(Path(vectors), Path(result), Tolerances(tolerance, rounding))
    return {process: judge.verdict(process).faults for process in judge.processes}


def library(output: File = "output/library", case: Source | Case | None = None) -> Path:
    """Build the library for C and Fortran hosts in a folder, with the case as a CCPP scheme."""
    return build_library(Path(output), case)

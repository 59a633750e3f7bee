"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from parcelbin.errors import InputError

Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
CaseName = Annotated[
    str, typer.Argument(metavar="CASE", help="A namelist file, or the name of a shipped case.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="GROUP.KEY=VALUE", help="Change a setting; may be repeated."),
]
Threads = Annotated[
    int | None,
    typer.Option(
        min=1, max=1024, help="Threads to use; the result is the same.", show_default="all"
    ),
]
FigureFile = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="The figure: .png, .pdf or .svg.", show_default="in output/"
    ),
]


def assignments(option: str, settings: list[str] | None) -> dict[str, str]:
    overrides = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        name = name.strip().lower()
        if not equals:
            raise InputError(f"{option} {setting}: has no value. Write {option} GROUP.KEY=VALUE.")
        if name in overrides:
            raise InputError(f"{option} {name}: is given twice. Keep one.")
        overrides[name] = value
    return overrides

"""`python -m parcelbin` is the `parcelbin` command."""

from parcelbin.cli.main import app

app(prog_name="parcelbin")

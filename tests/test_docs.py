import doctest
import re
import shlex
from pathlib import Path

import pytest

import parcelbin
from parcelbin import calc
from parcelbin.config.declared import known_groups, outputs_of
from parcelbin.config.shipped import shipped_cases
from parcelbin.core.bibliography import works
from parcelbin.simulation.records import PACKED
from scripts import bibliography_page, manual_hooks, namelist_reference
from tests.support import ignoring_warnings

ROOT = Path(__file__).parent.parent
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
WITH_EXAMPLES = ("python", "parcel", "bulk", "coupling", "ensembles", "rates", "instruments")


def test_the_namelist_reference_is_that_of_the_declared_keys():
    assert PAGES["namelist.md"] == namelist_reference.page()


def test_the_bibliography_page_is_that_of_the_package():
    assert PAGES["bibliography.md"] == bibliography_page.page()


def test_all_that_a_result_or_a_page_cites_is_in_the_bibliography():
    cited = set()
    for group in known_groups().values():
        chosen = [(key.papers or {}).values() for key in group.described().values()]
        cited.update(group.papers, *(papers for each in chosen for papers in each))
    assert len(cited) > 40
    for name in PAGES.keys() - {"bibliography.md"}:
        found = manual_hooks.CITATION.finditer(re.sub("<", "&lt;", PAGES[name]))
        cited.update(manual_hooks.key_of(match) for match in found if match["open"])
    assert cited - works().keys() == set()


def test_every_public_name_is_in_the_api_reference():
    modules = {"": parcelbin, "calc.": calc, "bulk.": parcelbin.bulk}
    names = {prefix + name for prefix, module in modules.items() for name in module.__all__}
    described = set(re.findall(r"^::: parcelbin\.(\S+)", PAGES["api.md"], re.MULTILINE))
    assert names - described == {"__version__", "bulk", "calc", "bulk.SPECIES"}


@pytest.mark.parametrize(
    "function",
    [parcelbin.run, calc.critical_supersaturation, calc.saturation_pressure, calc.fall_speed],
)
def test_the_docstrings_examples_hold(function):
    names = {"parcelbin": parcelbin, "calc": calc}
    test = doctest.DocTestParser().get_doctest(function.__doc__, names, "", None, 0)
    assert test.examples
    assert doctest.DocTestRunner().run(test).failed == 0


def test_every_output_variable_is_described():
    with ignoring_warnings():
        cases = list(map(parcelbin.load_case, shipped_cases()))
    names = {*PACKED, *(name for case in cases for name in outputs_of(case))}
    assert len(names) > 60
    properties = "|".join({name for case in cases for name in case.properties})
    described = set(re.findall(r"`(\w+)`", PAGES["output.md"] + PAGES["instruments.md"]))
    assert set(properties.split("|")) <= described
    for name in names:
        general = re.sub(f"(?<![a-z])({properties})", "NAME", name)
        kinds = {re.sub("^(ice|graupel)_", kind, general) for kind in ("liquid_", "ice_")}
        assert kinds & described, name


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        *(pytest.param(f"{page}.md", marks=pytest.mark.slow) for page in WITH_EXAMPLES),
    ],
)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", PAGES[name], re.DOTALL)
    assert examples
    for example in examples:
        names = {}
        exec(example, names)
        assert names["parcelbin"] is parcelbin


@pytest.mark.slow
def test_the_tutorial_goes_as_written(command, write):
    names = {}
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", PAGES["tutorial.md"], re.DOTALL):
        if kind in ("fortran", "text"):  # the first line is a comment that names the file
            write(text, re.match(r"[!#] ([\w.]+)", text)[1])
        elif kind == "python":
            exec(text, names)
        elif kind == "sh":
            for line in text.splitlines():
                done = command(*shlex.split(line, comments=True)[1:])
                assert (done.exit_code, "warning" in done.stderr) == (0, False), done.stderr
    assert "Hall (1980), A detailed" in names["result"].references
    assert "Lin et al." not in names["result"].references
    assert names["droplets"] == sorted(names["droplets"])
    assert names["column"].accumulated_precipitation[-1] > 0.1


def test_the_readmes_namelist_loads(write):
    (text,) = re.findall(r"```fortran\n(.*?)```", PAGES["README.md"], re.DOTALL)
    assert parcelbin.load_case(write(text)).run.driver == "parcel"

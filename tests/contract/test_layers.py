"""What the import contract cannot see."""

import ast
import tomllib
from pathlib import Path

import pytest

import parcelbin
from parcelbin.processes import PROCESSES

PACKAGE = Path(parcelbin.__file__).parent
CONTRACTS = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
LAYERS, _, INDEPENDENT, *_ = CONTRACTS["tool"]["importlinter"]["contracts"]
BELOW = LAYERS["layers"][LAYERS["layers"].index("processes") + 1 : -1]
NAMES = {
    name
    for process in PROCESSES
    for name in (process.name, *(group.group_name() for group in process.groups))
}


def names_in(text):
    constants = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Constant))
    return NAMES & {node.value for node in constants}


def test_the_search_finds_a_name():
    assert names_in('runs = "breakup" in groups') == {"breakup"}


@pytest.mark.parametrize("layer", BELOW)
def test_no_module_below_the_processes_names_one(layer):
    paths = list((PACKAGE / layer).rglob("*.py"))
    assert paths
    assert [path.name for path in paths if names_in(path.read_text(encoding="utf-8"))] == []


def test_the_contract_of_independence_lists_every_process():
    folders = (path.parent.name for path in (PACKAGE / "processes").glob("*/__init__.py"))
    assert set(INDEPENDENT["modules"]) == {f"parcelbin.processes.{name}" for name in folders}

import re
from pathlib import Path

import pytest

import parcelbin
from parcelbin.io.variables import VARIABLES
from scripts import namelist_reference

ROOT = Path(__file__).parent.parent
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


def test_the_namelist_reference_is_that_of_the_schema():
    assert PAGES["namelist.md"] == namelist_reference.page()


def test_every_output_variable_is_described():
    assert [
        name
        for name in VARIABLES
        if f"`{re.sub('^(ice|graupel)_', 'liquid_', name)}`" not in PAGES["output.md"]
    ] == []


@pytest.mark.parametrize("name", ["README.md", "python.md", "parcel.md", "bulk.md"])
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", PAGES[name], re.DOTALL)
    assert examples
    for example in examples:
        names = {}
        exec(example, names)
        assert names["parcelbin"] is parcelbin

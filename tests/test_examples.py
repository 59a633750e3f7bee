import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

from tests.support import ignoring_warnings

ROOT = Path(__file__).parent.parent


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example_draws_its_figure_of_the_gallery(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ignoring_warnings():  # some show what poor numerics do
        figure = runpy.run_path(str(script))["figure"]
    lines = [line.get_ydata() for axes in figure.axes for line in axes.lines]
    plt.close(figure)
    assert all(np.isfinite(np.asarray(line, dtype=float)).all() for line in lines)
    assert (tmp_path / f"{script.stem}.png").is_file()
    gallery = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert f"examples/{script.name}" in gallery
    assert f"figures/{script.stem}.png" in gallery

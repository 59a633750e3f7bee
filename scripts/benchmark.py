"""Print and plot the table of docs/performance.md. It takes about a quarter of an hour.

The peers go from PyPI into an environment of their own, `--peers`. Names on the command line choose
among the groups: golovin, pairs, cells, parcels, kid, start.
"""

import argparse
import json
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

from matplotlib.figure import Figure

from parcelbin.results.figures import saving
from scripts.benchmarks import own

PEERS = ["PyPartMC==2.1.3", "PySDM==3.0.1", "PySDM-examples==3.0.1", "pyrcel==2.0.0"]


def peer_runner(folder):
    python = folder / "bin" / "python"

    def run(work, **settings):
        if not python.exists():
            venv.create(folder, with_pip=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", *PEERS],
            check=True,
            stderr=subprocess.DEVNULL,
        )
        words = [python, ROOT / "scripts" / "benchmarks" / "peers.py", work, json.dumps(settings)]
        one_core = {min(os.sched_getaffinity(0))}  # JAX has no setting for it
        done = subprocess.run(
            words,
            check=True,
            stdout=subprocess.PIPE,
            preexec_fn=lambda: os.sched_setaffinity(0, one_core),
        )
        return json.loads(done.stdout.splitlines()[-1])

    return run


def draw(rows):
    judged = [row for row in rows if row.target]
    figure = Figure(figsize=(8.0, 1.0 + 0.35 * len(judged)), layout="constrained")
    axes, margins = figure.subplots(), [row.margin for row in judged]
    colours = ["C0" if margin >= 1.0 else "C3" for margin in margins]
    bars = axes.barh(
        [row.work.replace("`", "") for row in judged],
        [margin - 1.0 for margin in margins],
        left=1.0,
        color=colours,
    )
    axes.bar_label(bars, [f"{row.ratio:.3g}" for row in judged], padding=3)
    axes.axvline(1.0, color="k", linewidth=0.8)
    axes.set(
        xscale="log", xlabel="Better than the target by this factor (labels: the ratio itself)"
    )
    axes.set(
        xlim=(min(*margins, 1.0) / 2.0, max(*margins, 1.0) * 2.0), ylim=(len(judged) - 0.5, -0.5)
    )
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=list(own.GROUPS))
    parser.add_argument("--peers", type=Path, default=ROOT / "output" / "peers")
    options, rows = parser.parse_args(), []
    print("| Work | parcelbin | Beside | Ratio | Target |\n|---|---|---|---|---|")
    for name in options.groups:
        for row in own.GROUPS[name](peer_runner(options.peers)):
            rows.append(row)
            target = f"{'at most ' * row.is_upper_limit}{row.target:g}" if row.target else ""
            print(
                f"| {row.work} | {row.ours} | {row.beside} | {row.ratio:.3g} | {target} |",
                flush=True,
            )
    with saving(ROOT / "output" / "benchmark.png") as save:
        save(draw(rows))


if __name__ == "__main__":
    main()

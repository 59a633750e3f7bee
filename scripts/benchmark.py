"""Print the tables of docs/performance.md and upgrading.md, in about a quarter of an hour.

The peers go from PyPI into an environment of their own, `--peers`. Names on the command line choose
among the groups: release, golovin, pairs, parcels, kid, droplets, cells, start.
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

from scripts.benchmarks.own import cells, droplets, golovin, kid, pairs, parcels, start
from scripts.benchmarks.release import release

GROUPS = {
    one.__name__: one for one in (release, golovin, pairs, parcels, kid, droplets, cells, start)
}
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=list(GROUPS))
    parser.add_argument("--peers", type=Path, default=ROOT / "output" / "peers")
    options = parser.parse_args()
    print("| Work | parcelbin | Beside | Ratio |\n|---|---|---|---|")
    for name in options.groups:
        for row in GROUPS[name](peer_runner(options.peers)):
            print(f"| {row.work} | {row.ours} | {row.beside} | {row.ratio:.3g} |", flush=True)


if __name__ == "__main__":
    main()

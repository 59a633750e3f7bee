import json
import os
import resource
import subprocess
import sys

BOX = "&run driver = 'box', t_end = 10. /\n"
COLUMN = (
    "&run driver = 'column', t_end = 1e5 /\n&column height = 0, 3000, theta = 2*300, vapour = 2*0, "
)
NAMES = ", ".join(f"'t{index}'" for index in range(500))
CASES = {
    "is over 20,000,000 bytes": "!" * 20_000_001,
    "at most 100000 values": BOX + "&parcel updraft = 999999999*1 /",
    "over 1,000,000 values": "&g "
    + " ".join(f"k{index} = 100000*1" for index in range(1000))
    + " /",
    "is not read further": "x = 1\n" * 1_000_000,
    "from 2 to 1500": BOX + "&grid n_bins = 100000000 /",
    "Choose 2 to 1500 bins": BOX + "&grid bins_per_doubling = 64 /",
    "at most 700 bins": BOX + "&grid n_bins = 1000 / &breakup /",
    "from 1 to 10000": COLUMN + "n_levels = 1000000000 /",
    "Give at most 500": BOX + f"&components name = {NAMES}, 'more' /",
    "the state would take": COLUMN + f"n_levels = 10000 / &components name = {NAMES} /",
    "the output would take": COLUMN + "n_levels = 10000 / &grid n_bins = 1500 /",
    "the tables of collisions": COLUMN + "/ &grid n_bins = 1500 / &freezing / &coagulation /",
    "output times": "&run driver = 'box', t_end = 1e9, output_interval = 1 /",
    "steps": "&run driver = 'box', t_end = 1e4, dt = 1e-6 /",
    "of memory": COLUMN + "n_levels = 10000 /",
    "over 100,000 lines": "&run driver = 'column', t_end = 1 / &column sounding = 'long' /",
}
PROGRAM = """
import json, sys, parcelbin
for path in sys.argv[1:]:
    try:
        parcelbin.run(path)
    except parcelbin.InputError as error:
        print(json.dumps(str(error)))
"""


def test_each_limit_is_refused_within_a_cap_on_memory_and_time(write):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1_000_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    write("1 2 3 4 5\n" * 200_000, "long")
    paths = [write(text, f"{index}.nml") for index, text in enumerate(CASES.values())]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *paths],
        capture_output=True,
        text=True,
        preexec_fn=cap,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    for expected, line in zip(CASES, done.stdout.splitlines(), strict=True):
        assert expected in json.loads(line)

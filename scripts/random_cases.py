"""Run seeded random cases, and print the findings and the namelist of each that fails a check.

The exit status is 1 if there are findings. The first cases also compile most of the kernels.
"""

import argparse
import functools
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from validation.random_cases.generator import as_namelist, random_case
from validation.random_cases.trials import findings_of, in_a_worker


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed (0)")
    parser.add_argument("count", type=int, nargs="?", default=300, help="the number of cases (300)")
    parser.add_argument("--every-pair", action="store_true", help="run all pairs, and not just one")
    parser.add_argument(
        "--seconds", type=float, default=600.0, help="after which a case has stalled (600)"
    )
    arguments = parser.parse_args()
    if arguments.count < 1 or not arguments.seconds > 0.0:
        parser.error("count and --seconds must be above 0.")
    return arguments


def main() -> int:
    arguments, failed = parse_arguments(), []
    seeds = range(arguments.first, arguments.first + arguments.count)
    trial = functools.partial(findings_of, every_pair=arguments.every_pair)
    for seed, findings in in_a_worker(trial, seeds, arguments.seconds):
        print(f"Seed {seed} {'fails' if findings else 'passes'}.", flush=True)
        if findings:
            failed.append(seed)
            comments = [f"! {line}" for finding in findings for line in finding.splitlines()]
            print(*comments, as_namelist(random_case(seed)), sep="\n", flush=True)
    print(f"{len(failed)} of {len(seeds)} cases fail.", *failed)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

"""Measures fibcheck against baselines, as medians of ratios from runs that take turns.

Usage: bench.py BUILD_DIRECTORY [--data DIRECTORY] [GROUP|CASE]...   (inside netns-scripts/sandbox.sh)
"""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import daemon_cases  # noqa: E402
import file_cases  # noqa: E402
import kernel_cases  # noqa: E402
import network_cases  # noqa: E402
import paper_cases  # noqa: E402
import watch_cases  # noqa: E402
from harness import Bench, print_table  # noqa: E402
from support import full_table  # noqa: E402

GROUPS = {
    "speed": [file_cases.plain, file_cases.shuffled, file_cases.ten, file_cases.aggregate,
              kernel_cases.namespaces, kernel_cases.many_tables, file_cases.differing,
              file_cases.scale],
    "formats": [file_cases.iproute, file_cases.mrt_dumps],
    "paper": [paper_cases.algorithms, paper_cases.real_next_hops, paper_cases.errors,
              paper_cases.coverage],
    "watch": [watch_cases.watch],
    "network": [network_cases.many_routers, network_cases.full_routers],
    "daemons": [daemon_cases.bird, daemon_cases.frr],
}


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("build", type=Path)
    parser.add_argument("--data", type=Path)
    parser.add_argument("names", nargs="*")
    options = parser.parse_intermixed_args()
    choices = {**GROUPS, **{case.__name__: [case] for group in GROUPS.values() for case in group}}
    if not set(options.names) <= set(choices):
        parser.error(f"the groups and cases are: {' '.join(choices)}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build.resolve(), Path(scratch), options.data)
        print(f"{len(bench.routes):,} {'real' if options.data else 'generated'} prefixes over "
              f"{full_table.GATEWAYS} gateways a family; medians; "
              f"{os.cpu_count()} cores, Linux {platform.release()}", flush=True)
        for name in options.names or GROUPS:
            for case in choices[name]:
                case(bench)
    if bench.contests:
        print("\nWhole programs, end to end:")
        print_table(["Case", "Against", "fibcheck", "Baseline", "Result", "Target"],
                    (contest.row() for contest in bench.contests))


if __name__ == "__main__":
    main()

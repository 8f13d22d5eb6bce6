"""Measures fibcheck against baselines, as medians of ratios from runs that take turns.

Usage: bench.py BUILD_DIRECTORY [DATA_DIRECTORY]   (inside netns-scripts/sandbox.sh)
"""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import List, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import full_table  # noqa: E402

ROUNDS = 15


class Run(NamedTuple):
    seconds: float
    peak_bytes: int


class Contest(NamedTuple):
    ours: List[Run]
    baseline: List[Run]

    def ratio(self, field: str) -> float:
        """Ours over the baseline's."""
        return statistics.median(getattr(ours, field) / getattr(theirs, field)
                                 for ours, theirs in zip(self.ours, self.baseline))


class Bench:
    def __init__(self, build: Path, scratch: Path) -> None:
        self.fibcheck = str(build / "fibcheck")
        self.tools = build / "tests" / "bench"
        self.scratch = scratch

    def measure(self, command: List[str], expected_status: int) -> Run:
        result = subprocess.run([str(self.tools / "measure"), *command], check=True, text=True,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        seconds, peak_bytes, status = result.stderr.split()[-3:]
        if int(status) != expected_status:
            sys.exit(f"{command} ended with {status}: {result.stderr}")
        return Run(float(seconds), int(peak_bytes))

    def contest(self, title: str, arguments: List[str], baseline: List[str],
                status: int = 0) -> Contest:
        contest = Contest([], [])
        # The first round only warms the caches.
        for _ in range(ROUNDS + 1):
            contest.baseline.append(self.measure(baseline, status))
            contest.ours.append(self.measure([self.fibcheck, *arguments], status))
        del contest.ours[0], contest.baseline[0]
        print(f"\n{title}")
        for name, runs in ("fibcheck", contest.ours), (Path(baseline[0]).name, contest.baseline):
            print(f"  {name:18}{1e3 * statistics.median(run.seconds for run in runs):8.0f} ms"
                  f"{statistics.median(run.peak_bytes for run in runs) / 1e6:8.0f} MB")
        return contest

    def plain_files(self, routes: List[full_table.Route]) -> None:
        paths = [str(self.scratch / name) for name in ("a", "b", "faulty")]
        faulty = [(prefix, "elsewhere" if i % 1000 == 0 else gateway)
                  for i, (prefix, gateway) in enumerate(routes)]
        for path, table in zip(paths, (routes, routes, faulty)):
            full_table.write_plain(Path(path), table)
        paper = str(self.tools / "paper_veritable")

        theirs = subprocess.run([paper, *paths[1:]], stdout=subprocess.PIPE).stdout
        ours = subprocess.run([self.fibcheck, "--json", *paths[1:]], stdout=subprocess.PIPE).stdout
        if not 0 < int(theirs) == len(json.loads(ours)["comparisons"][0]["findings"]):
            sys.exit("fibcheck and the baseline do not find the same faults")

        contest = self.contest("Two plain files, against the paper's algorithms", paths[:2],
                               [paper, *paths[:2]])
        verdict(1 / contest.ratio("seconds"), "times faster", at_least=5)
        verdict(100 * contest.ratio("peak_bytes"), "% of the memory", at_most=60)

    def live_namespaces(self, routes: List[full_table.Route]) -> None:
        full_table.load_namespaces(["r1", "r2"], routes, self.scratch)
        contest = self.contest("Two live namespaces, against two bare dumps side by side",
                               ["--netns", "r1", "--netns", "r2"],
                               [str(self.tools / "bare_dump"), "/run/netns/r1", "/run/netns/r2"])
        verdict(contest.ratio("seconds"), "times as long", at_most=1.5)


def verdict(value: float, unit: str, at_least: float = 0, at_most: float = 0) -> None:
    met = value >= at_least if at_least else value <= at_most
    target = f"at least {at_least}" if at_least else f"at most {at_most}"
    print(f"  {value:.2f} {unit} (target: {target}; {'met' if met else 'MISSED'})", flush=True)


def main() -> None:
    data = Path(sys.argv[2]) if len(sys.argv) > 2 else None
    prefixes = full_table.real_prefixes(data) if data else full_table.generated_prefixes()
    routes = full_table.with_gateways(prefixes)
    print(f"{len(routes):,} {'real' if data else 'generated'} prefixes over "
          f"{full_table.GATEWAYS} gateways a family; medians of {ROUNDS} rounds; "
          f"{os.cpu_count()} cores, Linux {platform.release()}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(sys.argv[1]).resolve(), Path(scratch))
        bench.plain_files(routes)
        bench.live_namespaces(routes)


if __name__ == "__main__":
    main()

"""Times whole programs against each other, and keeps the results for the closing table."""

import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict, Iterable, List, NamedTuple, Optional, Sequence

from support import full_table

ROUNDS = 15
# For baselines that take seconds.
FEW_ROUNDS = 5


class Run(NamedTuple):
    seconds: float
    peak_bytes: int


def median_text(runs: List[Run]) -> str:
    peak = statistics.median(run.peak_bytes for run in runs)
    return (f"{1e3 * statistics.median(run.seconds for run in runs):,.0f} ms"
            + (f", {peak / 1e6:,.0f} MB" if peak else ""))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """In Markdown, as the docs have it."""
    print(f"\n| {' | '.join(titles)} |\n|{'---|' * len(titles)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


class Contest:
    def __init__(self, case: str, against: str) -> None:
        self.case = case
        self.against = against
        self.ours: List[Run] = []
        self.baseline: List[Run] = []
        self.results: List[str] = []
        self.targets: List[str] = []

    def ratio(self, field: str) -> float:
        """Ours over the baseline's."""
        return statistics.median(getattr(ours, field) / getattr(theirs, field)
                                 for ours, theirs in zip(self.ours, self.baseline))

    def rate(self, value: float, unit: str, at_least: float = 0, at_most: float = 0) -> None:
        met = value >= at_least if at_least else value <= at_most
        digits = 2 if value < 3 else 1 if value < 30 else 0
        self.results.append(f"{value:,.{digits}f}{'' if unit[0] == '%' else ' '}{unit}")
        if at_least or at_most:
            self.targets.append((f"≥ {at_least:,}" if at_least else f"≤ {at_most:,}")
                                + ("" if met else " MISSED"))
        print(f"  {self.results[-1]}", *self.targets[-1:] if at_least or at_most else [], flush=True)

    def times_faster(self, at_least: float = 0) -> None:
        self.rate(1 / self.ratio("seconds"), "times faster", at_least=at_least)

    def times_as_long(self, at_most: float = 0) -> None:
        self.rate(self.ratio("seconds"), "times as long", at_most=at_most)

    def share_of_memory(self, at_most: float = 0) -> None:
        self.rate(100 * self.ratio("peak_bytes"), "% of the memory", at_most=at_most)

    def times_the_memory(self, at_most: float) -> None:
        self.rate(self.ratio("peak_bytes"), "times the memory", at_most=at_most)

    def megabytes(self, at_most: float) -> None:
        self.rate(max(run.peak_bytes for run in self.ours) / 1e6, "MB", at_most=at_most)

    def row(self) -> List[str]:
        return [self.case, self.against, median_text(self.ours), median_text(self.baseline),
                ", ".join(self.results), ", ".join(self.targets)]


class Bench:
    def __init__(self, build: Path, scratch: Path, data: Optional[Path]) -> None:
        self.build = build
        self.fibcheck = str(build / "fibcheck")
        self.tools = build / "tests" / "bench"
        self.baseline = str(self.tools / "baseline")
        self.scratch = scratch
        self.data = data
        self.routes = full_table.with_gateways(full_table.real_prefixes(data) if data
                                               else full_table.generated_prefixes())
        self.contests: List[Contest] = []

    def write(self, name: str, routes: Iterable[full_table.Route]) -> str:
        full_table.write_plain(self.scratch / name, routes)
        return str(self.scratch / name)

    def real_dump(self, name: str) -> Optional[Path]:
        """An MRT dump in the data's folder, or in `mrt` beside it."""
        places = [self.data / name, self.data.resolve().parent / "mrt" / name] if self.data else []
        return next((path for path in places if path.exists()), None)

    def report(self, *arguments: str) -> Dict[str, Any]:
        result = subprocess.run([self.fibcheck, "--json", *arguments], stdout=subprocess.PIPE)
        if result.returncode > 1:
            sys.exit(f"fibcheck could not check {arguments}")
        return json.loads(result.stdout)

    def measure(self, command: List[str], expected: int = 0) -> Run:
        result = subprocess.run([str(self.tools / "measure"), *command], check=True, text=True,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        seconds, peak_bytes, status = result.stderr.split()[-3:]
        if int(status) != expected:
            sys.exit(f"{command} ended with {status}: {result.stderr}")
        return Run(float(seconds), int(peak_bytes))

    def contest(self, case: str, against: str, arguments: List[str], baseline: List[str],
                rounds: int = ROUNDS, statuses: Sequence[int] = (0, 0)) -> Contest:
        """`statuses` are the exit statuses that fibcheck and the baseline must have."""
        contest = Contest(case, against)
        self.measure([self.fibcheck, *arguments], statuses[0])
        for _ in range(rounds):
            contest.baseline.append(self.measure(baseline, statuses[1]))
            contest.ours.append(self.measure([self.fibcheck, *arguments], statuses[0]))
        self.announce(contest)
        return contest

    def announce(self, contest: Contest) -> None:
        print(f"\n{contest.case}, against {contest.against} ({len(contest.ours)} rounds)\n"
              f"  fibcheck {median_text(contest.ours)}; baseline {median_text(contest.baseline)}")
        self.contests.append(contest)

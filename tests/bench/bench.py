"""Measures fibcheck against baselines, as medians of ratios from runs that take turns.

Usage: bench.py BUILD_DIRECTORY [--data DIRECTORY] [CASE]...   (inside netns-scripts/sandbox.sh)
"""

import argparse
import contextlib
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, Iterator, List, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support import daemons, full_table  # noqa: E402

ROUNDS = 15
# One round of FRR's JSON takes a minute.
JSON_ROUNDS = 3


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

    def measure(self, command: List[str]) -> Run:
        result = subprocess.run([str(self.tools / "measure"), *command], check=True, text=True,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        seconds, peak_bytes, status = result.stderr.split()[-3:]
        if status != "0":
            sys.exit(f"{command} ended with {status}: {result.stderr}")
        return Run(float(seconds), int(peak_bytes))

    def contest(self, title: str, arguments: List[str], baseline: List[str],
                rounds: int = ROUNDS) -> Contest:
        contest = Contest([], [])
        self.measure([self.fibcheck, *arguments])
        for _ in range(rounds):
            contest.baseline.append(self.measure(baseline))
            contest.ours.append(self.measure([self.fibcheck, *arguments]))
        print(f"\n{title} ({rounds} rounds)")
        for name, runs in ("fibcheck", contest.ours), ("baseline", contest.baseline):
            print(f"  {name:10}{1e3 * statistics.median(run.seconds for run in runs):8.0f} ms"
                  f"{statistics.median(run.peak_bytes for run in runs) / 1e6:8.0f} MB")
        return contest

    def files(self, routes: List[full_table.Route]) -> None:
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

    def namespaces(self, routes: List[full_table.Route]) -> None:
        full_table.load_namespaces(["r1", "r2"], routes, self.scratch)
        contest = self.contest("Two live namespaces, against two bare dumps side by side",
                               ["--netns", "r1", "--netns", "r2"],
                               [str(self.tools / "bare_dump"), "/run/netns/r1", "/run/netns/r2"])
        verdict(contest.ratio("seconds"), "times as long", at_most=1.5)
        for name in "r1", "r2":
            subprocess.run(["ip", "netns", "delete", name], check=True)

    @contextlib.contextmanager
    def bgp_router(self, name: str, routes: List[full_table.Route],
                   start: Callable[[], None]) -> Iterator[None]:
        """A router whose daemon has learnt the routes over BGP and installed them all."""
        full_table.add_namespace(name)
        full_table.add_peer(name, "peer")
        full_table.write_plain(self.scratch / "table", routes)
        start()
        speaker = daemons.start_speaker("peer", self.scratch / "table")
        count = [str(self.tools / "bare_dump"), f"/run/netns/{name}"]
        deadline = time.monotonic() + 1200
        while int(subprocess.check_output(count)) < len(routes):
            if time.monotonic() > deadline or speaker.poll() is not None:
                sys.exit("the daemon did not install the table")
            time.sleep(5)
        time.sleep(15)
        yield
        daemons.kill_daemons(name)
        speaker.kill()
        speaker.wait()
        for netns in name, "peer":
            subprocess.run(["ip", "netns", "delete", netns], check=True)

    def frr(self, routes: List[full_table.Route]) -> None:
        with self.bgp_router("frr", routes,
                             lambda: daemons.start_frr("frr", daemons.FRR_BGP, "bgpd")):
            zebra = Path("/proc", str(daemons.processes_of("frr")["zebra"]))
            # Loading the table has left a peak of its own; this resets it to the present size.
            (zebra / "clear_refs").write_text("5")
            before = peak_bytes_of(zebra)
            self.measure([self.fibcheck, "--frr=frr"])
            after = peak_bytes_of(zebra)
            contest = self.contest("FRR, against vtysh printing its JSON", ["--frr=frr"], [
                daemons.SCRIPT, "vtysh", "frr", "-c", "show ip route json",
                "-c", "show ipv6 route json"], JSON_ROUNDS)
            print(f"  zebra: {before / 1e6:.0f} MB at rest, {after / 1e6:.0f} MB at most for "
                  f"fibcheck, {peak_bytes_of(zebra) / 1e6:.0f} MB for vtysh")
            verdict(1 / contest.ratio("seconds"), "times faster", at_least=10)
            verdict(100 * (after / before - 1), "% more memory in zebra", at_most=15)
            verdict(max(run.peak_bytes for run in contest.ours) / 1e6, "MB", at_most=200)

    def bird(self, routes: List[full_table.Route]) -> None:
        configuration = daemons.BIRD_KERNELS + daemons.BIRD_BGP
        with self.bgp_router("bird", routes, lambda: daemons.start_bird("bird", configuration)):
            contest = self.contest(
                "BIRD, against birdc printing the same listings", ["--bird=/run/bird/bird.ctl"],
                ["sh", "-ec", 'for name in kernel4 kernel6; do "$0" birdc bird show route export '
                 "$name; done", daemons.SCRIPT])
            verdict(contest.ratio("seconds"), "times as long", at_most=1.3)
            verdict(max(run.peak_bytes for run in contest.ours) / 1e6, "MB", at_most=200)


def peak_bytes_of(process: Path) -> int:
    status = dict(line.split(":", 1) for line in (process / "status").read_text().splitlines())
    return 1024 * int(status["VmHWM"].split()[0])


def verdict(value: float, unit: str, at_least: float = 0, at_most: float = 0) -> None:
    met = value >= at_least if at_least else value <= at_most
    target = f"at least {at_least}" if at_least else f"at most {at_most}"
    print(f"  {value:.2f} {unit} (target: {target}; {'met' if met else 'MISSED'})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("build", type=Path)
    parser.add_argument("--data", type=Path)
    parser.add_argument("cases", nargs="*")
    options = parser.parse_intermixed_args()
    routes = full_table.with_gateways(full_table.real_prefixes(options.data) if options.data
                                      else full_table.generated_prefixes())
    print(f"{len(routes):,} {'real' if options.data else 'generated'} prefixes over "
          f"{full_table.GATEWAYS} gateways a family; medians; "
          f"{os.cpu_count()} cores, Linux {platform.release()}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build.resolve(), Path(scratch))
        cases = {"files": bench.files, "namespaces": bench.namespaces, "bird": bench.bird,
                 "frr": bench.frr}
        if not set(options.cases) <= set(cases):
            parser.error(f"the cases are: {' '.join(cases)}")
        for name in options.cases or cases:
            cases[name](routes)


if __name__ == "__main__":
    main()

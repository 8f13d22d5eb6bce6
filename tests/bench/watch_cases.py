"""A watch of two namespaces with a full table each."""

import statistics
import subprocess
import time
from pathlib import Path
from typing import Iterable, List

from harness import FEW_ROUNDS, Bench, print_table
from support import full_table
from support.watcher import Watcher

SOURCES = ["--netns", "r1", "--netns", "r2"]
SETTLE_SECONDS = 2
IDLE_SECONDS = 10
CHURNED_ROUTES = 100_000


def _run_batch(bench: Bench, lines: Iterable[str], names: Iterable[str] = ("r1", "r2")) -> None:
    batch = bench.scratch / "changes"
    batch.write_text("".join(f"{line}\n" for line in lines))
    if any([loader.wait() for loader in [subprocess.Popen(["ip", "-n", name, "-batch", str(batch)])
                                         for name in names]]):
        raise RuntimeError("the kernel refused a change")


def _status_of(watcher: Watcher, key: str) -> int:
    status = Path(f"/proc/{watcher.process.pid}/status").read_text()
    return int(dict(line.split(":", 1) for line in status.splitlines())[key].split()[0])


def _time_a_fault(bench: Bench, watcher: Watcher) -> float:
    """Which also shows that the watch has caught up."""
    started = time.monotonic()
    _run_batch(bench, ["route add blackhole 10.0.0.0/8"], ["r2"])
    watcher.until(lambda: ("main", "10.0.0.0/8") in watcher.open)
    seconds = time.monotonic() - started
    _run_batch(bench, ["route del 10.0.0.0/8"], ["r2"])
    watcher.expect_open()
    return seconds


def _start(bench: Bench) -> Watcher:
    watcher = Watcher([bench.fibcheck, "watch", f"--settle={SETTLE_SECONDS}", *SOURCES])
    watcher.expect("ready")
    return watcher


def _timing_rows(bench: Bench) -> List[List[str]]:
    full = statistics.median(bench.measure([bench.fibcheck, *SOURCES]).seconds
                             for _ in range(FEW_ROUNDS))
    watcher = _start(bench)
    time.sleep(1)
    processor_time = Path(f"/proc/{watcher.process.pid}/schedstat")
    before = int(processor_time.read_text().split()[0])
    time.sleep(IDLE_SECONDS)
    idle = int(processor_time.read_text().split()[0]) - before
    # Far apart, so that no update finds its nodes in a cache.
    changed = [bench.routes[i * 104_729 % len(bench.routes)] for i in range(15_000)]
    for name in "r1", "r2":
        _run_batch(bench, (f"route del {prefix}\nroute add {prefix} via {gateway[:-1]}3"
                           for prefix, gateway in changed), [name])
    delay = max(_time_a_fault(bench, watcher) for _ in range(3))
    watcher.stop()
    update = watcher.events[-1]["update_seconds"] / watcher.events[-1]["updates"]
    return [["One route update, against a full check",
             f"{1e6 * update:.2f} µs against {1e3 * full:.0f} ms: {full / update:,.0f} times faster",
             "≥ 20,000" + (" MISSED" if full / update < 20_000 else "")],
            [f"From a fault to its event, with `--settle {SETTLE_SECONDS}`; worst of 3",
             f"{delay:.2f} s",
             f"≤ {SETTLE_SECONDS + 1} s" + (" MISSED" if delay > SETTLE_SECONDS + 1 else "")],
            [f"Processor time in {IDLE_SECONDS} idle seconds", f"{idle / 1e6:.1f} ms",
             "none" + (" MISSED" if idle > 1e6 else "")]]


def _memory_row(bench: Bench) -> List[str]:
    prefixes = [prefix for prefix, _ in bench.routes if "." in prefix][::7][:CHURNED_ROUTES]
    _run_batch(bench, ["address add 100.64.0.1/10 dev e0 metric 9"])
    watcher = _start(bench)
    sizes = []
    for round in range(10):
        _run_batch(bench, (f"route del {prefix}" for prefix in prefixes))
        # The kernel hashes routes by metric but not by gateway, and would take hours with one metric.
        _run_batch(bench, (f"route add {prefix} metric {hop} "
                           f"via 100.{64 + (hop >> 16)}.{hop >> 8 & 255}.{hop & 255}"
                           for hop, prefix in enumerate(prefixes, 2 + round * CHURNED_ROUTES)))
        _time_a_fault(bench, watcher)
        sizes.append(_status_of(watcher, "VmRSS") / 1e3)
    peak = _status_of(watcher, "VmHWM") / 1e3
    watcher.stop()
    return [f"Memory after each of 10 rounds of replacing {CHURNED_ROUTES:,} routes with new hops",
            f"{', '.join(f'{size:.0f}' for size in sizes)} MB; peak {peak:.0f} MB",
            "flat" + (" MISSED" if max(sizes[5:]) > 1.1 * max(sizes[:5]) else "")]


def watch(bench: Bench) -> None:
    with full_table.namespaces(["r1", "r2"], bench.routes, bench.scratch):
        print_table(["Watching two full tables", "Result", "Target"],
                    [*_timing_rows(bench), _memory_row(bench)])

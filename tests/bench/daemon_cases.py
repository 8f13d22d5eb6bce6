"""FRR and BIRD with a full table, against their own clients."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable, Iterator

from harness import Bench
from support import daemons, full_table

# One round of FRR's JSON takes a minute.
JSON_ROUNDS = 3


def peak_bytes_of(process: Path) -> int:
    status = dict(line.split(":", 1) for line in (process / "status").read_text().splitlines())
    return 1024 * int(status["VmHWM"].split()[0])


@contextlib.contextmanager
def bgp_router(bench: Bench, name: str,
               start: Callable[[], None]) -> Iterator[None]:
    """A router whose daemon has learnt the routes over BGP and installed them all."""
    full_table.add_namespace(name)
    full_table.add_peer(name, "peer")
    full_table.write_plain(bench.scratch / "table", bench.routes)
    start()
    speaker = daemons.start_speaker("peer", bench.scratch / "table")
    count = [str(bench.tools / "bare_dump"), f"/run/netns/{name}"]
    deadline = time.monotonic() + 1200
    while int(subprocess.check_output(count)) < len(bench.routes):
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


def frr(bench: Bench) -> None:
    with bgp_router(bench, "frr", lambda: daemons.start_frr("frr", daemons.FRR_BGP, "bgpd")):
        zebra = Path("/proc", str(daemons.processes_of("frr")["zebra"]))
        # Loading the table has left a peak of its own; this resets it to the present size.
        (zebra / "clear_refs").write_text("5")
        before = peak_bytes_of(zebra)
        bench.measure([bench.fibcheck, "--frr=frr"])
        after = peak_bytes_of(zebra)
        contest = bench.contest("`--frr`", "`vtysh` printing JSON", ["--frr=frr"], [
            daemons.SCRIPT, "vtysh", "frr", "-c", "show ip route json",
            "-c", "show ipv6 route json"], JSON_ROUNDS)
        print(f"  zebra: {before / 1e6:.0f} MB at rest, {after / 1e6:.0f} MB at most for "
              f"fibcheck, {peak_bytes_of(zebra) / 1e6:.0f} MB for vtysh")
        contest.times_faster(10)
        contest.rate(100 * (after / before - 1), "% more memory in zebra", at_most=15)
        contest.megabytes(200)


def bird(bench: Bench) -> None:
    configuration = daemons.BIRD_KERNELS + daemons.BIRD_BGP
    with bgp_router(bench, "bird", lambda: daemons.start_bird("bird", configuration)):
        contest = bench.contest(
            "`--bird`", "`birdc` printing the same listings", ["--bird=/run/bird/bird.ctl"],
            ["sh", "-ec", 'for name in kernel4 kernel6; do "$0" birdc bird show route export '
             "$name; done", daemons.SCRIPT])
        contest.times_as_long(1.3)
        contest.megabytes(200)

"""Whole programs on files."""

import bz2
import gzip
import random
import socket
import subprocess
import sys
from pathlib import Path
from typing import Iterator, List

from harness import FEW_ROUNDS, Bench
from support import full_table, mrt
from tables import FAMILIES, table_and_aggregate, tables_with_errors

PAPER = "the paper's VeriTable"


def plain(bench: Bench) -> None:
    paths = [bench.write(name, bench.routes) for name in "ab"]
    faulty = bench.write("faulty", ((prefix, "elsewhere" if i % 1000 == 0 else gateway)
                                    for i, (prefix, gateway) in enumerate(bench.routes)))
    theirs = subprocess.run([bench.baseline, "veritable", paths[0], faulty], stdout=subprocess.PIPE)
    if not 0 < int(theirs.stdout) == len(bench.report(paths[0], faulty)["comparisons"][0]["findings"]):
        sys.exit("fibcheck and the baseline do not find the same faults")
    contest = bench.contest("2 plain files", PAPER, paths, [bench.baseline, "veritable", *paths])
    contest.times_faster(8)
    contest.share_of_memory(50)


def shuffled(bench: Bench) -> None:
    paths = [bench.write(name, random.Random(name).sample(bench.routes, len(bench.routes)))
             for name in "ab"]
    bench.contest("2 plain files, lines shuffled", PAPER, paths, [bench.baseline, "veritable", *paths],
                  FEW_ROUNDS).times_faster(20)


def ten(bench: Bench) -> None:
    paths = [bench.write(f"errors-{index}", bench.routes) for index in range(10)]
    contest = bench.contest("10 plain files", PAPER, paths, [bench.baseline, "veritable", *paths], 3)
    contest.times_faster(8)
    contest.share_of_memory(60)
    paths = tables_with_errors(bench, 10)[0]
    contest = bench.contest("10 plain files, 2,000 wrong host routes in each", PAPER, paths,
                            [bench.baseline, "veritable", *paths], 3, (1, 1))
    contest.times_faster()
    contest.share_of_memory()


def aggregate(bench: Bench) -> None:
    for family in FAMILIES:
        paths = table_and_aggregate(bench, family)
        for name in "TaCo", "Normalization":
            bench.contest(f"{family} table and its aggregate", name, paths,
                          [bench.baseline, name.lower(), *paths], FEW_ROUNDS).times_faster(10)


def differing(bench: Bench) -> None:
    same = [bench.write(name, bench.routes) for name in "ab"]
    other = bench.write("other", ((prefix, gateway + "0") for prefix, gateway in bench.routes))
    contest = bench.contest("Every prefix differs, JSON", "the consistent case",
                            ["--json", same[0], other], [bench.fibcheck, "--json", *same],
                            statuses=(1, 0))
    contest.times_as_long(10)
    contest.times_the_memory(1.5)


def _spread(count: int, is_distinct: bool) -> Iterator[str]:
    """Lines for prefixes of mixed lengths all over both families, a fifth of them IPv6."""
    generator = random.Random(4)
    ipv6 = count // 5
    step = (200 << 24) // (count - ipv6)
    for i in range(count - ipv6):
        length = 33 - step.bit_length() + generator.getrandbits(1)
        address = ((1 << 24) + i * step) >> (32 - length) << (32 - length)
        hop = i if is_distinct else 10 + generator.getrandbits(4)
        yield (f"{socket.inet_ntoa(address.to_bytes(4, 'big'))}/{length} "
               f"10.{hop >> 16}.{hop >> 8 & 255}.{hop & 255}\n")
    for i in range(ipv6):
        place = i * ((1 << 28) // ipv6)
        hop = i if is_distinct else 10 + generator.getrandbits(4)
        yield (f"2{place >> 16:03x}:{place & 0xffff:x}:{generator.getrandbits(16):x}::/48 "
               f"fd00::{hop >> 16:x}:{hop & 0xffff:x}\n")


def scale(bench: Bench) -> None:
    for is_distinct in False, True:
        paths = []
        for count in 13_000_000, 1_300_000:
            paths.append(str(bench.scratch / f"spread-{count}"))
            with open(paths[-1], "w") as file:
                file.writelines(_spread(count, is_distinct))
        contest = bench.contest("13 million routes"
                                + (", each with its own hop" if is_distinct else ""),
                                "1.3 million", [paths[0]] * 2, [bench.fibcheck, paths[1], paths[1]],
                                3 if is_distinct else FEW_ROUNDS)
        contest.times_as_long(0 if is_distinct else 12)
        contest.times_the_memory(12)
        for path in paths:
            Path(path).unlink()


def _write_as_ip_prints(path: Path, routes: List[full_table.Route]) -> str:
    path.write_text("".join(f"{prefix} via {gateway} dev e0 proto bgp metric 20 "
                            f"{'pref medium' if ':' in prefix else ''}\n" for prefix,
                            gateway in routes))
    return str(path)


def iproute(bench: Bench) -> None:
    changed = [(prefix, gateway + "0" if i % 10_000 == 5_000 else gateway)
               for i, (prefix, gateway) in enumerate(bench.routes)]
    first = _write_as_ip_prints(bench.scratch / "a", bench.routes)
    for title, routes, status in ("1 route in 10,000 changed", changed, 1), ("equal", bench.routes, 0):
        paths = [first, _write_as_ip_prints(bench.scratch / "b", routes)]
        bench.contest(f"2 `ip route` texts, {title}", "`diff`", paths, ["diff", *paths],
                      statuses=(status, status)).times_faster(3)


def mrt_dumps(bench: Bench) -> None:
    generator = random.Random(5)
    paths = {family: [mrt.path(gateway, 64501, *generator.sample(range(1, 400_000), 4))
                      for _ in range(1000)]
             for family, gateway in (("IPv4", "192.0.2.2"), ("IPv6", "2001:db8::2"))}
    dump = mrt.peer_index() + b"".join(
        mrt.rib(prefix, (0, generator.choice(paths["IPv6" if ":" in prefix else "IPv4"])))
        for prefix, _ in bench.routes)
    cases = []
    for suffix, data in ("", dump), (".gz", gzip.compress(dump, 6)), (".bz2", bz2.compress(dump)):
        (bench.scratch / f"dump{suffix}").write_bytes(data)
        cases.append((f"MRT dump of the table{suffix and ', ' + suffix}",
                      bench.scratch / f"dump{suffix}", "192.0.2.2"))
    real = bench.real_dump("ris-bview-20020722-full.mrt.gz")
    if real:
        cases.append(("RIS dump of 2002, .gz", real, "193.203.0.1"))
    for title, path, peer in cases:
        bench.contest(title, "`bgpdump -m`", ["get", "192.0.2.9", f"{path}#{peer}"],
                      ["bgpdump", "-m", str(path)], 3).times_faster(3)

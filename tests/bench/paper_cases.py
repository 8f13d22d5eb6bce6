"""The evaluation of the VeriTable paper: algorithms alone, behind one reader and on one core."""

import json
import random
import re
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Dict, List

import chart
from harness import Bench, print_table
from tables import ERRORS_IN_A_TABLE, FAMILIES, plain_output, table_and_aggregate, tables_with_errors

ALGORITHMS = {"TaCo": "taco", "Normalization": "normalization", "VeriTable": "veritable",
              "fibcheck": "fibcheck"}
TITLES = ["Building, ms", "Verification, ms", "Node accesses", "Comparisons", "Memory, MB"]
ROUNDS = 3
PEERS = 10
ROUTEVIEWS_DUMP = "routeviews-20140523-head.mrt.gz"
REAL_DUMPS = ["ris-bview-20020722-full.mrt.gz", ROUTEVIEWS_DUMP, "routeviews6-20151101-head.mrt.gz"]

Costs = Dict[str, float]


def costs_of(bench: Bench, algorithm: str, paths: List[str], differences: int) -> Costs:
    runs = [json.loads(subprocess.run([bench.baseline, "--phases", algorithm, *paths],
                                      stdout=subprocess.PIPE).stdout) for _ in range(ROUNDS)]
    if runs[0]["differences"] != differences:
        sys.exit(f"{algorithm} found {runs[0]['differences']} differences, not {differences}")
    return {key: statistics.median(run[key] for run in runs) for key in runs[0]}


def cells_of(costs: Costs) -> List[str]:
    return [f"{1e3 * costs['build_seconds']:,.1f}", f"{1e3 * costs['verify_seconds']:,.1f}",
            f"{costs['node_accesses']:,.0f}", f"{costs['comparisons']:,.0f}",
            f"{costs['bytes'] / 1e6:,.0f}"]


def _compare_algorithms(bench: Bench, title: str, paths: List[str]) -> Dict[str, Costs]:
    before, after = (len(Path(path).read_text().splitlines()) for path in paths)
    print(f"\n{title}: {before:,} routes against their aggregate of {after:,} "
          f"({after / before:.0%}); algorithms alone")
    results = {name: costs_of(bench, word, paths, 0) for name, word in ALGORITHMS.items()}
    print_table(["Algorithm", *TITLES], ([name, *cells_of(costs)] for name, costs in results.items()))
    return results


def algorithms(bench: Bench) -> None:
    results = {family: _compare_algorithms(bench, family, table_and_aggregate(bench, family))
               for family in FAMILIES}
    picture = bench.build / "algorithms.svg"
    picture.write_text(chart.draw(results))
    print(f"\nThe chart is in {picture}")


def errors(bench: Bench) -> None:
    paths, planted = tables_with_errors(bench, 10)
    print(f"\n2 to 10 tables with {ERRORS_IN_A_TABLE:,} errors in each; VeriTable / fibcheck, "
          "algorithms alone")

    def row(count: int) -> List[str]:
        findings = bench.report(*paths[:count])["comparisons"][0]["findings"]
        if {(finding["prefix"], finding["routes"][index]["nexthops"][0]["gateway"])
                for finding in findings for index in range(count)
                if finding["prefix"] in planted[index]} != {
                (host, "wrong") for hosts in planted[:count] for host in hosts}:
            sys.exit("fibcheck missed a planted error")
        both = [cells_of(costs_of(bench, word, paths[:count], count * ERRORS_IN_A_TABLE))
                for word in ("veritable", "fibcheck")]
        return [str(count), f"{len(findings):,}",
                *(theirs if theirs == ours else f"{theirs} / {ours}" for theirs, ours in zip(*both))]

    print_table(["Tables", "Errors found", *TITLES], map(row, range(2, 11)))


def _largest_peers(bench: Bench, dump: Path) -> List[str]:
    listing = subprocess.run([bench.fibcheck, "save", str(dump)], stderr=subprocess.PIPE, text=True)
    peers = re.findall(r"(\S+) +AS(\d+) +([\d,]+)", listing.stderr)
    peers.sort(key=lambda peer: -int(peer[2].replace(",", "")))
    return [f"{dump}#{address},{number}" for address, number, _ in peers[:PEERS]]


def real_next_hops(bench: Bench) -> None:
    """With the neighbouring AS as the next hop, as in the paper, a table aggregates far better."""
    for dump in filter(None, map(bench.real_dump, REAL_DUMPS)):
        source = ["--mrt-nexthop=neighbor-as", _largest_peers(bench, dump)[0]]
        _compare_algorithms(bench, dump.name, [plain_output(bench, command, command, *source)
                                               for command in ("save", "aggregate")])


def _report_coverage(bench: Bench, title: str, sources: List[str]) -> None:
    report = bench.report("--coverage", "--stats", *sources)
    comparison = report["comparisons"][0]
    union = str(bench.scratch / "union.fib")
    subprocess.run([bench.fibcheck, "merge", "-q", "-o", union, *sources], check=True)
    for source, table in zip(sources, comparison["tables"]):
        alone = bench.report("--coverage", source, union)["comparisons"][0]["tables"]
        if alone[0]["leaks"] != table["leaks"]:
            sys.exit("one pass and the paper's one-to-one comparison disagree")
    totals = {key: sum(family[key] for family in comparison["stats"].values())
              for key in comparison["stats"]["ipv4"]}
    print(f"\nCoverage of {title}, whose union has {alone[1]['routes']:,} routes; the whole program\n"
          f"  read {1e3 * report['stats']['read_seconds']:,.0f} ms, building "
          f"{1e3 * totals['build_seconds']:,.1f} ms, "
          f"verification {1e3 * totals['walk_seconds']:,.1f} ms, "
          f"{totals['nodes']:,} node accesses, {report['stats']['peak_memory_bytes'] / 1e6:,.0f} MB")
    print_table(["Peer", "Routes", "Leaking routes", "IPv4 addresses"], (
        [re.split("[#/]", table["label"])[-1], f"{table['routes']:,}", f"{table['leaks']['routes']:,}",
         f"{int(table['leaks']['addresses']['ipv4']):,}"] for table in comparison["tables"]))


def coverage(bench: Bench) -> None:
    dump = bench.real_dump(ROUTEVIEWS_DUMP)
    if dump:
        _report_coverage(bench, "the ten largest peers of a RouteViews dump",
                         _largest_peers(bench, dump))
    generator = random.Random(6)
    _report_coverage(bench, "ten full tables that lack 0.1% to 1% of the routes", [
        bench.write(f"peer-{peer}",
                    (route for route in bench.routes if generator.random() > peer / 1000))
        for peer in range(1, PEERS + 1)])

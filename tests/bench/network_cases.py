"""`network` on folders of captures. The routers form a torus, and each has four neighbours."""

import json
import random
import shutil
import sys
from pathlib import Path
from typing import Dict, Iterable, List, Tuple

from harness import FEW_ROUNDS, Bench, Contest, Run

STEPS = [(1, 0), (-1, 0), (0, 1), (0, -1)]
Spot = Tuple[int, int]


class Torus:
    def __init__(self, folder: Path, width: int, height: int) -> None:
        self.folder = folder
        self.size = width, height
        self.spots = [(x, y) for x in range(width) for y in range(height)]
        folder.mkdir()

    def _offset(self, start: Spot, goal: Spot, axis: int) -> int:
        size = self.size[axis]
        return (goal[axis] - start[axis] + size // 2) % size - size // 2

    def distance(self, start: Spot, goal: Spot) -> int:
        return sum(abs(self._offset(start, goal, axis)) for axis in (0, 1))

    def ports_towards(self, start: Spot, goal: Spot) -> Tuple[int, ...]:
        offsets = [self._offset(start, goal, axis) for axis in (0, 1)]
        return tuple(2 * axis + (offset < 0) for axis, offset in enumerate(offsets) if offset)

    def _address(self, spot: Spot, port: int, host: int, is_ipv6: bool) -> str:
        """Host 0 is this end of the port's link, and 1 the other."""
        if port % 2:
            spot = ((spot[0] + STEPS[port][0]) % self.size[0],
                    (spot[1] + STEPS[port][1]) % self.size[1])
        last = port // 2 * 2 + (host + port) % 2
        return f"fd00:{spot[0]}:{spot[1]}::{last + 2}" if is_ipv6 else f"10.{spot[0]}.{spot[1]}.{last}"

    def tail(self, spot: Spot, ports: Tuple[int, ...], is_ipv6: bool) -> str:
        """What follows the prefix in `ip route`. With no ports, the prefix is on a link."""
        hops = [f"via {self._address(spot, port, 1, is_ipv6)} dev e{port}" for port in ports]
        if len(hops) > 1:
            return " proto bgp metric 20\n" + "".join(f"\tnexthop {hop} weight 1\n" for hop in hops)
        return f" {hops[0] if hops else 'dev edge'} proto bgp metric 20\n"

    def write(self, spot: Spot, lines: Iterable[str]) -> None:
        stem = self.folder / f"r{spot[0]}-{spot[1]}"
        stem.with_suffix(".routes").write_text("".join(lines))
        stem.with_suffix(".addr").write_text("".join(
            f"{port + 2}: e{port}: <UP,LOWER_UP> mtu 1500\n"
            f"    inet {self._address(spot, port, 0, False)}/31 scope global e{port}\n"
            f"    inet6 {self._address(spot, port, 0, True)}/127 scope global\n" for port in range(4)))


def _measure(bench: Bench, case: str, torus: Torus) -> None:
    contest = Contest(case, "reading the files, within the same run")
    output = bench.scratch / "report"
    command = [bench.fibcheck, "network", "--json", "--stats", "-o", str(output), str(torus.folder)]
    for _ in range(FEW_ROUNDS):
        contest.ours.append(bench.measure(command))
        report = json.loads(output.read_text())
        contest.baseline.append(Run(report["stats"]["read_seconds"], 0))
    if report["next_hops"]["leaving"] or not report["next_hops"]["owned"]:
        sys.exit("the network's links were not found")
    bench.announce(contest)
    contest.times_as_long(3)
    contest.megabytes(2000)
    shutil.rmtree(torus.folder)


def many_routers(bench: Bench) -> None:
    """Each router takes one or both shortest ways at random, so that no two rows are alike."""
    torus = Torus(bench.scratch / "torus", 25, 40)
    generator = random.Random(7)
    for spot in torus.spots:
        tails: Dict[Tuple[int, ...], List[str]] = {}
        lines = []
        for goal in torus.spots:
            ports = torus.ports_towards(spot, goal)
            if ports not in tails:
                tails[ports] = [torus.tail(spot, some, False)
                                for some in (ports, ports[:1], ports[-1:])]
            lines += [f"{20 + goal[0]}.{goal[1]}.{i}.0/24{tail}"
                      for i, tail in enumerate(generator.choices(tails[ports], k=5))]
        torus.write(spot, lines)
    _measure(bench, "1,000 routers with 5,000 routes each", torus)


def full_routers(bench: Bench) -> None:
    """Each prefix has one of 5,000 sets of exits, and each router heads for the nearest exit."""
    torus = Torus(bench.scratch / "torus", 4, 5)
    generator = random.Random(8)
    exits = [generator.sample(torus.spots, generator.randint(1, 4)) for _ in range(5000)]
    routes = [(prefix, 2 * generator.randrange(len(exits)) + (":" in prefix)) for prefix,
              _ in bench.routes]
    for spot in torus.spots:
        ways = [torus.ports_towards(spot, min(goals, key=lambda goal: torus.distance(spot, goal)))[:1]
                for goals in exits]
        tails = [torus.tail(spot, ports, is_ipv6) for ports in ways for is_ipv6 in (False, True)]
        torus.write(spot, [prefix + tails[index] for prefix, index in routes])
    _measure(bench, "20 routers with a full table each", torus)

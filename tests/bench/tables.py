"""The tables that several cases make from the benchmark's one."""

import ipaddress
import random
import subprocess
from typing import List, Set, Tuple

from harness import Bench

ERRORS_IN_A_TABLE = 2000
FAMILIES = {"IPv4": ".", "IPv6": ":"}


def plain_output(bench: Bench, name: str, *arguments: str) -> str:
    """The table that a command writes, as a plain file, which is all that the baselines read."""
    snapshot = subprocess.check_output([bench.fibcheck, *arguments, "-q"], text=True)
    lines = [line.split() for line in snapshot.splitlines()[3:-1]]
    return bench.write(name, ((words[1], "throw") if words[0] == "throw" else (words[0], words[-1])
                              for words in lines))


def table_and_aggregate(bench: Bench, family: str) -> List[str]:
    table = bench.write(family, (route for route in bench.routes if FAMILIES[family] in route[0]))
    return [table, plain_output(bench, f"{family}-aggregate", "aggregate", table)]


def tables_with_errors(bench: Bench, count: int) -> Tuple[List[str], List[Set[str]]]:
    """Each has host routes that no other has, as in the paper. Returns the files and those routes."""
    generator = random.Random(3)
    paths: List[str] = []
    planted: List[Set[str]] = []
    for index in range(count):
        routes = list(bench.routes)
        errors: Set[str] = set()
        for place in generator.sample(range(len(routes)), 2 * ERRORS_IN_A_TABLE):
            network = ipaddress.ip_network(routes[place][0])
            host = str(ipaddress.ip_network(network.network_address + 1 + index))
            if len(errors) < ERRORS_IN_A_TABLE and network.num_addresses > 2 * count and not any(
                    host in earlier for earlier in [errors, *planted]):
                errors.add(host)
                routes[place] = (routes[place][0], f"{routes[place][1]}\n{host} wrong")
        paths.append(bench.write(f"errors-{index}", routes))
        planted.append(errors)
    return paths, planted

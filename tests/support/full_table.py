"""Tables of the Internet's size, for the full-size tests and the benchmark."""

import contextlib
import gzip
import random
import socket
import subprocess
from pathlib import Path
from typing import Iterable, Iterator, List, Tuple

REAL_TABLE = "ris-as3333-20260511-start-prefixes-only.txt.gz"
IPV4_PREFIXES = 1_042_325
IPV6_PREFIXES = 246_175
GATEWAYS = 16

Route = Tuple[str, str]


def real_prefixes(directory: Path) -> List[str]:
    with gzip.open(directory / REAL_TABLE, "rt") as file:
        return file.read().split()


def _clustered(generator: random.Random, count: int, blocks: range, block_length: int,
               leaf_length: int) -> List[Tuple[int, int]]:
    """Like the Internet: mostly leaves (/24 or /48) bunched in allocations, some under others."""
    found = set()
    while len(found) < count:
        block = generator.choice(blocks) << (leaf_length - block_length)
        spread = generator.choice([5, 6, 7, 8, 8])
        for _ in range(generator.randint(1, 40)):
            shorter_by = generator.choice([0] * 13 + [1, 1, 2, 2, 3, 4, 5, 8])
            leaf = block + generator.getrandbits(spread)
            if len(found) < count:
                found.add((leaf >> shorter_by << shorter_by, leaf_length - shorter_by))
    return sorted(found)


def generated_prefixes() -> List[str]:
    generator = random.Random(1)
    # The labs' own subnets are in 192.0.2.0/24 and fd00::/8, and 127/8 cannot be routed.
    ipv4 = _clustered(generator, IPV4_PREFIXES * 3 // 5, range(0x0100, 0x7F00), 16, 24)
    ipv4 += _clustered(generator, IPV4_PREFIXES - len(ipv4), range(0xC100, 0xE000), 16, 24)
    ipv6 = _clustered(generator, IPV6_PREFIXES, range(0x20010000, 0x2C100000), 32, 48)
    return [f"{socket.inet_ntoa((leaf << 8).to_bytes(4, 'big'))}/{length}"
            for leaf, length in ipv4] + [
        f"{socket.inet_ntop(socket.AF_INET6, (leaf << 80).to_bytes(16, 'big'))}/{length}"
        for leaf, length in ipv6]


def with_gateways(prefixes: Iterable[str]) -> List[Route]:
    """Gives each prefix one of the gateways that add_namespace() makes reachable, at random."""
    generator = random.Random(2)
    ipv4 = [f"192.0.2.{10 + i}" for i in range(GATEWAYS)]
    ipv6 = [f"fd00::{10 + i}" for i in range(GATEWAYS)]
    return [(prefix, generator.choice(ipv6 if ":" in prefix else ipv4)) for prefix in prefixes]


def write_plain(path: Path, routes: Iterable[Route]) -> None:
    path.write_text("".join(f"{prefix} {gateway}\n" for prefix, gateway in routes))


def add_namespace(name: str) -> None:
    subprocess.run(["ip", "netns", "add", name], check=True)
    subprocess.run(["ip", "-n", name, "-batch", "-"], check=True, text=True, input="""
        link add e0 type veth peer name e0-peer
        link set e0-peer up
        link set e0 up
        address add 192.0.2.1/24 dev e0
        address add fd00::1/64 dev e0 nodad
        """)


def add_peer(router: str, name: str) -> None:
    """A namespace at the far end of the router's link, with the address 192.0.2.2."""
    subprocess.run(["ip", "netns", "add", name], check=True)
    subprocess.run(["ip", "-n", router, "link", "set", "e0-peer", "netns", name], check=True)
    subprocess.run(["ip", "-n", name, "-batch", "-"], check=True, text=True,
                   input="link set e0-peer up\naddress add 192.0.2.2/24 dev e0-peer\n")


def _chunks(routes: List[Route], size: int) -> Iterator[List[Route]]:
    return (routes[start:start + size] for start in range(0, len(routes), size))


def load_namespaces(names: List[str], routes: List[Route], scratch: Path) -> None:
    for name in names:
        add_namespace(name)
    batch = scratch / "routes.batch"
    # `ip -batch` grows with every line, so it gets the table in parts.
    for chunk in _chunks(routes, 100_000):
        batch.write_text("".join(f"route add {prefix} via {gateway}\n"
                                 for prefix, gateway in chunk))
        loaders = [subprocess.Popen(["ip", "-n", name, "-batch", str(batch)]) for name in names]
        if any([loader.wait() for loader in loaders]):
            raise RuntimeError("the kernel refused a route")


@contextlib.contextmanager
def namespaces(names: List[str], routes: List[Route], scratch: Path) -> Iterator[None]:
    load_namespaces(names, routes, scratch)
    yield
    for name in names:
        subprocess.run(["ip", "netns", "delete", name], check=True)

"""Writes MRT dumps (RFC 6396, RFC 8050) for the tests, the fuzzers and the benchmark."""

import socket
import struct
from typing import List, Sequence, Set, Tuple, Union

Peer = Tuple[str, int]
# An AS number, or an AS_SET of them.
Step = Union[int, Set[int]]

TIME = 1_700_000_000
PEERS = [("192.0.2.2", 64501), ("2001:db8::2", 4200000002)]


def packed(address: str) -> bytes:
    return socket.inet_pton(socket.AF_INET6 if ":" in address else socket.AF_INET, address)


def record(kind: int, subtype: int, body: bytes) -> bytes:
    return struct.pack("!IHHI", TIME, kind, subtype, len(body)) + body


def attribute(code: int, value: bytes) -> bytes:
    return struct.pack("!BBH", 0x50, code, len(value)) + value


def as_path(steps: Sequence[Step], code: int = 2, number: str = "I") -> bytes:
    segments: List[Tuple[int, List[int]]] = []
    for step in steps:
        if isinstance(step, set):
            segments.append((1, sorted(step)))
        elif segments and segments[-1][0] == 2:
            segments[-1][1].append(step)
        else:
            segments.append((2, [step]))
    return attribute(code, b"".join(struct.pack(f"!BB{len(numbers)}{number}", kind, len(numbers),
                                                *numbers) for kind, numbers in segments))


def next_hop(*addresses: str) -> bytes:
    value = b"".join(map(packed, addresses))
    return attribute(3, value) if len(value) == 4 else attribute(14, bytes([len(value)]) + value)


def path(gateway: str, *steps: Step) -> bytes:
    return attribute(1, b"\0") + as_path(steps) + next_hop(gateway)


def peer_index(peers: Sequence[Peer] = PEERS, view: bytes = b"") -> bytes:
    return record(13, 1, struct.pack("!IH", 1, len(view)) + view + struct.pack("!H", len(peers))
                  + b"".join(struct.pack("!BI", 3 if ":" in address else 2, 1) + packed(address)
                             + struct.pack("!I", number) for address, number in peers))


def rib(prefix: str, *entries: Tuple[int, bytes], add_path: bool = False) -> bytes:
    """Each entry is a peer's index and the route's attributes."""
    address, length = prefix.split("/")
    body = struct.pack("!IB", 0, int(length)) + packed(address)[:(int(length) + 7) // 8]
    return record(13, (4 if ":" in prefix else 2) + 6 * add_path, b"".join([
        body, struct.pack("!H", len(entries)),
        *(struct.pack("!HI", peer, TIME) + struct.pack("!I", path_id) * add_path
          + struct.pack("!H", len(attributes)) + attributes
          for path_id, (peer, attributes) in enumerate(entries))]))


def old_rib(prefix: str, peer: Peer, attributes: bytes) -> bytes:
    address, length = prefix.split("/")
    return record(12, 2 if ":" in prefix else 1, bytes(4) + packed(address)
                  + struct.pack("!BBI", int(length), 1, TIME) + packed(peer[0])
                  + struct.pack("!HH", peer[1], len(attributes)) + attributes)


def samples() -> List[bytes]:
    return [
        peer_index() + rib("10.0.0.0/8", (0, path("192.0.2.2", 64501, 64501, 7, {8, 9})),
                           (1, path("192.0.2.3", 4200000002, 9)))
        + rib("2001:db8::/32", (0, as_path([64501]) + next_hop("fd00::2", "fe80::2"))),
        peer_index(view=b"v") + rib("0.0.0.0/0", (0, path("192.0.2.2", 1)),
                                    (0, path("192.0.2.3", 2)), add_path=True)
        + record(13, 6, struct.pack("!IHB", 0, 1, 128)),
        old_rib("10.0.0.0/8", PEERS[0], as_path([64501, 23456], number="H")
                + as_path([4200000009], code=17) + next_hop("192.0.2.2"))
        + old_rib("2001:db8::/32", ("fd00::2", 64501), next_hop("fd00::2")),
    ]

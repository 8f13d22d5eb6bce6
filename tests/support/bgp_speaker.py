"""A minimal BGP speaker in AS 65002, to load or churn a lab router. It runs until it is killed.

Usage: bgp_speaker.py ROUTER_ADDRESS TABLE_FILE [CHANGES_PER_SECOND]

TABLE_FILE has lines of "PREFIX GATEWAY". With a rate, every second prefix in it is then withdrawn,
announced again and moved between the file's gateways, at random.
"""

import random
import socket
import struct
import sys
import threading
import time
from collections import defaultdict
from typing import Dict, List, Tuple

OPEN, UPDATE, KEEPALIVE = 1, 2, 4
AS_NUMBER = 65002
PREFIXES_A_MESSAGE = 200


def message(kind: int, body: bytes = b"") -> bytes:
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def packed(address: str) -> bytes:
    return socket.inet_pton(socket.AF_INET6 if ":" in address else socket.AF_INET, address)


def nlri(prefix: str) -> bytes:
    address, length = prefix.split("/")
    return bytes([int(length)]) + packed(address)[:(int(length) + 7) // 8]


def attribute(flags: int, kind: int, value: bytes) -> bytes:
    return struct.pack("!BBH", flags | 0x10, kind, len(value)) + value


def update(withdrawn: bytes, attributes: bytes, announced: bytes) -> bytes:
    return message(UPDATE, struct.pack("!H", len(withdrawn)) + withdrawn
                   + struct.pack("!H", len(attributes)) + attributes + announced)


def announce(prefixes: List[str], gateway: str) -> bytes:
    path = attribute(0x40, 1, b"\0") + attribute(0x40, 2, struct.pack("!BBI", 2, 1, AS_NUMBER))
    networks = b"".join(map(nlri, prefixes))
    if ":" not in gateway:
        return update(b"", path + attribute(0x40, 3, packed(gateway)), networks)
    reach = struct.pack("!HBB", 2, 1, 16) + packed(gateway) + b"\0" + networks
    return update(b"", attribute(0x80, 14, reach) + path, b"")


def withdraw(prefix: str) -> bytes:
    if ":" not in prefix:
        return update(nlri(prefix), b"", b"")
    return update(b"", attribute(0x80, 15, struct.pack("!HB", 2, 1) + nlri(prefix)), b"")


def connect(address: str) -> socket.socket:
    capabilities = struct.pack("!BBHHBBHHBBI", 1, 4, 1, 1, 1, 4, 2, 1, 65, 4, AS_NUMBER)
    parameters = bytes([2, len(capabilities)]) + capabilities
    # A hold time of 0 does away with keepalives.
    greeting = struct.pack("!BHH4sB", 4, AS_NUMBER, 0, packed("192.0.2.2"), len(parameters))
    for _ in range(300):
        try:
            session = socket.create_connection((address, 179))
            session.sendall(message(OPEN, greeting + parameters))
            if session.recv(19, socket.MSG_WAITALL)[18:] == bytes([OPEN]):
                session.sendall(message(KEEPALIVE))
                return session
        except OSError:
            pass
        time.sleep(0.1)
    sys.exit("no BGP session")


def churn(session: socket.socket, routes: List[Tuple[str, str]], rate: int) -> None:
    generator = random.Random(1)
    gateways = {family: sorted({gateway for _, gateway in routes if (":" in gateway) == family})
                for family in (False, True)}
    current = dict(routes[::2])
    prefixes = list(current)
    started, sent = time.monotonic(), 0
    while True:
        time.sleep(0.005)
        while sent < (time.monotonic() - started) * rate:
            prefix = generator.choice(prefixes)
            current[prefix] = generator.choice(
                [gateway for gateway in ["", *gateways[":" in prefix]] if gateway != current[prefix]])
            gateway = current[prefix]
            session.sendall(announce([prefix], gateway) if gateway else withdraw(prefix))
            sent += 1


def discard_input(session: socket.socket) -> None:
    while session.recv(1 << 16):
        pass


def main() -> None:
    with open(sys.argv[2]) as file:
        routes = [(prefix, gateway) for prefix, gateway in map(str.split, file)]
    by_gateway: Dict[str, List[str]] = defaultdict(list)
    for prefix, gateway in routes:
        by_gateway[gateway].append(prefix)
    session = connect(sys.argv[1])
    threading.Thread(target=discard_input, args=[session]).start()
    for gateway, prefixes in by_gateway.items():
        for start in range(0, len(prefixes), PREFIXES_A_MESSAGE):
            session.sendall(announce(prefixes[start:start + PREFIXES_A_MESSAGE], gateway))
    if len(sys.argv) > 3:
        churn(session, routes, int(sys.argv[3]))


if __name__ == "__main__":
    main()

"""The project's own sample files, by format. MRT has none on disk: see mrt.py."""

from pathlib import Path
from typing import List

from support.case import FIXTURES

PATTERNS = {
    "snapshot": ["snapshot-v*.fib"],
    "plain": ["paper-table-*.txt", "samples/plain/*"],
    "csv": ["samples/csv/*"],
    "iproute": ["samples/iproute/*"],
    "iproute-json": ["samples/iproute-json/*"],
    "iproute-save": ["samples/iproute-save/*"],
    "iproute-batch": ["samples/iproute-batch/*"],
    "net-tools": ["samples/net-tools/*"],
    "frr": ["pairs/frr-*/show_ip*.txt"],
    "frr-json": ["pairs/frr-10.7.0/show_ip*.json", "samples/frr-json/*"],
    "bird": ["pairs/bird-1*/show_route*4*", "pairs/bird-3*/show_route*"],
    "mrt": [],
}
FORMATS = list(PATTERNS)
BINARY_FORMATS = ["iproute-save", "mrt"]


def samples_of(name: str) -> List[Path]:
    return sorted(path for pattern in PATTERNS[name] for path in FIXTURES.glob(pattern))

"""Live kernel tables, against dumps that only count the messages."""

import subprocess

from harness import Bench
from support import full_table

TABLES = 1000
ROUTES_IN_A_TABLE = 1000


def namespaces(bench: Bench) -> None:
    with full_table.namespaces(["r1", "r2"], bench.routes, bench.scratch):
        bench.contest("2 live namespaces", "two bare dumps side by side",
                      ["--netns", "r1", "--netns", "r2"],
                      [str(bench.tools / "bare_dump"), "/run/netns/r1", "/run/netns/r2"]
                      ).times_as_long(1.2)


def many_tables(bench: Bench) -> None:
    spread = len(bench.routes) // ROUTES_IN_A_TABLE
    routes = [(prefix, f"{gateway} table {1000 + table}") for table in range(TABLES)
              for prefix, gateway in bench.routes[table::spread][:ROUTES_IN_A_TABLE]]
    snapshot = str(bench.scratch / "tables.fib")
    with full_table.namespaces(["r1"], routes, bench.scratch):
        subprocess.run([bench.fibcheck, "save", "--kernel=r1", "-o", snapshot], check=True)
        bench.contest("1,000 tables of 1,000 routes, `--kernel` and its snapshot", "one bare dump",
                      ["--kernel=r1", snapshot],
                      [str(bench.tools / "bare_dump"), "--all-tables", "/run/netns/r1"]
                      ).times_as_long(1.5)

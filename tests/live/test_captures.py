"""One live table, captured in every format that can express it, against the kernel and each other."""

import csv
import io
import json
import subprocess

from support import mrt
from support.case import FIXTURES, findings_of
from support.lab import SUBNETS, LiveCase, kernel_has, needs

BATCHES = FIXTURES / "samples" / "iproute-batch"
# A batch file states only what it adds.
CONNECTED = "".join(f"route add {subnet}.0/24 dev e{i} src {subnet}.1\n"
                    f"route add fd00:{i}::/64 dev e{i}\n"
                    for i, subnet in enumerate(SUBNETS))

IPROUTE_CAPTURES = {
    "text": "ip route show table all",
    "details": "ip -d -s route show table all",
    "one-line": "ip -o -d route show table all",
    "numeric": "ip -N route show table all",
    "numeric-details": "ip -N -d route show table all",
    "colour": "ip -color=always route show table all",
    "families": "ip -6 route show table all; ip -4 route show table all",
    "json": "ip -j route show table all",
    "pretty-json": "ip -j -p -d -N -s route show table all",
    "saved": "ip route save table all",
    "saved-families": "ip -4 route save table all; ip -6 route save table all",
}
WITH_OBJECTS = {
    "text": "ip route show table all; ip nexthop",
    "details": "ip -d nexthop; ip -d route show table all",
    "json": "ip -j nexthop; ip -j route show table all",
}
SIMPLE_CAPTURES = {
    "text": "ip route; ip -6 route show table all | grep -v 'table local'",
    "route": "route -n; route -6 -n",
    "netstat": "netstat -rn; netstat -6 -rn",
    "extended": "route -een; route -6 -n",
    "proc": "cat /proc/net/route /proc/net/ipv6_route",
}


class Captures(LiveCase):
    def capture(self, router, commands):
        return [self.write(name, subprocess.run([*router.enter, "sh", "-ec", command], check=True,
                                                stdout=subprocess.PIPE).stdout)
                for name, command in commands.items()]

    def assert_change_is_found(self, router, source, files, change, undo, prefix):
        router.ip(change)
        for name in files:
            with self.subTest(name, change=change):
                self.assertEqual({finding["prefix"]
                                  for finding in findings_of(self.report(source, name))}, {prefix})
        router.ip(undo)

    def assert_captures_agree(self, batch):
        router = self.router(batch)
        kernel = f"--kernel={router.name}"
        files = [*self.capture(router, IPROUTE_CAPTURES), self.write("batch", CONNECTED + batch)]
        report = self.assert_consistent(kernel, *files, "--exact", "--match=+src,+mtu")
        self.assertEqual(report["comparisons"][0]["match"],
                         ["gateway", "device", "weight", "encap", "src", "mtu"])
        self.assert_consistent(*files, "--exact")
        return router, kernel, files

    def test_every_kind_of_route(self):
        batch = "".join(
            line for line in (BATCHES / "every-kind.batch").read_text().splitlines(keepends=True)
            if (" encap " not in line or kernel_has("tunnel encapsulation"))
            and (" from " not in line or kernel_has("source-specific routes")))
        router, kernel, files = self.assert_captures_agree(batch)
        self.assert_change_is_found(router, kernel, files, "route replace 10.10.0.0/16 dev e2",
                                    "route replace 10.10.0.0/16 dev e1", "10.10.0.0/16")
        self.assert_change_is_found(router, kernel, files, "route replace prohibit 2001:2::/32",
                                    "route replace blackhole 2001:2::/32", "2001:2::/32")

        router.set(ipv4__nexthop_compat_mode=0)
        self.assert_unknown("gives only a nexthop id", kernel,
                            *self.capture(router, {"saved": IPROUTE_CAPTURES["saved"]}))
        files = self.capture(router, WITH_OBJECTS)
        self.assert_consistent(kernel, *files, "--exact")
        self.assert_change_is_found(router, kernel, files,
                                    "nexthop replace id 2 via 198.51.100.3 dev e1", "", "10.1.0.0/16")

    @needs("MPLS")
    @needs("SRv6")
    def test_encapsulations(self):
        router, kernel, files = self.assert_captures_agree(
            (BATCHES / "encapsulations.batch").read_text())
        self.assert_change_is_found(router, kernel, files,
                                    "nexthop replace id 20 encap mpls 19 via 192.0.2.2 dev e0", "",
                                    "10.22.0.0/16")

    def test_the_kinds_that_net_tools_show(self):
        router = self.router("""
            route add default via 192.0.2.2
            route add default via 192.0.2.3 metric 4278198272
            route add 10.1.0.1 dev e1
            route add 10.2.0.0/15 via 198.51.100.2
            route add default via fe80::2 dev e0
            route add 2001:1::/32 nexthop via fd00::2 nexthop via fd00:1::2
            route add 2001:2::/32 via fd00::2 expires 9000
            route add local 2001:3::/32 dev lo table main
            """ + "".join(f"route add {kind} 10.1{i}.0.0/16\nroute add {kind} 2001:1{i}::/32\n"
                          for i, kind in enumerate(["blackhole", "unreachable", "prohibit", "throw"])))
        source = f"--netns={router.name}"
        files = self.capture(router, SIMPLE_CAPTURES)
        self.assert_consistent(source, *files, "--exact")
        self.assert_change_is_found(router, source, files, "route replace 10.1.0.1 dev e2",
                                    "route replace 10.1.0.1 dev e1", "10.1.0.1/32")
        self.assert_change_is_found(router, source, files, "route del 2001:1::/32 via fd00::2", "",
                                    "2001:1::/32")
        router.ip("route add 2001:1::/32 via fd00::2 table 7")
        self.assert_unknown("several IPv6 tables", source, self.capture(router, SIMPLE_CAPTURES)[-1])

    def test_the_kinds_that_a_spreadsheet_or_a_dump_holds(self):
        router = self.router("""
            route add 0.0.0.0/0 via 192.0.2.2
            route add 10.1.0.0/16 nexthop via 192.0.2.2 nexthop via 198.51.100.2
            route add 2001:1::/32 via fd00::2""")
        routes = [(route["dst"].replace("default", "0.0.0.0/0"), route.get("nexthops", [route]))
                  for family in "46"
                  for route in json.loads(router.run("ip", f"-{family}", "-j", "route").stdout)]
        sheet = io.StringIO()
        csv.writer(sheet).writerows([("Prefix", "Gateway", "Interface"), *(
            (prefix, hop.get("gateway"), hop["dev"]) for prefix, hops in routes for hop in hops)])
        dump = mrt.peer_index() + b"".join(
            mrt.rib(prefix, *((0, mrt.next_hop(hop["gateway"]) if "gateway" in hop else b"")
                              for hop in hops), add_path=True) for prefix, hops in routes)
        source = f"--netns={router.name}"
        files = [self.write("sheet", sheet.getvalue()), self.write("dump", dump)]
        self.assert_consistent(source, *files, "--exact")
        self.assert_change_is_found(router, source, files, "route replace 10.1.0.0/16 via 192.0.2.2",
                                    "", "10.1.0.0/16")

    def test_the_limit_on_routes_holds_for_a_kernel(self):
        self.assert_unknown("more than 2 routes", "save", f"--netns={self.router().name}",
                            "--max-routes=2")

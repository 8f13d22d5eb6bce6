"""A real BIRD against its kernel."""

from support.daemons import BIRD_KERNELS, DaemonCase, daemon_script, kill_daemons, needs_daemons
from support.lab import add_oddities, host_only, needs

STATICS = """
protocol direct { ipv4; ipv6; }
protocol static { ipv4;
    route 0.0.0.0/0 via 192.0.2.2;
    route 10.1.0.0/24 via 192.0.2.2 weight 1 via 198.51.100.2 weight 3;
    route 10.2.0.0/24 recursive 10.1.0.1;
    route 10.3.0.0/24 recursive 10.2.0.1;
    route 10.4.0.0/24 prohibit;
    route 10.5.0.0/24 via "e2";
    route 10.6.0.0/24 via 9.9.9.9%e2 onlink;
    route 10.7.0.0/24 via 192.0.2.2 { krt_prefsrc = 203.0.113.1; krt_mtu = 1400; };
    route 203.0.113.0/24 via 192.0.2.2; }
protocol static { ipv6; route ::/0 via fd00::2; route 2001:db8:1::/48 via fd00::2 via fd00:1::2; }
"""
SESSIONS = """
template bgp fabric {{ connect delay time 1; connect retry time 1; error wait time 1,1;
    ipv4 {{ extended next hop; import all; export where proto = "own4"; }};
    ipv6 {{ import all; export where proto = "own6"; }}; }}
protocol bgp from fabric {{ local fe80::{0} as 6500{0};
    neighbor fe80::{1} as 6500{1}; interface "e0{2}"; }}
protocol bgp from fabric {{ local fe80::{0} as 6500{0};
    neighbor fe80::{1} as 6500{1}; interface "e1{2}"; }}
protocol ospf v2 {{ ipv4;
    area 0 {{ interface "e2{2}" {{ type ptp; hello 1; }}; stubnet 10.2{0}.0.0/24; }}; }}
"""
PEER = """
protocol static own4 { ipv4; route 10.20.0.0/24 blackhole; }
protocol static own6 { ipv6; route 2001:db8:20::/48 blackhole; }
"""


def table(name, kernel_table, *routes):
    return f"""
        ipv4 table {name};
        protocol kernel to_{name} {{ scan time 3600; kernel table {kernel_table};
            ipv4 {{ table {name}; export all; }}; }}
        protocol static {{ ipv4 {{ table {name}; }}; {"".join(f"route {route};" for route in routes)} }}
        """


@needs_daemons
@host_only
class Bird(DaemonCase):
    def test_a_healthy_router(self):
        router = self.router()
        peer = self.peer_of(router)
        for i in range(2):
            router.ip(f"address add fe80::1/64 dev e{i} nodad")
            peer.ip(f"address add fe80::2/64 dev e{i}-peer nodad")
        add_oddities(router)
        self.bird(peer, PEER + SESSIONS.format(2, 1, "-peer"))
        source = self.bird(router, BIRD_KERNELS + STATICS + SESSIONS.format(1, 2, ""))
        self.wait_for_routes(router, "nexthop via inet6 fe80::2 dev e1", "nexthop via fe80::2 dev e1",
                             "10.22.0.0/24")
        report = self.assert_causes([], source)
        self.assert_note("assumed that kernel4 feeds main, kernel6 feeds main", report)
        self.assert_note("kernel routes are not BIRD's", report)
        self.assertEqual([comparison["name"] for comparison in report["comparisons"]], ["main"])
        self.assert_consistent(source, "--settle=3600", "--match=+src,+mtu")

        self.write("listing", "".join(daemon_script("birdc", router.name, f"show route export {name}")
                                      for name in ("kernel4", "kernel6")))
        self.assert_consistent("listing", self.write("kernel", router.capture()))
        self.fibcheck("save", source, "-o", "saved")
        self.assert_consistent("saved", f"--kernel={router.name}", "--match=+src,+mtu")

    def test_routes_left_behind_by_a_killed_daemon(self):
        router = self.router()
        source = self.bird(router, table("a", 254, "10.1.0.0/24 blackhole"))
        self.wait_for_routes(router, "10.1.0.0/24")
        twin = self.alias_of(router)
        self.bird(twin, table("a", 254, "10.1.0.0/24 blackhole", "10.2.0.0/24 blackhole"))
        self.wait_for_routes(router, "10.2.0.0/24")
        kill_daemons(twin.name)
        self.assert_causes(["10.2.0.0/24 stale"], source)

    def test_drift(self):
        router = self.router()
        source = self.bird(router, BIRD_KERNELS + STATICS + """
            protocol static { ipv4; route 10.8.0.0/24 via 192.0.2.2;
                route 10.9.0.0/24 via 192.0.2.2 { krt_prefsrc = 9.9.9.9; }; }""")
        self.wait_for_routes(router, "10.8.0.0/24", "2001:db8:1::/48", "10.3.0.0/24")
        router.ip("""
            route replace 10.1.0.0/24 proto bird metric 32 \
                nexthop via 192.0.2.2 nexthop via 198.51.100.2
            route add 10.4.0.0/24 via 192.0.2.9
            route del 10.5.0.0/24
            route replace 10.7.0.0/24 via 192.0.2.2 src 192.0.2.1 proto bird metric 32
            route del 10.8.0.0/24
            route del 2001:db8:1::/48 via fd00:1::2""")
        faults = ["10.1.0.0/24 mismatch", "10.4.0.0/24 shadowed", "10.5.0.0/24 missing",
                  "10.8.0.0/24 missing", "10.9.0.0/24 failed", "2001:db8:1::/48 mismatch"]
        self.assert_causes(faults, source)
        self.assert_causes(faults[:3] + ["10.7.0.0/24 mismatch"] + faults[3:], source, "--match=+src")
        self.assertNotIn("did not check", str(self.assert_causes(faults[-1:], source, "-6")["notes"]))

    def test_tables_are_told_apart_by_their_routes(self):
        router = self.router("route add blackhole 10.9.0.0/24 proto bird table 9\n"
                             "route add blackhole 2001:db8::/32 proto bird")
        source = self.bird(router,
                           table("a", 1000, "10.1.0.0/24 via 192.0.2.2", "10.2.0.0/24 blackhole")
                           + table("b", 254, "10.1.0.0/24 via 192.0.2.3", "10.2.0.0/24 blackhole"))
        self.wait_for_routes(router, "via 192.0.2.2", "via 192.0.2.3")
        # Table 9 and IPv6 may be another BIRD's.
        report = self.assert_causes([], source)
        self.assert_note("to_a feeds 1000, to_b feeds main", report)
        self.assert_note("did not check the IPv4 routes of protocol bird in table 9", report)
        self.assert_note("did not check the IPv6 routes of protocol bird in table main", report)
        self.assert_unknown("no kernel protocol for IPv6", source, "-6")
        self.assert_unknown("no kernel protocol of BIRD seems to feed 9", source,
                            f"--table=9@{router.name}")
        router.ip("route del 10.1.0.0/24 table 1000")
        self.assert_causes(["10.1.0.0/24 missing"], source)
        self.assert_causes([], source, "--netns", router.name)

        router.ip("route flush table 1000")
        self.assert_unknown("say so with --bird-table to_a=TABLE", source)
        self.assert_causes(["10.1.0.0/24 missing", "10.2.0.0/24 missing"], source,
                           "--bird-table=to_a=1000")
        self.assert_unknown("no kernel protocol 'to_c' that is up; it has: to_a, to_b", source,
                            "--bird-table=to_c=1")
        self.assert_unknown("there is no table or VRF 'red'", source, "--bird-table=to_a=red")

    def test_equal_tables_and_an_empty_one(self):
        router = self.router()
        source = self.bird(router, "".join(table(name, number, "10.1.0.0/24 blackhole")
                                           for name, number in (("a", 1), ("b", 2))) + table("c", 3))
        self.wait_for_routes(router, "table 1 ", "table 2 ")
        self.assertEqual(len(self.assert_causes([], source)["comparisons"]), 2)

    def test_an_only_protocol_feeds_main(self):
        router = self.router()
        source = self.bird(router, table("a", 254, "10.1.0.0/24 blackhole"))
        self.wait_for_routes(router, "10.1.0.0/24")
        router.ip("route del 10.1.0.0/24")
        self.assert_causes(["10.1.0.0/24 missing"], source)

    def test_a_bird_without_a_kernel_protocol(self):
        self.assert_unknown("BIRD has no kernel protocol", self.bird(self.router(), ""))


@needs_daemons
@needs("VRFs")
@needs("MPLS")
class VrfsAndLabels(DaemonCase):
    def test_vrfs_and_labels(self):
        router = self.router()
        router.add_vrf("red", 10)
        in_red = table("r", 10, "10.1.0.0/24 via 192.0.2.3").replace("{ scan", '{ vrf "red"; scan')
        source = self.bird(router, table("m", 254, "10.1.0.0/24 via 192.0.2.2%e0 mpls 100/200")
                           + in_red.replace("static {", 'static { vrf "red";'))
        self.wait_for_routes(router, "mpls 100/200", "via 192.0.2.3 dev red0")
        self.assert_note("to_r feeds red", self.assert_causes([], source))
        router.ip("route del 10.1.0.0/24 vrf red\n"
                  "route replace 10.1.0.0/24 encap mpls 100 via 192.0.2.2 dev e0 proto bird metric 32")
        self.assert_causes(["10.1.0.0/24 mismatch", "10.1.0.0/24 missing"], source)

"""A real zebra against its kernel."""

import os
import signal
import time

from support.case import RELEASE_PROGRAM, ROOT, causes_of, findings_of, hops_of
from support.daemons import (DaemonCase, daemon_script, kill_daemons, needs_daemons,
                             processes_of)
from support.lab import NO_PRIVILEGE, add_oddities, host_only, needs

STATICS = """
ip route 0.0.0.0/0 192.0.2.2
ip route 10.1.0.0/24 192.0.2.2
ip route 10.1.0.0/24 198.51.100.2 200
ip route 10.2.0.0/24 192.0.2.2
ip route 10.2.0.0/24 198.51.100.2
ip route 10.3.0.0/24 10.2.0.1
ip route 10.3.0.0/24 10.1.0.1
ip route 10.4.0.0/24 blackhole
ip route 10.5.0.0/24 reject
ip route 10.6.0.0/24 10.4.0.1
ip route 10.7.0.0/24 e2
ip route 10.8.0.0/24 9.9.9.9 e2 onlink
ip route 10.9.0.0/24 10.99.0.1
ip route 10.9.0.0/24 192.0.2.2
ip route 10.10.0.0/24 192.0.2.2 table 1000
ipv6 route ::/0 fd00::2
ipv6 route 2001:db8:2::/48 fd00::2
ipv6 route 2001:db8:2::/48 fd00:1::2
ipv6 route 2001:db8:3::/48 lo
ipv6 route 2001:db8:4::/48 from 2001:db8:aa::/48 blackhole
"""
DYNAMIC = """
router bgp 65001
 bgp router-id 192.0.2.1
 no bgp ebgp-requires-policy
 neighbor fabric peer-group
 neighbor fabric remote-as external
 neighbor fabric timers connect 1
 neighbor e0 interface peer-group fabric
 neighbor e1 interface peer-group fabric
 address-family ipv6 unicast
  neighbor fabric activate
 exit-address-family
exit
interface e2
 ip ospf area 0
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 40
exit
router ospf
exit
"""
PEER = """
protocol static { ipv4; route 10.20.0.0/24 blackhole; }
protocol static { ipv6; route 2001:db8:20::/48 blackhole; }
template bgp fabric { connect delay time 1; connect retry time 1; error wait time 1,1;
    ipv4 { extended next hop; import none; export where source = RTS_STATIC; };
    ipv6 { import none; export where source = RTS_STATIC; }; }
protocol bgp from fabric { local fe80::2 as 65002; neighbor fe80::1 as 65001; interface "e0-peer"; }
protocol bgp from fabric { local fe80::2 as 65002; neighbor fe80::1 as 65001; interface "e1-peer"; }
protocol radv { ipv6; interface "e0-peer", "e1-peer" {
    min delay 1; max ra interval 4; default lifetime 0; }; }
protocol ospf v2 { ipv4 { import none; };
    area 0 { interface "e2-peer" { type ptp; hello 1; dead 40; }; stubnet 10.21.0.0/24; }; }
"""
FLAP = "link set {0} down\nlink set {0} up"
KEPT_UP = "this FRR does not lose routes in a flap, as 8.4 does"


def flap_unnoticed(router, device):
    """zebra loses track if it hears of both changes at once. Holding it makes sure that it does."""
    zebra = processes_of(router.name)["zebra"]
    os.kill(zebra, signal.SIGSTOP)
    router.ip(FLAP.format(device))
    router.wait_for("LOWER_UP", f"link show {device}")
    os.kill(zebra, signal.SIGCONT)
    time.sleep(1)


@needs_daemons
@host_only
class Healthy(DaemonCase):
    def check_healthy_router(self, setting, unnumbered_gateway):
        router = self.router()
        peer = self.peer_of(router)
        for i in range(2):
            router.ip(f"address add fe80::1/64 dev e{i} nodad")
            peer.ip(f"address add fe80::2/64 dev e{i}-peer nodad")
        add_oddities(router)
        self.bird(peer, PEER)
        source = self.frr(router, setting + STATICS + DYNAMIC, "bgpd", "ospfd")
        self.wait_for_routes(router, f"nexthop via {unnumbered_gateway} dev e1", "10.21.0.0/24",
                             "nexthop via fe80::2 dev e1", "10.10.0.0/24", "10.3.0.0/24")
        router.ip("route add 10.31.0.0/24 via 192.0.2.9\nroute add throw 10.32.0.0/24")
        time.sleep(1)

        report = self.assert_causes([], source)
        self.assertEqual((report["unsettled"], report["notes"]), (0, []))
        self.assertEqual([comparison["name"] for comparison in report["comparisons"]],
                         ["main", "main from 2001:db8:aa::/48", "77", "77 tos 0x10", "1000"])
        # It would take an hour if a consistent router had to wait.
        self.assert_consistent(source, "--settle=3600")
        self.assertEqual(len(self.route("10.20.0.1", source)["nexthops"]), 2)

        self.write("kernel", router.capture())
        for form in "", " json":
            self.write("listing", daemon_script("vtysh", router.name, *(
                word for family in ("ip", "ipv6") for word in ("-c", f"show {family} route{form}"))))
            self.assert_consistent("listing", "kernel")
        self.fibcheck("save", source, "-o", "saved")
        self.assert_consistent("saved", f"--kernel={router.name}")

    def test_with_nexthop_objects(self):
        self.check_healthy_router("", "inet6 fe80::2")

    def test_without_nexthop_objects(self):
        self.check_healthy_router("no zebra nexthop kernel enable\n", "169.254.0.1")

    def test_vrfs_that_are_namespaces(self):
        router, red = self.router(), self.router()
        source = self.frr(router, f"""
            ip route 10.1.0.0/24 192.0.2.2
            vrf {red.name}
             ip route 10.2.0.0/24 192.0.2.3
             ip route 10.3.0.0/24 192.0.2.3 table 7
            exit-vrf
            """, zebra_options="--vrfwnetns")
        self.wait_for_routes(red, "10.2.0.0/24", "10.3.0.0/24")
        report = self.assert_causes([], source)
        self.assertLessEqual({"main", red.name, f"{red.name}/7"},
                             {comparison["name"] for comparison in report["comparisons"]})
        red.ip("route replace 10.2.0.0/24 via 192.0.2.9 proto 196 metric 20")
        for narrowing in [], ["--vrf", red.name], ["--netns", red.name]:
            self.assert_causes(["10.2.0.0/24 mismatch"], source, *narrowing)


@needs_daemons
@host_only
class Faults(DaemonCase):
    def start(self, configuration, *routes):
        self.lab = self.router()
        self.source = self.frr(self.lab, configuration)
        self.wait_for_routes(self.lab, *routes)
        self.assert_causes([], self.source)

    def test_the_readmes_example(self):
        script = f"""set -e; "$0" --frr
            zebra=$(cat /run/frr/zebra.pid); kill -STOP $zebra
            printf '{FLAP.format("e1")}\n' | ip -batch -; sleep 1.5; kill -CONT $zebra; sleep 0.5
            ip route; "$0" --frr --settle 0.4 || test $? = 1"""
        result = self.fibcheck(wrapper=[ROOT / "netns-scripts/frr-flap.sh", "sh", "-c", script],
                               env={"FIBCHECK_SANDBOX": ""})
        if "nexthop via 198.51.100.2" in result.stdout:
            self.skipTest(KEPT_UP)
        self.assertRegex(result.stdout, r"\Aconsistent(.|\n)*10.0.0.0/8 +next hops differ \(mismatch\)")

    def test_a_flap_loses_a_route_its_dependant_and_an_ecmp_member(self):
        self.start("""
            ip route 10.1.0.0/24 198.51.100.2
            ip route 10.2.0.0/24 192.0.2.2
            ip route 10.2.0.0/24 198.51.100.2
            ip route 10.3.0.0/24 10.1.0.1
            """, "10.3.0.0/24", "nexthop via 198.51.100.2")
        group = self.route("10.2.0.1", "--netns", self.lab.name)["nhid"]
        flap_unnoticed(self.lab, "e1")
        if any(left in self.lab.capture() for left in ("10.1.0.0/24", "nexthop via 198")):
            self.skipTest(KEPT_UP)
        report = self.assert_causes(["10.1.0.0/24 missing", "10.2.0.0/24 mismatch",
                                     "10.3.0.0/24 missing"], self.source, "-4")
        intended, installed = findings_of(report)[1]["routes"]
        self.assertEqual((hops_of(intended), hops_of(installed)),
                         (["192.0.2.2%e0", "198.51.100.2%e1"], ["192.0.2.2%e0"]))
        self.assertEqual((installed["protocol"], installed["metric"], installed["nhid"]),
                         ("static", 20, group))
        self.assert_note("3 of the 3 prefixes lack a next hop on e1", report)

        # Installing the resolver anew does not bring back the route that hangs on it.
        daemon_script("vtysh", self.lab.name, "-c", "configure",
                      "-c", "ip route 10.1.0.0/24 198.51.100.2 tag 5")
        self.wait_for_routes(self.lab, "10.1.0.0/24")
        time.sleep(0.5)
        self.assert_causes(["10.3.0.0/24 missing"], self.source, "--prefix=10.1.0.0/16,10.3.0.0/16")

    def test_a_group_deleted_by_another_program(self):
        self.start("".join(f"ip route 10.{i}.0.0/24 {gateway}\n" for i in range(1, 4)
                           for gateway in ("192.0.2.2", "198.51.100.2")), "10.3.0.0/24")
        self.wait_until(lambda: self.lab.capture().count("nexthop via") == 6, "ECMP")
        group = self.route("10.1.0.1", "--netns", self.lab.name)["nhid"]
        self.lab.ip(f"nexthop del id {group}")
        report = self.assert_causes([f"10.{i}.0.0/24 missing" for i in range(1, 4)], self.source)
        self.assert_note(f"3 of the 3 prefixes belong to zebra's nexthop group {group}", report)

    @needs("source-specific routes")
    def test_a_route_that_the_kernel_refuses(self):
        self.start("ip route 10.1.0.0/24 192.0.2.2\n", "10.1.0.0/24")
        daemon_script("vtysh", self.lab.name, "-c", "configure",
                      "-c", "ipv6 route 2001:db8:15::/48 from 2001:db8:aa::/48 e1")
        self.wait_until(lambda: "S>r" in daemon_script("vtysh", self.lab.name, "-c", "show ipv6 route")
                        or "2001:db8:15::/48" in self.lab.capture(), "the kernel's answer")
        if "2001:db8:15::/48" in self.lab.capture():
            self.skipTest("this FRR does not ask for what the kernel refuses, as 8.4 does")
        self.assert_causes(["2001:db8:15::/48 failed"], self.source)

    def test_routes_left_behind_by_a_killed_daemon(self):
        self.start("ip route 10.1.0.0/24 192.0.2.2\n", "10.1.0.0/24")
        twin = self.alias_of(self.lab)
        self.frr(twin, "no zebra nexthop kernel enable\nip route 10.2.0.0/24 192.0.2.2\n"
                 "ip route 10.3.0.0/24 192.0.2.2 table 7\n", zebra_options="--graceful_restart 600")
        self.wait_for_routes(self.lab, "10.2.0.0/24", "10.3.0.0/24")
        kill_daemons(twin.name)
        self.assert_causes(["10.2.0.0/24 stale", "10.3.0.0/24 stale"], self.source)
        self.assert_unknown("is the daemon running?", f"--frr={twin.name}")

    def test_a_missing_route_that_a_default_hides(self):
        self.start("ip route 0.0.0.0/0 192.0.2.2\nip route 10.1.0.0/24 192.0.2.2\n",
                   "default", "10.1.0.0/24")
        # zebra would put back a route that is deleted, but hears nothing of this.
        self.lab.ip("nexthop add id 9000 via 192.0.2.2 dev e0\n"
                    "route replace 10.1.0.0/24 nhid 9000 proto 196 metric 20\nnexthop del id 9000")
        report = self.assert_causes(["10.1.0.0/24 missing"], self.source)
        self.assertEqual(findings_of(report)[0]["kind"], "latent")
        self.assert_causes([], self.source, "--no-exact")

    def test_wrong_weights_a_stale_source_and_a_shadow(self):
        self.start("ip route 10.1.0.0/24 192.0.2.2\nip route 10.1.0.0/24 198.51.100.2\n"
                   "ip route 10.2.0.0/24 192.0.2.2\nip route 10.3.0.0/24 192.0.2.2\n",
                   "nexthop via 198.51.100.2", "10.2.0.0/24", "10.3.0.0/24")
        self.assert_causes([], self.source, "--match=+src")
        self.lab.ip("""
            route replace 10.1.0.0/24 proto 196 metric 20 nexthop via 192.0.2.2 weight 2 \
                nexthop via 198.51.100.2
            route replace 10.2.0.0/24 via 192.0.2.2 src 203.0.113.1 proto 196 metric 20
            route add throw 10.3.0.0/24""")
        self.assert_causes(["10.1.0.0/24 mismatch", "10.3.0.0/24 shadowed"], self.source)
        self.assert_causes(["10.1.0.0/24 mismatch", "10.2.0.0/24 mismatch", "10.3.0.0/24 shadowed"],
                           self.source, "--match=+src")

    def test_a_subnet_that_only_zebra_still_has(self):
        self.start("ip route 10.1.0.0/24 192.0.2.2\n", "10.1.0.0/24")
        self.lab.ip("route del 203.0.113.0/24")
        self.assert_causes(["203.0.113.0/24 missing"], self.source)

    def test_no_privilege_is_needed_in_the_daemons_namespace(self):
        self.start("ip route 10.1.0.0/24 192.0.2.2\n", "10.1.0.0/24")
        self.assert_consistent(self.source, program=RELEASE_PROGRAM,
                               wrapper=[*self.lab.enter, *NO_PRIVILEGE])

    def test_a_daemon_that_hangs(self):
        self.start("ip route 10.1.0.0/24 192.0.2.2\n", "10.1.0.0/24")
        os.kill(processes_of(self.lab.name)["zebra"], signal.SIGSTOP)
        self.assert_unknown("timed out after 0.3 s", self.source, "--timeout=0.3")


@needs_daemons
@needs("VRFs")
@needs("MPLS")
class VrfsAndLabels(DaemonCase):
    def test_vrfs_leaks_and_labels(self):
        router = self.router()
        router.add_vrf("red", 10)
        router.add_vrf("blue", 1020)
        router.set(mpls__platform_labels=1000)
        router.ip("route add unreachable default metric 4278198272 vrf red")
        source = self.frr(router, """
            ip route 10.1.0.0/24 192.0.2.2 label 100/200
            ip route 10.2.0.0/24 192.0.2.2 label 3
            ip route 10.3.0.0/24 10.1.0.1 label 300
            vrf red
             ip route 10.1.0.0/24 192.0.2.3
             ip route 10.4.0.0/24 192.0.2.2 blue0 nexthop-vrf blue
             ip route 10.4.0.0/24 198.51.100.2 blue1 nexthop-vrf blue
             ip route 10.5.0.0/24 blue nexthop-vrf blue
             ipv6 route 2001:db8::/32 fd00::2
            exit-vrf
            vrf blue
             ip route 10.1.0.0/24 192.0.2.4
            exit-vrf
            vrf absent
             ip route 10.1.0.0/24 192.0.2.4
            exit-vrf
            """)
        self.wait_for_routes(router, "mpls 100/200/300", "nexthop via 198.51.100.2 dev blue1",
                             "10.5.0.0/24", "via 192.0.2.4", "2001:db8::/32")
        report = self.assert_causes([], source)
        self.assertEqual([comparison["name"] for comparison in report["comparisons"]],
                         ["main", "red", "blue"])
        self.write("listing", daemon_script("vtysh", router.name, "-c", "show ip route vrf all json",
                                            "-c", "show ipv6 route vrf all json"))
        self.assert_consistent("listing", f"--kernel={router.name}")

        router.ip("route replace 10.1.0.0/24 encap mpls 100/201 via 192.0.2.2 dev e0 "
                  "proto 196 metric 20")
        flap_unnoticed(router, "blue1")
        report = self.report(source, "-4", "--settle=0.4")
        self.assertEqual(causes_of(report), ["10.1.0.0/24 mismatch", "10.4.0.0/24 mismatch"])
        self.assert_causes(["10.4.0.0/24 mismatch"], source, "-4", f"--vrf=red@{router.name}")

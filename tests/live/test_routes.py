"""Every property of a route that decides forwarding, as real kernels report it."""

import platform
import re
import sys
import time
import unittest

from support.case import findings_of, hops_of
from support.lab import LiveCase, needs

HOPS = """
    nexthop add id 1 via 192.0.2.2 dev e0
    nexthop add id 2 via 198.51.100.2 dev e1
    nexthop add id 3 via fd00:0::2 dev e0
    nexthop add id 4 via fd00:1::2 dev e1
"""

# Debian's iproute2 cannot set a weight above 256.
ADD_WIDE_GROUP = """
import socket, struct, sys
members = b"".join(struct.pack("=IBBH", member, (weight - 1) & 255, (weight - 1) >> 8, 0)
                   for member, weight in enumerate(map(int, sys.argv[1:]), 1))
body = bytes(8) + struct.pack("=HHI", 8, 1, 10) + struct.pack("=HH", 4 + len(members), 2) + members
link = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE)
link.send(struct.pack("=IHHII", 16 + len(body), 104, 0x405, 1, 0) + body)
sys.exit(-struct.unpack_from("=i", link.recv(4096), 16)[0])
"""
KERNEL_VERSION = tuple(map(int, re.findall(r"\d+", platform.release())[:2]))


class Routes(LiveCase):
    def hops(self, router, address, *options):
        return hops_of(self.route(address, "--netns", router.name, *options))

    def test_ecmp_and_weights(self):
        routes = """
            route add 10.1.0.0/16 nexthop via 192.0.2.2 weight {} nexthop via 198.51.100.2 weight {}
            route add 2001:db8::/32 nexthop via fd00::2 weight {} nexthop via fd00:1::2 weight {}"""
        first = self.router(routes.format(1, 3, 256, 128))
        self.assertEqual(self.hops(first, "10.1.0.1"), ["192.0.2.2%e0", "198.51.100.2%e1*3"])
        self.assert_pair([], first, self.router(routes.format(2, 6, 2, 1)))
        self.assert_pair(["10.1.0.0/16 next-hop", "2001:db8::/32 next-hop"], first,
                         self.router(routes.format(3, 1, 255, 128)))
        self.assert_round_trips(first)

    def test_nexthop_objects_in_both_modes(self):
        inline = self.router("""
            route add 10.1.0.0/16 via 192.0.2.2
            route add 10.2.0.0/16 nexthop via 192.0.2.2 weight 2 nexthop via 198.51.100.2
            route add 10.3.0.0/16 via 198.51.100.2
            route add 10.4.0.0/16 via inet6 fd00::2 dev e0
            route add blackhole 10.5.0.0/16
            route add blackhole 10.6.0.0/16
            route add 10.7.0.0/16 nexthop via 192.0.2.2 weight 5 nexthop via 198.51.100.2
            route add 2001:db8::/32 nexthop via fd00::2 nexthop via fd00:1::2""")
        objects = self.router(HOPS + """
            nexthop add id 5 blackhole
            nexthop add id 10 group 1,2/2
            nexthop add id 11 group 2
            nexthop add id 12 group 5
            nexthop add id 13 group 1,5/2 type resilient buckets 8
            nexthop add id 14 group 3/4
            nexthop add id 15 via 192.0.2.99 fdb
            route add 10.1.0.0/16 nhid 1
            route add 10.2.0.0/16 nhid 10
            route add 10.3.0.0/16 nhid 11
            route add 10.4.0.0/16 nhid 3
            route add 10.5.0.0/16 nhid 5
            route add 10.6.0.0/16 nhid 12
            route add 10.7.0.0/16 nhid 13
            route add 2001:db8::/32 nhid 14""")
        for mode in 1, 0:
            objects.set(ipv4__nexthop_compat_mode=mode)
            self.assertEqual("via" in objects.capture(), mode == 1)
            self.assert_pair([], inline, objects, "--exact", "--match", "+device")
            self.assert_round_trips(objects, as_text=mode == 1)
        objects.ip("nexthop del id 4\nnexthop replace id 13 group 1/2 type resilient buckets 8")
        report = self.assert_pair(["10.7.0.0/16 next-hop", "2001:db8::/32 next-hop"],
                                  inline, objects)
        self.assertEqual(findings_of(report)[1]["routes"][1]["nhid"], 14)

    @unittest.skipIf(KERNEL_VERSION < (6, 12), "16-bit weights came with Linux 6.12")
    def test_16_bit_weights(self):
        routers = [self.router(HOPS) for _ in range(3)]
        for router, weights in zip(routers, [("1000", "1"), ("2000", "2"), ("232", "1")]):
            router.run(sys.executable, "-c", ADD_WIDE_GROUP, *weights)
            router.ip("route add 10.0.0.0/8 nhid 10")
        self.assertEqual(self.hops(routers[0], "10.0.0.1"), ["192.0.2.2%e0*1000", "198.51.100.2%e1"])
        self.assert_pair([], routers[0], routers[1])
        # 1000 and 232 have the same low byte, which is all that a route dump shows.
        self.assert_pair(["10.0.0.0/8 next-hop"], routers[0], routers[2])
        self.assert_round_trips(routers[0], as_text=False)

    def test_ipv4_via_ipv6(self):
        routes = """route add 10.1.0.0/16 via inet6 fe80::{0} dev e0
            route add 0.0.0.0/0 nexthop via inet6 fe80::{0} dev e0 nexthop via 198.51.100.2"""
        first = self.router(routes.format(1))
        self.assertEqual(self.hops(first, "8.8.8.8"), ["198.51.100.2%e1", "fe80::1%e0"])
        self.assert_pair(["0.0.0.0/0 next-hop", "10.1.0.0/16 next-hop"], first,
                         self.router(routes.format(2)))
        self.assert_round_trips(first)

    def test_drop_types_throw_and_local(self):
        kinds = ["blackhole", "unreachable", "prohibit", "throw"]
        router = self.router("route add default via 192.0.2.2\nroute add default via fd00::2\n"
                             "route add local 10.9.0.0/16 dev lo table main\n" + "".join(
                                 f"route add {kind} 10.{i}.0.0/16\nroute add {kind} 2001:{i}::/32\n"
                                 for i, kind in enumerate(kinds)))
        for i, kind in enumerate(kinds):
            for address in f"10.{i}.0.1", f"2001:{i}::1":
                route = self.route(address, "--netns", router.name)
                self.assertEqual((route["type"], route["nexthops"]), (kind, []))
        self.assertEqual(self.route("10.9.0.1", "--netns", router.name)["type"], "local")
        self.assert_round_trips(router)

    def test_metrics_preference_and_order(self):
        router = self.router("""
            route add 10.1.0.0/16 via 192.0.2.9 metric 4278198272
            route add 10.1.0.0/16 via 192.0.2.2 metric 5
            route append 10.1.0.0/16 via 192.0.2.3 metric 5
            route prepend 10.1.0.0/16 via 192.0.2.4 metric 5
            route add 2001:1::/32 dev e0 pref low
            route append 2001:1::/32 dev e1 pref high
            route append 2001:1::/32 dev e2 pref medium
            route add 2001:2::/32 dev e0 pref low metric 1
            route add 2001:2::/32 dev e1 pref high metric 2
            route add 2001:3::/32 dev e2 pref low
            route append 2001:3::/32 dev e1 pref medium""")
        for address, hop in [("10.1.0.1", "192.0.2.4%e0"), ("2001:1::1", "%e1"),
                             ("2001:2::1", "%e0"), ("2001:3::1", "%e1")]:
            self.assertEqual(self.hops(router, address), [hop])
            gateway, device = hop.split("%")
            self.assertIn(f"{gateway} dev {device}", router.ip(f"route get fibmatch {address}"))
        self.assert_round_trips(router)

    def test_an_expired_route_does_not_count(self):
        router = self.router()
        router.set(ipv6__route__gc_interval=3600)
        router.ip("""
            route add 2001::/16 via fd00::2
            route add 2001:1::/32 via fd00::3 expires 1
            route add 2001:2::/32 via fd00::4 expires 3600""")
        time.sleep(1.2)
        self.assertIn("2001:1::/32", router.capture())
        self.assertIn("via fd00::2", router.ip("route get fibmatch 2001:1::1"))
        self.assertEqual(self.hops(router, "2001:1::1"), ["fd00::2%e0"])
        self.assertEqual(self.hops(router, "2001:2::1"), ["fd00::4%e0"])
        self.assert_round_trips(router)

    def test_dead_and_linkdown_hops(self):
        router = self.router("""
            route add 10.0.0.0/8 via 192.0.2.9
            route add 10.1.0.0/16 nexthop via 192.0.2.2 nexthop via 198.51.100.2 nexthop via 203.0.113.2
            route add 10.2.0.0/16 via 198.51.100.2
            route add 10.2.0.0/16 via 192.0.2.3 metric 9
            route add 10.3.0.0/16 via 198.51.100.2
            route add 2001:1::/32 nexthop via fd00::2 nexthop via fd00:1::2 nexthop via fd00:2::2
            route add 2001:2::/32 via fd00:1::2 metric 1
            route add 2001:2::/32 via fd00::2 metric 2
            route add 2001:2::/32 via fd00::3 metric 3 pref high
            link set e2 down
            link set e1-peer down""")
        router.wait_for("linkdown", "route show 10.3.0.0/16")
        router.wait_for("linkdown", "route show 2001:2::/32 table all")
        addresses = ["10.1.0.1", "10.2.0.1", "10.3.0.1", "2001:1::1", "2001:2::1"]
        self.assertEqual([self.hops(router, address) for address in addresses], [
            ["192.0.2.2%e0", "198.51.100.2%e1"], ["198.51.100.2%e1"], ["198.51.100.2%e1"],
            ["fd00:1::2%e1", "fd00::2%e0"], ["fd00:1::2%e1"]])
        self.assert_round_trips(router)

        router.set(ipv4__conf__e1__ignore_routes_with_linkdown=1,
                   ipv6__conf__e1__ignore_routes_with_linkdown=1)
        # Once the lowest metric is out, IPv6 preference beats the other metrics.
        self.assertIn("via fd00::3", router.ip("route get fibmatch 2001:2::1"))
        self.assertEqual([self.hops(router, address) for address in addresses], [
            ["192.0.2.2%e0"], ["192.0.2.3%e0"], ["192.0.2.9%e0"], ["fd00::2%e0"], ["fd00::3%e0"]])
        self.assert_round_trips(router)

    def test_tos(self):
        plain = "route add 10.0.0.0/8 via 192.0.2.2\nroute add 10.1.0.0/16 via 192.0.2.4\n"
        router = self.router(plain + "route add 10.0.0.0/8 tos 0x10 via 192.0.2.3 metric 99")
        for address in "10.0.0.1", "10.1.0.1":
            for tos in "0x00", "0x08", "0x10", "0x30":
                gateway = self.hops(router, address, "--tos", tos)[0].split("%")[0]
                self.assertIn(f"via {gateway} ", router.ip(f"route get fibmatch {address} tos {tos}"))
        report = self.assert_pair(["10.0.0.0/8 next-hop"], router, self.router(plain))
        self.assertEqual([(comparison.get("tos"), len(comparison["findings"]))
                          for comparison in report["comparisons"]], [(None, 0), (16, 1)])
        self.assert_round_trips(router)

    @needs("source-specific routes")
    def test_source_specific_routes(self):
        routes = """
            route add ::/0 via fd00::2
            route add ::/0 from fd09::/16 via fd00::3
            route add 2001:1::/32 via fd00::4
            route add 2001:1::/32 from fd09::/16 via fd00::5
            route add 2001:1::/32 from fd09:1::/32 via fd00::{}
            route add 2001:1:1::/48 via fd00::8"""
        router = self.router(routes.format(6))
        for address in "3000::1", "2001:1::1", "2001:1:1::1":
            for source in "fd08::1", "fd09::1", "fd09:1::1":
                gateway = self.hops(router, address, "--from", source)[0].split("%")[0]
                self.assertIn(f"via {gateway} ",
                              router.ip(f"route get fibmatch {address} from {source}"))
        report = self.assert_pair(["2001:1::/32 next-hop"], router, self.router(routes.format(7)))
        self.assertEqual([comparison["from"] for comparison in report["comparisons"]
                          if comparison["findings"]], ["fd09:1::/32"])
        self.assert_round_trips(router)

    def test_source_and_mtu(self):
        first = self.router("route add 10.1.0.0/16 via 192.0.2.2 src 192.0.2.1\n"
                            "route add 10.2.0.0/16 via 192.0.2.2 mtu lock 1400 initcwnd 20 realm 3\n"
                            "route add 2001:1::/32 via fd00::2 mtu 1400")
        second = self.router("route add 10.1.0.0/16 via 192.0.2.2 src 198.51.100.1\n"
                             "route add 10.2.0.0/16 via 192.0.2.2 mtu lock 1400\n"
                             "route add 2001:1::/32 via fd00::2")
        self.assert_pair([], first, second)
        self.assert_pair(["10.1.0.0/16 next-hop", "2001:1::/32 next-hop"], first, second,
                         "--match", "+src,+mtu")
        self.assert_round_trips(first)


class Encapsulations(LiveCase):
    def check(self, variants, as_text=True):
        """Each variant must equal itself in another namespace, and differ from the next one."""
        def routes(listed):
            return "\n".join(f"route add 2001:{i}::/64 {route}" for i, route in enumerate(listed, 1))
        first = self.router(routes(variants))
        self.assert_pair([], first, self.router(routes(variants)), "--exact")
        shifted = self.router(routes(variants[1:] + variants[:1]))
        self.assert_pair([f"2001:{i + 1}::/64 next-hop" for i in range(len(variants))],
                         first, shifted)
        self.assert_round_trips(first, as_text)
        return first, shifted

    def encap(self, router, address):
        return self.route(address, "--netns", router.name)["nexthops"][0]["encap"]

    @needs("MPLS")
    def test_mpls(self):
        first, shifted = self.check([f"encap mpls {labels} via fd00::2" for labels in
                                     ["100/200", "200/100", "100", "100 ttl 5", "1048575"]])
        self.assertEqual(self.encap(first, "2001:1::1"), "mpls 100/200")
        self.assert_pair([], first, shifted, "--match=-encap")

    @needs("MPLS")
    def test_mpls_on_ecmp_members_and_objects(self):
        inline = self.router("route add 10.0.0.0/8 nexthop encap mpls 16 via 192.0.2.2 "
                             "nexthop encap mpls 17 via 192.0.2.2")
        objects = self.router("""
            nexthop add id 1 encap mpls 16 via 192.0.2.2 dev e0
            nexthop add id 2 encap mpls 17 via 192.0.2.2 dev e0
            nexthop add id 3 group 1/2
            route add 10.0.0.0/8 nhid 3""")
        self.assert_pair([], inline, objects)
        self.assert_round_trips(inline)
        objects.ip("nexthop replace id 2 encap mpls 18 via 192.0.2.2 dev e0")
        self.assert_pair(["10.0.0.0/8 next-hop"], inline, objects)

    @needs("SRv6")
    def test_srv6(self):
        first, _ = self.check([f"encap {encap} dev e0" for encap in [
            "seg6 mode encap segs fc00::1,fc00::2", "seg6 mode encap segs fc00::2,fc00::1",
            "seg6 mode inline segs fc00::2,fc00::1", "seg6 mode encap.red segs fc00::2,fc00::1",
            "seg6 mode encap.red segs fc00::2,fc00::1 hmac 26", "seg6local action End count",
            "seg6local action End flavors next-csid lblen 32 nflen 16",
            "seg6local action End.X nh6 fd00::2", "seg6local action End.X nh6 fd00::3",
            "seg6local action End.DT6 table main", "seg6local action End.DT6 table 1000",
            "seg6local action End.DX4 nh4 192.0.2.2", "seg6local action End.DX2 oif e1",
            "seg6local action End.DX2 oif e2", "seg6local action End.B6.Encaps srh segs fc00::1"]])
        self.assertEqual(self.encap(first, "2001:1::1"), "seg6 mode encap segs 2 [ fc00::1 fc00::2 ]")
        self.assertEqual(self.encap(first, "2001:6::1"), "seg6local action End")

    @needs("tunnel encapsulation")
    def test_tunnels(self):
        first, _ = self.check([f"encap {encap} dev e0" for encap in [
            "ip id 5 dst 192.0.2.9", "ip id 4294967301 dst 192.0.2.9", "ip id 5 dst 192.0.2.8",
            "ip id 5 dst 192.0.2.8 ttl 3 tos 0x10", "ip id 5 dst 192.0.2.8 ttl 3 tos 0x10 key csum",
            "ip6 id 5 dst fd00::9", "ip6 id 5 dst fd00::9 src fd00::1 hoplimit 3 tc 4"]])
        self.assertEqual(self.encap(first, "2001:1::1"), "ip id 5 dst 192.0.2.9")

    @needs("tunnel encapsulation")
    def test_unknown_attributes_are_compared_as_bytes(self):
        self.check([f"encap ip id 5 dst 192.0.2.9 {options} dev e0" for options in
                    ["vxlan_opts 1", "vxlan_opts 2", ""]], as_text=False)

    @needs("ILA")
    def test_an_unknown_encapsulation_is_compared_as_bytes(self):
        first, _ = self.check([f"encap ila 1:2:3:{i} csum-mode no-action ident-type luid via fd00::2"
                               for i in (4, 5)], as_text=False)
        self.assertRegex(self.encap(first, "2001:1::1"), r"\Atype-3 bytes [0-9a-f]+\Z")

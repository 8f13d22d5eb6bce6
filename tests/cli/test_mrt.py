"""MRT dumps, also against bgpdump."""

import ipaddress
import re
import struct
import subprocess
from collections import defaultdict

from support import mrt
from support.case import DATA, RELEASE_PROGRAM, Case, hops_of, needs_data

ONE_ROUTE = mrt.peer_index() + mrt.rib("10.0.0.0/8", (0, mrt.path("192.0.2.2", 64501)))


def bgpdump_views(path):
    """For each peer and each kind of next hop, the lines of a plain table."""
    views = defaultdict(lambda: defaultdict(list))
    for line in subprocess.run(["bgpdump", "-v", "-m", path], check=True, text=True,
                               stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).stdout.splitlines():
        fields = line.split("|")
        if fields[0].endswith("_AP"):
            del fields[6]
        address, number, prefix, as_path, _, gateway = fields[3:9]
        steps = [step.strip("{}") for step in as_path.split()]
        view = views[f"{ipaddress.ip_address(address)},AS{number}"]
        view["ip"].append(f"{prefix} {'' if gateway == '255.255.255.255' else gateway}\n")
        view["origin-as"].append(f"{prefix} {[number, *steps][-1]}\n")
        view["neighbor-as"].append(
            f"{prefix} {next((step for step in steps if step != number), number)}\n")
    return views


class Mrt(Case):
    def hops(self, address, source, kind="ip"):
        return hops_of(self.route(address, source, "--mrt-nexthop", kind))

    def assert_agrees_with_bgpdump(self, path, **options):
        views = bgpdump_views(path)
        self.assertTrue(views)
        for peer, view in views.items():
            for kind, lines in view.items():
                self.assert_consistent(f"{path}#{peer}", self.write("view", "".join(lines)),
                                       "--exact", "--mrt-nexthop", kind, **options)
        return views

    def test_what_counts_as_the_next_hop(self):
        self.write("a", mrt.samples()[0])
        self.assertEqual([self.hops("10.0.0.1", "a#192.0.2.2", kind)
                          for kind in ("ip", "neighbor-as", "origin-as")],
                         [["192.0.2.2"], ["7"], ["8", "9"]])
        self.assertEqual(self.hops("2001:db8::1", "a#AS64501"), ["fd00::2"])
        self.assertEqual(self.hops("2001:db8::1", "a#64501", "neighbor-as"), ["64501"])
        self.assertEqual(self.hops("10.0.0.1", "a#2001:DB8:0::2"), ["192.0.2.3"])

    def test_several_paths_and_other_families(self):
        self.write("a", mrt.samples()[1])
        self.assertEqual(self.hops("1.1.1.1", "a"), ["192.0.2.2", "192.0.2.3"])
        self.assert_note("VPN, multicast or other routes", self.assert_consistent("a", "a"))

    def test_four_byte_numbers_in_an_old_dump(self):
        self.write("a", mrt.samples()[2])
        for kind in "origin-as", "neighbor-as":
            self.assertEqual(self.hops("10.0.0.1", "a#192.0.2.2", kind), ["4200000009"])

    def test_our_samples_agree_with_bgpdump(self):
        for sample in mrt.samples():
            self.assert_agrees_with_bgpdump(self.scratch / self.write("sample", sample))

    def test_peers_are_listed(self):
        self.write("a", mrt.samples()[0])
        for source, message in [("a", "a: it has the routes of 2 peers; pick one"),
                                ("a#AS7", "it has no routes from a peer 'AS7'")]:
            lines = self.fibcheck("save", source, status=2).stderr.splitlines()
            self.assertIn(message, lines[0])
            self.assertEqual([line.split()[1:4] for line in lines[1:]],
                             [["192.0.2.2", "AS64501", "2"], ["2001:db8::2", "AS4200000002", "1"]])
        self.write("a", mrt.samples()[2])
        self.assertIn("'AS64501' fits 2 peers", self.fibcheck("save", "a#AS64501", status=2).stderr)

    def test_a_later_dump_replaces_an_earlier_one(self):
        later = mrt.rib("11.0.0.0/8", (0, mrt.path("192.0.2.9", 64501)))
        self.assert_note("the last was read", self.assert_consistent(
            self.write("a", ONE_ROUTE + mrt.peer_index() + later),
            self.write("b", "11.0.0.0/8 192.0.2.9\n")))
        self.assert_unknown("two views", "save",
                            self.write("a", ONE_ROUTE + mrt.peer_index(view=b"red") + later))

    def test_what_cannot_be_read(self):
        def with_attributes(attributes):
            return mrt.peer_index() + mrt.rib("10.0.0.0/8", (0, attributes))
        for data, message in [
                (mrt.record(16, 4, bytes(40)), "it holds BGP updates, not a table dump"),
                (ONE_ROUTE + mrt.record(17, 4, bytes(40)), "it holds BGP updates"),
                (ONE_ROUTE[:-1], "a: MRT record 2: it is cut short"),
                (ONE_ROUTE + bytes(5), "MRT record 3: it is cut short"),
                (ONE_ROUTE + mrt.record(13, 99, b""), "its subtype 99 is unknown"),
                (ONE_ROUTE + mrt.record(13, 2, struct.pack("!IBH", 0, 0, 1)), "longer than it says"),
                (ONE_ROUTE + mrt.record(13, 2, bytes(9)), "shorter than it says"),
                (ONE_ROUTE + mrt.record(13, 2, struct.pack("!IB", 0, 33)), "has the length 33"),
                (mrt.rib("10.0.0.0/8", (0, b"")), "peer 0 is in no table of peers"),
                (with_attributes(b"\x40\x03\x09"), "attributes are malformed"),
                (with_attributes(mrt.attribute(3, b"abc")), "a next hop is 3 bytes long"),
                (mrt.peer_index(), "no routes in it")]:
            self.assert_unknown(message, "save", self.write("a", data))

    @needs_data
    def test_real_dumps_agree_with_bgpdump_peer_by_peer(self):
        dumps = [path for path in (DATA / "mrt").iterdir()
                 if not re.search("truncated|not-a-table", path.name)]
        self.assertEqual(len(dumps), 8)
        for path in dumps:
            with self.subTest(path.name):
                views = self.assert_agrees_with_bgpdump(path, program=RELEASE_PROGRAM)
                listed = self.fibcheck("save", path, status=2, program=RELEASE_PROGRAM).stderr
                self.assertEqual({",".join(line.split()[1:3]) for line in listed.splitlines()[1:]},
                                 set(views))

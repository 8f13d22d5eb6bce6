"""Saved listings of FRR and BIRD, which count as those daemons."""

import json

from support.case import DATA, FIXTURES, Case, causes_of, hops_of, needs_data

PAIRS = FIXTURES / "pairs"
FLAP_8 = [f"10.{subnet}.0/24 mismatch" for subnet in ("2.0", "5.1", "5.2")]
FAULTS = {
    "faulty/frr-8.4.4-flap": FLAP_8,
    "faulty/frr-10.7.0-flap": ["2001:db8:2::/48 mismatch", "2001:db8:11::/48 missing"],
    "faulty/frr-8.4.4-srcdst-rejected": ["2001:db8:15::/48 failed"],
    # It lists weights of 3 and 1, and installs equal ones.
    "bird-1.6.8": ["2001:db8:3::/48 mismatch"],
}
# FRR 8.4.4 keeps only one route for each source prefix in its JSON.
FAULTS_IN_JSON = {**FAULTS, "frr-8.4.4-nonhid": ["2001:db8:15::/48 stale"],
                  "faulty/frr-8.4.4-srcdst-rejected": []}
LISTINGS = ["show_ip{}_route.txt", "show_ip{}_route.json", "show_ip{}_route_vrf_all.txt",
            "show_ip{}_route_vrf_all.json", "show_route_export_kernel{}.txt",
            "show_route_export_kernel{}.raw", "show_route_export_kernel{}_all.txt",
            "show_route_export_kernel{}_all.raw"]


class Pairs(Case):
    def check_pairs(self, root):
        count = 0
        for kernel in sorted(root.glob("**/ip_route_table_all.txt")):
            router = str(kernel.parent.relative_to(root))
            for pattern in LISTINGS:
                parts = [kernel.with_name(pattern.format(family)) for family in
                         (("", "v6") if pattern.startswith("show_ip") else (4, 6))]
                if not parts[0].exists():
                    continue
                count += 1
                with self.subTest(router=router, listing=pattern):
                    self.write("daemon", b"".join(part.read_bytes() for part in parts))
                    expected = (FAULTS_IN_JSON if "json" in pattern else FAULTS).get(router, [])
                    self.assertEqual(causes_of(self.report("daemon", kernel)), expected)
                    self.fibcheck("save", "daemon", "-o", "saved")
                    self.assertEqual(causes_of(self.report(kernel, "saved")), expected)
        return count

    def test_our_copies(self):
        self.assertEqual(self.check_pairs(PAIRS), 20)

    @needs_data
    def test_every_form_of_them(self):
        self.assertEqual(self.check_pairs(DATA / "pairs"), 40)

    @needs_data
    def test_listings_from_elsewhere_are_read(self):
        captures = [*DATA.glob("captures/frr/*"), *DATA.glob("captures/bird/*"),
                    *DATA.glob("pairs/bird*/show_route.txt"), *DATA.glob("pairs/*/show_route_all.txt")]
        self.assertEqual(len(captures), 14)
        for capture in captures:
            self.fibcheck("save", capture, "-o", "saved")
            self.assert_consistent(capture, "saved")

    def test_a_shared_cause_is_said_once(self):
        router = PAIRS / "faulty/frr-8.4.4-flap"
        self.assert_note("3 of the 3 prefixes lack a next hop on e1", self.report(
            router / "show_ip_route_vrf_all.json", router / "ip_route_table_all.txt", "-4"))

    def test_json_that_may_have_lost_routes_says_so(self):
        listing = PAIRS / "frr-8.4.4/show_ipv6_route_vrf_all.json"
        self.assert_note("FRR before 10.1 leaves some out", self.report(listing, listing))


class ListingCase(Case):
    def causes(self, listing, kernel, *options):
        return causes_of(self.report(self.write("daemon", listing), self.write("kernel", kernel),
                                     *options))


def frr(*lines):
    return "".join(f"{line}, 00:00:17\n" for line in lines)


class Frr(ListingCase):
    ROUTE = frr("S>* 10.0.0.0/8 [1/0] via 192.0.2.2, e0, weight 1")
    INSTALLED = "10.0.0.0/8 via 192.0.2.2 dev e0 proto 196 metric 20\n"
    OTHER = "11.0.0.0/8 via 192.0.2.2 dev e0 proto bgp metric 20\n"

    def test_each_cause(self):
        wrong = self.INSTALLED.replace(".2.2", ".2.3")
        foreign = "10.0.0.0/8 via 192.0.2.9 dev e0 metric {}\n"
        for listing, kernel, causes in [
                (self.ROUTE, self.INSTALLED, []),
                (self.ROUTE, self.OTHER, ["10.0.0.0/8 missing", "11.0.0.0/8 stale"]),
                (self.ROUTE, wrong, ["10.0.0.0/8 mismatch"]),
                (self.ROUTE.replace("*", "r"), wrong, ["10.0.0.0/8 failed"]),
                (self.ROUTE, foreign.format(5) + self.INSTALLED, ["10.0.0.0/8 shadowed"]),
                (self.ROUTE, self.INSTALLED + foreign.format(50), []),
                (self.ROUTE, foreign.format(50), ["10.0.0.0/8 missing"]),
                (self.ROUTE, self.INSTALLED + "throw 10.1.0.0/16\n10.2.0.0/16 dev e1\n", []),
                (self.ROUTE + frr("K>* 12.0.0.0/8 [0/0] via 192.0.2.9, e0"), self.INSTALLED,
                 ["12.0.0.0/8 missing"])]:
            with self.subTest(listing=listing, kernel=kernel):
                self.assertEqual(self.causes(listing, kernel), causes)

    def test_a_backup_does_not_stand_in_for_the_kernel_route_that_zebra_uses(self):
        listing = frr("K>* 0.0.0.0/0 [0/1] via 192.0.2.9, e0")
        backup = "default via 198.51.100.9 dev e1 metric 2\n"
        self.assertEqual(self.causes(listing, "default via 192.0.2.9 dev e0 metric 1\n" + backup), [])
        self.assertEqual(self.causes(listing, backup), ["0.0.0.0/0 missing"])

    def test_tables_that_cannot_be_paired_or_are_not_listed(self):
        self.write("kernel", self.INSTALLED + self.INSTALLED.replace("proto", "table 10 proto"))
        self.write("daemon", f"VRF default:\n{self.ROUTE}VRF red:\n{self.ROUTE}")
        self.assert_unknown("cannot tell which table of kernel is red in daemon", "daemon", "kernel")
        self.assert_consistent("daemon#red", "kernel#10")
        self.write("daemon", self.ROUTE)
        self.assert_note("daemon does not list table 10", self.assert_consistent("daemon", "kernel"))

    def test_exact_is_the_default(self):
        listing = frr("S>* 0.0.0.0/0 [1/0] via 192.0.2.2, e0") + self.ROUTE
        kernel = self.INSTALLED.replace("10.0.0.0/8", "default")
        self.assertEqual(self.causes(listing, kernel), ["10.0.0.0/8 missing"])
        self.assertEqual(self.causes(listing, kernel, "--no-exact"), [])

    def test_an_ignored_protocol_is_no_fault_on_either_side(self):
        self.assertEqual(self.causes(self.ROUTE, self.OTHER, "--ignore-proto", "static,bgp"), [])

    def test_hops_that_are_not_installed(self):
        listing = frr("O[2]>* 10.0.0.0/8 [110/20] via 192.0.2.2, e0, weight 1, backup 0,1",
                      "  *   via 192.0.2.3, e0 inactive, weight 1",
                      "      via 192.0.2.2, e0, weight 7") + "  b   via 192.0.2.4, e0, weight 1\n"
        self.assertEqual(self.causes(listing, self.INSTALLED), [])

    def test_nhrp_overrides_the_best_route(self):
        listing = frr("N * 10.0.0.0/8 [200/0] via 192.0.2.2, e0",
                      "B>  10.0.0.0/8 [20/0] via 9.9.9.9, e1")
        self.assertEqual(self.causes(listing, self.INSTALLED), [])

    def test_encapsulations(self):
        for listed, installed, other in [
                ("label 16/implicit-null/IPv4 Explicit Null", "mpls 16/0", "mpls 16/3/0"),
                ("label implicit-null", "", "mpls 3"),
                ("label 5000000", "ip id 5000000 dst 192.0.2.2", "ip id 5000001 dst 192.0.2.2"),
                ("label 16, seg6local unspec unknown(seg6local_context2str), seg6 fc00::1",
                 "seg6 mode encap segs 1 [ fc00::1 ]", "seg6 mode encap segs 1 [ fc00::2 ]"),
                ("seg6 fc00::1,fc00::2, encap behavior H.Encaps.Red",
                 "seg6 mode encap.red segs 2 [ fc00::1 fc00::2 ]",
                 "seg6 mode encap.red segs 2 [ fc00::2 fc00::1 ]"),
                ("seg6local End.DT4 table 10, seg6 ::", "seg6local action End.DT4 vrftable 10",
                 "seg6local action End.DT4 vrftable 100"),
                ("seg6local uN", "seg6local action End flavors next-csid lblen 32 nflen 16",
                 "seg6local action End.X nh6 fc00::1")]:
            with self.subTest(listed):
                listing = self.ROUTE.replace("e0,", f"e0, {listed},")
                for encap, causes in (installed, []), (other, ["10.0.0.0/8 mismatch"]):
                    kernel = self.INSTALLED.replace("via", f"encap {encap} via" if encap else "via")
                    self.assertEqual(self.causes(listing, kernel), causes)

    def test_json_details(self):
        def entry(prefix, hop, **keys):
            return {"prefix": prefix, "protocol": "bgp", "selected": True, "destSelected": True,
                    "nexthops": [{"active": True, "interfaceName": "e0", **hop}], **keys}
        self.write("daemon", json.dumps({"red": {
            "a": [entry("10.1.0.0/16", {"labels": [16, 3, 17]}, backupNexthops=[{"ip": "1.1.1.1"}])],
            "b": [entry("10.2.0.0/16", {"seg6": ["fc00::1", "fc00::2"]})],
            "c": [entry("10.3.0.0/16", {}, internalStatus=17)],
            "d": [entry("10.4.0.0/16", {"ip": "192.0.2.2"}, destSelected=False),
                  entry("10.4.0.0/16", {"ip": "192.0.2.3"}, selected=False)],
            "e": [entry("10.5.0.0/16", {"unreachable": True, "adminProhibited": True})],
            "f": [entry("10.6.0.0/16", {"seg6local": {"action": "End.DT6"},
                                        "seg6localContext": {"table": 7}})]}}))
        routes = [self.route(f"10.{i}.0.1", "daemon#red") for i in range(1, 7)]
        self.assertEqual([routes[i]["nexthops"][0]["encap"] for i in (0, 1, 5)], [
            "mpls 16/17", "seg6 mode encap segs 2 [ fc00::1 fc00::2 ]",
            "seg6local action End.DT6 table 7"])
        self.assertIsNone(routes[2])
        self.assertEqual(hops_of(routes[3]), ["192.0.2.3%e0"])
        self.assertEqual(routes[4]["type"], "prohibit")

    def test_headings_name_the_tables(self):
        listing = (f"VRF default:\n{self.ROUTE}\nIPv4 unicast VRF red:\n{self.ROUTE}"
                   f"IPv4 unicast table 7:\n{self.ROUTE}")
        kernel = self.INSTALLED + "".join(self.INSTALLED.replace("proto", f"table {table} proto")
                                          for table in ("red", 7, 8)) + "10.0.0.0/8 dev a table 9\n"
        report = self.report(self.write("daemon", listing), self.write("kernel", kernel))
        self.assertEqual([(comparison["name"], len(comparison["findings"]))
                          for comparison in report["comparisons"]],
                         [("main", 0), ("red", 0), ("7", 0), ("8", 1)])

    def test_damage_is_refused(self):
        self.write("kernel", self.INSTALLED)
        document = (PAIRS / "frr-10.7.0/show_ip_route_vrf_all.json").read_text()
        for message, listing in [
                ("daemon:1: the line does not end with the route's age", self.ROUTE[:-4]),
                ("daemon:2: unknown text '% Unknown command'", self.ROUTE + "% Unknown command\n"),
                ("unknown text 'sideways'", self.ROUTE.replace("e0", "e0 sideways")),
                ("the JSON is malformed or cut short", document[:-3]),
                ("not FRR's", '{"interfaces": [{"name": "e0"}]}'), ("no routes in it", "{}\n"),
                ("nested more than 32 deep", '{"a": [{"b": ' + "[" * 40)]:
            with self.subTest(message):
                self.assert_unknown(message, self.write("daemon", listing), "kernel")


class Bird(ListingCase):
    ROUTE = "Table master4:\n10.0.0.0/8  unicast [s1 2026-01-02 03:04] * (200)\n\tvia 192.0.2.2 on e0\n"
    INSTALLED = "10.0.0.0/8 via 192.0.2.2 dev e0 proto bird metric 32\n"

    def test_foreign_routes(self):
        for kernel, causes in [
                ("10.0.0.0/8 dev e1 proto kernel\n" + self.INSTALLED, []),
                ("10.0.0.0/8 via 192.0.2.2 dev e0\n" + self.INSTALLED, []),
                ("10.0.0.0/8 via 192.0.2.9 dev e0\n" + self.INSTALLED, ["10.0.0.0/8 shadowed"]),
                (self.INSTALLED + "10.0.0.0/8 via 192.0.2.9 dev e0 metric 99\n", []),
                ("10.0.0.0/8 dev e1 proto kernel metric 99\n", ["10.0.0.0/8 missing"]),
                (self.INSTALLED + "blackhole 11.0.0.0/8 proto bird\n", ["11.0.0.0/8 stale"])]:
            with self.subTest(kernel):
                self.assertEqual(self.causes(self.ROUTE, kernel), causes)
        self.write("kernel", self.INSTALLED + "10.1.0.0/16 dev e1\nthrow 10.2.0.0/16\n")
        self.assert_note("2 kernel routes are not BIRD's", self.assert_consistent("daemon", "kernel"))

    def test_tables_with_names_of_birds_own_must_be_picked(self):
        self.write("daemon", self.ROUTE.replace("master4", "a") + self.ROUTE.replace("master4", "b"))
        self.write("kernel", self.INSTALLED + self.INSTALLED.replace("proto", "table 10 proto"))
        self.assert_unknown("cannot tell which table of kernel is a in daemon", "daemon", "kernel")
        self.assert_unknown("pick it with daemon#TABLE", "daemon", "kernel#main")
        self.assert_consistent("daemon#b", "kernel#10")

    def test_a_mark_of_refusal_is_only_a_cause(self):
        refused = self.ROUTE.replace("*", "!")
        self.assertEqual(self.causes(refused, self.INSTALLED), [])
        self.assertEqual(self.causes(refused, "11.0.0.0/8 dev e0\n"), ["10.0.0.0/8 failed"])

    def test_labels_and_attributes(self):
        listing = self.ROUTE.replace("e0", "e0 mpls 16/17 onlink") + "\tkrt_prefsrc: 192.0.2.1\n"
        kernel = self.INSTALLED.replace("via", "encap mpls 16/17 via")
        self.assertEqual(self.causes(listing, kernel), [])
        self.assertEqual(self.causes(listing, kernel, "--match=+src"), ["10.0.0.0/8 mismatch"])
        self.assertEqual(self.causes(listing, kernel.replace("\n", " src 192.0.2.1\n"),
                                     "--match=+src"), [])

    def test_damage_is_refused(self):
        self.write("kernel", self.INSTALLED)
        raw = (PAIRS / "bird-3.3.2/show_route_export_kernel4_all.raw").read_text()
        for message, listing in [
                ("daemon:2: the route has no next hop", self.ROUTE[:self.ROUTE.index("\t")]),
                ("daemon:4: unknown text 'Stopped due",
                 self.ROUTE + "Stopped due to reconfiguration\n"),
                ("BIRD's reply is cut short", raw[:raw.rindex("0000")]),
                ("BIRD says: Stopped", raw[:raw.rindex("0000")] + "8004 Stopped\n")]:
            with self.subTest(message):
                self.assert_unknown(message, self.write("daemon", listing), "kernel")

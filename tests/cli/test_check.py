"""What counts as forwarding the same."""

from support.case import DATA, FIXTURES, Case, findings_of, hops_of, needs_data


class Verdicts(Case):
    def compare(self, expected, first, second, *options):
        return self.assert_findings(expected, self.write("a", first), self.write("b", second),
                                    *options)

    def test_the_papers_example(self):
        tables = [FIXTURES / "paper-table-1.txt", FIXTURES / "paper-table-2.txt"]
        stats = self.assert_consistent(*tables, "--stats")["comparisons"][0]["stats"]
        self.assertEqual((stats["ipv4"]["nodes"], stats["ipv4"]["comparisons"]), (11, 7))
        self.assertIn("IPv4: 11 nodes, 7 comparisons", self.fibcheck(*tables, "--stats").stdout)

    @needs_data
    def test_two_real_tables(self):
        report = self.report(DATA / "internet/ipasn-20140513.txt.gz",
                             DATA / "internet/ipasn-20151101-v4v6.txt.gz")
        findings = findings_of(report)
        self.assertEqual(len(findings), 165_866)
        self.assertEqual(sum(int(finding["addresses"]) for finding in findings),
                         sum(map(int, report["comparisons"][0]["addresses"].values())))

    def test_kinds(self):
        self.compare(
            ["10.1.0.0/16 next-hop", "10.2.0.0/16 blackhole", "10.3.0.0/16 blackhole",
             "10.4.0.0/16 drop-type", "10.5.0.0/16 drop-type", "10.7.0.0/16 next-hop"],
            "10.1.0.0/16 dev a\n10.2.0.0/16 dev a\n10.3.0.0/16 dev a\nblackhole 10.4.0.0/16\n"
            "unreachable 10.5.0.0/16\nthrow 10.6.0.0/16\nlocal 10.7.0.0/16 dev a\n",
            "10.1.0.0/16 dev b\nprohibit 10.3.0.0/16\nprohibit 10.4.0.0/16\n10.7.0.0/16 dev a\n")

    def test_throw_does_not_fall_to_a_shorter_prefix(self):
        self.compare(["10.0.0.0/8 blackhole"], "default dev a\nthrow 10.0.0.0/8", "default dev a")

    def test_order_repeats_ids_and_scale_do_not_matter(self):
        self.compare([], "10.0.0.0/8 nhid 5 proto bgp metric 20 nexthop dev a weight 2 "
                         "nexthop dev b weight 6\n11.0.0.0/8 nexthop dev a weight 9",
                     "10.0.0.0/8 nexthop dev b weight 3 nexthop dev a nexthop dev a\n"
                     "11.0.0.0/8 dev a", "--exact")

    def test_a_repeat_with_another_weight_adds_its_share(self):
        self.compare([], "10.0.0.0/8 nexthop dev a nexthop dev a weight 3 nexthop dev b",
                     "10.0.0.0/8 nexthop dev a weight 4 nexthop dev b")

    def test_hops_that_differ_only_in_an_ignored_device_add_up(self):
        split = ("10.0.0.0/8 nexthop via 192.0.2.1 dev a nexthop via 192.0.2.1 dev b "
                 "nexthop via 192.0.2.2 dev c")
        other = "10.0.0.0/8 nexthop via 192.0.2.1 dev a weight {} nexthop via 192.0.2.2 dev c"
        self.compare([], split, other.format(2), "--match=-device")
        self.compare(["10.0.0.0/8 next-hop"], split, other.format(1), "--match=-device")
        self.compare([], split, other.format(1), "--match=gateway")

    def test_a_plain_file_says_when_it_loosens_a_comparison_of_others(self):
        self.assert_note("the other tables were compared on gateways only", self.assert_consistent(
            self.write("a", "10.0.0.0/8 via 192.0.2.1 dev a\n"),
            self.write("b", "10.0.0.0/8 via 192.0.2.1 dev b\n"),
            self.write("c", "10.0.0.0/8 192.0.2.1\n")))

    def test_weights_matter_as_ratios(self):
        tables = ("10.0.0.0/8 nexthop dev a weight 2 nexthop dev b",
                  "10.0.0.0/8 nexthop dev a nexthop dev b")
        self.compare(["10.0.0.0/8 next-hop"], *tables)
        self.compare([], *tables, "--match", "gateway,device")
        self.compare([], *tables, "--match=-weight")

    def test_source_and_mtu_count_only_when_asked_for(self):
        tables = ("10.0.0.0/8 dev a src 192.0.2.1\n11.0.0.0/8 dev a mtu 1400\n",
                  "10.0.0.0/8 dev a src 192.0.2.2\n11.0.0.0/8 dev a\n")
        self.compare([], *tables)
        self.compare(["10.0.0.0/8 next-hop"], *tables, "--match", "src")
        report = self.compare(["11.0.0.0/8 next-hop"], *tables, "--match", "+mtu")
        self.assertEqual(report["comparisons"][0]["match"],
                         ["gateway", "device", "weight", "encap", "mtu"])

    def test_exact_finds_what_a_default_hides(self):
        tables = "0.0.0.0/0 A\n10.0.0.0/8 A\n", "0.0.0.0/0 A\n"
        self.compare([], *tables)
        self.compare([], *tables, "--exact", "--no-exact")
        finding, = findings_of(self.compare(["10.0.0.0/8 latent"], *tables, "--exact"))
        self.assertEqual((finding["addresses"], finding["ranges"]), ("0", []))
        self.assertEqual([route["prefix"] for route in finding["routes"]],
                         ["10.0.0.0/8", "0.0.0.0/0"])

    def test_map_joins_gateways_and_devices(self):
        tables = ("10.0.0.0/8 via 192.0.2.1 dev a\n::/0 via 2001:db8::1 dev a\n",
                  "10.0.0.0/8 via 192.0.2.3 dev b\n::/0 via 2001:db8::2 dev b\n")
        self.compare(["::/0 next-hop"], *tables, "--map", "a=b,192.0.2.1=192.0.2.2",
                     "--map", "192.0.2.3=192.0.2.2")
        self.compare(["10.0.0.0/8 next-hop"], *tables, "--map", "b=a", "--map",
                     "2001:DB8:0::1=2001:db8::2")

    def test_map_is_suggested_when_only_devices_differ(self):
        report = self.compare(["10.0.0.0/8 next-hop"], "10.0.0.0/8 dev wg0", "10.0.0.0/8 dev wg1")
        self.assert_note("--map wg0=wg1", report)

    def test_a_gateway_without_a_device_turns_off_gateways_devices(self):
        report = self.compare(
            ["12.0.0.0/8 next-hop", "2001:db8::/32 next-hop"],
            "10.0.0.0/8 via 192.0.2.1\n11.0.0.0/8 via 192.0.2.1 dev a\n12.0.0.0/8 dev a\n"
            "2001:db8::/32 via fe80::1 dev a\n",
            "10.0.0.0/8 via 192.0.2.1 dev b\n11.0.0.0/8 via 192.0.2.1 dev b\n12.0.0.0/8 dev b\n"
            "2001:db8::/32 via fe80::1 dev b\n")
        self.assertEqual(report["comparisons"][0]["match"], ["gateway", "weight", "encap"])

    def test_a_plain_table_is_compared_on_what_it_can_state(self):
        capture = ("10.0.0.0/8 nexthop via 192.0.2.1 dev a weight 3 nexthop via 192.0.2.2 dev b\n"
                   "192.0.2.0/24 dev a proto kernel\n")
        report = self.compare([], "10.0.0.0/8 192.0.2.1,192.0.2.2\n192.0.2.0/24\n", capture)
        self.assertEqual(report["comparisons"][0]["match"], ["gateway"])
        report = self.compare(["10.0.0.0/8 next-hop"], "10.0.0.0/8 192.0.2.1,192.0.2.2\n"
                              "192.0.2.0/24\n", capture, "--match", "gateway,weight")
        self.assert_note("cannot state weight", report)

    def test_a_plain_label_can_name_a_device(self):
        capture = "10.0.0.0/8 dev wg0\n11.0.0.0/8 dev wg1\n"
        self.compare([], "10.0.0.0/8 wg0\n11.0.0.0/8 wg1\n", capture)
        self.compare(["11.0.0.0/8 next-hop"], "10.0.0.0/8 wg0\n11.0.0.0/8 wg0\n", capture)

    def test_the_kernels_own_entries_are_left_out(self):
        tables = ("10.0.0.0/8 dev a\nlocal 10.0.0.1 dev a proto kernel\n"
                  "broadcast 10.255.255.255 dev a proto kernel\nfe80::/64 dev a proto kernel\n"
                  "ff00::/8 dev a metric 256\nlocal ::1 dev lo proto none metric 0\n",
                  "10.0.0.0/8 dev a\n")
        self.compare([], *tables, "--exact")
        self.assertEqual(len(findings_of(self.report("a", "b", "--include-local"))), 5)
        self.compare([], "fe80::/64 A\n10.0.0.0/8 A\n", "10.0.0.0/8 A\n")

    def test_ipv6_through_lo_is_unreachable(self):
        self.compare([], "2001:db8::/32 dev lo", "unreachable 2001:db8::/32")

    def test_three_hundred_files(self):
        files = [self.write(f"t{i}", f"10.0.0.0/8 A\n10.{i % 256}.0.0/16 {'AB'[i == 299]}\n")
                 for i in range(300)]
        finding, = findings_of(self.assert_findings(["10.43.0.0/16 next-hop"], *files))
        self.assertEqual([hops_of(route) for route in finding["routes"]], [["A"]] * 299 + [["B"]])
        self.assertRegex(self.fibcheck(*files, status=1).stdout, r"t299 +via B")


class Filters(Case):
    def setUp(self):
        super().setUp()
        self.tables = [
            self.write("a", "10.0.0.0/8 dev a\n11.0.0.0/8 dev veth1 proto bgp\n"
                            "11.0.0.0/8 dev a metric 9\n::/0 dev a proto 196\n"),
            self.write("b", "10.0.0.0/8 nexthop dev a nexthop dev veth2\n11.0.0.0/8 dev a\n")]

    def test_families(self):
        self.assert_findings(["::/0 blackhole"], *self.tables, "-6")
        report = self.assert_findings(["10.0.0.0/8 next-hop", "11.0.0.0/8 next-hop"],
                                      *self.tables, "-4")
        self.assertNotIn("IPv6", str(report["notes"]))
        self.assert_note("no IPv6 route in b; -4 compares IPv4 only", self.report(*self.tables))

    def test_prefix_and_ignore_clip_the_ranges(self):
        finding, = findings_of(self.assert_findings(
            ["10.0.0.0/8 next-hop"], *self.tables, "--prefix", "10.1.0.0/16",
            "--ignore", "10.1.1.0/24,10.1.128.0/17"))
        self.assertEqual(finding["ranges"],
                         [["10.1.0.0", "10.1.0.255"], ["10.1.2.0", "10.1.127.255"]])
        self.assertEqual((finding["addresses"], finding["example"]), ("32512", "10.1.0.1"))

    def test_an_ignored_protocol_yields_to_the_next_route(self):
        for protocols in "bgp,static", "186,196":
            self.assert_findings(["10.0.0.0/8 next-hop"], *self.tables, "--ignore-proto", protocols)

    def test_ignored_devices(self):
        self.assert_findings(["::/0 blackhole"], *self.tables, "--ignore-dev", "veth*")

    def test_filters_that_leave_nothing_are_no_consistency(self):
        self.assert_unknown("no address to compare", *self.tables, "-4", "--prefix", "::/0")


class Slices(Case):
    def slices(self, first, second, *options):
        report = self.report(self.write("a", first), self.write("b", second), *options)
        return {comparison["name"]: [finding["prefix"] for finding in comparison["findings"]]
                for comparison in report["comparisons"]}

    def test_a_tos_route_is_compared_in_its_own_slice(self):
        self.assertEqual(self.slices("10.0.0.0/8 tos 0x10 dev b\n10.0.0.0/8 dev a\n11.0.0.0/8 dev a",
                                     "10.0.0.0/8 dev a"),
                         {"main": ["11.0.0.0/8"], "main tos 0x10": ["10.0.0.0/8"]})

    def test_an_ordinary_route_can_matter_only_to_tos_packets(self):
        both = "10.0.0.0/8 tos lowdelay dev b\n10.0.0.0/8 dev a\n"
        self.assertEqual(self.slices(both + "10.1.0.0/16 dev a", both),
                         {"main": [], "main tos 0x10": ["10.1.0.0/16"]})

    def test_the_longest_source_wins(self):
        both = "::/0 from fd00::/16 dev a\n::/0 dev c\n"
        self.assertEqual(self.slices(both + "::/0 from fd00:1::/32 dev b", both),
                         {"main": [], "main from fd00::/16": [], "main from fd00:1::/32": ["::/0"]})

    def test_a_source_prefix_that_its_halves_cover_decides_nothing(self):
        self.assertEqual(self.slices("::/0 from fd00::/16 dev a",
                                     "::/0 from fd00::/17 dev a\n::/0 from fd00:8000::/17 dev a"),
                         {"main": [], "main from fd00::/17": [], "main from fd00:8000::/17": []})

    def test_a_source_specific_route_hides_the_ordinary_one_from_other_sources(self):
        both = "2001:db8::/32 dev a\n"
        self.assertEqual(self.slices(both + "2001:db8::/32 from fd00::/16 dev a", both),
                         {"main": [], "main from other sources": ["2001:db8::/32"],
                          "main from fd00::/16": []})


class Pairing(Case):
    def setUp(self):
        super().setUp()
        self.write("router", "10.0.0.0/8 dev a\n10.0.0.0/8 dev b table red\n"
                             "10.0.0.0/8 dev c table 1000\nlocal 11.0.0.1 dev a table local\n")

    def names(self, *sources):
        return [(comparison["name"], [table["label"] for table in comparison["tables"]],
                 len(comparison["findings"])) for comparison in self.report(*sources)["comparisons"]]

    def test_whole_routers_pair_by_name_and_a_missing_table_is_empty(self):
        self.write("other", "10.0.0.0/8 dev b table red\n10.0.0.0/8 dev a\n"
                            "10.0.0.0/8 dev c table 7\n")
        both = ["router", "other"]
        self.assertEqual(self.names(*both),
                         [("main", both, 0), ("red", both, 0), ("1000", both, 1), ("7", both, 1)])
        self.assert_note("1000 in other, 7 in router", self.report(*both))

    def test_an_unnamed_table_stands_for_main(self):
        self.assertEqual(self.names(self.write("one", "10.0.0.0/8 dev a"), "router"),
                         [("main", ["one", "router"], 0)])

    def test_one_table_sources_narrow_the_pairs(self):
        self.assertEqual(self.names("router", "router#1000", "router#red"),
                         [("1000", ["router", "router#1000"], 0),
                          ("red", ["router", "router#red"], 0)])

    def test_single_tables_all_go_into_one_trie(self):
        sources = ["router#main", "router#red", "router#1000"]
        self.assertEqual(self.names(*sources), [("main", sources, 1)])

    def test_a_router_with_only_local_routes_is_still_a_whole_router(self):
        self.write("bare", "local 127.0.0.1 dev lo table local proto kernel\n")
        self.assertEqual([findings for _, _, findings in self.names("bare", "router")], [1, 1, 1])
        self.assert_note("added routes to table local in router", self.report("bare", "router"))

    def test_main_has_many_names(self):
        self.write("one", "10.0.0.0/8 dev a vrf default\n")
        self.assert_consistent("router#main", "router#254", "router#default", "one#254")

    def test_an_unknown_table_lists_the_others(self):
        self.assert_unknown("router has no table 'blue'; it has: main, red, local, 1000",
                            "router#blue", "router")

    def test_a_file_may_have_a_hash_in_its_name(self):
        self.assert_consistent(self.write("a#b", "10.0.0.0/8 dev a"), "router")

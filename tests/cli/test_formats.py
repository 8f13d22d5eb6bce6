"""Reading files."""

import gzip

from support.case import DATA, Case, hops_of, needs_data


class Plain(Case):
    def test_hops_comments_and_repeats(self):
        self.write("a", "; a title\n\n10.0.0.0/8\tA, B # why\n10.0.0.0/8 C;why\n11.0.0.1\n"
                        "12.0.0.0/8 blackhole\ndefault 2001:DB8::0:1\n")
        self.assertEqual(hops_of(self.route("10.0.0.1", "a")), ["A", "B", "C"])
        self.assertEqual(self.route("11.0.0.1", "a"),
                         {"prefix": "11.0.0.1/32", "type": "unicast", "nexthops": [{"weight": 1}]})
        self.assertEqual(self.route("12.0.0.1", "a")["type"], "blackhole")
        self.assertEqual(hops_of(self.route("2001::1", "a")), ["2001:db8::1"])
        self.assertIsNone(self.route("13.0.0.1", "a"))

    def test_host_bits_are_masked_with_a_warning(self):
        report = self.assert_consistent(self.write("a", "\n10.0.0.1/8 A\n11.1.0.0/8 A\n"),
                                        self.write("b", "10.0.0.0/7 A\n"))
        self.assert_note("a:2: 10.0.0.1/8 has host bits set and was read as 10.0.0.0/8 "
                         "(and 1 more", report)

    def test_windows_line_ends_and_a_byte_order_mark(self):
        self.assert_consistent(self.write("a", "\ufeff10.0.0.0/8 A\r\n11.0.0.0/8\r\n12.0.0.0/8 B"),
                               self.write("b", "10.0.0.0/8 A\n11.0.0.0/8\n12.0.0.0/8 B\n"))


class IpRoute(Case):
    def test_the_family_of_default(self):
        for line, family in [
                ("default via 192.0.2.1 dev a", 4), ("default via fe80::1 dev a", 6),
                ("default via inet6 fe80::1 dev a", 4), ("default dev a scope link", 4),
                ("default dev a metric 1024 pref medium", 6), ("unreachable default metric 9", 4),
                ("unreachable default dev lo metric 9 error -113", 6),
                ("blackhole default nhid 3 dev lo", 4), ("default dev a metric 1024", 4),
                ("2001:db8::/32 dev b metric 256\ndefault dev a metric 1024", 6),
                ("default proto bgp\n\tnexthop via fe80::1 dev a\n\tnexthop via fe80::2 dev b", 6)]:
            with self.subTest(line):
                self.write("a", line)
                self.assertEqual([bool(self.route(address, "a")) for address in ("1.1.1.1", "3::")],
                                 [family == 4, family == 6])

    def test_settings_that_do_not_steer_packets_are_accepted(self):
        self.assert_consistent(self.write("a", (
            "unicast 10.0.0.0/8 via 192.0.2.1 dev a table main proto boot scope global realm 5 "
            "advmss lock 1300 rtt 10ms features ecn congctl cubic initcwnd 10 offload rt_trap\n")),
            self.write("b", "10.0.0.0/8 via 192.0.2.1 dev a\n"))

    def test_one_line_output(self):
        self.write("a", "::/0 metric 1024 pref medium\\\tnexthop via fe80::1 dev a weight 1 "
                        "\\\tnexthop via fe80::2 dev b weight 1 \n")
        self.assertEqual(hops_of(self.route("3::", "a")), ["fe80::1%a", "fe80::2%b"])

    def test_any_route_type_can_come_first(self):
        for kind in "throw", "blackhole", "unreachable", "prohibit":
            self.write("a", f"{kind} 10.0.0.0/8 metric 1\n11.0.0.0/8 dev a\n")
            self.assertEqual(hops_of(self.route("11.0.0.1", "a")), ["%a"])

    def test_a_last_line_without_a_newline(self):
        whole = "10.0.0.0/8 dev a\n11.0.0.0/8 via 192.0.2.22 dev a"
        self.write("a", whole + "\n")
        self.assertEqual(self.assert_consistent("a", self.write("b", whole))["notes"], [])
        self.assert_note("b does not end with a newline", self.report("a", self.write("b", whole[:16])))
        self.assert_unknown("b:2: the last line looks cut short", "a", self.write("b", whole[:-7]))

    def test_cached_clones_are_left_out(self):
        self.assert_consistent(
            self.write("a", "10.0.0.0/8 dev a\n10.0.0.7 via 192.0.2.9 dev a\n    cache mtu 1400\n"),
            self.write("b", "10.0.0.0/8 dev a\n"))

    def test_ipv6_ecmp_as_old_kernels_list_it(self):
        self.write("a", "2001:db8::/32 via fe80::1 dev a metric 20\n"
                        "2001:db8::/32 via fe80::2 dev b metric 20\n"
                        "2001:db8::/32 via fe80::3 dev b metric 30\n"
                        "default via fe80::1 dev a proto ra\ndefault via fe80::2 dev b proto ra\n")
        self.assertEqual(hops_of(self.route("2001:db8::1", "a")), ["fe80::1%a", "fe80::2%b"])
        self.assertEqual(hops_of(self.route("3::", "a")), ["fe80::1%a"])

    def test_an_encapsulation_has_one_form(self):
        self.write("a", "10.0.0.0/8  encap ip id 5 src 0.0.0.0 dst 192.0.2.9 ttl 0 tos 0 "
                        "tos 0x10 dev a\n")
        self.assertEqual(self.route("10.0.0.1", "a", "--tos", "0x10")["nexthops"][0]["encap"],
                         "ip id 5 dst 192.0.2.9")

    @needs_data
    def test_real_captures_equal_their_parts_and_their_snapshots(self):
        captures = [*DATA.glob("networks/*/*.routes"), *DATA.glob("pairs/**/ip_route_table_all.txt")]
        self.assertGreater(len(captures), 40)
        for capture in captures:
            with self.subTest(capture):
                self.fibcheck("save", capture, "-o", "saved")
                self.assert_consistent(capture, "saved", "--exact", "--include-local")
                for family, name in ("-4", "ip_route.txt"), ("-6", "ip_6_route.txt"):
                    if capture.with_name(name).exists():
                        self.assert_consistent(capture, capture.with_name(name), family, "--exact")


class BadInput(Case):
    def refuse(self, message, contents):
        self.assert_unknown(message, self.write("good", "10.0.0.0/8 A\n"),
                            self.write("bad", contents))

    def test_a_malformed_line_is_named_with_its_cause(self):
        plain, capture = "10.0.0.0/8 A\n", "10.0.0.0/8 dev a\n"
        for first, line, cause in [
                (plain, "10.0.0.256/24 A", "'10.0.0.256/24' is not a prefix"),
                (plain, "10.0.0.0/33 A", "'10.0.0.0/33' is not a prefix"),
                (plain, "10.0.0.0/8x A", "'10.0.0.0/8x' is not a prefix"),
                (plain, "11.0.0.0/8 A B", "expected PREFIX NEXTHOP[,NEXTHOP]..., but 'B' follows"),
                (plain, "11.0.0.0/8 A,", "a next hop is missing"),
                (plain, "11.0.0.0/8 A,blackhole", "'blackhole' cannot be one of several"),
                (plain, "default A", "'default' may be either family"),
                (plain, "11.0.0.0/8 A\0", "this is not text"),
                (plain, "11.0.0.0/8 " + "A" * (1 << 20), "the line is longer than 1 MiB"),
                (plain, "11.0.0.0/8 " + ",".join(map(str, range(4097))),
                 "a route has more than 4096 next hops"),
                (capture, "11.0.0.0/8 dev a sideways", "unknown word 'sideways'"),
                (capture, "11.0.0.0/8 via gateway dev a", "'gateway' is not a valid value for 'via'"),
                (capture, "11.0.0.0/8 dev", "'dev' needs a value"),
                (capture, "11.0.0.0/8 dev a dev b", "'dev' comes twice"),
                (capture, "11.0.0.0/8 dev a metric 4294967296", "'4294967296' is not a valid"),
                (capture, "11.0.0.0/8 nexthop dev a weight 0", "'0' is not a valid"),
                (capture, "11.0.0.0/8 proto bgp", "a next hop has neither a gateway nor a device"),
                (capture, "11.0.0.0/8 nhid 5 proto bgp", "the route gives only a nexthop id"),
                (capture, "\tnexthop dev b", "'nexthop' follows a route with a hop of its own"),
                (capture, "11.0.0.0/8 encap ila 1:2:3:4 dev a", "encapsulation 'ila' cannot be"),
                (capture, "11.0.0.0/8 encap mpls x dev a", "'x' is not a valid label stack"),
                (capture, "::/0 tos 0x10 dev a", "only IPv4 routes can have 'tos'"),
                (capture, "11.0.0.0/8 tos 0x10 tos 0 dev a", "'tos' comes twice"),
                (capture, "cache", "'cache' follows a route that is not for a single host"),
                (plain, "11.0.0.0/8 A # why\r12.0.0.0/8 B", "expected PREFIX NEXTHOP"),
                (capture, "Dump terminated", "'Dump' is not a prefix")]:
            with self.subTest(line[:40]):
                self.refuse(f"bad:2: {cause}", f"{first}{line}\n{first}")

    def test_a_prefix_cannot_both_drop_and_forward(self):
        self.refuse("bad: 10.0.0.0/8: it is listed as both", "10.0.0.0/8 A\n10.0.0.0/8 blackhole\n")

    def test_a_file_without_routes(self):
        for contents in "", "\n# nothing\n", gzip.compress(b""):
            self.refuse("bad: no routes in it", contents)

    def test_a_missing_file_and_a_directory(self):
        self.assert_unknown("nowhere: No such file", "nowhere", "nowhere")
        self.assert_unknown(".: Is a directory", ".", ".")


class Gzip(Case):
    TABLE = "".join(f"10.{i // 256}.{i % 256}.0/24 {i}\n" for i in range(30000)).encode()

    def test_several_members_from_a_pipe(self):
        self.write("plain", self.TABLE)
        members = gzip.compress(self.TABLE[:1001]) + gzip.compress(self.TABLE[1001:])
        self.fibcheck("plain", "-", "--exact", input=members, encoding=None)

    def test_cut_or_damaged_data_is_refused(self):
        self.write("plain", self.TABLE)
        whole = gzip.compress(self.TABLE)
        for size in 2, 50, len(whole) // 2, len(whole) - 8, len(whole) - 1:
            self.assert_unknown("the gzip data is cut short", "plain", self.write("z", whole[:size]))
        for data in whole[:-5] + bytes([whole[-5] ^ 1]) + whole[-4:], whole + b"junk":
            self.assert_unknown("the gzip data is damaged", "plain", self.write("z", data))

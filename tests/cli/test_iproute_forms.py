"""The forms of iproute2's output besides its plain text, and `ip -batch` files."""

import json

from support.case import FIXTURES, Case, hops_of

SAMPLES = FIXTURES / "samples"
TEXT = SAMPLES / "iproute" / "table-all.txt"
SAVED = SAMPLES / "iproute-save" / "table-all.bin"


class Text(Case):
    def test_as_version_4_prints_it(self):
        self.write("now", """
            default via 192.0.2.2 dev e0
            10.1.0.0/16 via 192.0.2.2 dev e0
            10.2.0.0/16 encap mpls 100/200 via 192.0.2.2 dev e0
            192.0.2.0/24 dev e0
            2001:db8:a::/48 nexthop via fe80::2 dev e0 nexthop via fe80::3 dev e1
            unreachable 2001:db8:b::/48
            ::/0 dev tun0\n""")
        self.assert_consistent("now", SAMPLES / "iproute" / "version-4.txt", "--exact")

    def test_numbers_for_types(self):
        self.write("names", "blackhole 10.0.0.0/8\nthrow 11.0.0.0/8\nlocal 12.0.0.0/8 dev lo\n")
        self.assert_consistent(
            "names", self.write("numbers", "6 10.0.0.0/8\n9 11.0.0.0/8\n2 12.0.0.0/8 dev lo\n"),
            "--exact")

    def test_both_families_in_either_order(self):
        ipv4 = "default dev a scope link metric 50\n10.0.0.0/8 dev c scope link\n"
        ipv6 = "2001:db8::/32 dev c metric 50\ndefault dev b metric 50\n"
        for text in ipv4 + ipv6, ipv6 + ipv4:
            self.write("both", text)
            self.assertEqual([hops_of(self.route(address, "both")) for address in ("1.1.1.1", "3::")],
                             [["%a"], ["%b"]])

    def test_a_repeated_text_means_the_same_each_time(self):
        lines = [f"{first}.0.0.0/8 proto bgp table {first % 2 + 1}\n"
                 f"\tnexthop via 192.0.2.2 dev a\n\tnexthop via 192.0.2.{first % 3} dev a\n"
                 for first in range(1, 40)]
        self.write("printed", "".join(lines))
        self.write("indented", "".join("\t" + line.replace("\n\t", "\n\n") for line in lines))
        self.assertEqual(self.fibcheck("save", "printed").stdout,
                         self.fibcheck("save", "indented").stdout)
        self.assert_unknown("bad:118: unknown word 'x'", "printed",
                            self.write("bad", "".join(lines) + "41.0.0.0/8 x\n42.0.0.0/8 dev a\n"))

    def test_a_host_name(self):
        self.assert_unknown("run ip without -r", "save", self.write("a", "r2.lab dev a\n"))


class NexthopIds(Case):
    OBJECTS = "id 1 via 192.0.2.2 dev a\nid 2 dev b\nid 3 group 1,1000/2\nid 4 via 192.0.2.9 fdb\n"

    def test_objects_may_come_before_or_after(self):
        for text in self.OBJECTS + "10.0.0.0/8 nhid 3\n", "10.0.0.0/8 nhid 3\n" + self.OBJECTS:
            self.assertEqual(hops_of(self.route("10.0.0.1", self.write("a", text))),
                             ["%b", "192.0.2.2%a*1000"])

    def test_hops_that_are_spelled_out_stay_unless_their_weights_wrapped(self):
        self.write("a", self.OBJECTS + "10.0.0.0/8 nhid 1 via 192.0.2.7 dev a\n11.0.0.0/8 nhid 3\n"
                   "\tnexthop via 192.0.2.2 dev a weight 232\n\tnexthop dev b weight 1\n")
        self.assertEqual(hops_of(self.route("10.0.0.1", "a")), ["192.0.2.7%a"])
        self.assertEqual(hops_of(self.route("11.0.0.1", "a")), ["%b", "192.0.2.2%a*1000"])

    def test_what_is_missing_is_named(self):
        for text, message in [
                ("10.0.0.0/8 dev a\n11.0.0.0/8 nhid 3\n", "a:2: the route gives only a nexthop id"),
                ("id 3 group 1/2\nid 1 dev a\n11.0.0.0/8 nhid 3\n", "nexthop 2 is not in the file"),
                (self.OBJECTS + "11.0.0.0/8 nhid 4\n", "nexthop 4 is not in the file"),
                (self.OBJECTS, "it has nexthop objects, but no routes"),
                ("id 1 group 1\n11.0.0.0/8 nhid 1\n", "nexthop group 1 is inside another"),
                ("id 1 via 192.0.2.2\n", "a:1: a nexthop needs an id, and a device")]:
            self.assert_unknown(message, "save", self.write("a", text))


class Json(Case):
    def test_it_says_what_the_text_says(self):
        self.assertEqual(self.fibcheck("save", SAMPLES / "iproute-json" / "table-all.json").stdout,
                         self.fibcheck("save", TEXT).stdout)
        self.assert_consistent(TEXT, SAMPLES / "iproute-json" / "nexthop-ids.json", "-4", "--exact")

    def test_an_encapsulation_in_an_object_of_its_own(self):
        nested = SAMPLES / "iproute-json" / "nested-encap.json"
        for address, table in ("10.20.0.1", "main"), ("2001:22::1", "7"):
            self.assertEqual(self.route(address, f"{nested}#{table}")["nexthops"][0]["encap"],
                             self.route(address, f"{TEXT}#main")["nexthops"][0]["encap"])

    def test_such_an_object_with_sorted_keys(self):
        nested = SAMPLES / "iproute-json" / "nested-encap.json"
        self.write("sorted", json.dumps(json.loads(nested.read_text()), sort_keys=True))
        self.assertEqual(self.fibcheck("save", "sorted").stdout, self.fibcheck("save", nested).stdout)
        self.assert_unknown("unknown key 'dev' in an encapsulation", "save", self.write(
            "a", '[{"dst": "::/0", "encap": {"dev": "a", "dst": "5", "encap_type": "mpls"}}]'))

    def test_sorted_keys_and_one_object_a_line(self):
        routes = json.loads((SAMPLES / "iproute-json" / "table-all.json").read_text())
        routes = [route for route in routes if "encap" not in json.dumps(route)]
        self.write("list", json.dumps(routes))
        self.write("lines", "".join(json.dumps(route, sort_keys=True) + "\n" for route in routes))
        self.assertEqual(self.fibcheck("save", "list").stdout, self.fibcheck("save", "lines").stdout)

    def test_what_is_not_understood(self):
        for route, message in [
                ('"dst": "10.0.0.0/8", "dev": "a", "colour": 1', "a:2: unknown word 'colour'"),
                ('"dst": "10.0.0.0/8", "dev": "a metric 5"', "not that of 'ip -j route'"),
                ('"dst": "10.0.0.0/8", "dev": "a", "flags": ["#"], "tos": "0x10"', "not that of"),
                ('"dst": "10.0.0.0/8", "dev": "a", "deleted": true', "not that of"),
                ('"dst": "192.0.2.9", "encap": "ip", "id": 5, "dev": "a"', "was the JSON rewritten?"),
                ('"dst": "::/0", "encap": "ila", "dev": "a"', "encapsulation 'ila' cannot be read"),
                ('"dev": "a"', "not that of")]:
            self.assert_unknown(message, "save", self.write("a", f"[\n{{{route}}}]"))
        self.assert_unknown("cut short", "save", self.write("a", '[{"dst": "::/0", "dev": "a"}'))
        self.assert_unknown("no routes in it", "save", self.write("a", "[]\n"))


class Saved(Case):
    def test_without_names_for_its_devices(self):
        self.assert_note("knows devices only by index, so they were not compared",
                         self.assert_consistent(TEXT, SAVED, "--exact"))

    def test_two_of_them_are_compared_by_index(self):
        report = self.assert_consistent(SAVED, FIXTURES / "snapshot-v2-link-indexes.fib", "--exact")
        self.assertIn("device", report["comparisons"][0]["match"])

    def test_damage(self):
        whole = SAVED.read_bytes()
        for data, message in [(whole[:-1], "it is cut short"), (whole[:9], "route 1: it is cut short"),
                              (whole[:4], "no routes in it"), (whole + bytes(16), "length is imposs"),
                              (whole[3::-1] + whole[4:], "the other byte order")]:
            self.assert_unknown(message, "save", self.write("a", data))


class Batch(Case):
    def test_a_script_of_ip_commands(self):
        self.write("a", "#!/bin/sh\nip r a 10/8 dev a  # lab\nsudo ip -6 route add default dev b\n"
                        "/sbin/ip route add default dev c\nip route add local 11.0.0.0/8 dev lo\n")
        self.assert_consistent("a", self.write("b", "10.0.0.0/8 dev a\n::/0 dev b\n0.0.0.0/0 dev c\n"),
                               "--exact")
        self.assertEqual(self.route("11.0.0.1", "a#local")["type"], "local")

    def test_shell_syntax(self):
        self.write("a", "set -eu\nip r a 10/8 dev 'a' ; ip r a 11/8 dev \"b\" # it's; fine\n")
        self.assert_consistent("a", self.write("b", "10.0.0.0/8 dev a\n11.0.0.0/8 dev b\n"))

    def test_what_does_more_than_add_is_refused(self):
        for line, message in [
                ("route del 10.0.0.0/8", "a:2: 'route del 10.0.0.0/8' does not add a route"),
                ("address add 192.0.2.1/24 dev a", "does not add a route"),
                ("route add 10.0.0.0/8 dev b", "a:2: 10.0.0.0/8 has a route with this metric already"),
                ("route add 11.0.0.0/8 via $GATEWAY", "'$GATEWAY' is not a valid value"),
                ("route add 11.0.0.0/8 dev a; route del 10.0.0.0/8", "does not add a route"),
                ("$ ip route add 11.0.0.0/8 dev a", "some of its commands follow a prompt"),
                ("route add 11.0.0.0/8 dev a metric 010", "'010' is not a valid value"),
                ("route add dev a", "is not a prefix"),
                ("route add 11.0.0.0/8 \\", "the last command is cut short")]:
            self.assert_unknown(message, "save",
                                self.write("a", f"route add 10.0.0.0/8 dev a\n{line}\n"))

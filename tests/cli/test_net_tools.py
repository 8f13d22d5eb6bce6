"""`route`, `netstat -r` and their files in /proc."""

from support.case import FIXTURES, Case, hops_of

SAMPLES = FIXTURES / "samples" / "net-tools"
HEADING = "Kernel IP routing table\nDestination Gateway Genmask Flags Metric Ref Use Iface\n"
HEADING6 = "Kernel IPv6 routing table\nDestination Next Hop Flag Met Ref Use If\n"
PLACEHOLDER = "::/0 :: !n -1 1 0 lo\n"


class NetTools(Case):
    def test_all_forms_agree(self):
        self.assert_consistent(SAMPLES / "route.txt", SAMPLES / "proc.txt", "--exact",
                               FIXTURES / "snapshot-v2-drop-types.fib")
        report = self.assert_consistent(SAMPLES / "route.txt", SAMPLES / "netstat.txt", "-4")
        self.assert_note("only the first hop of an IPv4 multipath route", report)

    def test_translated_or_missing_headings(self):
        row = "0.0.0.0 192.0.2.2 0.0.0.0 UG 100 0 0 e0\n"
        for top in "", "Kernel-IP-Routentabelle\nZiel Router Genmask Flags Metric Ref Use Iface\n", (
                "Table de routage IP du noyau\n"
                "Destination Passerelle Genmask Indic MSS Fenêtre irtt Iface\n"):
            self.assertEqual(hops_of(self.route("1.1.1.1", self.write("a", top + row))),
                             ["192.0.2.2%e0"])

    def test_proc_of_a_big_endian_machine(self):
        self.write("a", "e0\t00000000\tC0000202\t0003\t0\t0\t0\t00000000\t0\t0\t0\n"
                        "e0\tC0000200\t00000000\t0001\t0\t0\t0\tFFFFFF00\t0\t0\t0\n")
        self.assert_consistent("a", self.write("b", "default via 192.0.2.2 dev e0\n"
                                                    "192.0.2.0/24 dev e0\n"), "--exact")

    def test_drops_are_compared_as_far_as_they_are_stated(self):
        self.write("four", HEADING + "10.0.0.0 0.0.0.0 255.0.0.0 U 0 0 0 *\n"
                                     "11.0.0.0 - 255.0.0.0 ! 0 - 0 -\n")
        self.assert_note("cannot tell blackhole from throw", self.assert_consistent(
            "four", self.write("b", "throw 10.0.0.0/8\nprohibit 11.0.0.0/8\n")))
        self.assert_findings(["10.0.0.0/8 drop-type", "11.0.0.0/8 blackhole"], "four",
                             self.write("b", "prohibit 10.0.0.0/8\n11.0.0.0/8 dev a\n"))
        self.write("six", HEADING6 + "0.0.0.0/96 :: !n 1024 1 0 lo\n" + PLACEHOLDER)
        self.assert_consistent("six", self.write("b", "blackhole ::ffff:0:0/96\n"), "--exact")

    def test_what_cannot_be_read(self):
        for text, message in [
                (HEADING + "default _gateway 0.0.0.0 UG 0 0 0 e0\n", "a:3: '_gateway' is not an "
                 "address; run route or netstat with -n"),
                (HEADING + "link-local * 255.255.0.0 U 0 0 0 e0\n", "with -n"),
                (HEADING6 + "ip6-localhost/128 [::] U 256 1 0 lo\n", "with -n"),
                (HEADING + "10.0.0.0 0.0.0.0 255.0.0.0 UG 0 0 0 e0\n", "has an IPv6 gateway"),
                (HEADING + "10.0.0.0 0.0.0.0 255.0.255.0 U 0 0 0 e0\n", "not a valid netmask"),
                (HEADING + "10.0.0.0 0.0.0.0 255.0.0.0 U 0 0\n", "a:3: this is not a row"),
                (HEADING, "no routes in it"),
                ("Kernel IP routing cache\n", "leave out -C"),
                (HEADING6 + "::/0 fd00::2 UG 1 1 0 e0\nfd00::/64 :: U 256 1 0 e0\n" + PLACEHOLDER,
                 "several IPv6 tables")]:
            self.assert_unknown(message, "save", self.write("a", text))

"""Tables from people and spreadsheets."""

from support.case import FIXTURES, Case, hops_of

SAMPLES = FIXTURES / "samples" / "csv"
ROWS = [("10.0.0.0", "8", "255.0.0.0", "192.0.2.2"), ("10.1.0.0", "16", "255.255.0.0", "192.0.2.3")]


class Csv(Case):
    def test_every_layout_of_one_table(self):
        self.write("plain", "".join(f"{net}/{length} {hop}\n" for net, length, _, hop in ROWS))
        layouts = [("Prefix,Next Hop", "{0}/{1},{3}"), ("destination,gateway", "{0}/{2},{3}"),
                   ("Network,Length,via", "{0},{1},{3}"), ("IP address,Subnet mask,GW", "{0},{2},{3}"),
                   ("Network,CIDR,NextHop", "{0},/{1},{3}"), ("prefix,nexthop", "{0} {2},{3}"),
                   (",dst,next_hop,,", ",{0}/{1},{3},,")]
        for header, row in layouts:
            for delimiter in ",", ";", "\t", ", ":
                for quote in "", '"':
                    for top in [], [header], ["Routes of r1", "", header], ["Routes of r1"]:
                        text = "".join(
                            delimiter.join(quote + cell + quote for cell in line.split(",")) + "\n"
                            for line in [*top, *(row.format(*values) for values in ROWS)])
                        with self.subTest(text):
                            self.assert_consistent("plain", self.write("a", text), "--exact")

    def test_columns_are_found_by_name(self):
        self.write("plain", "10.0.0.0/8 192.0.2.2,192.0.2.3\n")
        for text in [
                '#,Comment,Gateway,Prefix\n1,"say ""hi"",\nand go",192.0.2.2;192.0.2.3,10.0.0.0/8\n',
                "Prefix,Next hop 1,Next hop 2\n10.0.0.0/8,192.0.2.2,192.0.2.3\n",
                'Prefix,Next hops (IP)\n10.0.0.0/8,"192.0.2.2\n192.0.2.3"\n,\n',
                "| Prefix | Via |\n|---|---|\n| 10.0.0.0/8 | 192.0.2.2 192.0.2.3 |\n",
                "Prefix       Next hop\n10.0.0.0/8   192.0.2.2\nPrefix       Next hop\n"
                "10.0.0.0/8   192.0.2.3\n",
                "sep=;\nprefix;gw;distance;metric\n10.0.0.0/8;192.0.2.2;1;9\n10.0.0.0/8;192.0.2.3;1;9\n"
                "10.0.0.0/8;192.0.2.4;2;0\n",
                "10.0.0.0/8,192.0.2.2,192.0.2.3\n"]:
            with self.subTest(text):
                self.assertEqual(self.assert_consistent("plain", self.write("a", text))["notes"], [])

    def test_devices_metrics_and_drops(self):
        self.write("a", """
            default via 192.0.2.2 dev e0
            10.1.0.0/16 nexthop via 192.0.2.2 dev e0 nexthop via 192.0.2.3 dev e0
            192.0.2.0/24 dev e1
            blackhole 10.9.0.0/16
            2001:db8:a::/48 via fe80::2 dev e1\n""")
        self.assert_findings(["192.0.2.0/24 next-hop"], "a", SAMPLES / "header.csv", "--exact")
        self.assertEqual(hops_of(self.route("10.1.0.1", SAMPLES / "bare.csv")), ["192.0.2.3%e1"])

    def test_weights_and_vrfs(self):
        self.assertEqual(hops_of(self.route("10.1.0.1", f"{SAMPLES}/title.csv#main")),
                         ["192.0.2.2*3", "192.0.2.3"])
        self.assertEqual(hops_of(self.route("10.1.0.1", f"{SAMPLES}/title.csv#red")), ["192.0.2.4"])

    def test_pfx2as(self):
        self.assert_consistent(SAMPLES / "pfx2as.tsv", "--exact", self.write(
            "a", "10.0.0.0/8 64500\n10.1.0.0/16 64502,64501\n10.2.0.0/16 64503,64504\n"
                 "2001:db8:a::/48 64505\n"))

    def test_plain_tables_stay_plain(self):
        for text, hops in [("10.0.0.1 8\n", ["8"]), ("10.0.0.0/8 ; why\n", [""]),
                           ("10.0.0.0/8;why\n11.0.0.0/8 A\n", [""]),
                           ("10.0.0.0/8\tA,\tB\t# why not\n", ["A", "B"]),
                           ("; prefix; gateway\n10.0.0.0/8 A\n", ["A"]),
                           (";10.0.0.0/8 B\n10.0.0.0/8\t1_2\n", ["1_2"])]:
            with self.subTest(text):
                self.assertEqual(hops_of(self.route("10.0.0.1", self.write("a", text))), hops)

    def test_rows_that_look_like_something_else(self):
        for text in ["10.0.0.0/8 ; 192.0.2.1\n11.0.0.0/8 ; blackhole\n",
                     "Prefix,Next hop\n10.0.0.0/8,192.0.2.1 # uplink\n",
                     *(f"Name,Prefix,Via\n{name},10.0.0.0/8,192.0.2.1\nb,11.0.0.0/8,A\n"
                       for name in ("Site# A", "DC1> DC2", "uplink@r1 50% share", '"#1"'))]:
            with self.subTest(text):
                self.assertEqual(hops_of(self.route("10.0.0.1", self.write("a", text))), ["192.0.2.1"])
        self.assert_note("host bits", self.assert_consistent(
            self.write("a", "10.0.0.0,255.0.0.0\n11.1.0.1,255.255.0.0\n"),
            self.write("b", "10.0.0.0/8\n11.1.0.0/16\n")))

    def test_what_is_left_out_is_said(self):
        self.assert_note("all its routes have the same hop", self.assert_consistent(
            self.write("a", "Prefix,Name\n10.0.0.0/8,A\n"), "a"))
        self.write("a", "Prefix,Origin,Owner,Gateway\n10.0.0.0/8,64500,me,A\n")
        self.write("b", "Netz;Weiterleitung\n10.0.0.0/8;A\n")
        report = self.assert_consistent("a", "b")
        self.assert_note("these columns of a were not compared: Origin, Owner", report)
        self.assert_note("b: 'Netz;Weiterleitung' was taken for a title", report)

    def test_what_cannot_be_read(self):
        top = "prefix,gateway\n10.0.0.0/8,A\n"
        for text, message in [
                ("prefix,uplink\n10.0.0.0/8,A\n", "a:1: no column is called 'next hop'"),
                ("prefix,via,gateway\n10.0.0.0/8,A,B\n", "'via' and 'gateway' mean the same"),
                (top + "Total,1\n", "a:3: 'Total' is not a prefix"),
                (top + ",B\n", "a:3: the row has no prefix"),
                (top + "11.0.0.0/8\n", "a:3: the row has 1 cells, but the header has 2"),
                (top + "11.0.0.0/8,A,B\n", "a:3: the row has 3 cells"),
                (top + '11.0.0.0/8,"A\n12.0.0.0/8,A\n', "a:3: a quote is never closed"),
                (top + '11.0.0.0/8,"A"B\n', "text follows a closing quote"),
                (top + '11.0.0.0/8,"A,blackhole"\n', "cannot be one of several"),
                ("10.0.0.256/24,A\n11.0.0.0/8,A\n", "a:1: '10.0.0.256/24' is not a prefix"),
                ("x10.0.0.0/8,A\n11.0.0.0/8,A\n", "a:1: 'x10.0.0.0/8,A' is not a prefix"),
                ("10.0.0.0/8,192.0.2.2,100\n", "cannot tell what '100' is; add a header"),
                ("net,mask\n10.0.0.0,255.0.255.0\n", "not a prefix length or a netmask"),
                ("net,mask\n10.0.0.0,\n", "not a prefix length or a netmask"),
                ("net,len\n10.0.0.0/8,9\n", "does not have the length '9'"),
                ("Name,Prefix,Via\na,11.0.0.0/8,A\n#1,10.0.0.0/8,A\n", "a:3: this may be a comment"),
                ("Network,,Via\n10.0.0.0,8,A\n", "'8' looks like a length"),
                ("Network,Via,Maske\n10.0.0.0,A,255.0.0.0\n", "looks like a length"),
                ("Router,Prefix,Via\nr1,10.0.0.0/8,A\nr2,10.0.0.0/8,B\n", "several routers"),
                ("host,prefix\nr1,10.0.0.0/8\nr2,10.0.0.0/8\n", "several routers")]:
            with self.subTest(text):
                self.assert_unknown(message, "save", self.write("a", text))

"""Coverage, merge, aggregate and agreement, against models; and the baselines against fibcheck."""

import functools
import ipaddress
import itertools
import random
import subprocess

from support.case import BUILD, DATA, FIXTURES, RELEASE_PROGRAM, Case, findings_of, needs_data
from support.samples import samples_of

TABLE_ALL = FIXTURES / "samples" / "iproute" / "table-all.txt"


def random_table(generator, bits, size, hops):
    """From strings of bits to hops."""
    return {"".join(generator.choices("01", k=generator.randint(0, bits))): generator.choice(hops)
            for _ in range(size)}


def text_of(table, network=ipaddress.IPv4Network, width=32, lead=""):
    return "".join(f"{network((int((lead + bits).ljust(width, '0'), 2), len(lead + bits)))} {hop}\n"
                   for bits, hop in table.items())


def longest_match(table, address):
    return next((address[:length] for length in range(len(address), -1, -1)
                 if address[:length] in table), None)


def hop_at(table, address):
    return table.get(longest_match(table, address), "throw")


def addresses(bits):
    return ["".join(address) for address in itertools.product("01", repeat=bits)]


def routes_in(snapshot):
    return sum("/" in line for line in snapshot.splitlines())


class Coverage(Case):
    def test_it_goes_by_the_prefix_that_matched_and_not_by_the_hop(self):
        self.write("a", "0.0.0.0/0 A\n10.0.0.0/8 A\n11.0.0.0/8 B\n12.0.0.0/8 blackhole\n")
        self.write("b", "0.0.0.0/0 A\n11.0.0.0/9 C\n11.128.0.0/9 D\n12.0.0.0/8 E\n13.0.0.0/8 throw\n")
        self.assert_findings(["10.0.0.0/8 uncovered"], "--coverage", "a", "b")
        self.assert_consistent("--coverage", "a", "b", "--ignore", "10.0.0.0/8")
        self.assertRegex(self.fibcheck("--coverage", "a", "b", status=1).stdout,
                         r"leaking routes +IPv4 addresses\n  a +0 +0\n  b +1 +16,777,216\n(?s:.*)"
                         r"b   via A   by 0.0.0.0/0")
        self.assert_unknown("does not go with --exact", "--coverage", "--exact", "a", "b")

    def test_leaks_agree_with_a_model(self):
        def covers(table, bits):
            return bool(longest_match(table, bits)) and hop_at(table, bits) != "throw"

        leaking = 0
        for seed in range(60):
            generator = random.Random(seed)
            tables = [random_table(generator, 6, 8, ["A", "B", "B", "throw"]) for _ in range(4)]
            nodes = {bits for table in tables for bits in table}
            report = self.report("--coverage", *(self.write(str(index), text_of(table))
                                                 for index, table in enumerate(tables)))
            for table, reported in zip(tables, report["comparisons"][0]["tables"]):
                def is_gap(bits):
                    return not covers(table, bits) and any(covers(other, bits) for other in tables)
                lost = [address for address in addresses(6) if is_gap(address)]
                subtrees = {list(itertools.takewhile(is_gap, (
                    address[:length] for length in range(6, 0, -1) if address[:length] in nodes)))[-1]
                    for address in lost}
                self.assertEqual(reported["leaks"], {"routes": len(subtrees), "addresses": {
                    "ipv4": str(len(lost) << 26), "ipv6": "0"}}, seed)
                leaking += len(subtrees)
        self.assertGreater(leaking, 200)

    @needs_data
    def test_the_filled_asmap_differs_only_where_the_unfilled_has_no_route(self):
        maps = [DATA / "internet" / f"asmap-20251204-{name}.txt.gz" for name in ("filled", "unfilled")]
        findings = findings_of(self.report(*maps, program=RELEASE_PROGRAM))
        self.assertGreater(len(findings), 1000)
        self.assertEqual([finding for finding in findings if finding["routes"][1]], [])


class Merge(Case):
    def test_the_first_table_to_have_a_prefix_wins(self):
        self.write("a", "10.0.0.0/8 dev a metric 5\n10.0.0.0/8 dev x metric 9\n"
                        "11.0.0.0/8 dev a dead\n::1:0/112 dev a\n")
        self.write("b", "10.0.0.0/8 dev b metric 1\n10.1.0.0/16 dev b\n11.0.0.0/8 dev b\n::/0 dev b\n")
        self.fibcheck("merge", "a", "b", "-o", "union")
        self.assert_consistent("union", "--exact", self.write(
            "expected", "10.0.0.0/8 dev a\n10.1.0.0/16 dev b\n11.0.0.0/8 dev b\n::/0 dev b\n"
                        "::1:0/112 dev a\n"))
        self.assertEqual(routes_in((self.scratch / "union").read_text()), 6)

    def test_routers_merge_table_by_table(self):
        self.write("a", "10.0.0.0/8 dev a\n11.0.0.0/8 dev a table 7\n")
        self.write("b", "12.0.0.0/8 dev b table 7\n13.0.0.0/8 dev b table 8\n")
        self.fibcheck("merge", "a", "b", "-o", "union")
        self.write("both", (self.scratch / "a").read_text() + (self.scratch / "b").read_text())
        self.assertEqual(len(self.assert_consistent("union", "both", "--exact")["comparisons"]), 3)

    def test_every_kind_of_route_survives(self):
        self.fibcheck("merge", TABLE_ALL, TABLE_ALL, "-o", "union")
        self.assert_consistent("union", TABLE_ALL, "--exact", "--match=+src,+mtu")

    def test_it_states_only_what_all_sources_can(self):
        self.fibcheck("merge", self.write("a", "10.0.0.0/8 via 192.0.2.2 dev a\n"),
                      self.write("b", "11.0.0.0/8\n"), "-o", "union")
        self.assertEqual(self.assert_consistent("union", "union")["comparisons"][0]["match"],
                         ["gateway"])


class Aggregate(Case):
    def aggregate(self, text, *options):
        """Returns its size, once it has proved equivalent as written."""
        snapshot = self.fibcheck("aggregate", self.write("a", text), *options).stdout
        self.assert_consistent("a", self.write("small", snapshot), *options)
        return routes_in(snapshot)

    def test_no_smaller_table_exists_among_all_tables(self):
        hops = ["A", "B", "throw"]
        prefixes = [bits for length in range(4) for bits in addresses(length)]
        fewest = {}
        for size in range(6):
            for chosen in itertools.combinations(prefixes, size):
                matches = [longest_match(chosen, address) for address in addresses(3)]
                for labels in itertools.product(hops, repeat=size):
                    table = dict(zip(chosen, labels))
                    fewest.setdefault(tuple(table.get(match, "throw") for match in matches), size)
        for behaviour in random.Random(1).sample(sorted(fewest), 60):
            self.assertEqual(self.aggregate(text_of(dict(zip(addresses(3), behaviour)))),
                             fewest[behaviour], behaviour)

    def test_sparse_tables_reach_the_minimum_of_an_exhaustive_search(self):
        hops = ["A", "B", "C", "throw"]
        for seed in range(80):
            generator = random.Random(seed)
            table = random_table(generator, 9, generator.randint(1, 30), hops)
            lead = "".join(generator.choices("01", k=generator.choice([0, 0, 1, 2, 60, 119])))
            table = {lead + bits: hop for bits, hop in table.items()}

            @functools.cache
            def cost(bits, inherited):
                if not any(other.startswith(bits) and other != bits for other in table):
                    return int(hop_at(table, bits) != inherited)
                return min((hop != inherited) + cost(bits + "0", hop) + cost(bits + "1", hop)
                           for hop in hops)
            self.assertEqual(self.aggregate(text_of(table, ipaddress.IPv6Network, 128)),
                             cost("", "throw"), seed)

    def test_a_hole_stays_unrouted_and_the_ratio_is_told(self):
        result = self.fibcheck("aggregate", self.write("a", text_of(
            dict.fromkeys(["0", "10", "110", "1110"], "A"), lead="00001010")))
        self.assertIn("10.0.0.0/8 via label A\nthrow 10.240.0.0/12\n", result.stdout)
        self.assertIn("IPv4: 2 routes in place of 4 (50.0%)", result.stderr)

    def test_every_kind_of_route(self):
        text = TABLE_ALL.read_text()
        self.assertIn("TOS routes, so its IPv4 routes were left as they are",
                      self.fibcheck("aggregate", TABLE_ALL).stderr)
        self.aggregate(text)
        self.aggregate("".join(line for line in text.splitlines(True)
                               if " tos 0x" not in line and " from " not in line), "--match=+src,+mtu")

    def test_prefixes_that_would_change_a_route(self):
        self.assertEqual(self.aggregate("::2 dev lo proto kernel\n::3 dev lo proto kernel\n"), 2)
        self.assertEqual(self.aggregate("fe80::/65 dev a\nfe80::8000:0:0:0/65 dev a\n"), 2)

    def test_settings_that_are_not_compared_get_a_note(self):
        text = "10.0.0.0/8 dev a mtu 1400\n11.0.0.0/8 dev a\n"
        self.assertEqual([self.aggregate(text), self.aggregate(text, "--match=+mtu")], [1, 2])
        self.assertIn("--match=+mtu keeps them apart", self.fibcheck("aggregate", "a").stderr)

    def test_other_origins(self):
        for sample in (path for name in ("net-tools", "frr", "bird") for path in samples_of(name)):
            self.fibcheck("aggregate", sample, "-o", "small")
            self.assert_consistent(sample, "small", "--no-exact")

    def test_scattered_ipv6_host_routes_take_little_memory(self):
        generator = random.Random(1)
        self.write("a", "".join(f"{ipaddress.IPv6Address(generator.getrandbits(128))} {i}\n"
                                for i in range(100_000)))
        self.assertEqual(routes_in(self.fibcheck("aggregate", "a", program=RELEASE_PROGRAM,
                                                 wrapper=["prlimit", "--data=200000000"]).stdout),
                         100_000)


class Agreement(Case):
    def test_the_odd_one_out(self):
        for name, hop, protocol in ("a", 2, "bgp"), ("b", 3, "bgp"), ("c", 2, "ospf"), ("d", 2, "bgp"):
            self.write(name, f"10.0.0.0/8 via 192.0.2.{hop} dev e proto {protocol}\n")
        comparison = self.report(*"abcd")["comparisons"][0]
        self.assertEqual([comparison["agree"], comparison["findings"][0]["agree"]],
                         [[[0, 2, 3], [1]]] * 2)
        self.assertEqual([table["outvoted"] for table in comparison["tables"]], [0, 1, 0, 0])
        self.assertRegex(self.fibcheck(*"abcd", status=1).stdout,
                         r"agree everywhere: a, c, d\n"
                         r"  b differs from the majority in 1 prefix\n(?s:.*)"
                         r"    a, d .*\n    c .*\n    b .*\n    odd one out: b\n")
        self.assertNotIn("agree", self.report("a", "b")["comparisons"][0])

    def test_no_majority_and_latent_entries(self):
        for name, text in zip("abcd", ["10.0.0.0/8 A", "10.0.0.0/7 B", "0.0.0.0/0 A", "10.0.0.0/8 B"]):
            self.write(name, text + "\n")
        comparison = self.report(*"abcd", "--prefix", "10.0.0.0/8")["comparisons"][0]
        self.assertEqual(comparison["agree"], [[0, 2], [1, 3]])
        self.assertEqual([table["outvoted"] for table in comparison["tables"]], [0] * 4)
        self.assertIn("    agree: a, c\n    agree: b, d\n",
                      self.fibcheck(*"abcd", "--prefix", "10.0.0.0/8", status=1).stdout)
        self.assertEqual(findings_of(self.report(*"caa", "--exact", "--prefix",
                                                 "10.0.0.0/8"))[0]["agree"],
                         [[1, 2], [0]])


class Baselines(Case):
    def baseline(self, *arguments):
        return subprocess.run([BUILD / "tests" / "bench" / "baseline", *arguments], cwd=self.scratch,
                              stdout=subprocess.PIPE, text=True)

    def test_all_reach_the_same_verdict(self):
        verdicts = []
        for seed in range(120):
            generator = random.Random(seed)
            family = [(ipaddress.IPv4Network, 32), (ipaddress.IPv6Network, 128)][seed % 2]
            lead = "1" * generator.choice([0, 3, family[1] - 7])
            one = random_table(generator, 7, 25, ["A", "B", "throw"])
            other = {address: hop_at(one, address) for address in addresses(7)}
            other.update(random_table(generator, 7, 3, ["A", "B"]))
            other[generator.choice(addresses(7))] = generator.choice(["A", "B"])
            files = [self.write(name, text_of(table, *family, lead))
                     for name, table in (("a", one), ("b", other))]
            findings = len(findings_of(self.report(*files)))
            self.assertEqual(int(self.baseline("veritable", *files).stdout), findings, seed)
            for name in "taco", "normalization":
                self.assertEqual(self.baseline(name, *files).returncode, findings > 0, (name, seed))
            verdicts.append(findings > 0)
        self.assertTrue(30 < sum(verdicts) < 90, sum(verdicts))

    def test_a_trie_in_parts_has_the_nodes_and_comparisons_of_a_whole_one(self):
        generator = random.Random(1)
        files = [self.write(name, text_of(random_table(generator, 24, 60_000, "AB"))) for name in "abc"]
        report = self.report("--stats", *files)
        stats = report["comparisons"][0]["stats"]["ipv4"]
        # The baseline has an empty IPv6 root besides.
        self.assertRegex(self.baseline("--phases", "veritable", *files).stdout,
                         f'"node_accesses": {stats["nodes"] + 1}, "comparisons": '
                         f'{stats["comparisons"] + 1},.*"differences": {len(findings_of(report))}}}')

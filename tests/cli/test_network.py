"""`network`, `trace` and `--follow-rules` on files."""

import gzip
import ipaddress
import random
import shutil
import subprocess
from xml.etree import ElementTree

from support.case import DATA, FIXTURES, Case, needs_data
from support.network import faults_of

HEADER = "fibcheck-snapshot 1\nsource origin kernel whole-router states gateway,device,weight,encap\n"
USUAL_RULES = [f"priority {priority} action lookup table {table}"
               for priority, table in [(0, 255), (32766, 254), (32767, 253)]]


def capture_of_links(*addresses):
    return "".join(f"{i + 2}: e{i}: <BROADCAST,UP,LOWER_UP> mtu 1500 state UP\n"
                   f"    link/ether 02:00:00:00:{i:02x}:{sum(address.encode()) % 256:02x} brd ff:ff\n"
                   f"    {'inet6' if ':' in address else 'inet'} {address} scope global\n"
                   for i, address in enumerate(addresses))


class NetworkCase(Case):
    def lab(self, **files):
        """Writes a folder. A name such as r1_addr stands for r1.addr."""
        shutil.rmtree(self.scratch / "lab", ignore_errors=True)
        (self.scratch / "lab").mkdir()
        for name, text in files.items():
            self.write("lab/" + name.replace("_", "."), text.replace("; ", "\n") + "\n")
        return "lab"

    def faults(self, *arguments):
        return faults_of(self.report("network", *arguments))

    def snapshot(self, routes, rules):
        """`routes` has `table` lines among them."""
        lines = routes.split("; ")
        rules = sorted(USUAL_RULES + rules, key=lambda rule: int(rule.split()[1]))
        return (HEADER + "link name e0 index 2 up carrier\n"
                + "".join(f"rule family ipv4 {rule}\n" for rule in rules) + "\n".join(lines)
                + f"\nend routes {sum(not line.startswith('table') for line in lines)}")


class Faults(NetworkCase):
    def test_an_aggregate_pointed_at_a_router_whose_default_points_back(self):
        report = self.report("network", self.lab(
            core_routes="10.1.0.0/16 via 192.0.2.2 dev e0", core_addr=capture_of_links("192.0.2.1/30"),
            edge_routes="default via 192.0.2.1 dev e0; 10.1.1.0/24 dev lan",
            edge_addr=capture_of_links("192.0.2.2/30")))
        self.assertEqual(report["findings"], [{
            "kind": "loop", "routers": ["core", "edge"], "paths": "all", "addresses": "65280",
            "example": "10.1.0.1",
            "ranges": [["10.1.0.0", "10.1.0.255"], ["10.1.2.0", "10.1.255.255"]]}])

    def test_a_loop_on_one_branch(self):
        self.assertEqual(self.faults(self.lab(a="2001:db8::/32 b,c", b="::/0 out",
                                              c="2001:db8:1::/48 a\n"
                                              "2001:db8::/32 out")),
                         ["loop a c some 2001:db8:1::/48"])

    def test_a_missing_route_in_mid_path(self):
        lab = self.lab(a="10.0.0.0/8 b", b="0.0.0.0/0 c", c="10.0.0.0/9 d", d="10.0.0.0/8 out")
        self.assertEqual(self.faults(lab), ["blackhole c no-route 10.128.0.0/9"])
        self.assertIn("e.g. 10.128.0.1, which a sends on",
                      self.fibcheck("network", lab, status=1).stdout)
        self.assertEqual(self.faults(lab, "--ignore=10.128.0.0/10"),
                         ["blackhole c no-route 10.192.0.0/10"])
        self.assertEqual(self.faults(lab, "--prefix=10.0.0.0/9"), [])

    def test_a_null_route_is_a_fault_only_over_addresses_that_are_delivered(self):
        report = self.report("network", self.lab(a="10.0.0.0/16 b", b="blackhole 10.0.0.0/16",
                                                 c="10.0.7.0/24 dev lan; default via 192.0.2.1 dev e0"))
        self.assertEqual(faults_of(report), ["blackhole b dropped 10.0.7.0/24"])
        self.assertEqual(report["findings"][0]["delivered_by"], "c")
        self.assertEqual(report["normal"]["null_routed"]["ipv4"], "65280")

    def test_dying_after_defaults_is_normal(self):
        lab = self.lab(a="0.0.0.0/0 b", b="0.0.0.0/1 out")
        self.assertRegex(self.fibcheck("network", lab).stdout,
                         r"\Aconsistent: .*\n.*\nnormal: 1,879,048,191 IPv4 addresses only follow")

    def test_every_loop_of_an_address_is_found(self):
        self.assertEqual(self.faults(self.lab(**{name: f"10.0.0.0/8 {target}" for name, target in
                                                 zip("abcde", "badec")})),
                         ["loop a b all 10.0.0.0/8", "loop c d e all 10.0.0.0/8"])


class Topology(NetworkCase):
    def test_the_recorded_lab(self):
        """Links of each kind, with a loop over each."""
        for folder in "captures", "snapshots":
            report = self.report("network", FIXTURES / "network" / folder)
            self.assertEqual(faults_of(report), ["loop r1 r2 all 10.1.0.0/16 10.2.0.0/15 10.4.0.0/16"])

    def test_a_gateway_that_two_routers_may_own(self):
        files = dict(a_routes="10.0.0.0/8 via 192.0.2.1 dev e0",
                     a_addr=capture_of_links("192.0.2.9/24"),
                     b_routes="10.0.0.0/8 dev lan", b_addr=capture_of_links("192.0.2.1/24"),
                     c_routes="11.0.0.0/8 dev lan",
                     c_addr=capture_of_links("1.1.1.1/8", "192.0.2.1/24"))
        report = self.report("network", self.lab(**files))
        self.assertEqual(faults_of(report), ["blackhole c no-route 10.0.0.0/8"])
        self.assertTrue(report["findings"][0]["ambiguous"])
        self.assert_note("ambiguous who is behind 192.0.2.1 on e0 of a (b or c)", report)
        mac = files["b_addr"].split("ether ")[1][:17]
        self.assertEqual(self.faults(self.lab(**files, a_neigh=f"192.0.2.1 dev e0 lladdr {mac} STALE")),
                         [])

    def test_an_address_that_failed_duplicate_detection_is_not_owned(self):
        links = capture_of_links("fd00::1/64")
        self.assertEqual(self.faults(self.lab(
            a_routes="fd01::/48 via fd00::1 dev e0", b_routes="fd01::/48 dev lan", b_addr=links,
            c_routes="fd02::/48 dev lan", c_addr=links.replace("global", "global dadfailed"))), [])

    def test_routes_into_a_tunnel_reach_its_other_end(self):
        def tunnel(address):
            return f"2: wg0: <POINTOPOINT,NOARP,UP,LOWER_UP> mtu 1420\n  link/none\n  inet {address}"

        files = dict(a_routes="10.9.0.0/16 dev wg0", a_addr=tunnel("192.0.2.1/30"),
                     b_routes="default dev wg0", b_addr=tunnel("192.0.2.2/30"))
        self.assertEqual(self.faults(self.lab(**files)), ["loop a b all 10.9.0.0/16"])
        report = self.report("network", self.lab(**files, c_routes="default dev wg0",
                                                 c_addr=tunnel("192.0.2.3/24")))
        self.assertEqual(faults_of(report), [])
        self.assert_note("the other end of the tunnel wg0 of a", report)

    def test_veths_into_one_switch_are_not_paired_by_their_indexes(self):
        def veth(index, peer, host):
            return (f"{index}: e0@if{peer}: <UP,LOWER_UP> mtu 1500\n"
                    f"  link/ether 02:00:00:00:00:0{host} link-netns sw\n  inet 192.0.2.{host}/24")

        report = self.report("network", self.lab(
            a_routes="10.0.0.0/8 via 192.0.2.3 dev e0", a_addr=veth(2, 3, 1),
            b_routes="11.0.0.0/8 dev e0", b_addr=veth(3, 2, 2),
            c_routes="default via 192.0.2.1 dev e0", c_addr=veth(2, 4, 3)))
        self.assertEqual(faults_of(report), ["loop a c all 10.0.0.0/8"])
        self.assertNotIn("ambiguous", report["findings"][0])

    def test_captures_that_lack_addresses(self):
        loop = "fd09::/32 via fd00::{} dev e0"
        files = dict(a_routes=loop.format(2), b_routes=loop.format(1))
        report = self.report("network", self.lab(**files))
        self.assert_note("the addresses of a, b are known only in part", report)
        self.assert_note("no path between them was checked", report)
        for host, name in enumerate("ab", 1):
            files[f"{name}_routes"] += f"; local fd00::{host} dev e0 table local proto kernel metric 0"
            files[f"{name}_addr"] = capture_of_links(f"192.0.2.{host}/24")
        self.assertEqual(self.faults(self.lab(**files)), ["loop a b all fd09::/32"])

    def test_the_ways_to_name_a_router_s_files(self):
        expected = self.report("network", FIXTURES / "network" / "captures")
        self.lab()
        endings = {".routes": ".gz", ".addr": ".txt.gz", ".neigh": ".txt"}
        names = [self.write(f"lab/{path.name}{endings[path.suffix]}",
                            path.read_bytes() if path.suffix == ".neigh"
                            else gzip.compress(path.read_bytes()))
                 for path in sorted((FIXTURES / "network" / "captures").iterdir())]
        self.assertEqual(self.report("network", "lab"), expected)
        self.assertEqual(self.report("network", *names), expected)

    def test_what_is_not_followed_is_named(self):
        report = self.report("network", self.lab(
            a_routes="10.0.0.0/8 encap mpls 100 via 192.0.2.1 dev e0; "
                     "11.0.0.0/8 via 169.254.0.1 dev e0 onlink",
            b=self.snapshot("table id 254; 1.0.0.0/8 dev e0", ["priority 7 mark 1 action blackhole"])))
        self.assertEqual(faults_of(report), [])
        for text in "on a (mpls)", "behind 169.254.0.1 on e0 of a", "assumed for a", "7 of b (fwmark":
            self.assert_note(text, report)


class BadInput(NetworkCase):
    def test_a_partial_network_is_never_consistent(self):
        good = "10.0.0.0/8 dev e0"
        for message, files in [("lab/b:2", dict(b=f"{good}; nonsense ?")), ("lab/b", dict(b="")),
                               ("has no b.routes beside it",
                                dict(b_addr=capture_of_links("1.1.1.1/8"))),
                               ("b.addr:1", dict(b_routes=good, b_addr="ssh: timed out")),
                               ("b.neigh:1", dict(b_routes=good, b_neigh="ssh: timed out")),
                               ("seems to belong to lab/b.routes", dict(b_routes=good, b_routes6=good)),
                               ("has the VRF red, but not its routes", dict(b_routes=good, b_addr=(
                                   "2: red: <UP> mtu 1500\n  vrf table 7\n  inet 192.0.2.1/32"))),
                               ("two routers are called 'a'", dict(a_fib=good))]:
            self.assert_unknown(message, "network", self.lab(a=good, **files))
        self.assert_unknown("has no routers in it", "network", self.lab())
        self.assert_unknown("No such file", "network", self.lab(a=good), "missing")
        self.assert_unknown("there are: a", "trace", "10.0.0.1", "--from=b", "lab")
        self.assert_unknown("needs --from", "trace", "10.0.0.1", "lab")


class Trace(NetworkCase):
    def setUp(self):
        super().setUp()
        self.lab(a="10.0.0.0/8 b,c,d", b="10.1.0.0/16 dev lan", c="0.0.0.0/0 a",
                 d="11.0.0.0/8 192.0.2.1")

    def test_every_path_as_a_tree(self):
        self.assertEqual(self.fibcheck("trace", "10.1.0.1", "--from=a", "lab", status=1).stdout
                         .splitlines()[2:7],
                         ["a: 10.0.0.0/8", "|- via b -> b: 10.1.0.0/16", "|  `- dev lan   delivered",
                          "|- via c -> c: 0.0.0.0/0", "|  `- via a -> a   loop"])
        steps = self.report("trace", "10.1.0.1", "--from=a", "lab")["steps"]
        self.assertEqual([(step.get("parent"), step["router"], step["outcome"]) for step in steps],
                         [(None, "a", "forwarded"), (0, "b", "forwarded"), (1, None, "delivered"),
                          (0, "c", "forwarded"), (3, "a", "loop"), (0, "d", "no-route")])
        self.assertIn("leaves the network",
                      self.fibcheck("trace", "11.0.0.1", "--from=d", "lab").stdout)

    def test_graphviz_draws_the_pictures_whatever_the_names(self):
        if not shutil.which("dot"):
            self.skipTest("Graphviz is missing")
        self.write('lab/x"\\\n<y>\udcff\\', "10.0.0.0/8 a\n")
        for arguments, words in [(["network"], {"loop", "no route for", "10.0.0.0/8"}),
                                 (["trace", "10.1.0.1", "--from=a"],
                                  {"loop", "delivered", "no route"})]:
            source = self.fibcheck(*arguments, "lab", "--format=dot", status=1).stdout
            picture = subprocess.run(["dot", "-Tsvg"], input=source, text=True, capture_output=True)
            self.assertEqual(picture.stderr, "")
            self.assertLessEqual(words, set(ElementTree.fromstring(picture.stdout).itertext()))


class FollowingRules(NetworkCase):
    def test_the_lookup_is_compared_in_place_of_the_tables(self):
        routes = "table id 7; 10.0.0.0/8 dev x; throw 10.1.1.0/24; table id 254; 10.0.0.0/8 dev e0"
        self.lab(plain=self.snapshot(routes, []),
                 ruled=self.snapshot(routes, ["priority 5 to 10.1.0.0/16 action lookup table 7"]),
                 flat=self.snapshot("table id 254; 10.0.0.0/8 dev e0; 10.1.0.0/16 dev x; "
                                    "10.1.1.0/24 dev e0", []))
        self.assert_consistent("lab/plain", "lab/ruled")
        self.assert_consistent("lab/flat", "lab/ruled", "--follow-rules")
        report = self.assert_findings(["10.1.0.0/16 next-hop"], "lab/plain", "lab/ruled",
                                      "--follow-rules")
        self.assertEqual(report["comparisons"][0]["addresses"]["ipv4"], "65280")
        self.assertEqual(self.route("10.1.0.1", "lab/ruled", "--follow-rules")["nexthops"][0]["dev"],
                         "x")

    def test_large_tables_give_what_looking_up_each_address_does(self):
        space = ipaddress.ip_network("10.0.0.0/8")
        pieces = {length: list(space.subnets(new_prefix=length)) for length in range(9, 22)}
        for seed in range(4):
            generator = random.Random(seed)
            tables = {table: {generator.choice(pieces[generator.choice(lengths)]): generator.choice(
                          ["@ dev x", "@ dev y", "blackhole @", *["throw @"][:table == 7 or seed == 0]])
                              for _ in range(count)}
                      for table, count,
                      lengths in [(7, 3, range(10, 15)), (254, 6000, [12, 19, 20, 21, 21])]}
            to, dropped = generator.choice(pieces[9]), generator.choice(pieces[11])
            shortest = 21 if seed == 1 else 0

            def look_up(piece):
                earlier = [(254, shortest)][:shortest] + [(7, 0)][:piece.subnet_of(to)]
                for table, least in [*earlier, (254, 0)]:
                    matches = [piece.supernet(i) for i in range(13)
                               if piece.supernet(i) in tables[table]]
                    route = tables[table][matches[0]] if matches else "throw @"
                    if route != "throw @" and (matches[0].prefixlen >= least or "dev" not in route):
                        return route
                return "throw @"

            rules = [f"priority 1 to {dropped} action prohibit",
                     f"priority 5 to {to} action lookup table 7",
                     *[f"priority 3 action lookup table 254 shortest-result {shortest}"][:shortest]]
            self.lab(ruled=self.snapshot("; ".join(f"table id {table}; " + "; ".join(
                         route.replace("@", str(prefix)) for prefix, route in routes.items())
                         for table, routes in tables.items()), rules),
                     flat=self.snapshot("table id 254; " + "; ".join(
                         ("prohibit @" if piece.subnet_of(dropped)
                          else look_up(piece)).replace("@", str(piece))
                         for piece in pieces[21]), []))
            self.assert_consistent("lab/flat", "lab/ruled", "--follow-rules")


@needs_data
class PublicNetworks(NetworkCase):
    def unrouted(self, folder, host, spaces):
        """What is left of some prefixes after all that `host` has outside its VRFs, by its capture."""
        left = [ipaddress.ip_network(space) for space in spaces]
        for line in (folder / f"{host}.routes").read_text().splitlines():
            words = [word for word in line.split() if word not in ("local", "unreachable", "broadcast")]
            if "table mgmt" not in line and words[0][0] in "12":
                known = ipaddress.ip_network(words[0])
                left = [part for old in left for part in (
                    [old] if not old.overlaps(known) else [] if old.subnet_of(known)
                    else old.address_exclude(known))]
        return " ".join(map(str, ipaddress.collapse_addresses(left)))

    def test_all_links_are_resolved_and_the_findings_follow_from_the_files(self):
        """Servers send whole supernets to leaves that have no default for them.

        Both IPv6 gateways of leaf02 have failed duplicate detection, so it gets none of that.
        """
        for name, numbers, spaces in [
                ("cl4-dual-evpn", "", []), ("dual-attach_bgp_unnumbered", "134", ["2001:db8::/32"]),
                ("dual-attach_ospf_numbered", "1234", ["10.0.0.0/8", "172.16.0.0/16"])]:
            folder = DATA / "networks" / name
            report = self.report("network", folder)
            # Each has one gateway for management, which is not among the files.
            self.assertEqual(report["next_hops"]["leaving"], len(report["routers"]))
            leaves = [f"leaf0{number}" for number in numbers]
            self.assertEqual(faults_of(report), [
                f"blackhole {leaf} no-route {self.unrouted(folder, leaf, spaces)}" for leaf in leaves])

    def test_a_planted_loop_is_found(self):
        for folder in (DATA / "networks").iterdir():
            copy = shutil.copytree(folder, self.scratch / folder.name, copy_function=shutil.copyfile)
            for host, target in ("leaf01", "10.0.0.21 "), ("spine01", "10.0.0.11 "):
                routes = (copy / f"{host}.routes").read_text()
                line = next(line for line in routes.splitlines()
                            if line.startswith(target + "via") and "table" not in line)
                (copy / f"{host}.routes").write_text(f"{line.replace(target, '99.0.0.0/8 ')}\n{routes}")
            # With defaults, the other leaves lead to both spines.
            paths = "some" if "\ndefault  proto bgp" in (copy / "leaf02.routes").read_text() else "all"
            self.assertEqual([fault for fault in self.faults(copy) if fault.startswith("loop")],
                             [f"loop leaf01 spine01 {paths} 99.0.0.0/8"])

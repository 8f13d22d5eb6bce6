"""`network` on real kernels, against their own answers to `ip route get`."""

import ipaddress
import json
import random
import re
import subprocess

from support.case import PROGRAM, ROOT
from support.daemons import needs_daemons
from support.lab import LiveCase, host_only, needs
from support.network import faults_of
from support.wired_lab import KINDS, WiredLab

SPACES = {4: ipaddress.ip_network("10.0.0.0/8"), 6: ipaddress.ip_network("2001:db8::/32")}
SENDERS = {4: "198.18.0.1", 6: "fd99::1"}
# Prefixes are at most this much longer than their space, so its pieces of that size are uniform.
DEPTH = 4


def random_prefix(generator, family):
    return generator.choice(list(SPACES[family].subnets(generator.randint(0, DEPTH))))


def add_random_routes(lab, generator, place, family):
    edge = lab.edges[place]
    hops = [*lab.hops[place, family],
            f"via {'100.64.0.2' if family == 4 else 'fd64::2'} dev {edge.device}"]
    # A second lookup in another VRF of the router.
    leaks = [f"dev {other.vrf}" for other in lab.edges.values()
             if other.router is edge.router and other.vrf not in ("", edge.vrf)]
    tables = [f"vrf {edge.vrf}"] * 6 if edge.vrf else ["table main"] * 6 + ["table 7"] * 3
    lines = []
    for table in tables:
        prefix = "default" if generator.random() < 0.1 else random_prefix(generator, family)
        first, second = generator.sample(hops, 2)
        lines.append("route replace " + generator.choice([
            *[f"{prefix} {table} {first}"] * 4,
            *[f"{prefix} {table} nexthop {first} nexthop {second}"] * 2,
            f"{prefix} {table} {generator.choice([f'dev {edge.device}', *leaks * 2])}",
            f"{generator.choice(['blackhole', 'prohibit', 'throw'])} {prefix} {table}"]))
    devices = [port.device for port in lab.ports if port.place == place and port is not edge]
    for priority in [] if edge.vrf else generator.sample(range(500, 1500, 7), generator.randint(0, 3)):
        selector = generator.choice([f"to {random_prefix(generator, family)}", "fwmark 3",
                                     f"iif {generator.choice(devices)}",
                                     f"not to {random_prefix(generator, family)}"])
        action = generator.choice([*["table 7"] * 4, "table 7 suppress_prefixlength 0", "goto 32766",
                                   *["prohibit"][:selector.startswith("to")]])
        lines.append(f"rule add priority {priority} {selector} {action}")
    edge.router.run("ip", f"-{family}", "-batch", "-", input="\n".join(lines) + "\n")


def random_lab(case, generator, vrfs):
    lab = WiredLab(case)
    places = [place for _ in range(3 if vrfs else 5) for place in lab.router(*vrfs)]
    generator.shuffle(places)
    for index, place in enumerate(places[1:], 1):
        lab.link(generator.choice(KINDS), place, generator.choice(places[:index]))
    lab.link("bridged", *generator.sample(places, 3))
    for place in places:
        for family in SPACES:
            add_random_routes(lab, generator, place, family)
    return lab


def ask_kernels(lab, addresses):
    """From (port, address) to the matching route, or to the kernel's error."""
    answers = {}
    for router in {port.router for port in lab.ports}:
        questions = [(port, address) for port in lab.ports if port.router is router
                     for address in addresses]
        result = router.run("ip", "-force", "-json", "-batch", "-", check=False, input="".join(
            f"route get fibmatch {address} from {SENDERS[address.version]} iif {port.device}\n"
            for port, address in questions))
        errors = {int(line): error for error, line in
                  re.findall(r"answers: (.*)\nCommand failed -:(\d+)", result.stderr)}
        routes = iter(json.loads(line)[0] for line in result.stdout.splitlines() if "{" in line)
        for line, question in enumerate(questions, 1):
            answers[question] = errors[line] if line in errors else next(routes)
    return answers


def next_ports(lab, port, route):
    for hop in route.get("nexthops", [route]) if isinstance(route, dict) else []:
        gateway = hop.get("gateway") or hop.get("via", {}).get("host")
        end = lab.ends.get((port.router, hop["dev"], gateway),
                           lab.edges.get(f"{port.router.name}/{hop['dev']}"))
        if end:
            yield end


def walk_kernels(lab, answers, address):
    """The places on loops, and the blackholes, by the definitions in docs/network.md."""
    def reached_from(start):
        reached, queue = set(), [start]
        for port in queue:
            ends = set(next_ports(lab, port, answers[port, address])) - reached
            reached |= ends
            queue += ends
        return reached

    routes = {port: answers[port, address] for port in lab.ports}
    specific = [port for port, route in routes.items() if isinstance(route, dict)
                and route["dst"] != "default"]
    is_delivered = any(routes[port].get("dev", "").startswith("edge") and "gateway" not in routes[port]
                       for port in specific)
    faults = {("loop", port.place) for port in lab.ports if port in reached_from(port)}
    for port in {port for start in specific for port in reached_from(start)}:
        if routes[port] == "Network is unreachable":
            faults.add(("no-route", port.place))
        elif isinstance(routes[port], str) and is_delivered:
            faults.add(("dropped", port.place))
    return faults


def faults_at(report, address):
    return {(finding.get("reason", "loop"), place) for finding in report["findings"]
            for place in finding["routers"] + finding.get("also_through", [])
            for first, last in (map(ipaddress.ip_address, ends) for ends in finding["ranges"])
            if first.version == address.version and first <= address <= last}


class RandomNetworks(LiveCase):
    def assert_agrees_with_the_kernels(self, seeds, vrfs=()):
        addresses = [address for space in SPACES.values() for address in [
            *(piece[1] for piece in space.subnets(DEPTH)), space[0] - 1, space[-1] + 1]]
        kinds = set()
        for seed in seeds:
            lab = random_lab(self, random.Random(seed), vrfs)
            report = self.report("network", *lab.arguments())
            self.assertNotIn("ambiguous", json.dumps(report))
            answers = ask_kernels(lab, addresses)
            for address in addresses:
                expected = walk_kernels(lab, answers, address)
                self.assertEqual(faults_at(report, address), expected, f"{address} with seed {seed}")
                kinds |= {kind for kind, _ in expected}
            folder = self.scratch / str(seed)
            folder.mkdir()
            for name in report["routers"]:
                self.fibcheck("save", f"--kernel={name}", "-o", folder / f"{name}.fib")
            self.assertEqual(faults_of(self.report("network", folder)), faults_of(report))
        self.assertEqual(kinds, {"loop", "no-route", "dropped"})

    @host_only
    def test_verdicts_agree_with_walking_the_kernels(self):
        self.assert_agrees_with_the_kernels(range(12))

    @needs("VRFs")
    def test_so_they_do_with_vrfs(self):
        self.assert_agrees_with_the_kernels(range(2), ["red", "blue"])


class Classics(LiveCase):
    @host_only
    def test_a_loop_on_one_branch_and_a_missing_route(self):
        lab = WiredLab(self)
        a, b, c = (lab.router()[0] for _ in range(3))
        lab.link("bgp-unnumbered", a, b)
        lab.link("ospf-unnumbered", a, c)
        lab.route(a, f"10.0.0.0/8 nexthop {lab.hop(a, b)} nexthop {lab.hop(a, c)}")
        lab.route(b, "10.0.0.0/8 dev edge0")
        lab.route(c, f"10.0.0.0/9 {lab.hop(c, a)}")
        self.assertEqual(faults_of(self.report("network", *lab.arguments())),
                         [f"loop {a} {c} some 10.0.0.0/9", f"blackhole {c} no-route 10.128.0.0/9"])
        lab.edges[c].router.set(ipv4__ip_forward=0, ipv6__conf__all__forwarding=0)
        lab.route(a, "11.0.0.0/8 dev l1a")
        self.assertEqual(self.report("network", *lab.arguments())["notes"], [
            "routes without a gateway were taken to end on the link, as they do without proxy ARP: "
            f"l1a of {a}",
            f"forwarding is turned off on {c} (IPv4), where routes lead; it was taken to be on"])
        self.assert_unknown("two routers are called", "network", *lab.arguments(), f"--netns={a}")
        self.assert_unknown("are the same namespace", "network", *lab.arguments(),
                            "--netns", self.alias_of(lab.edges[a].router).name)
        self.assert_unknown("missing", "network", *lab.arguments(), "--netns=missing")

    @host_only
    def test_a_gateway_that_two_routers_share(self):
        lab = WiredLab(self)
        host, first, second = (lab.router()[0] for _ in range(3))
        lab.link("bridged", host, first, second)
        lab.edges[second].router.ip("address add 172.16.1.2/24 dev l1c")
        lab.route(host, "10.0.0.0/8 via 172.16.1.2")
        lab.route(first, "10.0.0.0/8 dev edge0")
        report = self.report("network", *lab.arguments(), "--netns", lab.switch.name)
        self.assertEqual(faults_of(report), [f"blackhole {second} no-route 10.0.0.0/8"])
        self.assert_note("every router that shares a gateway's address was followed", report)

    @host_only
    def test_a_link_that_is_down(self):
        for kind in "numbered", "bgp-unnumbered", "bridged":
            lab = WiredLab(self)
            a, b = (lab.router()[0] for _ in range(2))
            lab.link(kind, a, b)
            lab.route(a, f"10.0.0.1 {lab.hop(a, b)}")
            lab.edges[b].router.ip("address add 10.0.0.1/32 dev lo")
            self.assertEqual(faults_of(self.report("network", *lab.arguments(), "--ignore-dev=lo",
                                                   "--ignore-proto=kernel")), [])
            lab.edges[b].router.ip("link set l1b down")
            self.assertEqual(faults_of(self.report("network", *lab.arguments())),
                             [f"blackhole {a} link-down 10.0.0.1/32"])
            self.assertIn("(the link is down)   dropped", self.fibcheck(
                "trace", "10.0.0.1", "--from", a, *lab.arguments(), status=1).stdout)

    @host_only
    def test_macvlans_and_a_vrrp_backup(self):
        lab = WiredLab(self)
        host, master, backup = (lab.router()[0] for _ in range(3))
        lab.link("bridged", host, backup)
        lab.switch.ip(f"link add link br1 name vrrp netns {master} type macvlan")
        lab.edges[backup].router.ip("link add link l1b name vrrp type macvlan")
        for name in master, backup:
            lab.edges[name].router.ip("link set vrrp up\naddress add 172.16.1.9/24 dev vrrp")
        lab.route(host, "10.0.0.0/8 via 172.16.1.9")
        lab.route(master, "10.0.0.0/9 via 172.16.1.1")
        lab.route(master, "10.128.0.0/9 dev edge0")
        lab.edges[backup].router.ip("link set vrrp protodown on")
        for switch in [], ["--netns", lab.switch.name]:
            self.assertEqual(faults_of(self.report("network", *lab.arguments(), *switch)),
                             [f"loop {host} {master} all 10.0.0.0/9"])

    @host_only
    def test_following_rules_needs_the_tables_that_they_name(self):
        router = self.router("route add blackhole default table 7\nrule add to 8.0.0.0/8 table 7\n"
                             "address add 8.1.1.1/32 dev lo")
        self.fibcheck("save", "--netns", router.name, "-o", "main")
        for arguments in ["network"], ["--follow-rules", "main"]:
            self.assert_unknown("has rules or VRFs, but only one table", *arguments, "main")
        self.assertEqual([self.route(address, "--netns", router.name, "--follow-rules")["type"]
                          for address in ("8.1.1.1", "8.1.1.2")], ["local", "blackhole"])

    @needs("VRFs")
    def test_a_loop_through_two_leaked_vrfs(self):
        lab = WiredLab(self)
        (_, red1, blue1), (main2, red2, blue2) = lab.router("red", "blue"), lab.router("red", "blue")
        lab.link("numbered", red1, red2)
        lab.link("numbered", blue1, blue2)
        lab.route(red1, f"10.0.0.0/8 {lab.hop(red1, red2)}")
        lab.route(red2, "10.1.0.0/16 dev blue")
        lab.route(blue2, f"10.0.0.0/8 {lab.hop(blue2, blue1)}")
        lab.route(blue1, "10.0.0.0/8 dev red")
        # What red2 has no route for falls through to main.
        lab.route(main2, "10.0.0.0/9 dev edge0")
        self.assertEqual(faults_of(self.report("network", *lab.arguments())),
                         [f"loop {red1} {red2} {blue2} {blue1} all 10.1.0.0/16",
                          f"blackhole {red2} no-route 10.128.0.0/9"])
        steps = self.report("trace", "10.2.0.1", "--from", blue1, *lab.arguments())["steps"]
        self.assertEqual([(step["router"], step.get("table")) for step in steps],
                         [(blue1, "blue"), (red1, "red"), (red2, "main"), (None, None)])

    @needs("VRFs")
    def test_following_rules_sees_a_vrf_fall_through_to_main(self):
        router = self.router("route add 10.0.0.0/8 via 192.0.2.2")
        for table, name in enumerate(["red", "blue"], 1):
            router.add_vrf(name, table)
        router.ip("route add 10.0.0.0/9 via 192.0.2.2 dev red0 vrf red")
        pair = "--vrf", f"red@{router.name}", "--vrf", f"blue@{router.name}"
        self.assert_findings(["10.0.0.0/9 blackhole"], *pair)
        self.assert_consistent(*pair, "--follow-rules")
        router.ip("route add unreachable default vrf blue metric 4278198272")
        self.assert_findings(["10.0.0.0/8 blackhole", "10.0.0.0/9 blackhole"], *pair, "--follow-rules",
                             "--prefix=10.0.0.0/8")


@host_only
@needs_daemons
class Fabric(LiveCase):
    def faults(self, *switches):
        result = subprocess.run(["env", "-u", "FIBCHECK_SANDBOX",
                                 ROOT / "netns-scripts" / "leaf-spine.sh",
                                 *switches, PROGRAM, "network", "--all-netns", "--json",
                                 "--settle=0.3"],
                                text=True, capture_output=True)
        self.assertEqual(result.returncode, bool(switches), result.stderr)
        report = json.loads(result.stdout)
        self.assertEqual((report["next_hops"]["leaving"], report["notes"]), (0, []))
        return faults_of(report)

    def test_a_healthy_one_has_no_findings(self):
        self.assertEqual(self.faults(), [])

    def test_planted_faults_have_their_exact_ranges(self):
        aggregate, hosts = map(ipaddress.ip_network, ["10.1.0.0/16", "10.1.1.0/24"])
        unused = aggregate.address_exclude(hosts)
        self.assertEqual(self.faults("--loop", "--blackhole"),
                         ["loop leaf1 spine1 all " + " ".join(map(str, sorted(unused))),
                          "blackhole spine2 no-route 10.3.0.0/16"])

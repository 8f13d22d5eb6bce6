"""On random tables, fibcheck must agree with the kernel's own lookups at every prefix's edges."""

import bisect
import ipaddress
import json
import math
import random
import re

from support.case import findings_of
from support.lab import SUBNETS, LiveCase, needs

ERRORS = {"Invalid argument": "blackhole", "No route to host": "unreachable",
          "Permission denied": "prohibit", "Network is unreachable": None}


def random_networks(generator):
    networks = [ipaddress.ip_network(text) for text in ("10.0.0.0/8", "2001:db8::/32")]
    while len(networks) < 70:
        parent = generator.choice(networks)
        length = min(parent.prefixlen + generator.choice([1, 1, 2, 3, 8, 30]), parent.max_prefixlen)
        address = parent[generator.randrange(parent.num_addresses)]
        network = ipaddress.ip_network((address, length), strict=False)
        if network not in networks:
            networks.append(network)
    return networks + [ipaddress.ip_network(text) for text in ("0.0.0.0/0", "::/0")
                       if generator.random() < 0.5]


def gateway(version, link, host):
    return f"{SUBNETS[link]}.{host}" if version == 4 else f"fd00:{link}::{host}"


def random_route(generator, network, metric):
    """The link with the stem {dev} and the number 2 will lose its carrier."""
    def hop():
        link = generator.randrange(3)
        return f"via {gateway(network.version, link, generator.randint(2, 3))} dev {{dev}}{link}"

    settings = f"metric {metric} {{where}}"
    if network.version == 6:
        settings += f" pref {generator.choice(['low', 'medium', 'high'])}"
    choice = generator.random()
    if choice < 0.2:
        kind = generator.choice(["blackhole", "unreachable", "prohibit", "throw"])
        return f"{kind} {network} {settings}"
    if choice < 0.35:
        return f"{network} {settings} nhid {{id}}{generator.randint(0, 2)}"
    if choice < 0.7:
        return f"{network} {settings} {hop()}"
    return f"{network} {settings} " + " ".join(
        f"nexthop {one} weight {generator.randint(1, 3)}" for one in sorted({hop(), hop(), hop()}))


def random_tables(generator, networks, count):
    tables = [[] for _ in range(count)]
    for network in networks:
        for metric in generator.sample(range(1, 5), generator.choice([1, 1, 2, 3])):
            usual = random_route(generator, network, metric)
            for table in tables:
                choice = generator.random()
                if choice > 0.1:
                    table.append(usual if choice > 0.2 else random_route(generator, network, metric))
    return tables


def install(router, routes, dev, where="", first_id=1):
    commands = []
    for id, route in enumerate(routes, first_id):
        # If IPv6 routes share a nexthop object, `fibmatch` names whichever was looked up first.
        if "nhid" in route:
            version = 6 if ":" in route else 4
            commands += [f"nexthop add id {id}{link} via {gateway(version, link, 2)} dev {dev}{link}"
                         for link in (0, 1)] + [f"nexthop add id {id}2 group {id}0,2/{id}1"]
        commands.append("route add " + route.format(dev=dev, where=where, id=id))
    router.ip("\n".join([*commands, f"link set {dev}2-peer down"]))
    router.set(**{f"ipv{version}__conf__{dev}2__ignore_routes_with_linkdown": 1
                  for version in (4, 6)})
    for network in "203.0.113.0/24", "fd00:2::/64":
        router.wait_for("linkdown", f"route show {network} dev {dev}2 table all")


def action(hops):
    divisor = math.gcd(*(weight for _, weight in hops))
    return sorted((address, weight // divisor) for address, weight in hops)


def kernel_answers(router, addresses, where):
    """For each address: None, a type that drops, or (prefix, hops)."""
    result = router.run("ip", "-force", "-json", "-batch", "-", check=False, input="".join(
        f"route get fibmatch {address} {where}\n" for address in addresses))
    errors = {int(line): ERRORS[text] for text, line in
              re.findall(r"RTNETLINK answers: (.*)\nCommand failed -:(\d+)", result.stderr)}
    routes = (json.loads(line)[0] for line in result.stdout.splitlines() if "dst" in line)
    answers = []
    for line, address in enumerate(addresses, 1):
        if line in errors:
            answers.append(errors[line])
            continue
        route = next(routes)
        default = "0.0.0.0/0" if address.version == 4 else "::/0"
        answers.append((ipaddress.ip_network(route["dst"].replace("default", default)),
                        action([(hop["gateway"], hop.get("weight", 1))
                                for hop in route.get("nexthops", [route])
                                if "dead" not in hop["flags"]])))
    return answers


def our_answer(route):
    if route is None or route["type"] == "throw":
        return None
    if route["type"] != "unicast":
        return route["type"]
    return (ipaddress.ip_network(route["prefix"]),
            action([(hop["gateway"], hop["weight"]) for hop in route["nexthops"]]))


def findings_at(report, addresses):
    def key(address):
        return address.version, int(address)
    ranges = sorted((key(ipaddress.ip_address(first)), key(ipaddress.ip_address(last)), index)
                    for index, finding in enumerate(findings_of(report))
                    for first, last in finding["ranges"])
    findings = findings_of(report)
    for address in addresses:
        place = bisect.bisect(ranges, (key(address), (7,))) - 1
        yield findings[ranges[place][2]] if place >= 0 and key(address) <= ranges[place][1] else None


class AgainstKernel(LiveCase):
    def check(self, networks, tables):
        """`tables` lists (router, what selects the table in `ip route get`, fibcheck's source)."""
        addresses = list(dict.fromkeys(
            edge for network in networks if network.prefixlen > 0
            for edge in (network[0] - 1, network[0], network[-1], network[-1] + 1)))
        answers = list(zip(*(kernel_answers(router, addresses, where) for router, where, _ in tables)))
        sources = [source for _, _, source in tables]

        differing = 0
        for address, theirs, finding in zip(addresses, answers,
                                            findings_at(self.report(*sources), addresses)):
            effects = [answer[1] if isinstance(answer, tuple) else answer for answer in theirs]
            differs = any(effect != effects[0] for effect in effects)
            self.assertEqual(finding is not None, differs, f"{address}: {theirs}")
            differing += differs
        self.assertTrue(0 < differing < len(addresses))

        # Against a table that agrees with none, every address shows the route that wins.
        report = self.report(*sources, self.write("odd", "0.0.0.0/0 odd\n::/0 odd\n"))
        for address, theirs, finding in zip(addresses, answers, findings_at(report, addresses)):
            self.assertEqual(tuple(map(our_answer, finding["routes"][:-1])), theirs, address)

        for address, theirs in list(zip(addresses, answers))[::60]:
            routes = self.report("get", address, *sources)["comparisons"][0]["routes"]
            self.assertEqual(tuple(map(our_answer, routes)), theirs, address)

    def test_namespaces(self):
        for seed in range(4):
            with self.subTest(seed=seed):
                generator = random.Random(seed)
                networks = random_networks(generator)
                routers = []
                for routes in random_tables(generator, networks, 2 + seed % 2):
                    routers.append(self.router())
                    install(routers[-1], routes, "e")
                self.check(networks, [(router, "", f"--netns={router.name}") for router in routers])
                self.assert_round_trips(routers[0])

    @needs("VRFs")
    def test_vrfs(self):
        for seed in range(10, 14):
            with self.subTest(seed=seed):
                generator = random.Random(seed)
                networks = random_networks(generator)
                router = self.namespace()
                vrfs = ["red", "blue", "green"][:2 + seed % 2]
                for index, routes in enumerate(random_tables(generator, networks, len(vrfs))):
                    router.add_vrf(vrfs[index], 10 + 1000 * index)
                    install(router, routes, vrfs[index], f"vrf {vrfs[index]}", 1 + 1000 * index)
                self.check(networks,
                           [(router, f"vrf {vrf}", f"--vrf={vrf}@{router.name}") for vrf in vrfs])
                self.assert_round_trips(router)

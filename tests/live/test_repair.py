"""Plans from `repair`, fed to `ip -batch`; and that no command changes anything itself."""

import random
import re
import subprocess

from live.test_against_kernel import install, random_networks, random_tables
from support.case import FIXTURES, RELEASE_PROGRAM, findings_of
from support.daemons import DaemonCase, needs_daemons
from support.lab import host_only, needs


class Repair(DaemonCase):
    def apply(self, router, *arguments, status=0):
        plan = self.fibcheck("repair", *arguments, status=status).stdout
        router.ip(plan)
        return plan

    def assert_repairs(self, router, *arguments):
        before = findings_of(self.report(*arguments))
        plan = self.apply(router, *arguments)
        self.assert_consistent(*arguments)
        verbs = [line.split()[1] for line in plan.splitlines()]
        self.assertEqual(verbs, sorted(verbs, key="del".__eq__))
        self.assertEqual(self.fibcheck("repair", *arguments).stdout, "")
        return len(before)

    @host_only
    def test_random_tables_become_consistent(self):
        findings = 0
        for seed in range(6):
            generator = random.Random(seed)
            tables = random_tables(generator, random_networks(generator), 2)
            routers = self.router(), self.router(stem="f")
            for router, routes, stem in zip(routers, tables, "ef"):
                install(router, routes, stem)
            findings += self.assert_repairs(routers[1], "--netns", routers[0].name, "--netns",
                                            routers[1].name, *["--exact"][:seed % 2])
        self.assertGreater(findings, 50)

    @needs("VRFs")
    def test_between_vrfs(self):
        generator = random.Random(9)
        router = self.namespace()
        for index, routes in enumerate(random_tables(generator, random_networks(generator), 2), 1):
            router.add_vrf(f"v{index}x", index)
            install(router, routes, f"v{index}x", f"vrf v{index}x", 1000 * index)
        self.assertTrue(self.assert_repairs(router, "--vrf", f"v1x@{router.name}",
                                            "--vrf", f"v2x@{router.name}"))

    def test_a_whole_router_goes_back_to_its_snapshot(self):
        batch = (FIXTURES / "samples" / "iproute-batch" / "every-kind.batch").read_text()
        router = self.router(batch)
        kernel = f"--kernel={router.name}"
        self.fibcheck("save", kernel, "-o", "saved")
        for route in re.findall(r"^(?:[a-z]+ )?[\da-f.:]+/\d+(?= )(?!.* (?:tos|from|ff00|fe80::/64|"
                                r"table local))(?:.* table \w+)?", router.capture(), re.M)[::2]:
            if not re.match("multicast|broadcast|anycast|fe80|ff00", route):
                router.run("ip", "route", "del",
                           *re.sub(r"(/\d+).*( table \w+)", r"\1\2", route).split(),
                           check=False)
        router.ip("route add 99.0.0.0/8 dev e1\nroute add 99.0.0.0/8 dev e1 table 99")
        self.assertGreater(self.assert_repairs(router, "saved", kernel, "--match=+src,+mtu"), 5)

    def test_only_what_needs_it_is_touched(self):
        reference = self.router("route add 10.0.0.0/8 via 192.0.2.2\n"
                                "route add 10.1.0.0/16 via 192.0.2.2\n"
                                "route add 10.2.0.0/16 via 192.0.2.3\nroute add 12.0.0.0/7 dev e1")
        target = self.router("route add 10.0.0.0/8 via 192.0.2.3 metric 7 mtu 1400\n"
                             "route add 11.0.0.0/8 dev e0\nroute add 12.0.0.0/8 dev e1\n"
                             "route add 13.0.0.0/8 dev e1")
        self.assertEqual(self.apply(target, "--netns", reference.name, "--netns", target.name),
                         "route replace 10.0.0.0/8 metric 7 mtu 1400 via 192.0.2.2 dev e0\n"
                         "route add 10.2.0.0/16 via 192.0.2.3 dev e0\nroute del 11.0.0.0/8\n")

    def test_what_is_not_safe_is_a_comment(self):
        target = self.router()
        target.run("ip", "link", "add", "a#b", "up", "type", "veth")
        target.ip("link set veth0 up")
        before = target.capture()
        self.write("a", "fibcheck-snapshot 1\nsource origin kernel states gateway,device,weight,encap\n"
                        "table id 254\n10.1.0.0/16 dev wg0\n10.2.0.0/16 via 172.16.0.1 dev e0\n"
                        "10.3.0.0/16 dev e0\\x0aroute\\x20flush\\x20all\\x5c\n10.4.0.0/16 dev a#b\n"
                        "10.5.0.0/16 tos 0x10 dev e0\n10.6.0.0/16 dev e0 proto kernel\n"
                        "192.0.2.0/24 via 198.51.100.2 dev e1\n198.51.100.0/24 dev e1\nend routes 8\n")
        plan = self.apply(target, "-4", "a", "--netns", target.name, status=1)
        self.assertEqual(plan.replace("# cannot repair ", "").replace(" in main", "").splitlines(), [
            "10.1.0.0/16: the target has no device wg0 that is up",
            "10.2.0.0/16: the target cannot reach the gateway 172.16.0.1",
            "10.3.0.0/16: the target has no device e0\\x0aroute flush all\\x5c that is up",
            "10.4.0.0/16: the device's name 'a#b' is not safe in a command",
            "10.6.0.0/16: it is a connected subnet, in which the target has no address",
            "192.0.2.0/24: it is a connected subnet of the target's",
            "203.0.113.0/24: it is a connected subnet of the target's",
            "10.5.0.0/16: its TOS or source-specific routes differ"])
        self.assertEqual(target.capture(), before)

    def plan_for(self, wanted, actual, *options, status):
        reference, target = self.router(wanted), self.router(actual)
        plan = self.apply(target, f"--kernel={reference.name}", f"--kernel={target.name}", *options,
                          status=status)
        return plan.replace("# cannot repair ", "").replace(" in main", "").splitlines()

    def test_working_routes_stay_when_their_successor_cannot_be_installed(self):
        tunnel = "link add wg0 up type veth\nlink set veth0 up\n"
        kept = "it is kept, as some of its addresses would be wrong without it too"
        self.assertEqual(self.plan_for(
            tunnel + "route add 0.0.0.0/1 dev wg0\nroute add 130.1.0.0/16 dev wg0",
            "route add 0.0.0.0/2 dev e0\nroute add 130.0.0.0/8 dev e0\nroute add 131.0.0.0/8 dev e0",
            "-4", status=1),
            ["0.0.0.0/1: the target has no device wg0 that is up", f"0.0.0.0/2: {kept}",
             f"130.0.0.0/8: {kept}", "130.1.0.0/16: the target has no device wg0 that is up",
             "route del 131.0.0.0/8"])

    @host_only
    def test_what_the_kernel_would_refuse_or_not_use(self):
        route, route6 = "route add 10.0.0.0/8 via ", "route add fd01:9::/48 via fd00::2"
        on_link = "route add 5.0.0.0/24 dev e0"
        for wanted, actual, reason in [
                (route6, "route add fd00::2/128 via fd00::5", "cannot reach the gateway fd00::2"),
                (route + "192.0.2.2", "route del 192.0.2.0/24", "cannot reach the gateway 192.0.2.2"),
                (f"{on_link}\n{route}5.0.0.1", f"{on_link} scope global", "cannot reach"),
                (f"address add 5.0.0.1/16 dev e0\n{route}5.0.0.255", "address add 5.0.0.1/24 dev e0",
                 "cannot reach"),
                (route + "192.0.2.2", "link set e0-peer down", "e0 has no carrier"),
                ("route add fd01:9::/48 via fe80::2 dev e0", "address flush dev e0", "no IPv6 address"),
                ("route add 10.0.0.0/8 dev e0",
                 route.replace("via", "nexthop via") + "192.0.2.2 nexthop via 203.0.113.2",
                 "a next hop that is not compared")]:
            with self.subTest(reason):
                plan = self.plan_for(wanted, actual, "--prefix=10.0.0.0/8,fd01:9::/48,fd00::2/128",
                                     "--ignore-dev=e2", status=1)
                self.assertIn(reason, "\n".join(plan))

    def test_ipv6_multipath_needs_gateways(self):
        self.write("a", "fd01::/48\n\tnexthop dev e0 weight 1\n\tnexthop dev e1 weight 1\n")
        target = self.router()
        self.assertIn("needs a nexthop object", self.apply(
            target, "a", "--netns", target.name, "--prefix=fd01::/48", status=1))

    def test_gateways_are_usable_when_their_routes_go_in(self):
        on_link = "route add 5.0.0.0/24 dev e0\n"
        self.assertEqual(self.plan_for(
            on_link + "route add fd01:9::/48 via fd00::2\nroute add fd00::/112 via fd00::1:5\n"
            "route add 10.0.0.0/8 via 5.0.0.1 table 7", on_link, status=0),
            ["route add fd01:9::/48 metric 1024 via fd00::2 dev e0",
             "route add 10.0.0.0/8 table 7 via 5.0.0.1 dev e0",
             "route add fd00::/112 metric 1024 via fd00::1:5 dev e0"])

    def test_maps_and_filters(self):
        reference = self.router("route add 10.1.0.0/16 dev e1\nroute add 11.0.0.0/8 dev e1")
        target = self.router(stem="f")
        sources = ["--netns", reference.name, "--netns", target.name, "--map", "e1=f1"]
        self.assertRegex(self.apply(target, *sources, "--prefix", "10.0.0.0/8,11.1.0.0/16", status=1),
                         r"\A# .* 11.0.0.0/8 .*beyond --prefix\nroute add 10.1.0.0/16 dev f1\n\Z")

    @needs_daemons
    @host_only
    def test_a_kernel_that_drifted_from_frr(self):
        router = self.router("route add 12.0.0.0/8 dev e1")
        frr = self.frr(router, "ip route 10.0.0.0/8 192.0.2.2\n")
        self.wait_for_routes(router, "10.0.0.0/8")
        router.ip("route replace 10.0.0.0/8 via 192.0.2.9 proto bgp metric 20\n"
                  "route add 11.0.0.0/8 via 192.0.2.9 proto bgp metric 20")
        self.assertEqual(self.assert_repairs(router, frr), 2)
        self.assert_unknown("name the reference first", "repair", f"--kernel={router.name}", frr)


@host_only
class Harmless(DaemonCase):
    @needs_daemons
    def test_no_command_asks_the_kernel_for_anything_but_to_read(self):
        first, second = self.router("route add 10.0.0.0/8 via 192.0.2.2"), self.router()
        self.peer_of(first)
        frr = self.frr(first, "ip route 11.0.0.0/8 192.0.2.2\n")
        pair = ["--netns", first.name, "--netns", second.name]
        commands = {"check": [*pair, "--settle=0.1"], "get": ["10.0.0.1", *pair], "save": pair[:2],
                    "aggregate": pair[:2], "merge": pair, "watch": pair, "repair": pair,
                    "network": [*pair, "--settle=0.1"],
                    "trace": ["10.0.0.1", "--from", first.name, *pair]}
        self.assertEqual(set(commands), set(re.findall(r"^  fibcheck \[?([a-z]+)", self.fibcheck(
            "--help").stdout.split("Usage:")[1], re.M)))
        for name, arguments in [*commands.items(), ("check", [frr]), ("watch", [frr])]:
            result = subprocess.run(
                ["strace", "-f", "-yy", "-o", "trace", "-e", "trace=%network,write,writev,ioctl",
                 "timeout", "--preserve-status", "1" if name == "watch" else "60", RELEASE_PROGRAM,
                 name,
                 *arguments], cwd=self.scratch, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                text=True)
            self.assertIn(result.returncode, (0, 1), result.stderr)
            trace = (self.scratch / "trace").read_text()
            self.assertEqual(set(re.findall(r"socket\((\w+)", trace)) - {"AF_UNIX"}, {"AF_NETLINK"})
            sent = re.findall(r"(?:send\w*|write\w*|ioctl)\(\d+<(?:NETLINK|socket).*", trace)
            self.assertTrue(sent, name)
            for line in sent:
                # strace cannot name the types of a socket in another namespace. RTM_GET* are 4n+2.
                kind = re.search(r'nlmsg_type=(RTM_GET|0x[0-9a-f]+)|<socket[^"]*"\w', line)
                self.assertTrue(kind and (kind[1] in (None, "RTM_GET") or int(kind[1], 16) % 4 == 2),
                                line)

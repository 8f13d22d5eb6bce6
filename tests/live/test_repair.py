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
                router.run("ip", "route", "del", *re.sub(r"(/\d+).*( table \w+)", r"\1\2", route).split(),
                           check=False)
        router.ip("route add 99.0.0.0/8 dev e1\nroute add 99.0.0.0/8 dev e1 table 99")
        self.assertGreater(self.assert_repairs(router, "saved", kernel, "--match=+src,+mtu"), 5)

    def test_only_what_needs_it_is_touched(self):
        reference = self.router("route add 10.0.0.0/8 via 192.0.2.2\nroute add 10.1.0.0/16 via 192.0.2.2\n"
                                "route add 10.2.0.0/16 via 192.0.2.3\nroute add 12.0.0.0/7 dev e1")
        target = self.router("route add 10.0.0.0/8 via 192.0.2.3 metric 7 mtu 1400\nroute add 11.0.0.0/8 "
                             "dev e0\nroute add 12.0.0.0/8 dev e1\nroute add 13.0.0.0/8 dev e1")
        self.assertEqual(self.apply(target, "--netns", reference.name, "--netns", target.name),
                         "route replace 10.0.0.0/8 metric 7 mtu 1400 via 192.0.2.2 dev e0\n"
                         "route add 10.2.0.0/16 via 192.0.2.3 dev e0\nroute del 11.0.0.0/8\n")

    def test_what_is_not_safe_is_a_comment(self):
        target = self.router()
        target.run("ip", "link", "add", "a#b", "up", "type", "veth")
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
                    "network": [*pair, "--settle=0.1"], "trace": ["10.0.0.1", "--from", first.name, *pair]}
        self.assertEqual(set(commands), set(re.findall(r"^  fibcheck \[?([a-z]+)", self.fibcheck(
            "--help").stdout.split("Usage:")[1], re.M)))
        for name, arguments in [*commands.items(), ("check", [frr]), ("watch", [frr])]:
            result = subprocess.run(
                ["strace", "-f", "-yy", "-o", "trace", "-e", "trace=%network,write,writev,ioctl",
                 "timeout", "--preserve-status", "1" if name == "watch" else "60", RELEASE_PROGRAM, name,
                 *arguments], cwd=self.scratch, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
            self.assertIn(result.returncode, (0, 1), result.stderr)
            trace = (self.scratch / "trace").read_text()
            self.assertEqual(set(re.findall(r"socket\((\w+)", trace)) - {"AF_UNIX"}, {"AF_NETLINK"})
            sent = re.findall(r"(?:send\w*|write\w*|ioctl)\(\d+<(?:NETLINK|socket).*", trace)
            self.assertTrue(sent, name)
            for line in sent:
                # strace cannot name the types of a socket in another namespace. RTM_GET* are 4n+2.
                kind = re.search(r'nlmsg_type=(RTM_GET|0x[0-9a-f]+)|<socket[^"]*"\w', line)
                self.assertTrue(kind and (kind[1] in (None, "RTM_GET") or int(kind[1], 16) % 4 == 2), line)

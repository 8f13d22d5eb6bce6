"""Choosing what to read from the kernel, and what can go wrong there."""

import errno
import os
import shlex
import subprocess

from support.case import BUILD, RELEASE_PROGRAM, ROOT, findings_of, hops_of
from support.daemons import needs_daemons
from support.lab import NO_PRIVILEGE, LiveCase, host_only, needs


class Namespaces(LiveCase):
    def test_by_name_pid_and_path(self):
        router = self.router("route add 10.0.0.0/8 via 192.0.2.2")
        with subprocess.Popen([*router.enter, "sh", "-c", "echo; read x"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE) as resident:
            resident.stdout.readline()
            report = self.assert_consistent(
                "--netns", router.name, "--netns", resident.pid, "--table", f"main@{resident.pid}",
                "--netns", f"/run/netns/{router.name}", "--netns", f"/proc/{resident.pid}/ns/net")
        comparison, = report["comparisons"]
        self.assertEqual([table["routes"] for table in comparison["tables"]], [7] * 5)
        self.assertIn("device", comparison["match"])

    def test_devices_count_only_where_nothing_else_names_the_hop(self):
        routes = """
            route add 10.1.0.0/16 via 192.0.2.2
            route add 10.2.0.0/16 dev {0}0
            route add 10.3.0.0/16 via 169.254.0.1 dev {0}1 onlink
            route add 2001:1::/32 via fe80::1 dev {0}0
            route add fd00::/64 dev {0}0 proto bird metric 32"""
        pair = [self.router(routes.format(stem), stem) for stem in "ab"]
        report = self.assert_pair(
            ["10.2.0.0/16 next-hop", "10.3.0.0/16 next-hop", "2001:1::/32 next-hop"], *pair)
        self.assertEqual(report["comparisons"][0]["match"], ["gateway", "weight", "encap"])
        self.assert_note("--map a0=b0", report)
        self.assert_pair([], *pair, "--map", "a0=b0,a1=b1")

        sources = [argument for router in pair for argument in ("--netns", router.name)]
        self.assertEqual(len(findings_of(self.report(*sources, "--match", "+device"))), 10)
        for router in pair:
            self.fibcheck("save", "--netns", router.name, "-o", router.name)
        self.assert_consistent(*(router.name for router in pair), "--map", "a0=b0,a1=b1")

    def test_before_and_after(self):
        router = self.router("route add 10.0.0.0/8 via 192.0.2.2\n"
                             "route add 10.0.0.0/8 via 192.0.2.2 table 70000")
        self.fibcheck("save", "--kernel", "-o", "before.fib.gz", wrapper=router.enter)
        self.assert_consistent("before.fib.gz", "--kernel", wrapper=router.enter)
        router.ip("route replace 10.0.0.0/8 via 192.0.2.2 dev e1 onlink\n"
                  "route flush table 70000\nroute add blackhole ::/0 table 9\n"
                  "address add 192.0.2.77/32 dev e0")
        report = self.report("before.fib.gz", "--kernel", wrapper=router.enter)
        self.assertEqual({comparison["name"]: [finding["kind"] for finding in comparison["findings"]]
                          for comparison in report["comparisons"]},
                         {"main": ["next-hop"], "70000": ["blackhole"], "9": ["drop-type"]})

    def test_a_snapshot_is_stable_and_describes_the_router(self):
        router = self.router("""
            address add 10.9.9.1 peer 10.9.9.2/32 dev e1
            neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev e0
            route add 2001:1::/32 via fd00::2 expires 3600
            rule add pref 10 not fwmark 5 table 1000
            rule add pref 11 table main suppress_prefixlength 0
            rule add pref 12 to 10.0.0.0/8 iif e0 ipproto tcp dport 80 prohibit""")
        snapshot = self.fibcheck("save", f"--kernel={router.name}").stdout
        self.assertEqual(self.fibcheck("save", "--kernel", wrapper=router.enter).stdout, snapshot)
        for pattern in [
                f"source origin kernel whole-router netns {router.name} ",
                r"link name e0 index \d+ kind veth peer \d+ mac \S+ mtu 1500 up carrier\b",
                "address dev e1 local 10.9.9.1 peer 10.9.9.2 length 32$",
                "address dev e0 local fd00::1 length 64$",
                "neighbour dev e0 host 192.0.2.2 mac 02:00:00:00:00:02 permanent$",
                "rule family ipv4 priority 10 not mark 5 mark-mask 4294967295 action lookup table 1000",
                "rule family ipv4 priority 11 action lookup table 254 shortest-result 1$",
                "rule family ipv4 priority 12 to 10.0.0.0/8 iif e0 selectors dport=80-80,ipproto=6 ",
                "local 192.0.2.1/32 dev e0 proto kernel"]:
            self.assertRegex(snapshot, f"(?m)^{pattern}")

    def test_a_device_name_stays_text(self):
        router = self.namespace()
        name = os.fsdecode(b"\x1b[1m\xff\\#\"")
        router.run("ip", "link", "add", name, "up", "type", "veth")
        router.run("ip", "route", "add", "10.0.0.0/8", "dev", name)
        self.assertEqual(hops_of(self.route("10.0.0.1", "--netns", router.name)),
                         ['%\\x1b[1m\\xff\\#"'])
        # In a text capture, this name could not be told from colour.
        self.assert_round_trips(router, as_text=False)

    @needs_daemons
    @host_only
    def test_the_demo(self):
        result = subprocess.run([ROOT / "netns-scripts" / "demo.sh"], text=True, capture_output=True,
                                env={**os.environ, "FIBCHECK": RELEASE_PROGRAM,
                                     "FIBCHECK_SANDBOX": ""})
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("203.0.113.0/24   blackhole", result.stdout)
        self.assertIn("10.0.0.0/8   next hops differ (mismatch)", result.stdout)
        self.assertFalse(os.path.exists("/run/netns/r1"))


class Tables(LiveCase):
    def test_ids_above_255_and_tables_of_one_family(self):
        router = self.router("route add 10.0.0.0/8 via 192.0.2.2 table 1000\n"
                             "route add 10.0.0.0/8 via 192.0.2.3 table 252\n"
                             "route add 2001:1::/32 via fd00::2 table 4294967295")
        self.assert_findings(["10.0.0.0/8 next-hop"], "--table", 1000, "--table", 252,
                             wrapper=router.enter)
        for options, expected in [([], ["10.0.0.0/8 blackhole", "2001:1::/32 blackhole"]),
                                  (["-4"], ["10.0.0.0/8 blackhole"])]:
            self.assert_findings(expected, "--table", f"1000@{router.name}",
                                 "--table", f"4294967295@{router.name}", *options)

    def test_names_from_both_locations(self):
        router = self.router("".join(f"route add 10.0.0.0/8 via 192.0.2.{i} table {1000 + i}\n"
                                     for i in range(2, 7)))
        files = {"etc/iproute2/rt_tables": "# a comment\n1002 one\n1006\tshadowed # why\n",
                 "etc/iproute2/rt_tables.d/site.conf": "0x3eb two\n",
                 "usr/share/iproute2/rt_tables": "1004 three\n7 shadowed\n",
                 "usr/share/iproute2/rt_tables.d/vendor.conf": "1005 four\n"}
        for path, text in files.items():
            (self.scratch / path).parent.mkdir(parents=True, exist_ok=True)
            self.write(path, text)
        script = 'mount --bind etc /etc && mount --bind usr/share /usr/share && exec "$@"'
        wrapper = [*router.enter, "unshare", "--mount", "sh", "-c", script, "sh"]
        names = ["one", "two", "three", "four", "shadowed"]
        report = self.report(*(f"--table={name}" for name in names), wrapper=wrapper)
        self.assertEqual([hops_of(route) for route in findings_of(report)[0]["routes"]],
                         [[f"192.0.2.{i}%e0"] for i in range(2, 7)])
        report = self.assert_consistent(
            "--kernel", "--table=one", self.write("t", "10.0.0.0/8 via 192.0.2.2 table one"),
            wrapper=wrapper)
        self.assertEqual([comparison["name"] for comparison in report["comparisons"]], ["one"])


class Failures(LiveCase):
    def test_unknown_things(self):
        router = self.router()
        self.write("file", "")
        for source, message in [
                ("--vrf red", "vrf red: there is no VRF 'red'; there are no VRFs here"),
                ("--table 77", "table 77: the kernel has no table 77"),
                ("-4 --table 77", "table 77: the kernel has no table 77"),
                ("--table nameless", "neither an id nor a name in rt_tables"),
                ("--table 0", "there is no table '0'"),
                ("--netns nowhere", f"no network namespace 'nowhere'; there are: {router.name}"),
                ("--vrf red@nowhere", "no network namespace 'nowhere'"),
                ("--netns 4194305", "no network namespace or process '4194305'"),
                ("--netns ./file", "not a network namespace"),
                ("--kernel=/no/where", "cannot open /no/where: No such file"),
                (f"--kernel {router.name}", f"write --netns {router.name} or --kernel=")]:
            with self.subTest(source):
                self.assert_unknown(message, "--kernel", *shlex.split(source), wrapper=router.enter)

    def test_only_other_namespaces_need_privilege(self):
        router, other = self.router("route add 10.0.0.0/8 via 192.0.2.2"), self.router()
        options = {"wrapper": [*router.enter, *NO_PRIVILEGE], "program": RELEASE_PROGRAM}
        self.assertNotEqual(router.run(*NO_PRIVILEGE, "ip", "route", "flush", "all",
                                       check=False).returncode, 0)
        self.fibcheck("save", "--kernel", "-o", "saved", **options)
        self.assert_consistent("saved", "--kernel", "--netns", router.name, **options)
        self.assert_unknown("needs root", "--kernel", "--netns", other.name, **options)

    def spoilt(self, message_type, times, error=0):
        return {"program": RELEASE_PROGRAM, "env": {
            "LD_PRELOAD": str(BUILD / "tests" / "support" / "spoil_dumps.so"),
            "SPOIL_TYPE": str(message_type), "SPOIL_TIMES": str(times), "SPOIL_ERRNO": str(error)}}

    def test_failed_and_interrupted_dumps(self):
        router = self.router("nexthop add id 1 via 192.0.2.2 dev e0\nroute add 10.0.0.0/8 nhid 1")
        self.fibcheck("save", "--netns", router.name, "-o", "saved")
        sources = ["saved", "--netns", router.name]
        for subject, message_type in ("links", 16), ("nexthops", 104), ("IPv4 routes", 24):
            with self.subTest(subject):
                self.assert_unknown(f"cannot dump {subject}: Cannot allocate memory", *sources,
                                    **self.spoilt(message_type, 1, errno.ENOMEM))
                self.assert_unknown(f"cannot dump {subject}: changes kept interrupting", *sources,
                                    **self.spoilt(message_type, 1000))
                self.assert_consistent(*sources, "--exact", **self.spoilt(message_type, 2))


@needs("VRFs")
class Vrfs(LiveCase):
    def two_vrfs(self, routes="", tables=(10, 1020)):
        router = self.namespace()
        for vrf, table in zip(["red", "blue"], tables):
            router.add_vrf(vrf, table)
            router.ip("".join(f"route add {route} vrf {vrf}\n" for route in routes.splitlines()))
        return router

    def test_red_against_blue(self):
        router = self.two_vrfs("unreachable 0.0.0.0/0 metric 4278198272\n"
                               "unreachable ::/0 metric 4278198272\n10.1.2.0/24 via 192.0.2.2")
        router.ip("address add 192.0.2.99/24 dev red0")
        sources = ["--vrf", "red", "--vrf", "blue"]
        report = self.assert_consistent(*sources, "--exact", wrapper=router.enter)
        self.assertEqual(report["notes"], [])
        router.ip("route del 10.1.2.0/24 vrf blue")
        report = self.assert_findings(["10.1.2.0/24 blackhole"], *sources, wrapper=router.enter)
        self.assertEqual(report["comparisons"][0]["tables"],
                         [{"label": "vrf red", "routes": 9}, {"label": "vrf blue", "routes": 8}])
        self.assert_round_trips(router)

    def test_the_lab_script(self):
        result = self.fibcheck("--vrf", "red", "--vrf", "blue", env={"FIBCHECK_SANDBOX": ""},
                               wrapper=[ROOT / "netns-scripts" / "two-vrfs.sh"])
        self.assertIn("vrf red (7 routes) vs vrf blue (7 routes)", result.stdout)

    def test_a_vrf_without_a_default_gets_a_note(self):
        router = self.two_vrfs("unreachable ::/0")
        router.ip("route add default via 192.0.2.2 vrf red")
        self.assertEqual(self.report("--vrf", "red", "--vrf", "blue", wrapper=router.enter)["notes"],
                         ["no IPv4 default route in VRF blue: misses there fall through to main"])
        self.assert_note("falls through to main",
                         self.report("get", "8.8.8.8", "--vrf", f"blue@{router.name}"))

    def test_an_unknown_vrf_lists_the_others(self):
        router = self.two_vrfs()
        self.assert_unknown("there is no VRF 'green'; there are: red, blue",
                            "--vrf", "red", "--vrf", "green", wrapper=router.enter)

    def test_an_empty_vrf_is_an_empty_table(self):
        router = self.namespace()
        router.ip("link add red type vrf table 10\nlink add blue type vrf table 11")
        self.assert_consistent("--vrf", "red", "--vrf", "blue", "--table", 11, wrapper=router.enter)

    def test_routers_pair_by_vrf_name_not_by_table(self):
        first, second = self.two_vrfs(tables=(10, 20)), self.two_vrfs(tables=(20, 10))
        for router in first, second:
            router.ip("route add 10.0.0.0/8 via 192.0.2.2 vrf red")
        report = self.assert_consistent(f"--kernel={first.name}", f"--kernel={second.name}")
        self.assertEqual([comparison["name"] for comparison in report["comparisons"]],
                         ["main", "red", "blue"])

    def test_vrfs_narrow_a_snapshot(self):
        router = self.two_vrfs("10.0.0.0/8 via 192.0.2.2")
        self.fibcheck("save", f"--kernel={router.name}", "-o", "saved")
        router.ip("route del 10.0.0.0/8 vrf blue")
        self.assert_consistent("saved", "--vrf", "red", wrapper=router.enter)
        self.assert_consistent("saved#blue", "--vrf", "red", wrapper=router.enter)
        self.assert_findings(["10.0.0.0/8 blackhole"], "saved", "--vrf", "red", "--vrf", "blue",
                             wrapper=router.enter)

    def test_a_table_that_outlives_its_vrf_gets_a_note(self):
        router = self.router("link add red type vrf table 10\nroute add 10.0.0.0/8 dev e0 vrf red")
        self.fibcheck("save", "--kernel", "-o", "saved", wrapper=router.enter)
        router.ip("link del red")
        self.assert_note("kernel has the table of VRF red, but not the VRF",
                         self.report("saved", "--kernel", wrapper=router.enter))

    def test_two_vrfs_may_share_a_table(self):
        router = self.namespace()
        router.add_vrf("red", 10)
        router.ip("link add twin type vrf table 10")
        self.assert_consistent("--kernel", "--vrf", "twin", "--exact", wrapper=router.enter)

    def test_leaks(self):
        router = self.two_vrfs()
        router.ip("""
            address add 10.1.0.1/16 dev red0
            route add 10.1.0.0/16 dev red0 vrf blue
            route add 10.2.0.0/16 dev blue vrf red
            route add 10.2.0.0/16 dev red vrf blue""")
        self.assert_findings(["10.2.0.0/16 next-hop"], "--vrf", "red", "--vrf", "blue",
                             wrapper=router.enter)

"""`watch` and `check --wait` on real kernels and daemons."""

import random
import signal
import socket
import subprocess
import threading
import time
from pathlib import Path

from live.test_against_kernel import gateway, random_networks
from support.case import PROGRAM, findings_of
from support.daemons import (BIRD_KERNELS, DaemonCase, daemon_script, kill_daemons, needs_daemons,
                             start_frr)
from support.lab import host_only, needs
from support.watcher import Watcher


class WatchCase(DaemonCase):
    def watch(self, *arguments, settle=0.2):
        watcher = Watcher([PROGRAM, "watch", f"--settle={settle}", *arguments], cwd=self.scratch)
        self.addCleanup(lambda: self.assertEqual(watcher.stop(), 0))
        self.assertEqual(watcher.expect("ready"), {"event": "ready"})
        return watcher

    def watch_pair(self, routes="", **options):
        routers = self.router(routes), self.router(routes)
        return (*routers, self.watch("--netns", routers[0].name, "--netns", routers[1].name, **options))


def random_change(generator, networks):
    network = generator.choice(networks)
    place = f"{network} metric {generator.randint(1, 2)}"
    hops = [f"via {gateway(network.version, link, 2)}" for link in generator.sample(range(3), 2)]
    return generator.choice([
        f"route del {place}", f"route del {place}", f"route del {place} {hops[0]}",
        f"route add {place} {hops[0]}", f"route replace {place} {hops[0]}",
        f"route replace {place} nexthop {hops[0]} weight 2 nexthop {hops[1]}",
        f"route replace {place} nhid {network.version}",
        f"route replace {generator.choice(['blackhole', 'throw'])} {place}"])


class Kernels(WatchCase):
    def test_a_fault_is_reported_once_it_has_lasted(self):
        _, second, watcher = self.watch_pair("route add 10.0.0.0/8 via 192.0.2.2", settle=1)
        second.ip("route add 10.9.0.0/16 via 192.0.2.9\nroute del 10.9.0.0/16")
        started = time.monotonic()
        second.ip("route add blackhole 10.1.0.0/16")
        event = watcher.expect("diverged")
        self.assertGreaterEqual(time.monotonic() - started, 1)
        finding = findings_of(self.report(*watcher.process.args[3:7]))[0]
        self.assertEqual(event, {"event": "diverged", "time": event["time"], "name": "main", **finding})
        self.assertRegex(event["time"], r"\A\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z\Z")
        second.ip("route del 10.1.0.0/16")
        self.assertLessEqual(finding.items(), watcher.expect("converged").items())
        watcher.stop()
        self.assertEqual(len(watcher.of_kind("diverged")), 1)

    @host_only
    def test_routes_that_come_and_go_within_a_fault_do_not_hide_it(self):
        first, _, watcher = self.watch_pair(settle=1)
        first.ip("route add blackhole 10.0.0.0/8")
        halves = "route VERB blackhole 10.0.0.0/9\nroute VERB blackhole 10.128.0.0/9"
        for verb in ["add", "del"] * 20:
            first.ip(halves.replace("VERB", verb))
            time.sleep(0.1)
        watcher.stop()
        self.assertTrue(watcher.of_kind("diverged"))

    def follow_random_changes(self, rounds, changes, choose):
        first, second, watcher = self.watch_pair(
            "nexthop add id 4 via 192.0.2.7 dev e0\nnexthop add id 6 via fd00::7 dev e0", settle=0)
        generator = random.Random(1)
        networks = random_networks(generator)
        findings = 0
        for round in range(rounds):
            lines = [choose(generator, networks) for _ in range(changes)]
            marker = f"172.16.{round}.0/24"
            for router in first, second:
                router.run("ip", "-force", "-batch", "-", check=False, input="".join(
                    f"{line}\n" for line in lines if generator.random() < 0.9))
            first.ip(f"route add blackhole {marker}")
            second.ip(f"route add prohibit {marker.replace('.16.', '.17.')}")
            expected = [finding["prefix"] for finding in findings_of(
                self.report("--netns", first.name, "--netns", second.name))]
            watcher.expect_open(*expected)
            findings += len(expected)
        self.assertGreater(findings, 5 * rounds)
        watcher.stop()
        return watcher.events[-1]

    @host_only
    def test_100000_random_changes_leave_what_a_fresh_check_finds(self):
        stats = self.follow_random_changes(100, 1000, random_change)
        self.assertGreater(stats["updates"], 100_000)
        # Without privilege the socket's buffer is small, and some bursts overflow it.
        is_privileged = Path("/proc/self/uid_map").read_text().split()[2] != "1"
        self.assertLess(stats["reads"], 10 if is_privileged else 400)

    def test_so_do_routes_of_equal_metric(self):
        def choose(generator, networks):
            line = random_change(generator, networks)
            return line.replace("replace", generator.choice(["append", "prepend", "replace"]))
        self.follow_random_changes(12, 60, choose)

    def test_routes_that_vanish_without_a_word(self):
        _, second, watcher = self.watch_pair("""
            route add 10.1.0.0/16 via 192.0.2.2
            route add 10.2.0.0/16 via 198.51.100.2
            nexthop add id 1 via 203.0.113.2 dev e2
            route add 10.3.0.0/16 nhid 1""")
        second.ip("nexthop del id 1")
        watcher.expect_open("10.3.0.0/16")
        second.ip("address del 198.51.100.1/24 dev e1")
        watcher.expect_open("10.3.0.0/16", "10.2.0.0/16", "198.51.100.0/24")
        second.ip("link set e0 down")
        watcher.expect_open("10.3.0.0/16", "10.2.0.0/16", "198.51.100.0/24", "10.1.0.0/16",
                            "192.0.2.0/24", "fd00::/64")

    def test_a_group_that_changes_and_a_hop_that_dies(self):
        first, second, watcher = self.watch_pair("""
            nexthop add id 1 via 192.0.2.2 dev e0
            nexthop add id 2 via 192.0.2.3 dev e0
            nexthop add id 3 group 1/2
            route add 10.1.0.0/16 nhid 3""")
        second.set(ipv4__nexthop_compat_mode=0)
        second.ip("nexthop replace id 3 group 1")
        watcher.expect_open("10.1.0.0/16")
        for router in first, second:
            router.ip("nexthop replace id 3 group 2\nlink set e2-peer down")
        watcher.expect_open()
        second.set(ipv4__conf__e2__ignore_routes_with_linkdown=1)
        watcher.expect_open("203.0.113.0/24")

    @host_only
    def test_announcements_that_overflow_the_socket(self):
        _, second, watcher = self.watch_pair()
        watcher.process.send_signal(signal.SIGSTOP)
        second.ip("route add blackhole 10.1.0.0/16\nroute del 10.1.0.0/16\n" * 40_000
                  + "route add blackhole 10.2.0.0/16")
        watcher.process.send_signal(signal.SIGCONT)
        watcher.expect_open("10.2.0.0/16")
        self.assertIn("announcements were lost",
                      [event["reason"] for event in watcher.of_kind("stats")])

    def test_new_tables_slices_and_a_file_that_changes(self):
        router = self.router()
        kernel = f"--kernel={router.name}"
        self.fibcheck("save", kernel, "-o", "saved")
        watcher = self.watch("saved", kernel)
        router.ip("route add 10.0.0.0/8 dev e0 table 7\nroute add 11.0.0.0/8 tos 0x10 dev e0")
        watcher.until(lambda: set(watcher.open) == {("7", "10.0.0.0/8"),
                                                    ("main tos 0x10", "11.0.0.0/8")})
        self.write("saved", "junk\n")
        self.assertIn("saved:1", watcher.expect("unknown")["errors"][0])
        self.fibcheck("save", kernel, "-o", "saved")
        watcher.expect("ready")
        watcher.expect_open()

    def test_a_namespace_that_disappears_is_picked_up_again(self):
        first = self.namespace()
        subprocess.run(["ip", "netns", "add", "fleeting"], check=True)
        watcher = self.watch("--netns", first.name, "--netns", "fleeting")
        subprocess.run(["ip", "netns", "delete", "fleeting"], check=True)
        self.assertIn("no network namespace 'fleeting'", watcher.expect("unknown")["errors"][0])
        subprocess.run(["ip", "netns", "add", "fleeting"], check=True)
        self.addCleanup(subprocess.run, ["ip", "netns", "delete", "fleeting"])
        subprocess.run("ip -n fleeting route add blackhole 10.0.0.0/8".split(), check=True)
        watcher.expect("ready")
        watcher.expect_open("10.0.0.0/8")

    @needs("VRFs")
    def test_so_is_a_vrf(self):
        router = self.namespace()
        router.ip("link add red up type vrf table 1\nlink add blue up type vrf table 2")
        watcher = self.watch("--vrf", f"red@{router.name}", "--vrf", f"blue@{router.name}")
        router.ip("link del blue")
        self.assertIn("there is no VRF 'blue'", watcher.expect("unknown")["errors"][0])
        router.ip("link add blue up type vrf table 3\nroute add blackhole 10.0.0.0/8 vrf blue")
        watcher.expect_open("10.0.0.0/8")

    def test_a_source_that_is_wrong_from_the_start(self):
        self.assertIn("there is no network namespace", self.fibcheck(
            "watch", "--netns", "nowhere", "--kernel", status=2).stderr)

    @host_only
    def test_text_metrics_and_syslog(self):
        first, second = self.router(), self.router("route add blackhole 10.0.0.0/8")
        log = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(log.close)
        log.bind(str(self.scratch / "log"))
        log.settimeout(60)
        metrics = self.scratch / "lab.prom"
        # Only this process sees the stand-in for /dev.
        with subprocess.Popen(
                ["unshare", "--mount", "sh", "-ec",
                 'mkdir -p /run/watch; mount -n --bind . /run/watch; '
                 'mount -n -t tmpfs tmpfs /dev; ln -s /run/watch/log /dev/log; exec "$@"', "sh",
                 PROGRAM,
                 "watch", "--netns", first.name, "--netns", second.name, "--settle=0.5", "--syslog",
                 "--format=prometheus", "-o", metrics.name],
                cwd=self.scratch, stdout=subprocess.PIPE, text=True) as process:
            try:
                self.wait_until(metrics.exists, "metrics")
                self.assertIn('fibcheck_findings{check="lab",table="main",kind="drop-type"} 1\n',
                              metrics.read_text())
                second.ip("route del 10.0.0.0/8")
                self.wait_until(lambda: 'consistent{check="lab"} 1' in metrics.read_text(), "agreement")
            finally:
                process.terminate()
            self.assertRegex(process.stdout.read(),
                             r"\A\S+Z ready\n\S+ diverged main 10.0.0.0/8 drop-type; "
                             r"netns \w+: no route; netns \w+: blackhole\n"
                             r"\S+ converged main 10.0.0.0/8 after")
        self.assertRegex(log.recv(999) + log.recv(999),
                         rb"<30>.* ready<28>.*fibcheck\[\d+\]: diverged main")
        self.assertRegex(metrics.read_text(), r'up{check="lab"} 0\n(?s:.*)success\S+ [1-9]')


@needs_daemons
@host_only
class Daemons(WatchCase):
    CONFIGURATION = "ip route 10.0.0.0/8 192.0.2.2\n"

    def test_frr_through_drift_changes_and_a_restart(self):
        router = self.router()
        frr = self.frr(router, self.CONFIGURATION)
        self.wait_for_routes(router, "10.0.0.0/8")
        watcher = self.watch(frr)
        router.ip("route add 10.5.0.0/16 via 192.0.2.9")
        self.vtysh(router, "configure", "ip route 11.0.0.0/8 192.0.2.2")
        self.wait_for_routes(router, "11.0.0.0/8")
        router.ip("route replace 10.0.0.0/8 via 192.0.2.9 proto bgp metric 20")
        self.assertEqual(watcher.expect("diverged")["cause"], "mismatch")

        kill_daemons(router.name)
        watcher.expect("unknown")
        router.ip("route del 10.0.0.0/8\nroute del 11.0.0.0/8")
        start_frr(router.name, self.CONFIGURATION)
        watcher.expect("ready")
        watcher.expect_open()
        self.assertEqual([event["prefix"] for event in watcher.of_kind("diverged")], ["10.0.0.0/8"])

    def test_what_only_the_daemon_knows_shows_at_the_interval(self):
        router = self.router()
        bird = self.bird(router, BIRD_KERNELS + "protocol static later { disabled; ipv4; "
                         "route 10.0.0.0/8 via 192.0.2.2 { krt_prefsrc = 10.9.9.9; }; }")
        watcher = self.watch(bird, "--interval=0.3")
        # The kernel refuses that source address, and so announces nothing.
        daemon_script("birdc", router.name, "enable later")
        self.assertEqual(watcher.expect("diverged")["prefix"], "10.0.0.0/8")

    def vtysh(self, router, *commands):
        daemon_script("vtysh", router.name, *(word for command in commands for word in ("-c", command)))


class Stopping(DaemonCase):
    def test_a_daemon_that_hangs_delays_neither_the_stop_nor_the_last_metrics(self):
        for number in signal.SIGTERM, signal.SIGHUP:
            with socket.socket(socket.AF_UNIX) as mute:
                mute.bind(str(self.scratch / number.name))
                mute.listen()
                watch = subprocess.Popen([PROGRAM, "watch", f"--bird=./{number.name}",
                                          "--format=prometheus",
                                          "-o", self.write("m.prom", "")], cwd=self.scratch,
                                         preexec_fn=lambda: signal.signal(signal.SIGHUP,
                                                                          signal.SIG_DFL))
                mute.settimeout(60)
                with mute.accept()[0]:
                    watch.send_signal(number)
                    self.assertEqual(watch.wait(30), 0)
            self.assertRegex((self.scratch / "m.prom").read_text(), r"fibcheck_up\S* 0\n")


class Waiting(DaemonCase):
    @host_only
    def test_it_returns_as_soon_as_the_sources_agree(self):
        first, second = self.router("route add blackhole 10.0.0.0/8"), self.router()
        sources = ["--netns", first.name, "--netns", second.name]
        self.assert_findings(["10.0.0.0/8 drop-type"], *sources, "--wait=0.5")
        repair = threading.Timer(1, second.ip, ["route add blackhole 10.0.0.0/8"])
        repair.start()
        self.assert_consistent(*sources, "--wait=1000")
        repair.join()

    def test_it_waits_for_a_source_to_appear(self):
        router = self.namespace()
        self.assert_unknown("later: No such file", "later", "--netns", router.name, "--wait=0.3")
        writer = threading.Timer(0.5,
                                 lambda: self.fibcheck("save", "--netns", router.name, "-o", "later"))
        writer.start()
        self.assert_consistent("later", "--netns", router.name, "--wait=1000")
        writer.join()

"""Checks on routers that do not hold still. FIBCHECK_CHURN_ROUNDS sets how many in a row."""

import os
import subprocess
import threading
import time

from support import full_table
from support.case import causes_of, findings_of
from support.daemons import (BIRD_BGP, BIRD_KERNELS, FRR_BGP, DaemonCase, needs_daemons,
                             start_speaker)
from support.lab import LiveCase, host_only

ROUNDS = int(os.environ.get("FIBCHECK_CHURN_ROUNDS", 5))
SETTLE = os.environ.get("FIBCHECK_CHURN_SETTLE", "1")


@host_only
class Settling(LiveCase):
    def setUp(self):
        super().setUp()
        routes = "route add 10.1.0.0/24 via 192.0.2.2\nroute add 2001:db8::/32 via fd00::2"
        self.first, self.second = self.router(routes), self.router(routes)
        self.pair = ["--netns", self.first.name, "--netns", self.second.name]

    def keep_running(self, router, lines):
        process = subprocess.Popen([*router.enter, "ip", "-force", "-batch", "-"],
                                   stdin=subprocess.PIPE, text=True)
        stop = threading.Event()

        def feed():
            while not stop.is_set():
                for line in lines:
                    print(line, file=process.stdin, flush=True)
                    time.sleep(0.01)
            process.communicate()
        feeder = threading.Thread(target=feed)
        feeder.start()
        self.addCleanup(feeder.join)
        self.addCleanup(stop.set)

    def test_a_difference_that_heals_is_not_reported(self):
        self.second.ip("route del 10.1.0.0/24")
        self.assert_findings(["10.1.0.0/24 blackhole"], *self.pair, "--settle=0")
        healer = threading.Timer(0.5, self.second.ip, ["route add 10.1.0.0/24 via 192.0.2.2"])
        healer.start()
        self.assert_consistent(*self.pair, "--settle=2")
        healer.join()

    def test_a_prefix_that_keeps_changing_is_unsettled(self):
        self.second.ip("route replace 10.1.0.0/24 via 192.0.2.3\nroute del 2001:db8::/32")
        self.keep_running(self.second, [f"route replace 10.1.0.0/24 via 192.0.2.{i}" for i in (4, 3)])
        report = self.assert_findings(["2001:db8::/32 blackhole"], *self.pair, "--settle=0.5")
        self.assertEqual(report["unsettled"], 1)
        self.assertIn("apart from 1 unsettled prefix",
                      self.fibcheck(*self.pair, "-4", "--settle=0.5").stdout)

    def test_a_fault_that_is_merely_refreshed_is_reported(self):
        refresh = "route replace 2001:db8::/32 via fd00::3"
        self.second.ip(refresh)
        self.keep_running(self.second, [refresh])
        self.assert_findings(["2001:db8::/32 next-hop"], *self.pair, "--settle=0.5")

    def test_flapping_routes_that_never_win_do_not_hide_a_fault(self):
        self.second.ip("route replace 10.1.0.0/24 via 192.0.2.3")
        self.keep_running(self.second, [f"route {verb} 10.1.0.0/24 {rank} via 192.0.2.2"
                                        for verb in ("add", "del")
                                        for rank in ("metric 9", "tos 0x10")])
        self.assert_findings(["10.1.0.0/24 next-hop"], *self.pair, "--settle=0.5")

    def test_a_flapping_default_does_not_hide_a_lost_route_from_an_exact_check(self):
        self.second.ip("route del 10.1.0.0/24")
        self.keep_running(self.second, [f"route replace default via 192.0.2.{i}" for i in (4, 3)])
        report = self.report(*self.pair, "--exact", "--settle=0.5")
        self.assertEqual([finding["prefix"] for finding in findings_of(report)], ["10.1.0.0/24"])


@needs_daemons
@host_only
class UnderBgpChurn(DaemonCase):
    def check(self, router, source, protocol):
        """Half of 4,000 prefixes in each family churn, at 1,000 changes a second in all."""
        prefixes = [f"10.{i // 256}.{i % 256}.0/24" for i in range(4000)]
        prefixes += [f"2001:db8:{i + 1:x}::/48" for i in range(4000)]
        full_table.write_plain(self.scratch / "table", full_table.with_gateways(prefixes))
        speaker = start_speaker(self.peer_of(router).name, self.scratch / "table", "1000")
        self.addCleanup(speaker.wait)
        self.addCleanup(speaker.kill)
        self.wait_until(lambda: router.capture().count("\n") > 7700, "the table")
        time.sleep(1)

        caught_in_flight = sum(len(findings_of(self.report(source))) for _ in range(20))
        self.assertGreater(caught_in_flight, 0, "the churn is too slow to prove anything")
        for _ in range(ROUNDS):
            self.assertEqual(causes_of(self.report(source, f"--settle={SETTLE}")), [])

        router.ip(f"route replace {prefixes[2001]} via 192.0.2.99 {protocol}\n"
                  f"route replace {prefixes[6001]} via fd00::99 {protocol}")
        for _ in range(ROUNDS):
            self.assertEqual(causes_of(self.report(source, f"--settle={SETTLE}")),
                             [f"{prefixes[2001]} mismatch", f"{prefixes[6001]} mismatch"])
        self.assertIsNone(speaker.poll())

    def test_frr(self):
        router = self.router()
        self.check(router, self.frr(router, FRR_BGP, "bgpd"), "proto bgp metric 20")

    def test_bird(self):
        router = self.router()
        self.check(router, self.bird(router, BIRD_KERNELS + BIRD_BGP), "proto bird metric 32")

"""Real FRR and BIRD in the live tests' namespaces."""

import os
import shutil
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from support.case import BUILD, ROOT, causes_of
from support.lab import SUBNETS, LiveCase

SCRIPT = str(ROOT / "netns-scripts" / "daemon.sh")
UNPACKED = Path(os.environ.get("FIBCHECK_DAEMONS") or BUILD / "daemons")

needs_daemons = unittest.skipUnless(
    (UNPACKED / "root").is_dir() or (shutil.which("bird") and shutil.which("vtysh")),
    "FRR and BIRD are missing")

# For a router whose e0 leads to bgp_speaker.py.
FRR_BGP = """
router bgp 65001
 bgp router-id 192.0.2.1
 no bgp ebgp-requires-policy
 neighbor 192.0.2.2 remote-as 65002
 neighbor 192.0.2.2 passive
 address-family ipv4 unicast
  neighbor 192.0.2.2 route-map nothing out
 exit-address-family
 address-family ipv6 unicast
  neighbor 192.0.2.2 activate
  neighbor 192.0.2.2 route-map nothing out
 exit-address-family
exit
route-map nothing deny 10
"""
BIRD_BGP = """
protocol bgp speaker { local 192.0.2.1 as 65001; neighbor 192.0.2.2 as 65002; passive;
    ipv4 { import all; export none; }; ipv6 { import all; export none; next hop address fd00::1; }; }
"""
# BIRD repairs the kernel at each scan, so there is to be none during a test.
BIRD_KERNELS = """
protocol kernel kernel4 { scan time 3600; merge paths; ipv4 { export all; }; }
protocol kernel kernel6 { scan time 3600; merge paths; ipv6 { export all; }; }
"""


def daemon_script(*arguments, input="", **env):
    result = subprocess.run([SCRIPT, *arguments], input=input, text=True, capture_output=True,
                            env={**os.environ, "FIBCHECK_DAEMONS": str(UNPACKED), **env})
    if result.returncode != 0:
        raise AssertionError(f"daemon.sh {arguments}: {result.stdout}{result.stderr}")
    return result.stdout


def start_frr(netns, configuration, *daemons, zebra_options=""):
    daemon_script("frr", netns, *daemons, input=configuration, ZEBRA_OPTIONS=zebra_options)


def start_bird(netns, configuration):
    daemon_script("bird", netns, input="router id from \"*\"; protocol device { scan time 3600; }\n"
                  + configuration)


def processes_of(netns):
    """The daemons that were started for a namespace, as {name: PID}."""
    files = [*Path("/run/frr", netns).glob("*.pid"), *Path("/run/bird").glob(f"{netns}.pid")]
    return {file.stem.replace(netns, "bird"): int(file.read_text()) for file in files}


def kill_daemons(netns):
    for process in processes_of(netns).values():
        try:
            os.kill(process, signal.SIGKILL)
        except ProcessLookupError:
            pass


def start_speaker(peer_netns, table, *rate):
    return subprocess.Popen(["nsenter", f"--net=/run/netns/{peer_netns}", sys.executable, "-B",
                             ROOT / "tests/support/bgp_speaker.py", "192.0.2.1", table, *rate])


class DaemonCase(LiveCase):
    def frr(self, router, configuration, *daemons, **options):
        """Returns the option that names this FRR."""
        self.addCleanup(kill_daemons, router.name)
        start_frr(router.name, configuration, *daemons, **options)
        return f"--frr={router.name}"

    def bird(self, router, configuration):
        self.addCleanup(kill_daemons, router.name)
        start_bird(router.name, configuration)
        return f"--bird=/run/bird/{router.name}.ctl"

    def peer_of(self, router):
        """A namespace at the far end of the router's links, with the addresses that end in 2."""
        peer = self.namespace()
        router.ip("".join(f"link set e{i}-peer netns {peer.name}\n" for i in range(len(SUBNETS))))
        peer.ip("".join(f"""
            link set e{i}-peer up
            address add {subnet}.2/24 dev e{i}-peer
            address add fd00:{i}::2/64 dev e{i}-peer nodad
            """ for i, subnet in enumerate(SUBNETS)))
        return peer

    def wait_until(self, condition, what):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline, f"waited in vain for {what}")
            time.sleep(0.1)

    def wait_for_routes(self, router, *texts):
        for text in texts:
            self.wait_until(lambda: text in " ".join(router.capture().split()), text)

    def assert_causes(self, expected, *arguments, **options):
        """Expects "PREFIX CAUSE" for each finding that outlasts a short settle time."""
        report = self.report(*arguments, "--settle=0.4", **options)
        self.assertEqual(causes_of(report), expected)
        return report

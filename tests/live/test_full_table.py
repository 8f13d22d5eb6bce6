"""Two routers that hold the Internet's table: the real one if it is there, else one like it."""

import ipaddress
import random
import subprocess

from support import full_table
from support.case import DATA, RELEASE_PROGRAM, findings_of
from support.lab import LiveCase, host_only


def leaves(routes):
    """In a sorted table, the prefixes with nothing inside them."""
    picked = random.Random(1).sample(range(len(routes) - 1), 400)
    return [routes[i] for i in sorted(picked)
            if not ipaddress.ip_network(routes[i][0]).overlaps(ipaddress.ip_network(routes[i + 1][0]))]


class FullTable(LiveCase):
    @host_only
    def test_planted_faults_are_found_exactly(self):
        routes = full_table.with_gateways(full_table.real_prefixes(DATA / "internet")
                                          if DATA.is_dir() else full_table.generated_prefixes())
        self.assertEqual(len(routes), 1_288_500)
        for name in "full1", "full2":
            self.addCleanup(subprocess.run, ["ip", "netns", "delete", name])
        full_table.load_namespaces(["full1", "full2"], routes, self.scratch)
        options = {"program": RELEASE_PROGRAM}
        pair = ["--netns", "full1", "--netns", "full2"]

        report = self.assert_consistent(*pair, "--exact", **options)
        self.assertEqual([table["routes"] for table in report["comparisons"][0]["tables"]],
                         [len(routes) + 2] * 2)
        self.fibcheck("save", "--kernel=full2", "-o", "before.fib", **options)
        self.assert_consistent("before.fib", "--kernel=full2", "--exact", **options)

        faults, commands = {}, []
        for index, (prefix, _) in enumerate(leaves(routes)):
            if index % 2:
                commands.append(f"route replace blackhole {prefix}\n")
            else:
                commands.append(f"route replace {prefix} via "
                                f"{'fd00::99' if ':' in prefix else '192.0.2.99'}\n")
            network = ipaddress.ip_network(prefix)
            faults[prefix] = (["next-hop", "blackhole"][index % 2], str(network.num_addresses),
                              [[str(network[0]), str(network[-1])]])
        self.assertGreater(len(faults), 200)
        subprocess.run(["ip", "-n", "full2", "-batch", "-"], input="".join(commands), text=True,
                       check=True)
        for sources in pair, ["before.fib", "--kernel=full2"]:
            self.assertEqual({finding["prefix"]: (finding["kind"], finding["addresses"],
                                                  finding["ranges"])
                              for finding in findings_of(self.report(*sources, **options))}, faults)

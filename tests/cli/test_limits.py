"""Limits on what is read, and running out of memory."""

import gzip
import resource
import subprocess

from support import mrt
from support.case import RELEASE_PROGRAM, Case
from support.samples import FORMATS, samples_of


class Limits(Case):
    def refuse_endless(self, message, first, repeated, *options):
        """An input without an end shows that the limit is not only checked there."""
        with subprocess.Popen(["sh", "-c", 'printf %s "$0"; exec yes -- "$1"', first, repeated],
                              stdout=subprocess.PIPE) as feeder:
            self.assert_unknown(message, "save", "-", *options, stdin=feeder.stdout)
            feeder.kill()

    def test_routes(self):
        self.refuse_endless("more than 50,000 routes; --max-routes raises the limit", "",
                            "10.0.0.0/8 dev a", "--max-routes=50k")
        self.write("a", "10.0.0.0/8 A\n11.0.0.0/8 A\n")
        self.assert_consistent("a", "a", "--max-routes=2")
        self.assert_unknown("more than 1 routes", "a", "a", "--max-routes=1")
        self.assert_unknown("'1X' is not a number", "a", "a", "--max-routes=1X")

    def test_size(self):
        self.refuse_endless("more than 1,048,576 bytes; --max-size raises", "", "#", "--max-size=1M")
        self.write("bomb", gzip.compress(b"10.0.0.0/8 A" + b"\n" * (3 << 20)))
        self.assert_unknown("more than 2,097,152 bytes", "save", "bomb", "--max-size=2M")
        self.fibcheck("save", "bomb", "--max-size=4M")

    def test_things_without_an_end(self):
        for message, first, repeated in [
                ("nested more than 32 deep", '[{"metrics":', "["),
                ("a route is longer than 1 MiB", '[{"dst":"::/0",', '"dev":"a",'),
                ("more than 4096 next hops", "10.0.0.0/8 proto bgp\n", "\tnexthop dev a"),
                ("the command is longer than 1 MiB", "route add ", "10.0.0.0/8 \\"),
                ("a quote is never closed", '10.0.0.0/8,A\n11.0.0.0/8,"', "text")]:
            with self.subTest(message):
                self.refuse_endless(message, first, repeated)

    def test_running_out_of_memory_at_any_point(self):
        def run(name, kilobytes):
            limit = (kilobytes << 10, kilobytes << 10)
            return self.fibcheck(name, name, status=(0, 2, 127), program=RELEASE_PROGRAM,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit))

        for name in FORMATS:
            self.write(name, samples_of(name)[0].read_bytes() if name != "mrt" else mrt.samples()[1])
            results = [run(name, kilobytes) for kilobytes in range(2000, 12000, 100)]
            with self.subTest(name):
                # 127 is the dynamic loader giving up.
                failures = [result.stderr for result in results if result.returncode == 2]
                self.assertTrue(failures)
                self.assertEqual([text for text in failures if "out of memory" not in text], [])
                self.assertEqual(results[-1].returncode, 0)

"""Each fuzzer, briefly and from a fixed seed, and every input that once made one fail."""

import shutil
import unittest

from fuzz import targets


class Fuzzers(unittest.TestCase):
    def test_a_short_run_of_each(self):
        shutil.rmtree(targets.FUZZED / "short", ignore_errors=True)
        for target in targets.TARGETS:
            with self.subTest(target):
                self.assertTrue(targets.seeds_of(target))
                result = targets.fuzz(target, "short", "-runs=3000", "-seed=1")
                self.assertEqual(result.returncode, 0, result.stdout[-4000:])
                self.assertIn("Done 3000 runs", result.stdout)

    def test_past_findings(self):
        findings = sorted(targets.FINDINGS.iterdir())
        self.assertTrue(findings)
        for path in findings:
            with self.subTest(path.name):
                target = path.name.split(".")[0]
                self.assertIn(target, targets.TARGETS)
                result = targets.run(target, str(path))
                self.assertEqual(result.returncode, 0, result.stdout[-4000:])

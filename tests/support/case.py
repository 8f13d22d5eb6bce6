"""What all tests of the program share."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
BUILD = Path(os.environ.get("FIBCHECK_BUILD", ROOT / "build")).resolve()
# For the tests that a sanitizer cannot bear, or that are too large for one.
RELEASE_PROGRAM = str(BUILD / "fibcheck")
PROGRAM = os.environ.get("FIBCHECK", RELEASE_PROGRAM)
DATA = ROOT.parent / "shared" / "data"

# The runner lets this one reason for not running pass, even in CI.
NO_DATA = "the public data is not there"
needs_data = unittest.skipUnless(DATA.is_dir(), NO_DATA)


def findings_of(report):
    return [finding for comparison in report["comparisons"] for finding in comparison["findings"]]


def causes_of(report):
    return [f"{finding['prefix']} {finding['cause']}" for finding in findings_of(report)]


def hops_of(route):
    """As a sorted list of "GATEWAY%DEVICE*WEIGHT", without the parts that say nothing."""
    return sorted(hop.get("gateway", "") + ("%" + hop["dev"] if "dev" in hop else "")
                  + (f"*{hop['weight']}" if hop["weight"] != 1 else "")
                  for hop in route["nexthops"])


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)

    def write(self, name, contents):
        """Writes a file where fibcheck runs, and returns its name."""
        (self.scratch / name).write_bytes(
            contents.encode() if isinstance(contents, str) else contents)
        return name

    def fibcheck(self, *arguments, status=0, wrapper=(), program=PROGRAM, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        options.setdefault("encoding", "utf-8")
        result = subprocess.run([*wrapper, program, *map(str, arguments)], cwd=self.scratch,
                                env={**os.environ, **(env or {})}, timeout=300, **options)
        self.assertIn(result.returncode, status if isinstance(status, tuple) else (status,),
                      f"{arguments}\n{(result.stdout or '')[:3000]}{result.stderr}")
        return result

    def run_tool(self, *command, **env):
        # Settings of the `make test` around us must not reach the make inside.
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
        result = subprocess.run(command, cwd=self.scratch, env={**inherited, **env}, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(result.returncode, 0, result.stdout)
        return result.stdout

    def report(self, *arguments, **options):
        """The JSON of a run that must come to a verdict."""
        result = self.fibcheck(*arguments, "--json", status=(0, 1), **options)
        report = json.loads(result.stdout)
        self.assertEqual(report["verdict"], ["consistent", "inconsistent"][result.returncode])
        self.assertEqual(result.stderr, "")
        return report

    def assert_findings(self, expected, *arguments, **options):
        """`expected` lists "PREFIX KIND", and is empty for a consistent result."""
        report = self.report(*arguments, **options)
        self.assertEqual([f"{finding['prefix']} {finding['kind']}"
                          for finding in findings_of(report)], expected)
        self.assertEqual(report["verdict"], "inconsistent" if expected else "consistent")
        return report

    def assert_consistent(self, *arguments, **options):
        return self.assert_findings([], *arguments, **options)

    def assert_unknown(self, message, *arguments, **options):
        """Exit status 2, with one line that holds `message`, and no report."""
        result = self.fibcheck(*arguments, status=2, **options)
        self.assertIn(message, result.stderr)
        self.assertRegex(result.stderr, r"\Afibcheck: [^\n]*\n\Z")
        self.assertFalse(result.stdout)

    def assert_note(self, text, report):
        self.assertTrue(any(text in note for note in report["notes"]), report["notes"])

    def route(self, address, *arguments):
        """What the first table does with an address."""
        return self.report("get", address, *arguments)["comparisons"][0]["routes"][0]

"""Runs every test: unit tests, command-line tests, live tests on the host and in a guest, fuzzers.

Usage: run.py BUILD_DIRECTORY [WORD]   (only the tests with WORD in their name)

A live test counts as run if either kernel could run it. A test that could run nowhere is listed
with its reason, and in CI that is a failure.
"""

import os
import platform
import re
import subprocess
import sys
import traceback
import unittest
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.case import NO_DATA, ROOT

SANDBOX = str(ROOT / "netns-scripts" / "sandbox.sh")
SANITIZER_ENV = {"ASAN_OPTIONS": "exitcode=99", "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1"}


class LineResult(unittest.TestResult):
    """Prints "@OUTCOME NAME [REASON]" for the parent to read, and tracebacks for the user."""

    def addSuccess(self, test):
        print(f"@passed {test.id()}", flush=True)

    def addSkip(self, test, reason):
        print(f"@skipped {test.id()} {reason}", flush=True)

    def addError(self, test, error):
        self.addSubTest(test, test, error)

    addFailure = addError

    def addSubTest(self, test, subtest, error):
        if error:
            print(f"@failed {test.id()}\n--- {subtest.id()}")
            frames = [frame for frame in traceback.extract_tb(error[2])
                      if frame.filename.startswith(str(ROOT))]
            print(*traceback.format_list(frames), f"{error[0].__name__}: {error[1]}", sep="")


def work(suite, word):
    loader = unittest.TestLoader()
    loader.testNamePatterns = [f"*{word}*"]
    loader.discover(str(ROOT / "tests" / suite), top_level_dir=str(ROOT / "tests")).run(
        LineResult())


def output_of(command, **env):
    return subprocess.run(command, cwd=ROOT, env={**os.environ, **SANITIZER_ENV, **env},
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace")


def run_worker(title, command):
    """Returns (outcome, name, reason) for each test."""
    result = output_of(command)
    pattern = re.compile(r"^@(passed|failed|skipped) (\S+) ?(.*)\n", re.MULTILINE)
    outcomes = pattern.findall(result.stdout)
    if result.returncode != 0:
        outcomes.append(("failed", title.replace(" ", "-"), ""))
    return summarize(title, outcomes, pattern.sub("", result.stdout))


def summarize(title, outcomes, output):
    counts = {kind: len({name for outcome, name, _ in outcomes if outcome == kind})
              for kind in ("passed", "failed", "skipped")}
    print(f"{output}{title}: {counts['passed']} good, {counts['failed']} bad, "
          f"{counts['skipped']} not run here", flush=True)
    return outcomes


def run_unit_tests(build, word):
    outcomes, output = [], ""
    for source in sorted((ROOT / "tests" / "unit").glob("*_test.c")):
        if word not in f"unit.{source.stem}":
            continue
        result = output_of([str(build / "sanitized" / "tests" / "unit" / source.stem)])
        passed = re.findall(r"^\[\s+OK \] (\w+)", result.stdout, re.MULTILINE)
        outcomes += [("passed", f"unit.{source.stem}.{name}", "") for name in passed]
        if result.returncode != 0 or not passed:
            outcomes.append(("failed", f"unit.{source.stem}", ""))
            output += result.stdout
    return summarize("unit tests", outcomes, output)


def worker_command(build, program, suite, word, *settings):
    return ["env", f"FIBCHECK_BUILD={build}", f"FIBCHECK={program}", *settings,
            f"FIBCHECK_DAEMONS={os.environ.get('FIBCHECK_DAEMONS', '')}",
            *(f"{name}={value}" for name, value in SANITIZER_ENV.items()),
            sys.executable, "-B", str(ROOT / "tests" / "run.py"), "--worker", suite, word]


def run_in_guest(build, word):
    title = "live tests in the guest"
    if platform.machine() == "x86_64":
        prepared = output_of(["tests/guest/prepare.sh", str(build / "guest")])
        print(prepared.stdout, end="", flush=True)
        if prepared.returncode == 0:
            # Sanitizers are too slow under emulation.
            command = worker_command(build, build / "fibcheck", "live", word, "FIBCHECK_IN_GUEST=1")
            return run_worker(title, ["tests/guest/run.sh", str(build / "guest"), SANDBOX, *command])
    return summarize(title, [("skipped", "guest", "it needs Debian or Ubuntu on x86-64")], "")


def conclude(outcomes):
    by_name = defaultdict(dict)
    for outcome, name, reason in outcomes:
        by_name[name].setdefault(outcome, reason)
    totals = {"passed": 0, "failed": 0, "skipped": 0}
    for name, seen in sorted(by_name.items()):
        outcome = next(kind for kind in ("failed", "passed", "skipped") if kind in seen)
        if outcome == "skipped":
            print(f"COULD NOT RUN {name}: {seen[outcome]}")
            if os.environ.get("CI") and seen[outcome] != NO_DATA:
                outcome = "failed"
        elif outcome == "failed":
            print(f"FAILED {name}")
        totals[outcome] += 1
    print("{passed} passed, {failed} failed, {skipped} skipped".format(**totals))
    return totals["failed"] == 0 and totals["passed"] > 0


def main():
    if sys.argv[1] == "--worker":
        return work(*sys.argv[2:])
    build = Path(sys.argv[1]).resolve()
    word = sys.argv[2] if len(sys.argv) > 2 else ""
    sanitized = build / "sanitized" / "fibcheck"
    with ThreadPoolExecutor() as pool:
        live = [pool.submit(run_in_guest, build, word),
                pool.submit(run_worker, "live tests on the host",
                            [SANDBOX, *worker_command(build, sanitized, "live", word)])]
        outcomes = run_unit_tests(build, word)
        outcomes += run_worker("command-line tests", worker_command(build, sanitized, "cli", word))
        outcomes += run_worker("fuzzers", worker_command(build, sanitized, "fuzz", word))
        outcomes += [outcome for suite in live for outcome in suite.result()]
    sys.exit(0 if conclude(outcomes) else 1)


if __name__ == "__main__":
    main()

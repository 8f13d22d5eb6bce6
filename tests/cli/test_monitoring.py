"""Prometheus, Nagios, and options from a file."""

import json
import re
import shutil
import subprocess
import time
import unittest

from support.case import BUILD, ROOT, Case

PROMTOOL = shutil.which("promtool", path=f"{BUILD}/promtool/root/usr/bin") or shutil.which("promtool")
RULES = ROOT / "src" / "share" / "fibcheck.rules.yml"


class MonitoringCase(Case):
    def setUp(self):
        super().setUp()
        self.write("a", "10.0.0.0/8 dev a\n11.0.0.0/8 dev a table 7\n")
        self.write("b", "10.0.0.0/8 dev b\n")
        self.write("split", "10.0.0.0/9 dev b\n10.128.0.0/9 dev b\n")


class Prometheus(MonitoringCase):
    def metrics(self, *arguments, status):
        self.fibcheck(*arguments, "--format", "prometheus", "-o", "lab.prom", status=status)
        return dict(line.replace('check="lab"', "").replace("{,", "{").replace("{}", "").rsplit(" ", 1)
                    for line in (self.scratch / "lab.prom").read_text().splitlines() if line[0] != "#")

    def test_counts_by_table_and_kind(self):
        metrics = self.metrics("a", self.write("c", "10.0.0.0/8 dev b\nthrow 1.0.0.0/8 table 7\n"),
                               status=1)
        self.assertEqual({name for name, value in metrics.items() if value == "1"}, {
            "fibcheck_up", 'fibcheck_findings{table="main",kind="next-hop"}',
            'fibcheck_findings{table="7",kind="blackhole"}',
            *(f'fibcheck_routes{{table="{table}",source="{source}",index="{index}"}}'
              for table in ("main", 7) for index, source in enumerate("ac"))})
        self.assertEqual(metrics["fibcheck_consistent"], "0")

    def test_a_failure_is_not_consistent_and_keeps_the_last_success(self):
        good = self.metrics("b", "split", status=0)
        last = "fibcheck_last_success_timestamp_seconds"
        self.assertEqual(good["fibcheck_consistent"], "1")
        self.assertAlmostEqual(int(good[last]), time.time(), delta=600)
        path = self.scratch / "lab.prom"
        path.write_text(path.read_text().replace(good[last], "1700000000"))
        for _ in range(2):
            failed = self.metrics("b", "missing", status=2)
            self.assertEqual((failed["fibcheck_up"], failed[last]), ("0", "1700000000"))
            self.assertNotIn("fibcheck_consistent", failed)

    @unittest.skipUnless(PROMTOOL, "promtool is missing")
    def test_promtool_accepts_the_metrics_and_the_rules_fire(self):
        def promtool(*arguments, **options):
            result = subprocess.run([PROMTOOL, *arguments], capture_output=True, cwd=self.scratch,
                                    **options)
            self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

        odd = self.write('"\\\n\udcff', "10.0.0.0/8 dev a\n")
        outputs = [self.fibcheck(*files, "--format=prometheus", status=status).stdout
                   for files, status in [(("b", odd, odd), 1), (("b", "missing"), 2)]]
        for text in outputs:
            promtool("check", "metrics", input=text.encode())
        promtool("check", "rules", RULES)
        self.assertLessEqual(set(re.findall(r"fibcheck_\w+", RULES.read_text())),
                             set(outputs[0].split()))
        for text, alert in zip(outputs, ["FibInconsistent", "FibCheckFailing"]):
            series = [line.rsplit(" ", 1) for line in text.splitlines() if line[0] != "#"]
            expected = {"labels": f'{{alertname="{alert}"}}', "value": 1}
            case = {
                "interval": "1m",
                "input_series": [{"series": name, "values": f"{value}+0x20"} for name, value in series],
                "promql_expr_test": [{"expr": "count by (alertname) (ALERTS)", "eval_time": "20m",
                                      "exp_samples": [expected]}]}
            promtool("test", "rules",
                     self.write("test.yml", json.dumps({"rule_files": [str(RULES)], "tests": [case]})))


class Nagios(MonitoringCase):
    def test_each_state(self):
        for arguments, status, start in [
                (["b", "split"], 0, "OK - consistent"),
                (["b", "split", "--exact"], 1, "WARNING - incons"),
                (["a", self.write("x|y", "10.0.0.0/8 dev b\n")], 2,
                 "CRITICAL - inconsistent: 16,777,216")]:
            text = self.fibcheck("--format", "nagios", *arguments, status=status).stdout
            self.assertRegex(text, rf"\AFIBCHECK {start}[^|\n]* \|( [a-z-]+=\d+;\d*;\d*;0)+\n[^|]+\Z")
        self.assertIn(" findings=1;;;0 blackhole=0;;0;0 next-hop=1;;0;0 ", text)

    def test_what_cannot_be_checked_is_unknown_and_never_critical(self):
        for arguments in ["b", "missing"], ["--nonsense"], ["b"], ["--config", "missing"]:
            self.assertRegex(self.fibcheck(*arguments, "--format=nagios", status=3).stdout,
                             r"\AFIBCHECK UNKNOWN - \S.*\n\Z")

    def test_other_commands_do_not_have_these_formats(self):
        self.assert_unknown("get cannot write the format prometheus", "get", "::", "a",
                            "--format=prometheus")
        self.assert_unknown("watch needs -o FILE", "watch", "a", "b", "--format=prometheus")


class Config(MonitoringCase):
    def test_the_ways_to_write_an_option(self):
        for line in ["map a=b", "--map=a=b", "map = a=b  # why", '  map\t"a=b"\r',
                     "\ufeffignore-dev a,b",
                     "6", "# none\n\n--ignore 10.0.0.0/8"]:
            self.assert_consistent("--config", self.write("site", line), "a#main", "b")

    def test_it_serves_every_command_and_the_command_line_wins(self):
        self.write("site", "file a#main\nignore 10.0.0.0/9\ninterval 5\nmap x=y\nformat nagios\n")
        self.assert_findings(["10.0.0.0/8 next-hop"], "b", "--config", "site")
        self.assert_consistent("b", "--coverage", "--config=site")
        self.assertIn("10.0.0.0/8 dev a", self.fibcheck("--config=site", "save").stdout)

    def test_only_checks_report_where_it_says(self):
        self.write("site", "format prometheus\noutput metrics\n")
        for arguments in ["save", "a"], ["repair", "b", "b"], ["get", "10.0.0.1", "b"]:
            self.fibcheck(*arguments, "--config=site")
        self.assertFalse((self.scratch / "metrics").exists())
        self.fibcheck("b", "b", "--config=site")
        self.assertIn("fibcheck_consistent", (self.scratch / "metrics").read_text())

    def test_a_plugin_stays_one_on_a_wrong_command_line(self):
        self.assertRegex(self.fibcheck("--bogus", "--config", self.write("site", "format nagios"),
                                       status=3).stdout, r"\AFIBCHECK UNKNOWN - unknown option")

    def test_mistakes_are_named(self):
        for text, message in [("\nignor x", "site:2: unknown option 'ignor'"),
                              ("ignore", "site:1: --ignore: it needs a value"),
                              ("exact = no", "it takes no value"),
                              ("config site", "only on the command line"),
                              ("ignore 10.0.0.1/8", "host bits")]:
            self.assert_unknown(message, "--config", self.write("site", text), "a", "b")

    def test_the_example_is_valid_line_by_line(self):
        example = (ROOT / "src" / "share" / "fibcheck.conf").read_text()
        self.fibcheck("--config", self.write("site", re.sub(r"(?m)^#(?=\w)", "", example)), "--version")

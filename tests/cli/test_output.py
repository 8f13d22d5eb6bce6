"""Reports, and the command line itself."""

import json
import os
import pty
import re
import subprocess

from support.case import PROGRAM, ROOT, Case


def read_terminal(controller):
    text = b""
    try:
        while True:
            text += os.read(controller, 4096)
    except OSError:
        os.close(controller)
        return text.decode()


class Reports(Case):
    def setUp(self):
        super().setUp()
        self.write("red", "default via 192.0.2.1 dev e0\n"
                          "10.1.2.0/24 via 192.0.2.2 dev e0 proto bgp metric 20\n"
                          "10.1.4.0/24 via 192.0.2.2 dev e0 proto bgp metric 20\n"
                          "10.1.4.0/25 via 192.0.2.1 dev e0\n10.9.0.0/30 dev e1\n")
        self.write("blue", "default via 192.0.2.1 dev e0\nblackhole 10.9.0.0/30 proto static\n")

    def test_text(self):
        self.assertEqual(self.fibcheck("red", "blue", status=1).stdout, """\
inconsistent: 388 IPv4 addresses forward differently (3 prefixes)

main: red (5 routes) vs blue (2 routes); compared gateway, device, weight, encap

  10.9.0.0/30   blackhole   e.g. 10.9.0.1
    red    dev e1      boot
    blue   blackhole   static

  10.1.2.0/24   next hops differ   e.g. 10.1.2.1
  10.1.4.0/24   next hops differ   e.g. 10.1.4.129   (only 10.1.4.128 to 10.1.4.255)
    red    via 192.0.2.2 dev e0   bgp, metric 20
    blue   via 192.0.2.1 dev e0   by 0.0.0.0/0, boot
""")

    def test_json(self):
        self.assertEqual(self.report("red", "blue", "--prefix", "10.1.2.0/24"), {
            "schema": 1, "verdict": "inconsistent", "notes": [], "errors": [],
            "comparisons": [{
                "name": "main", "match": ["gateway", "device", "weight", "encap"],
                "tables": [{"label": "red", "routes": 5}, {"label": "blue", "routes": 2}],
                "addresses": {"ipv4": "256", "ipv6": "0"},
                "findings": [{
                    "prefix": "10.1.2.0/24", "kind": "next-hop", "addresses": "256",
                    "example": "10.1.2.1", "ranges": [["10.1.2.0", "10.1.2.255"]],
                    "routes": [
                        {"prefix": "10.1.2.0/24", "type": "unicast", "protocol": "bgp", "metric": 20,
                         "nexthops": [{"gateway": "192.0.2.2", "dev": "e0", "weight": 1}]},
                        {"prefix": "0.0.0.0/0", "type": "unicast", "protocol": "boot", "metric": 0,
                         "nexthops": [{"gateway": "192.0.2.1", "dev": "e0", "weight": 1}]}]}]}]})

    def test_unknown_is_a_verdict_for_scripts_and_report_files(self):
        report = json.loads(self.fibcheck("red", "nowhere", "--format=json", status=2).stdout)
        self.assertEqual((report["verdict"], report["comparisons"], report["errors"]),
                         ("unknown", [], ["nowhere: No such file or directory"]))
        self.fibcheck("red", "red", "-o", "report")
        self.fibcheck("red", "nowhere", "-o", "report", status=2)
        self.assertRegex((self.scratch / "report").read_text(), r"\Aunknown: nowhere")

    def test_text_is_cut_to_a_screenful(self):
        self.write("many", "".join(f"10.{i}.0.0/16 {i % 50}\n" for i in range(200)))
        self.write("one", "10.0.0.0/8 A\n")
        text = self.fibcheck("many", "one", status=1).stdout
        self.assertLess(text.count("\n"), 50)
        self.assertIn("of 201 prefixes; see more with --limit N, --all or --json", text)
        for options, shown in (["--limit", "0"], 0), (["--limit=77"], 77), (["--all"], 201):
            text = self.fibcheck("many", "one", *options, status=1).stdout
            self.assertEqual(text.count("e.g."), shown)
            self.assertEqual("see more" in text, shown < 201)

    def test_quiet(self):
        self.assertEqual(self.fibcheck("-q4", "red", "blue", status=1).stdout, "")

    def test_get(self):
        self.assertEqual(self.fibcheck("get", "10.1.2.3", "red", "blue", status=1).stdout, """\
10.1.2.3 in main: next hops differ; compared gateway, device, weight, encap
    red    via 192.0.2.2 dev e0   by 10.1.2.0/24, bgp, metric 20
    blue   via 192.0.2.1 dev e0   by 0.0.0.0/0, boot
""")
        self.assertIn("forwards the same", self.fibcheck("get", "10.1.4.1", "red", "blue").stdout)
        self.assertIn("no route", self.fibcheck("get", "2001:db8::1", "red").stdout)

    def test_names_stay_text(self):
        name = os.fsdecode(b"\x1b[2J\xff\"\\")
        self.write(name, b"10.0.0.0/8 dev \x1bPx\x07\xc2\x9b\xe2\x80\xae\xc3\xa9 proto \x1b[1A\n")
        for arguments in [name, "red"], ["get", "10.0.0.1", name, "red"], [name + "x", "red"]:
            result = self.fibcheck(*arguments, status=(1, 2))
            self.assertRegex(result.stdout + result.stderr, r"\A[ -~\né]*\Z")
        self.assertEqual(self.report(name, "red")["comparisons"][0]["tables"][0]["label"],
                         '\\x1b[2J\\xff"\\')

    def on_terminal(self, *options, **env):
        controller, terminal = pty.openpty()
        self.fibcheck("red", "red", *options, stdout=terminal,
                      env={"NO_COLOR": "", "TERM": "xterm", **env})
        os.close(terminal)
        return read_terminal(controller)

    def test_colour(self):
        self.assertIn("\x1b[", self.on_terminal())
        self.assertNotIn("\x1b", self.on_terminal(NO_COLOR="1"))
        self.assertNotIn("\x1b", self.on_terminal(TERM="dumb"))
        self.assertNotIn("\x1b", self.on_terminal("--color", "never"))
        self.assertNotIn("\x1b", self.on_terminal("--json"))
        self.assertNotIn("\x1b", self.fibcheck("red", "red").stdout)
        self.assertIn("\x1b[", self.fibcheck("--color", "red", "red").stdout)

    def test_progress_shows_on_a_terminal_while_a_read_drags_on(self):
        def start(stderr):
            return subprocess.Popen([PROGRAM, "red", "-"], cwd=self.scratch, stdin=subprocess.PIPE,
                                    stdout=subprocess.DEVNULL, stderr=stderr)
        controller, terminal = pty.openpty()
        with start(subprocess.PIPE) as piped, start(terminal) as shown:
            os.close(terminal)
            first = os.read(controller, 4096).decode()
            table = (self.scratch / "red").read_bytes()
            shown.communicate(table)
            self.assertEqual(piped.communicate(table)[1], b"")
        self.assertRegex(first + read_terminal(controller), r"\A\rreading stdin .*\r +\r\Z")


class CommandLine(Case):
    def test_help_opens_with_examples_and_fits_a_terminal(self):
        text = self.fibcheck("--help").stdout
        self.assertRegex(text, r"\AExamples:\n  fibcheck --vrf red --vrf blue")
        self.assertLessEqual(max(map(len, text.splitlines())), 80)

    def test_the_man_page_has_every_option(self):
        page = (ROOT / "docs" / "fibcheck.1").read_text()
        options = set(re.findall(r"(?<= -)-[a-z-]+", self.fibcheck("-h").stdout))
        self.assertGreater(len(options), 20)
        self.assertEqual(options - set(re.findall(r"^\.It .*?Fl (-[a-z-]+)", page, re.M)), set())

    def test_version(self):
        self.assertRegex(self.fibcheck("--version").stdout, r"\Afibcheck \d+\.\d+\.\d+\n\Z")

    def test_a_file_may_be_named_like_a_command_or_an_option(self):
        for name in "get", "-x":
            self.write(name, "10.0.0.0/8 A")
        self.assert_consistent("check", "get", "--file", "-x")
        self.fibcheck("--", "get", "-x")

    def test_misuse(self):
        for arguments, message in [
                ("", "needs at least two sources"), ("a", "needs at least two sources"),
                ("a b --frobnicate", "unknown option --frobnicate"),
                ("a b --exa", "unknown option --exa"), ("a b -z", "unknown option -z"),
                ("a --vrf", "--vrf: it needs a value"), ("a b --all=1", "--all: it takes no value"),
                ("a b --match colour", "'colour' is not one of gateway,"),
                ("a b --map a", "'a' is not of the form A=B"),
                ("a b --prefix 10.0.0.1/8", "did you mean 10.0.0.0/8?"),
                ("a b --ignore ten", "'ten' is not a prefix"),
                ("a b --settle 1e3", "not a number of seconds"),
                ("a b --bird-table k=1", "goes with --bird"),
                ("a b --limit -1", "'-1' is not a number"), ("a b --format xml", "'xml' is not"),
                ("- -", "standard input can be read only once"),
                ("get", "get needs an address"), ("get 10.0.0.0/8 a", "not an IP address"),
                ("get 10.0.0.1", "get needs a source"), ("get ::1 a -4", "the other family"),
                ("save a b", "use -o FILE"), ("save a --json", "'save' does not take it")]:
            with self.subTest(arguments):
                self.assert_unknown(message, *arguments.split())

"""Files as they are really saved: pasted, encoded and compressed."""

import bz2
import gzip
import lzma
import re

from support import mrt
from support.case import DATA, RELEASE_PROGRAM, Case, needs_data
from support.samples import BINARY_FORMATS, FORMATS, samples_of

SHELL = "\x1b[?2004h\x1b]0;me@r1: ~\a\x1b[01;32mme@r1\x1b[00m:\x1b[01;34m~\x1b[00m$ "
VTYSH = "\nHello, this is FRRouting (version 8.4.4).\nCopyright 1996-2005 Kunihiro Ishiguro\n\nr1# "


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


RESAVINGS = {
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "PowerShell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": lambda text: text.rstrip("\n"),
    "blank lines": lambda text: "\n \n" + text.replace("\n", "\n\n"),
    "trailing spaces": each_line(lambda line: line + "  "),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "no-break spaces in Latin-1": lambda text: text.replace(" ", "\xa0").encode("latin-1"),
    "tabs as spaces": lambda text: text.expandtabs(),
    "upper-case hex": lambda text: re.sub(r"\b(2001:db8|fe80|fd00):", lambda m: m[0].upper(), text),
    "uncompressed IPv6": lambda text: text.replace("2001:db8:a::/", "2001:0db8:000a:0:0:0:0:0000/"),
    "colour": lambda text: re.sub(r"\d+\.\d+\.\d+\.\d+", "\x1b[01;31m\x1b[K\\g<0>\x1b[m\x1b[K", text),
    "indented": each_line(lambda line: "    " + line),
    "indented with a tab": each_line(lambda line: "\t" + line),
    "in Markdown": lambda text: f"```text\n$ cat routes\n{text}```\n",
    "at a shell": lambda text: f"{SHELL}cat routes\r\n\x1b[?2004l\r{text}{SHELL}",
    "at other shells": lambda text: f"[root@r1 ~]# ls\n/ # cat x\n{text}PS C:\\Users\\me> exit\n",
    "in vtysh": lambda text: f"root@r1:~# vtysh\n{VTYSH}show ip route\n{text}r1# exit\nbird> \n",
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text[:9].encode()) + bz2.compress(text[9:].encode()),
}


class Resavings(Case):
    def outcome(self, contents, *options, **settings):
        """The snapshot, and the notes without their line numbers."""
        result = self.fibcheck("save", self.write("file", contents), *options, **settings)
        return result.stdout, re.sub(r"file:\d+", "file", result.stderr)

    def assert_all_read_the_same(self, path, **settings):
        text = path.read_text()
        text += "" if text.endswith("\n") else "\n"
        clean = self.outcome(text, **settings)
        for name, resave in RESAVINGS.items():
            # A snapshot must not pass once it is cut, even by its last byte.
            if name != "no last newline" or path.suffix != ".fib":
                with self.subTest(f"{path.name}: {name}"):
                    self.assertEqual(self.outcome(resave(text), **settings), clean)

    def test_every_format_survives_every_resaving(self):
        for name in sorted(set(FORMATS) - set(BINARY_FORMATS)):
            # Nobody pastes the bytes of BIRD's socket.
            for path in [path for path in samples_of(name) if path.suffix != ".raw"][:4]:
                self.assert_all_read_the_same(path, program=RELEASE_PROGRAM)

    @needs_data
    def test_so_do_real_captures(self):
        for path in sorted(DATA.glob("captures/*/*")):
            if "netstat-r" not in path.name:
                self.assert_all_read_the_same(path, program=RELEASE_PROGRAM)

    def test_detection_finds_what_the_option_says(self):
        for name in FORMATS:
            for data in [path.read_bytes() for path in samples_of(name)] or mrt.samples()[1:2]:
                with self.subTest(name):
                    forced = self.outcome(data, "--input-format", name)
                    self.assertEqual(self.outcome(data), forced)
                    piped = self.fibcheck("save", "-", input=bz2.compress(data), encoding=None)
                    self.assertEqual(piped.stdout.decode(), forced[0])

    def test_the_option_holds_for_the_files_after_it(self):
        self.write("a", "10.0.0.0/8;A\n")
        self.assert_findings(["10.0.0.0/8 next-hop"], "a", "--input-format=plain", "a")
        self.assert_findings(["10.0.0.0/8 next-hop"], "--input-format=plain", "a",
                             "--input-format=auto", "a")
        self.assert_consistent("a", self.write("b", "10.0.0.0/8\n"), "--input-format=plain")
        self.assert_unknown("'xml' is not one of auto, snapshot, plain", "a", "a", "--input-format=xml")

    def test_a_long_coloured_file_keeps_its_line_numbers(self):
        lines = "".join(f"\x1b[35m10.{i // 256}.{i % 256}.0/24\xa0\x1b[0mdev a\n" for i in range(50000))
        self.assert_unknown("a:50003: unknown word 'x'", "save",
                            self.write("a", f"$ ip -c route\n{lines}r1# ip route\n11.0.0.0/8 x\n"))

    def test_only_prompts_pass_for_prompts(self):
        for line in ["^Cme@r1:~$", "% Unknown command: show", "10.0.0.256/24# why", "--More--",
                     "Connection to r1 closed by remote host.", "> 11.0.0.0/8 dev a", "exit",
                     "r1# 11.0.0.0/8 dev a", "me@r1 11.0.0.0/8 50%", "...", "\x1b[3D",
                     "nexthop foo # ip route"]:
            with self.subTest(line):
                self.assert_unknown("a:2: ", "save", self.write("a", f"10.0.0.0/8 dev a\n{line}\n"))

    def test_prompts_of_other_makes(self):
        clean = self.outcome("10.0.0.0/8 dev a\n")
        for prompt in ["r1#show ip route", "root@r1:~#ip route", "r1 ~ # ip route", "➜  ~ ip route",
                       "┌──(me㉿kali)-[~]\n└─$ ip route", "$ ip route add 10.0.0.0/8 dev a\n$ ip r"]:
            self.assertEqual(self.outcome(f"{prompt}\n10.0.0.0/8 dev a\n"), clean)

    def test_two_listings_of_one_family_get_a_note(self):
        text = "$ ip route\n10.0.0.0/8 dev a\n$ ip {}\n2001:db8::/32 dev b\n$\n"
        self.assertEqual(self.outcome(text.format("-6 route"))[1], "")
        self.assertIn("the output of several commands", self.outcome(text.format("r s table 60"))[1])

    def test_a_snapshot_keeps_the_spaces_in_its_names(self):
        text = ("fibcheck-snapshot 1\nsource origin plain states gateway\ntable\n"
                "10.0.0.0/8 via label a\xa0b\u200b\nend routes 1\n")
        self.assertEqual(self.outcome(text)[0], text)

    def test_what_cannot_be_unpacked_or_decoded(self):
        text = b"10.0.0.0/8 A\n" * 100
        packed = bz2.compress(text)
        for data, message in [
                (packed[:-1], "the bzip2 data is cut short"), (packed + b"junk", "data is damaged"),
                (packed[:20] + bytes(9) + packed[29:], "the bzip2 data is damaged"),
                (lzma.compress(text), "compressed with xz"), (b"\x28\xb5\x2f\xfd", "with zstd"),
                (gzip.compress(lzma.compress(text)), "compressed with xz"),
                (b"PK\x03\x04", "a zip archive"), (b"a" + bytes(256) + b"ustar\0" + b"00", "a tar"),
                (gzip.compress(gzip.compress(packed)), "more than twice"),
                (text.decode().encode("utf-16")[:-1], "UTF-16LE text is damaged or cut short")]:
            self.assert_unknown(message, "save", self.write("a", data))


@needs_data
class PublicData(Case):
    REFUSALS = [
        (r"\.addr$|ip_addr", "'ip address'"), (r"\.neigh$", "'ip neighbour'"),
        (r"ip_nexthop", "no routes"), (r"frr\.conf|running_config", "FRR's configuration"),
        (r"bird6?\.conf", "BIRD's configuration"), (r"show_protocols", "BIRD's list of protocols"),
        (r"bgp_summary", "BGP summary"), (r"nexthop_group", "FRR's nexthop groups"),
        (r"README|version\.txt", "nor the start of a listing"), (r"netstat-r\.txt", "with -n"),
        (r"updates", "BGP updates"), (r"truncated", "cut short"), (r"\.mrt", "peers; pick one")]

    def test_every_file_is_read_or_refused_for_its_cause(self):
        paths = [path for path in DATA.rglob("*") if path.is_file()]
        self.assertGreater(len(paths), 300)
        for path in paths:
            cause = next((cause for name, cause in self.REFUSALS if re.search(name, path.name)), "")
            with self.subTest(str(path)):
                self.assertIn(cause, self.fibcheck("-q", path, path, status=2 if cause else 0,
                                                   program=RELEASE_PROGRAM).stderr)

    def test_json_agrees_with_text(self):
        for path in DATA.glob("pairs/**/ip_route_table_all.json"):
            self.assert_consistent(path, path.with_suffix(".txt"), "--exact", "--include-local")

    def test_pfx2as_has_every_prefix(self):
        for name, count in ("v4", 845161), ("v6", 83125):
            path = DATA / "internet" / f"pfx2as-{name}-c2020.tsv.gz"
            report = self.assert_consistent(path, path, program=RELEASE_PROGRAM)
            self.assertEqual(report["comparisons"][0]["tables"][0]["routes"], count)

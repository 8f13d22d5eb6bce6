"""Snapshots, and writing files."""

import gzip
import os
import resource

from support.case import FIXTURES, RELEASE_PROGRAM, Case, hops_of

VERSION_1 = FIXTURES / "snapshot-v1.fib"


class Snapshots(Case):
    def test_version_1_opens_whole(self):
        saved = self.fibcheck("save", VERSION_1).stdout
        self.assertEqual(saved.splitlines()[1:], VERSION_1.read_text().splitlines()[1:])
        self.assertEqual(hops_of(self.route("10.2.0.1", f"{VERSION_1}#main")),
                         ["192.0.2.2%e0*3", "fe80::1%e1"])
        self.assertEqual(hops_of(self.route("10.0.0.1", f"{VERSION_1}#red")), ["192.0.2.7%red0"])

    def test_version_2_opens_whole(self):
        for fixture in [*FIXTURES.glob("snapshot-v2-*.fib"), FIXTURES / "network/snapshots/r1.fib"]:
            self.assertEqual(self.fibcheck("save", fixture).stdout.splitlines()[1:],
                             fixture.read_text().splitlines()[1:])

    def test_a_snapshot_does_not_depend_on_the_order_of_its_input(self):
        lines = ["10.0.0.0/8 B,A", "::/0", "10.0.0.0/9 192.0.2.1", "9.0.0.0/8 throw", "8.0.0.0/8",
                 "8.0.0.0/8 A", "7.0.0.0/8 0.0.0.0"]
        forward = self.fibcheck("save", self.write("a", "\n".join(lines))).stdout
        self.assertEqual(self.fibcheck("save", "-", input="\n".join(lines[::-1])).stdout, forward)
        self.assert_consistent("a", self.write("saved", forward), "--exact")
        self.assertEqual(self.fibcheck("save", "saved").stdout, forward)

    def test_losing_routes_are_kept(self):
        self.fibcheck("save", self.write("a", "10.0.0.0/8 dev a proto bgp\n10.0.0.0/8 dev b"),
                      "-o", "saved")
        self.assertEqual(hops_of(self.route("10.0.0.1", "saved", "--ignore-proto", "bgp")), ["%b"])

    def test_a_snapshot_may_be_empty_and_knows_which_family_it_lacks(self):
        self.fibcheck("save", "-6", self.write("a", "10.0.0.0/8 A"), "-o", "saved")
        self.assert_consistent("a", "saved", "-6")
        self.assert_unknown("saved was saved without its IPv4 routes", "saved", "saved")
        self.assertIn("without-ipv4", self.fibcheck("save", "saved").stdout)

    def test_odd_names_survive(self):
        self.write("a", b"10.0.0.0/8 dev \x1b[31A\xff\\x41\n11.0.0.0/8 dev caf\xc3\xa9 table t\x07\n")
        self.fibcheck("save", "a", "-o", "saved")
        self.assertNotIn("\x1b", (self.scratch / "saved").read_text(encoding="utf-8"))
        self.assert_consistent("a", "saved", "--exact")

    def test_damage_is_refused(self):
        text = VERSION_1.read_text()
        for message, damaged in [
                ("cut short", text[:len(text) // 2]),
                ("cut short", text[:text.rindex("end ")]),
                ("needs a newer fibcheck", text.replace("snapshot 1", "snapshot 999")),
                ("if you edited it", text.replace("\nblackhole 10.3.0.0/16", "\n#")),
                ("text follows", text + text),
                ("unknown word 'colour' in a link line", text.replace(" up", " colour")),
                ("table main comes twice", text.replace("table id 255", "table id 254"))]:
            with self.subTest(message):
                self.assert_unknown(message, self.write("bad", damaged), VERSION_1)


class Writing(Case):
    def setUp(self):
        super().setUp()
        self.write("table", "".join(f"10.{i // 256}.{i % 256}.0/24 A\n" for i in range(20000)))
        self.write("old", "precious")

    def assert_untouched(self):
        self.assertEqual((self.scratch / "old").read_text(), "precious")
        self.assertEqual(sorted(os.listdir(self.scratch)), ["old", "table"])

    def test_a_gz_name_is_gzipped(self):
        self.fibcheck("save", "table", "-o", "saved.gz")
        self.assertEqual(gzip.decompress((self.scratch / "saved.gz").read_bytes()).decode(),
                         self.fibcheck("save", "table").stdout)

    def test_a_failed_write_leaves_the_old_file(self):
        self.assert_unknown("cannot write old: File too large", "save", "table", "-o", "old",
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
        self.assert_untouched()

    def test_a_failed_read_leaves_the_old_file(self):
        self.assert_unknown("No such file", "save", "nowhere", "-o", "old")
        self.assert_untouched()

    def test_a_missing_directory(self):
        self.assert_unknown("cannot write no/file: No such file", "save", "table", "-o", "no/file")

    def test_a_full_standard_output(self):
        with open("/dev/full", "w") as full:
            for arguments in ["save", "table"], ["table", "table"], ["--help"]:
                self.assert_unknown("No space left", *arguments, stdout=full)

    def test_links_and_modes_are_kept(self):
        os.chmod(self.scratch / "old", 0o640)
        os.symlink("old", self.scratch / "link")
        self.fibcheck("save", "table", "-o", "link")
        self.assertTrue((self.scratch / "link").is_symlink())
        self.assertEqual((self.scratch / "old").stat().st_mode & 0o777, 0o640)
        self.assert_consistent("old", "table")

    def test_running_out_of_memory_is_never_a_verdict(self):
        self.write("other", "".join(f"10.{i // 256}.{i % 256}.0/24 {i}\n" for i in range(60000)))
        statuses = set()
        for megabytes in range(14, 140, 3):
            result = self.fibcheck(
                "table", "other", status=(1, 2), program=RELEASE_PROGRAM,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 19,) * 2))
            statuses.add(result.returncode)
            if result.returncode == 2:
                self.assertIn("out of memory", result.stderr)
            else:
                self.assertIn("(60,000 prefixes)", result.stdout)
        self.assertEqual(statuses, {1, 2})

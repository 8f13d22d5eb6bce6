"""The Debian package, and an installation from a fresh clone, each used away from the checkout."""

import os
import shutil
import unittest

from support.case import BUILD, FIXTURES, ROOT, Case

TABLES = sorted(FIXTURES.glob("paper-table-*"))


class Installed(Case):
    def run_main_job(self, program):
        for table in TABLES:
            shutil.copy(table, self.scratch)
        self.assert_consistent(*(table.name for table in TABLES), program=program)
        self.assertTrue(self.report(TABLES[0].name, self.write("other", "10.0.0.0/8 A\n"),
                                    program=program)["comparisons"][0]["findings"])

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps") and shutil.which("systemd-analyze"),
                         "dpkg-dev or systemd is missing")
    def test_the_package(self):
        self.run_tool("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", "deb")
        package = max(BUILD.glob("fibcheck_*.deb"), key=os.path.getmtime)
        self.run_tool("dpkg-deb", "--raw-extract", package, "root")
        root = self.scratch / "root"
        self.run_main_job(root / "usr/bin/fibcheck")
        self.assertRegex((root / "DEBIAN/control").read_text(), r"Depends: .*libmnl0.*libyajl2")
        # With no script and no link, nothing is enabled.
        self.assertEqual(sorted(os.listdir(root / "DEBIAN")), ["control", "md5sums"])
        self.assertFalse([path for path in root.rglob("*") if path.is_symlink()])
        for path in "man/man1/fibcheck.1.gz", "bash-completion/completions/fibcheck":
            self.assertTrue((root / "usr/share" / path).is_file())

        units = sorted(root.glob("lib/systemd/system/*"))
        self.assertEqual(len(units), 3)
        for unit in units:
            unit.write_text(unit.read_text().replace("=/usr/bin/", f"={root}/usr/bin/"))
        self.assertEqual(self.run_tool("systemd-analyze", "verify", "--man=no", *units), "")

    def test_make_install_from_a_fresh_clone(self):
        # The work tree's files, so that what is not committed yet is tested too.
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "--git-dir=origin.git"]
        self.run_tool("git", "init", "--quiet", "--bare", "origin.git")
        self.run_tool(*git, f"--work-tree={ROOT}", "add", "--all")
        self.run_tool(*git, f"--work-tree={ROOT}", "commit", "--quiet", "-m", "All")
        self.run_tool("git", "clone", "--quiet", f"file://{self.scratch}/origin.git", "clone")
        self.run_tool("make", "-C", "clone", "-j2", "CFLAGS=-O0", f"PREFIX={self.scratch}/prefix",
                      "install")
        shutil.rmtree(self.scratch / "clone")
        self.run_main_job(self.scratch / "prefix/bin/fibcheck")

"""`make install`, and the library as its users get it."""

import re

from support.case import FIXTURES, ROOT, Case


class Install(Case):
    def test_install_and_build_the_manuals_example(self):
        compiler = self.scratch / self.write("my-cc", f'#!/bin/sh\necho "$@" >>{self.scratch}/log\n'
                                                      'exec gcc "$@"\n')
        compiler.chmod(0o755)
        stage = self.scratch / "stage"
        make = ["make", "-C", ROOT, "-j2", f"BUILD={self.scratch}/build", f"DESTDIR={stage}",
                "PREFIX=/opt/fib", f"CC={compiler}", "CFLAGS=-O0 -DMY_FLAG"]
        self.run_tool(*make, "install")
        compilations = re.findall(r".* -c .*", (self.scratch / "log").read_text())
        self.assertTrue(compilations and all("-DMY_FLAG" in line for line in compilations))

        def installed():
            return sorted(str(path.relative_to(stage / "opt/fib"))
                          for path in stage.rglob("*") if path.is_file())
        self.assertEqual(installed(), [
            "bin/fibcheck", "include/fibcheck.h", "lib/libfibcheck.a", "lib/pkgconfig/fibcheck.pc",
            *(f"lib/systemd/system/fibcheck{end}" for end in ("-watch.service", ".service", ".timer")),
            "share/bash-completion/completions/fibcheck", "share/fibcheck/fibcheck.conf",
            "share/fibcheck/fibcheck.rules.yml", "share/man/man1/fibcheck.1"])
        self.fibcheck(*FIXTURES.glob("paper-table-*"), program=stage / "opt/fib/bin/fibcheck")

        symbols = self.run_tool("nm", "-g", "--defined-only", stage / "opt/fib/lib/libfibcheck.a")
        self.assertEqual({name.split("_")[0] for name in re.findall(r" [A-Z] (\w+)", symbols)},
                         {"fibcheck"})

        manual = (ROOT / "docs" / "library.md").read_text()
        source, output = re.search(r"```c\n(.*?)```.*?```text\n(.*?)```", manual, re.S).groups()
        flags = self.run_tool("pkg-config", "--cflags", "--libs", "fibcheck",
                              PKG_CONFIG_PATH=f"{stage}/opt/fib/lib/pkgconfig",
                              PKG_CONFIG_SYSROOT_DIR=str(stage)).split()
        for compiler, name in ("gcc", "example.c"), ("g++", "example.cc"):
            self.run_tool(compiler, "-Wall", "-Werror", self.write(name, source), *flags)
            self.assertEqual(self.fibcheck(program="./a.out", status=1).stdout, output)

        self.run_tool(*make, "uninstall")
        self.assertEqual(installed(), [])

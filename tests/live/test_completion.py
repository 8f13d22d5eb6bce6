"""The completion for bash, with real namespaces and VRFs."""

import subprocess

from support.case import PROGRAM, ROOT
from support.lab import LiveCase, needs


class Completion(LiveCase):
    def complete(self, typed, wrapper=()):
        return subprocess.check_output([*wrapper, "bash", "-c", """
            source "$0"; COMP_WORDBREAKS=' ='; COMP_LINE="fibcheck $2"; COMP_POINT=${#COMP_LINE}
            _fibcheck "$1"; printf '%s\\n' "${COMPREPLY[@]}"
            """, ROOT / "src/share/completion.bash", PROGRAM, typed], cwd=self.scratch,
                                       text=True).split()

    def test_commands_options_and_namespaces(self):
        name = self.namespace().name
        for typed, expected in [("wa", ["watch"]), ("--ignore-", ["--ignore-proto", "--ignore-dev"]),
                                ("--netns ", [name]), ("save --kernel=n", [name]), ("--kernel ", []),
                                ("--vrf red@", [f"red@{name}"]), ("--format j", ["json"])]:
            self.assertEqual(self.complete(typed), expected, typed)

    @needs("VRFs")
    def test_vrfs_whose_names_are_never_run(self):
        router = self.namespace()
        router.ip("link add red type vrf table 1\nlink add $(>x) type vrf table 2")
        self.assertEqual(self.complete("--vrf ", router.enter), ["red", r"\$\(\>x\)"])
        self.assertFalse((self.scratch / "x").exists())

"""Daemons that misbehave in ways that real ones cannot be made to on demand."""

import os
import socket
import threading

from support.case import RELEASE_PROGRAM, findings_of
from support.lab import NO_PRIVILEGE, LiveCase

END = b"\0\0\0\0"
ROUTE = b"S>* 10.0.0.0/8 [1/0] unreachable (blackhole), weight 1, 00:00:17\n"
BIRD_ANSWERS = {
    b"restrict": b"0016 Access restricted\n",
    b"show protocols all": b"1002-k Kernel master4 up\n1006-  Channel ipv4\n0000 \n",
    b"show protocols": b"2002-Name Proto Table State\n1002-k Kernel master4 up\n0000 \n",
}
BIRD_ROUTE = b"1007-Table master4:\n 10.0.0.0/8 blackhole [s 07:04:22] * (200)\n"


class StandIns(LiveCase):
    def serve(self, answer, terminator, greeting=b""):
        """Sends answer(command) a byte at a time, and hangs up after one that ends in "EOF"."""
        self.commands = []
        path = self.scratch / f"socket{len(list(self.scratch.iterdir()))}"
        server = socket.socket(socket.AF_UNIX)
        server.bind(str(path))
        server.listen()

        def talk(client):
            client.sendall(greeting)
            command = b""
            for byte in iter(lambda: client.recv(1), b""):
                command += byte
                if byte == terminator:
                    self.commands.append(command[:-1].decode())
                    reply, command = answer(command[:-1]), b""
                    for i in range(len(reply.removesuffix(b"EOF"))):
                        client.sendall(reply[i:i + 1])
                    if reply.endswith(b"EOF"):
                        return

        def accept():
            while True:
                try:
                    with server.accept()[0] as client:
                        talk(client)
                except ConnectionError:
                    continue
                except OSError:
                    return server.close()
        threading.Thread(target=accept, daemon=True).start()
        self.addCleanup(server.shutdown, socket.SHUT_RDWR)
        return path

    def zebra(self, listing):
        return "--frr=" + str(self.serve(
            lambda command: listing(command) if command.startswith(b"show ip ") else END, b"\0"))

    def bird(self, listing):
        return "--bird=" + str(self.serve(
            lambda command: next((answer for start, answer in BIRD_ANSWERS.items()
                                  if command.startswith(start)), listing),
            b"\n", b"0001 BIRD 3.1.0 ready.\n"))

    def test_zebra(self):
        for message, reply in [("zebra's reply is cut short", ROUTE + b"EOF"),
                               ("zebra's reply is cut short", ROUTE + b"\0\0\0EOF"),
                               ("zebra's reply is cut short", b"EOF"),
                               ("with status 1: % Oops", b"% Oops\n\0\0\0\1"),
                               ("with status 13", ROUTE * 100 + b"\0\0\0\x0d"),
                               ("with status 2", b"% Unknown command\n\0\0\0\2"),
                               ("a malformed end", ROUTE + b"\0" + ROUTE),
                               ("timed out after 1.5 s", ROUTE)]:
            with self.subTest(message):
                self.assert_unknown(message, self.zebra(lambda _, reply=reply: reply), "--timeout=1.5")

    def test_a_zebra_too_old_to_list_group_ids(self):
        source = self.zebra(lambda command: b"% Unknown command\n\0\0\0\2"
                            if b"nexthop-group" in command else ROUTE + END)
        self.assert_consistent(source, self.write("kernel", "blackhole 10.0.0.0/8 proto 196\n"))

    def test_json_is_asked_for_only_about_suspects(self):
        refused = (b'{"10.0.0.0/8": [{"prefix": "10.0.0.0/8", "protocol": "static", "table": 254, '
                   b'"destSelected": true, "installed": true, "failed": true, '
                   b'"nexthops": [{"active": true, "unreachable": true}]}]}')
        source = self.zebra(lambda command: (refused if b"json" in command else ROUTE) + END)
        self.assert_consistent(source, self.write("good", "blackhole 10.0.0.0/8 proto 196\n"),
                               "--settle=0.1")
        self.assertNotIn("json", str(self.commands))
        report = self.report(source, self.write("bad", "10.0.0.0/8 dev a proto 196\n"), "--settle=0.1")
        self.assertEqual(findings_of(report)[0]["cause"], "failed")
        self.assertEqual([command for command in self.commands if "json" in command],
                         ["show ip route 10.0.0.0/8 json"])

    def test_bird(self):
        for message, reply in [("BIRD's reply is cut short", BIRD_ROUTE + b"EOF"),
                               ("BIRD says: Stopped due to", BIRD_ROUTE + b"8004 Stopped due to\n"),
                               ("BIRD says: <line overflow>",
                                BIRD_ROUTE + b"8000-<line overflow>\n" + BIRD_ROUTE + b"0000 \n"),
                               ("BIRD says: syntax error", b"9001 syntax error\n"),
                               ("timed out after 1.5 s", BIRD_ROUTE)]:
            with self.subTest(message):
                self.assert_unknown(message, self.bird(reply), "--timeout=1.5")

    def test_bird_is_restricted_first_and_may_log_in_between(self):
        source = self.bird(b"+a log line\n" + BIRD_ROUTE + b"0000\n")
        self.assert_findings(["10.0.0.0/8 drop-type"], source)
        self.assertEqual(self.commands[0], "restrict")
        self.assertTrue(all(command.startswith(("restrict", "show ")) for command in self.commands))

    def test_no_daemon(self):
        self.assert_unknown("/var/run/frr/zebra.vty: No such file or directory; is the daemon", "--frr")
        self.assert_unknown("/run/bird/bird.ctl: No such file or directory; is the daemon", "--bird")

    def test_no_permission_names_the_group(self):
        for source, group in (self.zebra(None), "frrvty"), (self.bird(b""), "bird"):
            os.chmod(source.split("=")[1], 0)
            self.assert_unknown(f"run as root or join the group {group}", source,
                                wrapper=NO_PRIVILEGE, program=RELEASE_PROGRAM)

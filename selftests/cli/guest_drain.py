# SPDX-License-Identifier: GPL-2.0
"""drain yields each key once, and loses none, whatever ends it."""

import os
import resource
import select
import signal
import socket
import subprocess
from pathlib import Path

from support import LACKING, TIMEOUT, GuestCase, lines

FEW = range(5)
# More text than a pipe holds, and more keys than drain handles at a time.
MANY = range(10**18, 10**18 + 9000)


def no_core() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


class Drain(GuestCase):
    def stuck_drain(self, **how: object) -> "subprocess.Popen[str]":
        """Returns a drain that has emptied the set and whose output is unread."""
        drain = self.start("drain s", **how)
        self.assertTrue(select.select([drain.stdout], [], [], TIMEOUT)[0])
        self.holds("s", [])
        return drain

    def abandon(self, drain: "subprocess.Popen[str]") -> str:
        assert drain.stdout and drain.stderr
        drain.stdout.close()
        error = drain.stderr.read()
        self.assertEqual(drain.wait(TIMEOUT), 2)
        return error

    def test_prints_and_empties(self) -> None:
        self.make("s", MANY, "--kind hash")
        self.assertTrue(self.json("drain s") == [str(key) for key in MANY])
        self.assertEqual((self.ok("drain s"), self.json("drain s")), ("", []))
        self.ok("add s 2 1")
        with open("out", "w") as out:
            self.ok("drain s --format ipv4", stdout=out)
        self.assertEqual(Path("out").read_text(), "0.0.0.1\n0.0.0.2\n")
        self.holds("s", [])

    def test_beside_producers(self) -> None:
        self.ok("create s")
        producers = []
        for first in 0, 1:
            Path(f"keys{first}").write_text(lines(range(first, 20_000, 2)))
            producers.append(self.start(f"load s keys{first}"))
        output = ""
        while any(producer.poll() is None for producer in producers):
            output += self.ok("drain s")
        output += self.ok("drain s")
        self.assertTrue(sorted(map(int, output.split())) == list(range(20_000)))

    def test_failed_output(self) -> None:
        def small_files() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (3, 3))

        for name, keys in ("few", FEW), ("many", MANY):
            self.make(name, keys, "--kind hash")
            for cause, how in [
                ("No space left", {"stdout": self.full_disk()}),
                ("Broken pipe", {"stdout": self.closed_pipe()}),
                ("Bad file descriptor", {"preexec_fn": lambda: os.close(1)}),
                ("File too large", {"stdout": self.enterContext(open(name, "w")),
                                    "preexec_fn": small_files}),
            ]:
                self.fails(f"drain {name}", cause, "every key is back", **how)
                self.holds(name, keys)

    def test_reader_leaves_without_reading(self) -> None:
        self.make("s", FEW)
        self.assertIn("Broken pipe", self.abandon(self.stuck_drain()))
        self.holds("s", FEW)

    def test_signals(self) -> None:
        for keys in FEW, MANY:
            self.make("s", keys, "--kind hash")
            for number in signal.SIGTERM, signal.SIGKILL, signal.SIGABRT, signal.SIGRTMIN + 3:
                drain = self.stuck_drain(preexec_fn=no_core)
                drain.send_signal(number)
                self.assertEqual(drain.wait(TIMEOUT), -number)
                self.holds("s", keys)
            self.ok("destroy s")

    def test_set_refilled_and_limits_lowered(self) -> None:
        self.make("s", FEW, "--max-keys 5")
        drain = self.stuck_drain()
        self.ok("add s 4 10 11 12")
        self.limit("max_set_bytes", 1)
        self.assertIn("every key is back", self.abandon(drain))
        self.holds("s", [*FEW, 10, 11, 12])

    def test_many_keys_go_back_past_every_limit(self) -> None:
        self.make("s", MANY)
        drain = self.stuck_drain()
        for parameter in "max_set_bytes", "max_snapshot_bytes", "max_work_bytes":
            self.limit(parameter, 1)
        self.assertIn("every key is back", self.abandon(drain))
        self.limit("max_snapshot_bytes", 2**20)
        self.holds("s", MANY)

    def test_small_cgroup(self) -> None:
        members = self.cgroup("2M")
        self.ok("create s")
        self.ok("load s --replace", input="0-49999\n")
        self.program = "snapset-static"  # a sanitized one would not fit
        self.fails("drain s", "every key is back", stdout=self.full_disk(),
                   preexec_fn=lambda: members.write_text("0"))
        self.holds("s", range(50_000))

    def test_a_large_bst(self) -> None:
        self.ok("create s --kind bst")
        self.ok("load s --replace", input="0-19999\n")
        self.fails("drain s", "every key is back", stdout=self.full_disk())
        self.holds("s", range(20_000))

    def test_an_old_module(self) -> None:
        self.make("s", FEW)
        self.program = LACKING
        self.fails("drain s", "keeps its contents", "module is too old")
        self.holds("s", FEW)


class Sockets(GuestCase):
    """Both ends of each are the test's own."""

    def connect(self, family: int, kind: int = socket.SOCK_STREAM) -> list[socket.socket]:
        if family == socket.AF_UNIX:
            ends = socket.socketpair(family, kind)
        else:
            with socket.socket(family) as server:
                server.bind((b"127.0.0.1", 0))
                server.listen()
                client = socket.socket(family)
                client.connect((b"127.0.0.1", server.getsockname()[1]))
                ends = client, server.accept()[0]
        return [self.enterContext(end) for end in ends]

    def drain_to(self, family: int) -> tuple["subprocess.Popen[str]", socket.socket]:
        """Returns a drain and its peer, which has output to read."""
        output, peer = self.connect(family)
        drain = self.start("drain s", stdout=output)
        output.close()
        self.assertTrue(select.select([peer], [], [], TIMEOUT)[0])
        return drain, peer

    def test_peer_reads(self) -> None:
        self.ok("create s --kind hash")
        for family in socket.AF_UNIX, socket.AF_INET:
            for keys in range(0), FEW, MANY:
                self.ok("load s", input=lines(keys))
                drain, peer = self.drain_to(family)
                with peer, peer.makefile() as text:
                    self.assertTrue(text.read() == lines(keys))
                self.assertEqual((drain.communicate()[1], drain.returncode), ("", 0))
                self.holds("s", [])

    def test_peer_reads_all_and_closes_at_once(self) -> None:
        self.ok("create s")
        for family in socket.AF_UNIX, socket.AF_INET:
            self.ok("add s 1")
            drain, peer = self.drain_to(family)
            self.assertEqual(peer.recv(9), b"1\n")
            peer.close()
            self.assertEqual((drain.communicate()[1], drain.returncode), ("", 0))
            self.holds("s", [])

    def test_peer_closes_without_reading_all(self) -> None:
        self.make("s", FEW)
        for family in socket.AF_UNIX, socket.AF_INET:
            for size in 0, 2:
                drain, peer = self.drain_to(family)
                peer.recv(size)
                peer.close()
                self.assertIn("every key is back", drain.communicate()[1])
                self.assertEqual(drain.returncode, 2)
                self.holds("s", FEW)

    def test_peer_has_closed(self) -> None:
        self.make("s", FEW)
        for family in socket.AF_UNIX, socket.AF_INET:
            output, peer = self.connect(family)
            peer.close()
            self.fails("drain s", stdout=output)
            self.holds("s", FEW)

    def test_a_unix_socket_serves_again(self) -> None:
        self.ok("create s")
        output, peer = self.connect(socket.AF_UNIX)
        for key in 1, 2:
            self.ok(f"add s {key}")
            drain = self.start("drain s", stdout=output)
            self.assertEqual((peer.recv(9), drain.wait(TIMEOUT)), (b"%d\n" % key, 0))

    def test_sockets_that_cannot_show_a_reading(self) -> None:
        self.make("s", FEW)
        half_closed, peer = self.connect(socket.AF_INET)
        peer.shutdown(socket.SHUT_WR)
        self.assertEqual(half_closed.recv(1), b"")
        for output in half_closed, self.connect(socket.AF_UNIX, socket.SOCK_DGRAM)[0]:
            self.fails("drain s", "keeps its contents", "through a pipe", stdout=output)
            self.holds("s", FEW)

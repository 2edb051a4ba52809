# SPDX-License-Identifier: GPL-2.0
"""drain yields each key once, and loses none when its output fails."""

import os
import re
import resource
import select
import signal
import subprocess
from pathlib import Path

from support import TIMEOUT, GuestCase, lines

FEW = range(5)
# More text than a pipe holds, and more keys than drain handles at a time.
MANY = range(10**18, 10**18 + 9000)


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
        for keys, number in (FEW, signal.SIGINT), (MANY, signal.SIGTERM):
            self.make("s", keys, "--kind hash")
            drain = self.stuck_drain()
            drain.send_signal(number)
            self.assertEqual(drain.wait(TIMEOUT), 2)
            self.assertIn(str(signal.strsignal(number)), self.abandon(drain))
            self.holds("s", keys)
            self.ok("destroy s")

    def fail_with_the_set_refilled(self, tmpdir: str) -> str:
        self.make("s", FEW, "--max-keys 5")
        drain = self.stuck_drain(env={**os.environ, "TMPDIR": tmpdir})
        self.ok("add s 10 11 12")
        error = self.abandon(drain)
        self.assertIn("only 2 keys are back", error)
        self.holds("s", [0, 1, 10, 11, 12])
        return error

    def test_keys_that_no_longer_fit_go_to_a_file(self) -> None:
        [path] = re.findall(r"snapset load s (\S+)", self.fail_with_the_set_refilled("."))
        self.assertEqual(Path(path).read_text(), "2\n3\n4\n")

    def test_or_to_standard_error(self) -> None:
        self.assertRegex(self.fail_with_the_set_refilled("missing"), "here they are:\n2\n3\n4\n$")

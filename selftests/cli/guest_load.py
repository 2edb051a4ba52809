# SPDX-License-Identifier: GPL-2.0
"""load: its options, and what it says when it cannot finish."""

import os
import random
import re
import signal
import subprocess
from pathlib import Path

from support import TIMEOUT, GuestCase, lines


class Load(GuestCase):
    def count(self) -> int:
        return int(self.json("stats s")["count"])

    def went_in(self, error: str) -> int:
        [count] = re.findall(r"stopped after (\d+) keys", error)
        return int(count)

    def interrupt(self, loader: "subprocess.Popen[str]", number: int) -> str:
        assert loader.stderr
        loader.send_signal(number)
        self.assertEqual(loader.wait(TIMEOUT), -number)
        return loader.stderr.read()

    def test_at_least_and_column(self) -> None:
        self.make("s", [9])
        self.fails("load s --replace --at-least 1", "has 0 distinct keys")
        self.fails("load s --at-least 3", "has 2 distinct keys", input="2\n1\n2\n")
        self.holds("s", [9])
        self.ok("load s --replace --at-least 2 --column 2", input="1;7\n2;8\n")
        self.holds("s", [7, 8])

    def test_hint_for_a_bst(self) -> None:
        keys = list(range(1000))
        self.make("chromatic", keys)
        self.make("s", random.Random(1).sample(keys, len(keys)), "--kind bst")
        self.ok("load s --replace", input=lines(keys))
        for order in keys, keys[::-1]:
            done = self.call("load s", input=lines(order))
            self.assertEqual(done.returncode, 0)
            self.assertIn("hint: sorted keys", done.stderr)

    def test_interrupted_while_reading(self) -> None:
        self.make("s", [7])
        loader = self.start("load s --replace", stdin=subprocess.PIPE)
        assert loader.stdin
        loader.stdin.write("123456789\n" * 8000)  # more than a pipe holds
        loader.stdin.flush()
        self.assertIn("0 keys loaded", self.interrupt(loader, signal.SIGTERM))
        self.holds("s", [7])

    def test_interrupted_while_inserting(self) -> None:
        self.ok("create s --kind bst")
        Path("keys").write_text(lines(range(60_000)))  # a list this long takes minutes
        loader = self.start("load s keys")
        while not self.count():
            self.assertIsNone(loader.poll())
        count = self.went_in(self.interrupt(loader, signal.SIGTERM))
        self.assertLess(count, 60_000)
        self.holds("s", range(count))

    def test_cgroup_limit(self) -> None:
        members = self.cgroup("2M")
        self.ok("create s --kind hash")
        os.mkfifo("fifo")
        loader = self.start("load s fifo")
        # Charged from here on, so that the size of the program does not matter.
        with open("fifo", "w") as fifo:
            fifo.write(lines(range(60_000)))
            fifo.flush()
            members.write_text(str(loader.pid))
        error = loader.communicate(timeout=TIMEOUT)[1]
        self.assertEqual(loader.returncode, 2, error)
        self.assertIn("cgroup", error)
        self.assertNotIn("max_", error)
        self.holds("s", range(self.went_in(error)))

# SPDX-License-Identifier: GPL-2.0
"""What the tests of the command share."""

import json
import os
import select
import signal
import subprocess
import tempfile
import unittest
from collections.abc import Iterable
from pathlib import Path
from typing import Any

TOP = Path(__file__).resolve().parents[2]
VERSION1 = TOP / "selftests/cli/fixtures/version1.save"
VERSION1_JSON = VERSION1.with_suffix(".json")
VERSION2 = VERSION1.with_stem("version2")
VERSION2_JSON = VERSION2.with_suffix(".json")
PARAMETERS = Path("/sys/module/snapset/parameters")
CGROUPS = Path("/sys/fs/cgroup")
# The command as it runs on an older system; see lacking.c.
LACKING = "snapset-lacking"
TIMEOUT = 300
MAX_KEY = 2**64 - 1


def lines(items: Iterable[object]) -> str:
    return "".join(f"{item}\n" for item in items)


class Case(unittest.TestCase):
    """Runs in an empty directory. A command is words separated by spaces."""

    program = "snapset"
    maxDiff = 2000

    def setUp(self) -> None:
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(os.chdir, "/")

    def call(self, command: str, **how: Any) -> "subprocess.CompletedProcess[str]":
        how.setdefault("stdout", subprocess.PIPE)
        how.setdefault("stderr", subprocess.PIPE)
        if "stdin" not in how:
            how.setdefault("input", "")
        return subprocess.run([self.program, *command.split()], text=True, timeout=TIMEOUT, **how)

    def start(self, command: str, **how: Any) -> "subprocess.Popen[str]":
        how.setdefault("stdout", subprocess.PIPE)
        how.setdefault("stderr", subprocess.PIPE)
        child = self.enterContext(subprocess.Popen(
            [self.program, *command.split()], text=True, **how))
        self.addCleanup(child.kill)
        return child

    def ok(self, command: str, **how: Any) -> str:
        """Returns the output of a command that must succeed and not complain."""
        done = self.call(command, **how)
        self.assertEqual((done.returncode, done.stderr), (0, ""), command)
        return done.stdout

    def json(self, command: str, **how: Any) -> Any:
        return json.loads(self.ok(command + " --json", **how))

    def fails(self, command: str, *phrases: str, **how: Any) -> str:
        """Returns the error of a command that must exit with 2 and print nothing else."""
        done = self.call(command, **how)
        self.assertEqual((done.returncode, done.stdout or ""), (2, ""), (command, done.stderr))
        for phrase in phrases:
            self.assertIn(phrase, done.stderr)
        return done.stderr

    def ends_quietly(self, command: str) -> None:
        """As any program does whose reader has left."""
        done = self.call(command, stdout=self.closed_pipe())
        self.assertEqual((done.returncode, done.stderr), (-signal.SIGPIPE, ""), command)

    def full_disk(self) -> Any:
        return self.enterContext(open("/dev/full", "wb"))

    def closed_pipe(self) -> int:
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        return writer


class GuestCase(Case):
    """Starts with only an empty default set, and leaves things so."""

    def setUp(self) -> None:
        if not os.path.exists("/etc/vm/command"):
            raise RuntimeError("these tests destroy every set, so they run only in a guest")
        super().setUp()
        self.addCleanup(self.remove_sets)

    def remove_sets(self) -> None:
        for name in os.listdir("/proc/snapset/sets"):
            if name != "default":
                self.ok(f"destroy -- {name}")
            elif self.keys(name):
                self.ok("flush default")

    def make(self, name: str, keys: Iterable[int], options: str = "") -> None:
        self.ok(f"create {name} {options}")
        self.ok(f"load {name}", input=lines(keys))

    def keys(self, name: str) -> list[int]:
        """Asks /proc, so that the command is not its own witness."""
        text = Path(f"/proc/snapset/sets/{name}/snapshot").read_text()
        return [int(word) for word in text.split()]

    def holds(self, name: str, keys: Iterable[int]) -> None:
        found = self.keys(name)
        self.assertTrue(found == list(keys), f"{name} has {len(found)} keys: {found[:20]}")

    def limit(self, parameter: str, value: int) -> None:
        path = PARAMETERS / parameter
        self.addCleanup(path.write_text, path.read_text())
        path.write_text(str(value))

    def cgroup(self, memory: str) -> Path:
        """Returns the file that moves a process into a new cgroup with so much memory."""
        (CGROUPS / "cgroup.subtree_control").write_text("+memory")
        group = CGROUPS / "small"
        group.mkdir()
        self.addCleanup(group.rmdir)
        (group / "memory.max").write_text(memory)
        return group / "cgroup.procs"


class ShapeCase(GuestCase):
    """For one set, named s."""

    def fill(self, options: str, *entries: str) -> None:
        self.ok(f"create s {options}")
        self.ok("load s", input=lines(entries))

    def has(self, *entries: str) -> None:
        """Asks /proc, so that the command is not its own witness."""
        found = Path("/proc/snapset/sets/s/snapshot").read_text()
        self.assertTrue(found == lines(entries), found[:1000])

    def declines(self, command: str, output: str = "") -> None:
        done = self.call(command)
        self.assertEqual((done.returncode, done.stdout, done.stderr), (1, output, ""), command)

    def fail_around(self, options: str, meanwhile: str) -> str:
        """Returns the error of a drain whose reader leaves after more is loaded."""
        drain = self.start(f"drain s {options}")
        assert drain.stdout and drain.stderr
        self.assertTrue(select.select([drain.stdout], [], [], TIMEOUT)[0])
        self.ok("load s", input=meanwhile)
        drain.stdout.close()
        error = drain.stderr.read()
        self.assertEqual(drain.wait(TIMEOUT), 2)
        return error

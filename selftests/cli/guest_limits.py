# SPDX-License-Identifier: GPL-2.0
"""A refusal names the limit that was met and no other, and raising that limit cures it."""

import re

from support import LACKING, PARAMETERS, GuestCase, lines

KEYS = range(2000)
PAIRS = lines(f"{key} 1" for key in KEYS)


class Limits(GuestCase):
    def meets(self, parameter: str, *commands: str, text: str = "") -> None:
        usual = int((PARAMETERS / parameter).read_text())
        for command in commands:
            self.limit(parameter, 1)
            error = self.fails(command, str(PARAMETERS / parameter), input=text)
            self.assertEqual(set(re.findall(r"max_\w+|cgroup", error)), {parameter}, command)
            self.limit(parameter, usual)
            self.ok(command, input=text)

    def test_sets(self) -> None:
        self.meets("max_sets", "create s")
        self.meets("max_sets", "restore", text="snapset-save 1\nset t\nend\n")

    def test_snapshots(self) -> None:
        self.make("s", KEYS)
        self.meets("max_snapshot_bytes", "list s", "save s", "save --file saved", "restore saved",
                   "watch s --count 1 --interval 0.001")
        self.meets("max_snapshot_bytes", "load s --replace", "drain s", text=lines(KEYS))

    def test_memory_of_sets(self) -> None:
        self.ok("create s --value u64")
        self.meets("max_set_bytes", "load s", "load s --replace", text=PAIRS)
        self.meets("max_set_bytes", "add s 5001", "put s 5002 1", "incr s 5003")
        self.meets("max_set_bytes", "restore", text=self.ok("save s"))
        self.meets("max_set_bytes", "restore", text=f"snapset-save 1\nset t\n{lines(KEYS)}end\n")

    def test_an_update_that_no_listing_could_hold(self) -> None:
        self.ok("create s --value u64")
        self.meets("max_snapshot_bytes", "load s", text=PAIRS)
        self.meets("max_snapshot_bytes", "add s 5001", "put s 5002 1", "incr s 5003")
        self.meets("max_set_bytes", "add s 5004")

    def test_an_old_module_cannot_tell(self) -> None:
        self.program = LACKING
        self.limit("max_set_bytes", 1)
        self.fails("load default", "stopped after", "cgroup", "max_set_bytes", "max_snapshot_bytes",
                   input=lines(KEYS))

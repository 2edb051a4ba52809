# SPDX-License-Identifier: GPL-2.0
"""save and restore."""

import os
import resource
import select
import signal
from pathlib import Path

from support import LACKING, MAX_KEY, PARAMETERS, TIMEOUT, VERSION1, VERSION1_JSON, GuestCase, lines


def save_of(*body: object) -> str:
    return lines(["snapset-save 1", *body, "end"])


class SaveAndRestore(GuestCase):
    def test_version_1(self) -> None:
        self.ok(f"restore {VERSION1}")
        self.holds("Edge_keys-1.x", [0, 2**53 + 1, MAX_KEY])
        self.assertEqual(self.ok("save Edge_keys-1.x blocked empty blocked"), VERSION1.read_text())

    def test_version_1_json(self) -> None:
        self.ok(f"restore {VERSION1_JSON}")
        self.assertEqual(self.ok("save Edge_keys-1.x blocked empty"), VERSION1.read_text())
        self.assertEqual(self.ok("save Edge_keys-1.x blocked empty -j"), VERSION1_JSON.read_text())

    def test_repeats_take_no_room(self) -> None:
        for _ in "created", "replaced":
            self.ok("restore", input=save_of("set s max-keys=2", 2, 1, 2, "0x1"))
            self.holds("s", [1, 2])

    def test_round_trip(self) -> None:
        self.ok("add default 1")
        self.ok("create a --kind bst --max-keys 3000")
        self.ok("load a --replace", input=lines(range(0, 9000, 3)))
        self.make("b", [MAX_KEY], "--kind hash")
        saved = self.ok("save")
        self.ok("save --format ipv4 --file saved")
        self.ok("add default 2")
        self.ok("destroy a")
        self.ok("flush b")
        self.make("other", [5])

        self.ok("restore --file saved")
        self.holds("a", range(0, 9000, 3))
        self.holds("other", [5])
        self.assertTrue(self.ok("save a b default") == saved)

    def test_json(self) -> None:
        self.make("a", [MAX_KEY, 1], "--max-keys 2")
        self.make("b", [], "--kind hash --max-keys 3")
        self.assertEqual(self.json("save a b"), {"version": 1, "sets": [
            {"name": "a", "kind": "chromatic", "max_keys": 2, "keys": ["1", str(MAX_KEY)]},
            {"name": "b", "kind": "hash", "max_keys": 3, "keys": []},
        ]})

    def test_file_is_replaced_only_by_a_whole_save(self) -> None:
        def small_files() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))

        Path("real").write_text("old")
        os.chmod("real", 0o640)
        os.symlink("real", "link")
        self.fails("save --file link", "unchanged", "File too large", preexec_fn=small_files)
        self.fails("save missing --file link", "no such set")
        self.fails("save --file /dev/null", "not a regular file")
        self.assertEqual(sorted(os.listdir()), ["link", "real"])
        self.assertEqual(Path("real").read_text(), "old")
        self.ok("save --file link")
        self.assertEqual((Path("real").read_text(), os.stat("real").st_mode & 0o777),
                         (self.ok("save"), 0o640))

    def test_the_same_without_unnamed_files(self) -> None:
        self.program = LACKING
        self.test_file_is_replaced_only_by_a_whole_save()

    def test_a_signal_leaves_no_file(self) -> None:
        def no_core() -> None:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

        Path("save").write_text("old")
        # The command stops at its complaint about the set, since this pipe is full.
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        while select.select([], [writer], [], 0)[1]:
            os.write(writer, bytes(select.PIPE_BUF))

        handled = [signal.SIGTERM, signal.SIGABRT, signal.SIGPWR, signal.SIGRTMIN + 3]
        for self.program, numbers in ("snapset", [*handled, signal.SIGKILL]), (LACKING, handled):
            for number in numbers:
                saver = self.start("save missing --file save", stderr=writer, preexec_fn=no_core)
                while os.getcwd() not in os.readlink(f"/proc/{saver.pid}/fd/1"):
                    self.assertIsNone(saver.poll())
                saver.send_signal(number)
                self.assertEqual(saver.wait(TIMEOUT), -number)
                self.assertEqual((os.listdir(), Path("save").read_text()), (["save"], "old"))

    def test_a_set_beyond_its_capacity(self) -> None:
        self.make("s", [1, 2], "--max-keys 2")
        for more in "3 4", "5":
            drain = self.start("drain s")
            self.assertTrue(select.select([drain.stdout], [], [], TIMEOUT)[0])
            self.ok(f"add s {more}")
            drain.kill()
            drain.wait(TIMEOUT)
        self.ok("save s --file saved")

        self.fails("restore saved", "nothing was changed", "Flush the set")
        self.ok("flush s")
        self.ok("restore saved")
        self.holds("s", range(1, 6))
        self.ok("destroy s")
        self.assertEqual(self.call("restore saved").returncode, 0)
        self.holds("s", range(1, 6))

    def test_new_sets_go_again_if_one_does_not_fit(self) -> None:
        before = self.ok("save")
        self.limit("max_snapshot_bytes", 32768)
        self.fails("restore", "'a'", "nothing was changed", str(PARAMETERS / "max_snapshot_bytes"),
                   input=save_of("set a", *range(9000), "set b", 1, "set default"))
        self.assertEqual(self.ok("save"), before)

    def test_a_refused_restore_changes_nothing(self) -> None:
        self.make("a", [7])
        self.make("small", [8], "--max-keys 1")
        before = self.ok("save")
        start = ["set a", 1, "set b", 2]
        self.limit("max_sets", 4)
        for text, phrase in [
            (save_of(*start)[:-4], "truncated"),
            (save_of(*start, "set c", "-1"), "standard input:7: "),
            (save_of(*start, "set small", 1, 2), "full after 1 keys"),
            (save_of(*start, "set c"), "too many sets"),
        ]:
            self.fails("restore", phrase, "nothing was changed", input=text)
            self.assertEqual(self.ok("save"), before)

    def test_a_set_that_fails_late_is_named(self) -> None:
        self.make("a", [7])
        self.make("b", [8])
        self.limit("max_snapshot_bytes", 32768)
        self.fails("restore", "set 'a' was not restored", "others were restored",
                   input=save_of("set a", *range(9000), "set b", 1))
        self.holds("a", [7])
        self.holds("b", [1])

    def test_differences_are_reported(self) -> None:
        done = self.call("restore", input=save_of("set default kind=hash", 1,
                                                  "set over max-keys=1", 1, 2))
        self.assertEqual(done.returncode, 0)
        self.assertRegex(done.stderr, "'default' exists, and keeps a kind.*\n.*max-keys=2")
        self.holds("default", [1])
        self.holds("over", [1, 2])

    def test_more_sets_than_descriptors(self) -> None:
        def few_files() -> None:
            resource.setrlimit(resource.RLIMIT_NOFILE, (8, 8))

        text = save_of(*(f"set s{number}\n{number}" for number in range(10)))
        for _ in "created", "replaced":
            self.ok("restore", input=text, preexec_fn=few_files)
        self.assertEqual(self.ok("save", preexec_fn=few_files).count("count=1\n"), 10)

# SPDX-License-Identifier: GPL-2.0
"""The everyday commands, against the real module."""

import json
import os
import subprocess
from pathlib import Path

from support import MAX_KEY, TIMEOUT, GuestCase, lines


class Sets(GuestCase):
    def test_create_and_destroy(self) -> None:
        self.ok("create b --kind hash --max-keys 010")
        self.ok("create -- -a")
        self.assertEqual(self.ok("sets"), "-a\nb\ndefault\n")
        self.assertEqual([(s["name"], s["kind"]) for s in self.json("sets")],
                         [("-a", "chromatic"), ("b", "hash"), ("default", "chromatic")])
        self.assertRegex(self.ok("sets b --long"), r"^NAME +KIND .*\nb +hash +0 +10 +\d+\n$")
        self.fails("create b", "exists already")
        self.ok("create b --exist --kind hash --max-keys 10")
        self.fails("create b --exist --kind bst", "another kind")
        self.fails("create b --exist --max-keys 11", "another --max-keys")
        self.ok("create b -exist")
        self.ok("add b 1 -exist")
        self.assertEqual(self.ok("list b -j"), '["1"]\n')
        self.ok("destroy b")
        self.ok("destroy b -exist")
        self.assertEqual(self.ok("sets"), "-a\ndefault\n")
        self.fails("destroy default", "snapset flush default")

    def test_no_such_set(self) -> None:
        for command in ("destroy x", "add x 1", "del x 1", "test x 1", "list x", "count x",
                        "load x", "flush x", "drain x", "stats x", "watch x", "save default x"):
            self.fails(command, "'x': no such set", "snapset create")

    def test_stats(self) -> None:
        self.make("s", [1, 2, 3], "--kind bst --max-keys 7")
        self.ok("list s")
        stats = self.json("stats s")
        self.assertEqual([stats[field] for field in ("kind", "count", "max_keys", "snapshots")],
                         ["bst", 3, 7, 1])
        self.assertEqual([line.split(": ")[0] for line in self.ok("stats s").splitlines()],
                         list(stats))


class Keys(GuestCase):
    def test_add_test_del_flush(self) -> None:
        for kind in "bst", "hash", "chromatic":
            self.ok(f"create {kind} --kind {kind}")
            self.ok(f"add {kind} {MAX_KEY} 010 0x10 0.0.1.0 0 10")
            self.ok(f"del {kind} 16 17")
            self.assertEqual(self.ok(f"list {kind}"), lines([0, 10, 256, MAX_KEY]))
            self.ok(f"flush {kind}")
            self.holds(kind, [])

    def test_exit_status_of_test(self) -> None:
        self.ok("add default 1 2")
        self.assertEqual(self.ok("test default 1 0x2 -q"), "")
        done = self.call("test default 3 1")
        self.assertEqual((done.returncode, done.stdout),
                         (1, "3 is NOT in set default\n1 is in set default\n"))
        done = self.call("test default 1 3 --json")
        self.assertEqual((done.returncode, json.loads(done.stdout)),
                         (1, [{"key": "1", "present": True}, {"key": "3", "present": False}]))

    def test_ranges_and_formats(self) -> None:
        self.assertEqual((self.ok("list default"), self.json("list default")), ("", []))
        keys = [0, 5, 2**32 - 1, 2**32, MAX_KEY]
        self.make("s", keys)
        self.assertEqual(self.json("list s"), [str(key) for key in keys])
        self.assertEqual(self.ok("list s --format hex"), lines(map(hex, keys)))
        self.assertEqual(self.ok("list s --format=ipv4 --from 5 --to 0x100000000"),
                         "0.0.0.5\n255.255.255.255\n4294967296\n")
        self.assertEqual(self.ok("count s"), "5\n")
        self.assertEqual(self.json("count s --from 1 --to 255.255.255.255"), {"count": 2})

    def test_a_bad_key_changes_nothing(self) -> None:
        self.ok("add default 9")
        Path("keys").write_text("1\n2\n1e6\n")
        self.fails("add default 1 x", "'x' is not a key")
        self.fails("del default 9 -1", "negative")
        self.fails("test default -12", "'-12' is not a key")
        self.fails("list default --to -1", "--to: ", "negative")
        self.fails("list default --from 2 --to 1", "greater than")
        self.fails("load default keys", "keys:3: ")
        self.fails("load default keys --replace", "keys:3: ")
        self.holds("default", [9])

    def test_load(self) -> None:
        self.make("s", [9])
        Path("keys").write_bytes("# list\r\n2\r\n 0.0.0.1 ".encode("utf-16"))
        self.ok("load s keys")
        self.holds("s", [1, 2, 9])
        self.ok("load s - --replace", input="4\n3\n4\n")
        self.holds("s", [3, 4])
        done = self.call("load s --replace", input="# none\n")
        self.assertEqual(done.returncode, 0)
        self.assertIn("now empty", done.stderr)
        self.holds("s", [])

    def test_full_set(self) -> None:
        self.make("s", [0], "--max-keys 4")
        self.fails("load s --replace", "full after 4 keys", "old contents", input=lines(range(5)))
        self.holds("s", [0])
        self.fails("load s", "full after 3 keys of the 9", "--max-keys", input=lines(range(1, 10)))
        self.assertNotIn("after", self.fails("add s 9", "set 's' is full"))
        self.holds("s", range(4))

    def test_killed_loader_changes_nothing(self) -> None:
        self.make("s", [7])
        loader = self.start("load s --replace", stdin=subprocess.PIPE)
        assert loader.stdin
        loader.stdin.write("123456789\n" * 20_000)
        loader.stdin.flush()
        loader.kill()
        loader.wait(TIMEOUT)
        self.holds("s", [7])

    def test_progress_only_on_a_terminal(self) -> None:
        Path("keys").write_text("1\n" * 70_000 + "2\n")
        self.ok("load default keys")
        self.holds("default", [1, 2])
        master, terminal = os.openpty()
        self.assertEqual(self.call("load default keys", stderr=terminal).returncode, 0)
        os.write(terminal, b"$")
        shown = b""
        while not shown.endswith(b"$"):
            shown += os.read(master, 4096)
        os.close(terminal)
        os.close(master)
        self.assertRegex(shown, rb"^\rread 65536 lines.*\rapplied 65536 of 70001 keys\r +\r\$$")

    def test_failed_output_is_an_error(self) -> None:
        self.make("s", range(3000))
        for command in ("list s", "list s --to 1", "count s", "test s 1", "sets", "stats s",
                        "save", "watch s --initial"):
            self.fails(command, "No space left", stdout=self.full_disk())
            self.ends_quietly(command)
        self.fails("list s", "Bad file descriptor", preexec_fn=lambda: os.close(1))


class Watch(GuestCase):
    def test_changes(self) -> None:
        self.make("s", [1, 2, 4, 99])
        text = self.start("watch s --interval 0.02 --initial --to 20 --format hex")
        objects = self.start("watch s --interval 0.02 --initial --json")
        assert text.stdout and objects.stdout
        self.assertEqual(text.stdout.read(15), "+0x1\n+0x2\n+0x4\n")
        self.assertEqual(json.loads(objects.stdout.readline()),
                         {"added": ["1", "2", "4", "99"], "removed": []})

        self.ok("load s --replace", input="0\n2\n3\n16\n")
        self.assertEqual(text.stdout.read(26), "+0x0\n+0x3\n+0x10\n-0x1\n-0x4\n")
        self.assertEqual(json.loads(objects.stdout.readline()),
                         {"added": ["0", "3", "16"], "removed": ["1", "4", "99"]})

        self.ok("destroy s")
        for watcher in text, objects:
            output, error = watcher.communicate(timeout=TIMEOUT)
            self.assertEqual((watcher.returncode, output), (2, ""))
            self.assertIn("no such set", error)

    def test_quiet_set(self) -> None:
        self.ok("add default 1")
        self.assertEqual(self.ok("watch default --interval 0.001 --count 3 --json"), "")
        self.ends_quietly("watch default")


class Access(GuestCase):
    MEMBER = {"user": 65534, "group": 77, "extra_groups": []}

    def share(self, mode: int) -> None:
        """Does what the udev rule does."""
        self.addCleanup(os.chmod, "/dev/snapset", 0o600)
        os.chown("/dev/snapset", 0, 77)
        os.chmod("/dev/snapset", mode)

    def test_no_permission(self) -> None:
        for command in "list default", "sets", "restore":
            self.fails(command, "no permission to open /dev/snapset", "udev", **self.MEMBER)

    def test_group(self) -> None:
        self.share(0o660)
        self.ok("restore", input="snapset-save 1\nset s max-keys=5\n1\nend\n", **self.MEMBER)
        self.ok("add s 2", **self.MEMBER)
        self.assertEqual(self.ok("save s", **self.MEMBER),
                         "snapset-save 1\nset s kind=chromatic max-keys=5 count=2\n1\n2\nend\n")
        for command in "sets", "save":
            self.fails(command, "only root", "name the sets", **self.MEMBER)
        done = self.call("stats s --json", **self.MEMBER)
        self.assertEqual((done.returncode, json.loads(done.stdout)["count"]), (0, 2))
        self.assertIn("run as root", done.stderr)

    def test_read_only_group(self) -> None:
        self.share(0o640)
        self.make("s", [1])
        for command in "list s", "count s", "test s 1", "sets s", "watch s --initial --count 1":
            self.assertRegex(self.ok(command, **self.MEMBER), r"^(\+?1|s)\b")
        self.fails("drain s", "no permission", **self.MEMBER)
        self.holds("s", [1])

    def test_no_device_node(self) -> None:
        os.rename("/dev/snapset", "/dev/snapset.away")
        self.addCleanup(os.rename, "/dev/snapset.away", "/dev/snapset")
        self.fails("list default", "module is loaded, but /dev/snapset is missing")

    def test_no_module(self) -> None:
        subprocess.check_call(["rmmod", "snapset"])
        self.addCleanup(subprocess.check_call, ["insmod", "/snapset.ko"])
        for command in "test default 1", "sets", "create s", "restore":
            self.fails(command, "not loaded", "modprobe snapset")

# SPDX-License-Identifier: GPL-2.0
"""Every command on sets with wide keys or values."""

import json
import re
import subprocess
from pathlib import Path

from support import MAX_KEY, VERSION1, VERSION2, VERSION2_JSON, ShapeCase, lines


class Commands(ShapeCase):
    def test_every_class_of_shape(self) -> None:
        for kind, key, value in [("bst", 1, 0), ("hash", 13, 3), ("chromatic", 64, 256)]:
            # These differ only in their last byte, and order as unsigned.
            low, mid, high = ("ab" * (key - 1) + last for last in ("00", "7f", "80"))
            data, zeros = (f" {byte * value}".rstrip() for byte in ("c3", "00"))
            self.fill(f"--kind {kind} --key bytes:{key}" + f" --value bytes:{value}" * bool(value),
                      high + data, low + data)
            self.ok(f"add s {mid} 0x{high.upper()}")
            self.assertEqual(self.ok("list s"), lines([low + data, mid + zeros, high + data]))
            self.assertEqual(self.ok(f"list s --from {mid}"), lines([mid + zeros, high + data]))
            self.assertEqual(self.ok(f"count s --to {mid}"), "2\n")
            self.ok(f"del s {mid}")
            self.declines(f"test s {mid} {low}", f"{mid} is NOT in set s\n{low} is in set s\n")
            self.assertEqual(self.ok("drain s"), lines([low + data, high + data]))
            self.ok("load s --replace", input=lines([mid + zeros, mid + data]))
            self.has(mid + data)
            self.ok("flush s")
            self.has()
            self.ok("destroy s")

    def test_create_and_describe(self) -> None:
        self.ok("create s --key bytes:16 --value u64")
        self.ok("create s -exist")
        self.ok("create s -exist --value u64 --key bytes:16")
        for options in "--key bytes:16", "--key u64", "--key bytes:15 --value u64":
            self.fails(f"create s -exist {options}", "exists with --key bytes:16 --value u64")
        self.fails("create default -exist --value u64", "--key u64 and no --value")
        for text in self.ok("stats s"), Path("/proc/snapset/sets/s/stats").read_text():
            self.assertRegex(text, r"\d\nkey: bytes:16\nvalue: u64\n$")
        for info in self.json("stats s"), self.json("sets s")[0]:
            self.assertEqual((info["key"], info["value"]), ("bytes:16", "u64"))
        self.assertRegex(self.ok("sets --long"),
                         r"\ndefault .*\d\ns .*\d key=bytes:16 value=u64\n$")

    def test_put_and_get(self) -> None:
        self.ok("create s --value u64")
        self.declines("get s 1")
        self.declines("get s 1 --json", '{"value":null}\n')
        self.declines("put s 1 5 --if-present")
        self.declines("put s 1 5 --expect 0")
        self.has()
        self.ok("put s 1 5 --if-absent")
        self.declines("put s 1 6 --if-absent")
        self.declines("put s 1 6 --expect 4")
        self.assertEqual(self.ok("get s 1"), "5\n")
        self.ok("put s 1 6 --expect 0x5")
        self.has("1 6")
        self.ok("put s 1 7 --if-present")
        self.ok(f"put s 2 {MAX_KEY}")
        self.assertEqual(self.json("get s 2"), {"value": str(MAX_KEY)})
        self.assertEqual(self.json("list s --format ipv4"), [
            {"key": "0.0.0.1", "value": "7"}, {"key": "0.0.0.2", "value": str(MAX_KEY)}])

    def test_values_of_bytes(self) -> None:
        self.fill("--value bytes:3", "1 aabbcc")
        self.declines("put s 1 000001 --expect aabbcd")
        self.ok("put s 1 00:00:0F --expect AABBCC")
        self.assertEqual(self.ok("get s 1"), "00000f\n")

    def test_incr(self) -> None:
        self.ok("create s --key bytes:2 --value u64")
        self.assertEqual(self.ok("incr s 00ff"), "1\n")
        self.assertEqual(self.json(f"incr s 00ff {MAX_KEY - 1}"), {"value": str(MAX_KEY)})
        self.assertEqual(self.ok("incr s 00ff 3"), "2\n")
        self.has("00ff 2")

    def test_del_prints_what_it_removed(self) -> None:
        self.fill("--value u64", "1 10", "2 20", "3 30", "4 40")
        self.assertEqual(self.ok("del s 9 1 1 --print"), "1 10\n")
        self.assertEqual(self.json("del s 2 --print"), [{"key": "2", "value": "20"}])
        self.fails("del s 3 4 --print", "after deleting 3 30", stdout=self.full_disk())
        self.has("4 40")
        self.ok("add default 5")
        self.assertEqual(self.json("del default 5 6 --print"), ["5"])

    def test_load(self) -> None:
        self.fill("--value u64 --max-keys 4", "1 1", "2 2", "1 3")
        self.has("1 3", "2 2")
        self.ok("load s --if-absent", input="1 9\n3 9\n")
        self.ok("load s --sum --column 2 --value-column 1", input="10 2\n5 4\n10 2\n")
        self.has("1 3", "2 22", "3 9", "4 5")
        self.fails("load s --at-least 2", "1 distinct", input="1 1\n1 2\n")
        self.fails("load s", "full after 1 keys", input="1 0\n5 0\n2 0\n")
        self.has("1 0", "2 22", "3 9", "4 5")

    def test_a_wrong_size_or_shape_changes_nothing(self) -> None:
        self.fill("--key bytes:2 --value bytes:1", "aaaa 01")
        for command, phrase in {
            "add s bbbb cc": "'cc' is not a key", "del s aaaa 1": "it has 1",
            "put s aaaa 0102": "not a value", "put s aaaa 02 --expect 1": "not a value",
            "get s 1": "not a key", "list s --from aa": "--from: ", "incr s aaaa": "--value u64",
            "count s --from 0100 --to 00ff": "greater", "load s --sum": "--value u64",
            "get default 1": "no values", "put default 1 1": "no values",
            "incr default 1": "no --value", "load default --value-column 2": "no values",
        }.items():
            self.fails(command, phrase)
        self.fails("load s --replace", "standard input:2: ", input="bbbb 01\ncccc\n")
        self.has("aaaa 01")
        self.holds("default", [])

    def test_watch(self) -> None:
        self.fill("--key bytes:1 --value u64", "01 1", "02 2", "03 3")
        text = self.start("watch s --interval 0.02 --initial --from 02")
        objects = self.start("watch s --interval 0.02 --initial --json")
        assert text.stdout and objects.stdout
        self.assertEqual(text.stdout.read(12), "+02 2\n+03 3\n")
        self.assertEqual(json.loads(objects.stdout.readline())["changed"], [])
        self.ok("load s --replace", input="01 1\n03 9\n04 4\n")
        self.assertEqual(text.stdout.read(18), "+04 4\n~03 9\n-02 2\n")
        self.assertEqual(json.loads(objects.stdout.readline()), {
            "added": [{"key": "04", "value": "4"}], "changed": [{"key": "03", "value": "9"}],
            "removed": [{"key": "02", "value": "2"}]})


class Drain(ShapeCase):
    def test_entries_whose_size_divides_no_buffer(self) -> None:
        entries = [f"{key:018x} {key}" for key in range(3000)]
        self.fill("--kind hash --key bytes:9 --value u64", *entries)
        self.fails("drain s", "every key is back", stdout=self.closed_pipe())
        self.has(*entries)
        self.assertTrue(self.ok("drain s") == lines(entries))

    def test_counters_are_summed(self) -> None:
        self.fill("--value u64", "1 10", "2 20")
        self.assertIn("added", self.fail_around("", "1 5\n"))
        self.has("1 15", "2 20")
        self.fail_around("--keep-newer", "1 5\n")
        self.has("1 5", "2 20")

    def test_newer_bytes_stay(self) -> None:
        self.fill("--value bytes:8", f"1 {'11' * 8}", f"2 {'22' * 8}")
        self.fail_around("", f"1 {'33' * 8}\n")
        self.has(f"1 {'33' * 8}", f"2 {'22' * 8}")

    def test_values_go_back_into_a_full_set(self) -> None:
        self.fill("--value u64 --max-keys 2", "1 10", "2 20")
        self.fail_around("", "2 5\n3 5\n")
        self.has("1 10", "2 25", "3 5")

    def test_every_increment_counts_once(self) -> None:
        self.ok("create s --value u64")
        Path("ones").write_text(lines(f"{i % 7} 1" for i in range(14_000)))
        adders = [self.start("load s ones --sum") for _ in range(2)]
        output = ""
        while any(adder.poll() is None for adder in adders):
            self.call("drain s", stdout=self.closed_pipe(), stderr=subprocess.DEVNULL)
            output += self.ok("drain s")
        totals = [0] * 7
        for line in (output + self.ok("drain s")).splitlines():
            key, value = map(int, line.split())
            totals[key] += value
        self.assertEqual(totals, [4000] * 7)


class Saves(ShapeCase):
    def unaged(self, command: str) -> str:
        return re.sub(r"42949\d{5}", str(2**32 - 1), self.ok(command))

    def test_version_2(self) -> None:
        names = "flows macs nets owners plain vacant"
        self.ok(f"restore {VERSION2}")
        self.assertEqual(self.unaged(f"save {names} --json"), VERSION2_JSON.read_text())
        self.ok("flush flows")
        self.ok("destroy owners")
        self.ok(f"restore {VERSION2_JSON}")
        self.assertEqual(self.unaged(f"save {names}"), VERSION2.read_text())
        self.assertRegex(self.ok("save"), "^snapset-save 2\nset default ")
        self.assertRegex(self.ok("save plain default"), "^snapset-save 1\n")

    def test_another_shape_is_refused(self) -> None:
        self.ok("create macs")
        self.ok("create empty --key bytes:8")
        before = self.ok("save")
        self.fails(f"restore {VERSION2}", "'macs'", "--key u64", "nothing was changed")
        self.fails(f"restore {VERSION1}", "'empty'", "--key bytes:8", "nothing was changed")
        self.assertEqual(self.ok("save"), before)

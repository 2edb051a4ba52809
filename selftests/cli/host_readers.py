# SPDX-License-Identifier: GPL-2.0
"""The readers of key files and saves, under ASan and UBSan."""

import random
import subprocess
from pathlib import Path

from support import MAX_KEY, VERSION1, Case, lines

VERSION1_MEANS = lines([
    f"Edge_keys-1.x:1:{MAX_KEY}", 0, 2**53 + 1, MAX_KEY,
    "blocked:2:1000", 0xC0000201, 0xC6336409,
    "empty:3:5",
])


class ReaderCase(Case):
    program = "parse_driver"
    mode = ""

    def file(self, data: str | bytes) -> str:
        Path("in").write_bytes(data.encode() if isinstance(data, str) else data)
        return f"{self.mode} in"

    def mangle(self, sample: bytes) -> None:
        """Damaged input is read or refused by line; a sanitizer would exit with 1."""
        rng = random.Random(1)
        for _ in range(60):
            data = bytearray(sample)
            for _ in range(rng.randint(1, 3)):
                at = rng.randrange(len(data) + 1)
                data[at:at + rng.randint(0, 4)] = rng.choices(
                    b"\0\r\n #.=x09\xa0\xc2\xef\xfe\xff", k=rng.randint(0, 3))
            done = self.call(self.file(bytes(data)))
            self.assertIn(done.returncode, (0, 2), (data, done.stderr))
            self.assertRegex(done.stderr, r"^snapset: in:\d+: " if done.returncode else "^$")


class KeyFiles(ReaderCase):
    mode = "keys"

    def test_spellings(self) -> None:
        values = {
            "0": 0, "010": 10, "089": 89, "0" * 40 + "7": 7, str(MAX_KEY): MAX_KEY,
            "0x0": 0, "0x1e6": 0x1E6, "0XfF": 255, "0x00" + "f" * 16: MAX_KEY,
            "0.0.0.0": 0, "1.2.3.4": 0x01020304, "255.255.255.255": 2**32 - 1,
            "010.000.008.009": 0x0A000809,
        }
        self.assertEqual(self.ok(self.file(lines(values))), lines(values.values()))

    def test_other_words_are_refused_with_a_reason(self) -> None:
        reasons = {
            "negative": ["-1", "-0", "-0x1"],
            "overflows": [str(2**64), "0x1" + "0" * 16, "9" * 500],
            "exponent": ["1e6", "1.23E+15"],
            "CIDR": ["10.0.0.0/8", "10.0.0.1/32", "10.0.0.0/255.0.0.0"],
            "four parts": ["1.0", "1.2.3", "1.2.3.4.5", "1.2.3.256", "1..2.3", "1.2.3.4.",
                           "1.2.3.0004", "1.2.3.4294967297"],
            "one key at a time": ["1 2", "1\t2", "1,2", "1,", "1\u00a0000"],
            "quotes": ['"1"'],
            "spreadsheet": ["#N/A", "#DIV/0!"],
            "use a decimal": ["+1", "0x", "0x0x1", "0xg", "ff", "12abc", "1_000", "0b1", "::1",
                              "1-5", "1.2.3.4:80", "1.2.+3.4", "\uff11", "\x1b[2J"],
        }
        for reason, words in reasons.items():
            for word in words:
                error = self.fails(self.file(f"1\r\n\n# c\r{word}\n2\n"), "in:4: ", reason)
                self.assertTrue(error[:-1].isprintable() and len(error) < 250, error)

    def test_encodings_and_line_endings(self) -> None:
        rows = ["1", "", " \t0x2 ", "# caf\u00e9 \u010a\u0a0d \U0001f600", "\u00a03\u00a0;c", "4#c",
                "; 9", "5"]
        for encoding in "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be":
            for mark in "", "\ufeff":
                for ending in "\n", "\r\n", "\r":
                    data = (mark + ending.join(rows)).encode(encoding)
                    self.assertEqual(self.ok(self.file(data)), "1\n2\n3\n4\n5\n", data)

    def test_odd_but_clear_files(self) -> None:
        files: list[tuple[bytes, list[int]]] = [
            (b"", []), (b"\xff\xfe", []), (b"\xef\xbb\xbf", []), (b"7", [7]), (b"7\0", [7]),
            (b"# caf\xe9\n1\xa0\n", [1]), (b"\xef\xbb\xbf1\n\xef\xbb\xbf2\n", [1, 2]),
            (b"1\r\r\n2\r\n\x1a", [1, 2]), (b"#" * 500_000 + b"\n3\n3", [3, 3]),
            (b"#N/A means none\n4 #N/A", [4]),
        ]
        for data, keys in files:
            self.assertEqual(self.ok(self.file(data)), lines(keys), data[:40])

    def test_what_is_not_text(self) -> None:
        self.fails(self.file(b"1\n2\n# c\0\n"), "in:3: ", "NUL")
        self.fails(self.file(b"10\n" + "20\n".encode("utf-16")), "in:2: ", "mixes encodings")
        self.fails(self.file("1\n23".encode("utf-16")[:-1]), "in:2: ", "UTF-16", "cut short")
        self.fails(self.file(VERSION1.read_bytes()), "in:1: ", "snapset restore")
        self.fails("keys missing", "missing", "No such file")
        self.fails("keys .", "Is a directory")

    def test_endless_lines(self) -> None:
        self.fails("keys /dev/zero", "/dev/zero:1: ", "NUL")
        for char in "1 #":
            with open("/dev/zero") as zero, subprocess.Popen(
                    ["tr", r"\0", char], stdin=zero, stdout=subprocess.PIPE) as source:
                self.fails("keys -", "standard input:1: ", "longer than", stdin=source.stdout)

    def test_wide_line_at_the_limit(self) -> None:
        fits = "#" * (2**20 - 1) + "\u20ac"
        self.assertEqual(self.ok(self.file(f"{fits}\n8".encode("utf-16-be"))), "8\n")
        self.fails(self.file(f"#{fits}\n8".encode("utf-16-be")), "in:1: ", "longer than")

    def test_damage(self) -> None:
        sample = "# c\n1.2.3.4\r\n0xff ; c\n18446744073709551615"
        self.mangle(sample.encode())
        self.mangle(sample.encode("utf-16"))


class Saves(ReaderCase):
    mode = "save"

    def test_version_1(self) -> None:
        """The fixture never changes: every release must read it."""
        self.assertEqual(self.ok(self.file(VERSION1.read_bytes())), VERSION1_MEANS)

    def test_after_a_windows_editor(self) -> None:
        text = "# mine\n" + VERSION1.read_text().replace(" ", " \t")
        self.assertEqual(self.ok(self.file(text.replace("\n", " \r\n").encode("utf-16"))),
                         VERSION1_MEANS)

    def test_fields_are_optional(self) -> None:
        text = "snapset-save 1\nset end\n1.0.0.0\nset b count=0 kind=bst\nend"
        self.assertEqual(self.ok(self.file(text)), "b:1:0\nend:0:0\n16777216\n")

    def test_every_truncation_is_refused(self) -> None:
        data = VERSION1.read_bytes().rstrip()
        for size in range(len(data)):
            error = self.fails(self.file(data[:size]), "nothing was changed")
            if data[:size].endswith(b"\n"):
                self.assertIn("truncated", error)

    def test_mistakes(self) -> None:
        for body, line, phrase in [
            ("1\nend", 2, "expected 'set NAME'"),
            ("set .a\nend", 2, "cannot name a set"),
            (f"set {'a' * 32}\nend", 2, "cannot name a set"),
            ("set a kind=tree\nend", 2, "not a kind"),
            ("set a max-keys=-1\nend", 2, "not a decimal"),
            ("set a count=\nend", 2, "not a decimal"),
            ("set a colour=red\nend", 2, "colour"),
            ("set a\n1e6\nend", 3, "not a key"),
            ("set a count=2\n1\nend", 4, "line 2 says count=2"),
            ("set a count=0\n1\nset b\nend", 4, "line 2 says count=0"),
            (f"set a count={MAX_KEY}\nend", 3, f"count={MAX_KEY}"),
            ("set a\nset b\nset a\nend", 4, "also on line 2"),
            ("end\nsnapset-save 1\nend", 3, "after 'end'"),
        ]:
            self.fails(self.file("snapset-save 1\n" + body), f"in:{line}: ", phrase)

    def test_other_formats(self) -> None:
        self.fails(self.file("snapset-save 2\nend\n"), "version 2", "upgrade")
        self.fails(self.file("snapset-save 0\nend\n"), "starts with")
        self.fails(self.file("1\n2\n"), "snapset load")
        self.fails(self.file('{"version":1,"sets":[]}\n'), "without --json")

    def test_damage(self) -> None:
        self.mangle(VERSION1.read_bytes())

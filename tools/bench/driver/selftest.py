# SPDX-License-Identifier: GPL-2.0
"""Usage: selftest.py PLACE...

Checks the driver's arithmetic, and a smoke run in each place, and prints TAP. It
asserts that figures exist and that results are right, never how fast anything is.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, Sequence
from xml.etree import ElementTree

import main
import manual
import places
import tables
from figures import TABLES, faster_peer, framework, sharing, snapshot_times
from plan import SETS, UPDATES, plan
from results import Figure, Run, Sample, Samples

Checks = Iterator[tuple[bool, str]]

BAD_COMMANDS = {
    "sprint who=hash": "unknown experiment",
    "rate": "name the contestants",
    "rate who=nobody": "not 'nobody'",
    "rate who=hash speed=1": "unknown option",
    "rate who=hash range=2^28": "range= takes",
    "rate who=hash range=99999999999": "range= takes",
    "rate who=hash mix=60/40/0": "mix= takes",
    "rate who=hash threads=30+3": "threads= takes",
    "rate who=hash rounds": "rounds= takes",
    "rate who=hash-bare,hash threads=1+1": "name hash before hash-bare",
    "model who=hash threads=2+0": "threads=1+0 only",
    "overhead who=lfht": "no variant without the framework",
    "versus who=hash": "has no baseline",
    "rate who=hash-kv,hash mix=put": "hash has no values",
    "rate who=hash-kv mix=put,50/50/0": "mix= takes",
    "torn who=array threads=1+1": "cannot hold the keys",
    "torn who=hash": "needs an iterator",
    "again who=lfht range=256": "needs a plain set of ours",
    "rate who=hash-net": "takes no sets of networks",
    "match who=hash mix=hit": "takes only sets of networks",
    "match who=hash-net mix=hit,get": "mix= takes",
    "match who=hash-net mix=hit ip=5": "ip= takes",
    "match who=hash-net mix=hit range=16 threads=1+1": "1+0 or 2+0 only",
}


def case(job: str, who: str, values: Sequence[int], mix: str = UPDATES, iterators: int = 0,
         size: int = 65536, metric: str = "ops_per_s") -> list[Sample]:
    return [Sample("user", job, "rate", who, size, mix, 1, iterators, number, metric, value)
            for number, value in enumerate(values)]


def arithmetic() -> Checks:
    run = main.new_run("test")
    run.add(case("bare16-hash", "hash", [100, 100, 320]) +
            case("bare16-hash", "hash", [100, 200, 400], metric="bare_per_s") +
            case("scale-bst", "bst", [10], size=2000, metric="dump_ns") +
            case("scale-bst", "bst", [200], size=20000, metric="dump_ns"))
    yield [one.figure for one in framework(run) if one.figure] == [Figure(0.8, 0.65, 0.9)], \
        "ratios are taken round by round"
    yield [one.figure for one in snapshot_times(run) if one.figure] == [Figure(2, 2, 2)], \
        "times are taken for each key"
    yield not tables.whole_sections(run), "some jobs refresh no table that they leave gaps in"

    for metric, values in (("ops_per_s", [95, 40, 70]), ("apart_per_s", [100] * 3),
                           ("handover_ns", [50, 240, 240])):
        run.samples += case("share-bst", "bst", values, iterators=1, metric=metric)
    yield tables.figure_table(run, sharing(run)).splitlines()[2:] == \
        ["| beside first snapshots | 0.70±0.14 |", "| hand-over, ns | 240±48 |"], \
        "every round of sharing counts, and has its hand-over time beside it"

    run.add([sample._replace(place=place) for place in ("user", "syscall") for sample in
             case("torn", "hash", [5], metric="dumps") + case("torn", "bst", [2], metric="dumps") +
             case("torn", "bst", [1], metric="torn")])
    yield tables.torn_table(run).splitlines()[2:] == ["| dumps | 14 |", "| torn | 2 |"], \
        "dumps add up over kinds and places"

    peers = Samples(case("net", "hash-net", [9]) + case("net", "ipset", [2]) +
                    case("net", "bpf-trie", [3]))
    yield faster_peer(peers) == peers.where(who="bpf-trie"), "the faster peer is the baseline"

    page = "a\n<!-- bench:x -->\nold\n\n<!-- bench:y -->\nb\n"
    yield manual.refresh(page, {"x": "new\n"}) == page.replace("old", "new"), \
        "a refresh changes only the lines after its marker"
    yield set(manual.names(main.PAGE.read_text())) <= set(tables.sections(run)), \
        "each marker of the manual names a table"


def bad_commands() -> Checks:
    for command, complaint in BAD_COMMANDS.items():
        done = subprocess.run([f"{places.OUT}/user", *command.split()], capture_output=True,
                              text=True)
        yield done.returncode == 1 and complaint in done.stdout, f"'{command}' is refused"


def is_svg(path: Path) -> bool:
    return ElementTree.parse(path).getroot().tag.endswith("svg")


def smoke(wanted: Sequence[str], directory: Path) -> Checks:
    """The harness itself fails a job whose set gives a wrong answer."""
    jobs = [job for job in plan("smoke", places.cores(), places.has_kvm(), False, True)
            if job.place in wanted]
    # This tree is its own baseline, which needs no git.
    main.measure(main.new_run("smoke"), jobs, directory, False, Path())
    run = Run.load(directory)
    main.report(run, directory)

    for job in jobs:
        samples = run.samples.where(place=job.place, job=job.name)
        # A trial that is starved throughout has no latency to report.
        if job.experiment != "latency":
            cases = len(job.who) * len(job.ranges) * len(job.mixes) * len(job.threads)
            yield len({s[:9] for s in samples}) == cases, f"{job.title} reports every case"
    commands = {name: command for command, text in
                re.findall(r"--docs (\S+)`(.*?)(?=--docs|\Z)", main.PAGE.read_text(), re.DOTALL)
                for name in manual.names(text)}
    for name, table in TABLES.items():
        cells = [one for one in table(run) if one.place in wanted]
        if cells:
            yield all(one.figure for one in cells), f"every cell of '{name}' has a figure"
        if cells and name in commands:
            yield all(re.search(commands[name], f"{s.place}/{s.job}")
                      for one in cells for s in one.top), f"the manual's command measures '{name}'"
    ours = Samples(s for s in run.samples.jobs("torn") if s.who in SETS)
    yield bool(ours) and all(bool(s.value) == (s.metric == "dumps") for s in ours), \
        "our sets were dumped, and never torn"
    # No plot shows the other places.
    if {"user", "kernel"} & set(wanted):
        drawn = list(directory.glob("*.svg"))
        yield bool(drawn) and all(map(is_svg, drawn)), "the plots are SVG"


def checks(wanted: Sequence[str]) -> Checks:
    with tempfile.TemporaryDirectory() as directory:
        yield from smoke(wanted, Path(directory))
    if "user" in wanted:
        yield from arithmetic()
        yield from bad_commands()


if __name__ == "__main__":
    outcomes = list(checks(sys.argv[1:]))
    for count, (passed, name) in enumerate(outcomes, 1):
        print(f"{'ok' if passed else 'not ok'} {count} {name}")
    print(f"1..{len(outcomes)}")
    sys.exit(not all(passed for passed, _ in outcomes))

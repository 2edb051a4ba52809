# SPDX-License-Identifier: GPL-2.0
"""Usage: selftest.py PLACE...

Checks the driver's arithmetic, and a smoke run in each place, and prints TAP. It
asserts that figures exist and that results are right, never how fast anything is.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, Sequence
from xml.etree import ElementTree

import main
import manual
import places
import profiles
import tables
from plan import LOOKUPS, SETS, UPDATES, plan
from results import Figure, Run, Sample, Samples
from targets import TABLES, Target, faster_peer, second_core_targets, targets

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
    run.add(case("bare-hash", "hash", [100, 100, 320]) +
            case("bare-hash", "hash", [100, 200, 400], metric="bare_per_s") +
            case("rate-hash", "hash", [30], LOOKUPS) + case("rate-hash", "lfht", [20], LOOKUPS) +
            case("scale-bst", "bst", [10], size=2000, metric="dump_ns") +
            case("scale-bst", "bst", [200], size=20000, metric="dump_ns"))
    framework, lookups, scale = [row for row in targets(run) if row.figure]
    yield framework.figure == Figure(0.8, 0.65, 0.9), "ratios are taken round by round"
    yield not framework.met and lookups.met, "a floor is missed below it and met above it"
    yield scale.figure == Figure(2, 2, 2) and not scale.met, "a ceiling is missed above it"
    text = tables.target_table(run, targets(run))
    yield text.count(", missed**") == 2 and "not measured" in text, "the table hides no row"

    yield not tables.whole_sections(run), "some jobs refresh no table that they leave gaps in"

    def share(*columns: Sequence[int]) -> list[Target]:
        metrics = ("ops_per_s", "apart_per_s", "handover_ns", "apart_handover_ns")
        run.add([sample for metric, values in zip(metrics, columns)
                 for sample in case("share-bst", "bst", values, iterators=1, metric=metric)])
        return [row for row in second_core_targets(run) if row.figure or row.unavailable]

    near, far = share([95, 40, 70], [100] * 3, [50, 240, 240], [50, 240, 50])
    yield near.figure == Figure(0.95, 0.95, 0.95) and far.figure == Figure(0.4, 0.4, 0.4), \
        "rounds are split by their hand-over time"
    yield near.met and not far.met, "near and far cores are judged apart"
    near, far = share([101], [100], [240], [240])
    yield near.unavailable and not near.met, "a machine may have far cores only"
    yield not far.met and ", void**" in tables.target_cell(run, far), "a ratio above 1 is not met"
    yield all(row.unavailable for row in share([50], [100], [90000], [240])), \
        "a thread that was not running is on no far core"

    peers = Samples(case("net", "hash-net", [9]) + case("net", "ipset", [2]) +
                    case("net", "bpf-trie", [3]))
    yield faster_peer(peers) == peers.where(who="bpf-trie"), "the faster peer is the baseline"

    names = ["fill", "bench_draw", "idle", "bench_draw", "get", "bench_draw", "verify"]
    hits = [profiles.Hit(time, name, 0) for time, name in enumerate(names)]
    yield profiles.trials_only(hits, 2) == hits[3:6], "a profile has only the trials"

    page = "a\n<!-- bench:x -->\nold\n<!-- /bench -->\nb\n"
    yield manual.refresh(page, {"x": "new\n"}) == page.replace("old", "\nnew\n"), \
        "a refresh changes only what is between the markers"
    yield run.about in manual.refresh(main.PAGE.read_text(), tables.manual_sections(run)), \
        "the manual has every marker"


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
    rows = [row for table in TABLES.values() for row in table(run) if row.place in wanted]
    yield all(row.figure or row.unavailable for row in rows), "every target has a figure"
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

# SPDX-License-Identifier: GPL-2.0
"""A run as Markdown tables."""

from collections import Counter
from itertools import product
from typing import Iterable, Optional, Sequence

from figures import TABLES, Cell, name_of, rates
from plan import ADDRESSES, FAMILIES, LOOKUPS, MIXES, NET_PEERS, NET_SETS, PREFIXES, SETS, UPDATES
from results import Figure, Run, Sample, Samples


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    head, *body = ("| " + " | ".join(line) + " |\n" for line in (header, *rows))
    return head + "|---" * len(header) + "|\n" + "".join(body) if rows else ""


def number(value: float, like: Optional[float] = None) -> str:
    """With as many decimals as suit it, or as suit the number that it goes with."""
    size = value if like is None else like
    return f"{value:,.{(size < 100) + (size < 10) + (0 < size < 0.1)}f}"


def cell(figure: Optional[Figure]) -> str:
    """The median, and half the distance between the quartiles unless that rounds to nothing."""
    if not figure:
        return ""
    spread = number((figure.high - figure.low) / 2, figure.median)
    return number(figure.median) + f"±{spread}" * bool(spread.strip("0."))


def mark(run: Run, samples: Sequence[Sample]) -> str:
    return " †" * any(run.oversubscribed(sample) for sample in samples)


def label(run: Run, group: Samples) -> list[str]:
    return [run.settings[group[0].place].label, name_of(group[0].who)]


def figure_table(run: Run, cells: Iterable[Cell]) -> str:
    """The rows that were measured, under the name of the first one's place."""
    measured = [one for one in cells if one.figure]
    if not measured:
        return ""
    columns = dict.fromkeys(one.column for one in measured)
    rows: dict[str, dict[str, str]] = {}
    for one in measured:
        rows.setdefault(one.row, {})[one.column] = cell(one.figure) + mark(run, one.top)
    return table([run.settings[measured[0].place].label, *columns],
                 [[row, *(texts.get(column, "") for column in columns)]
                  for row, texts in rows.items()])


def figure_tables(run: Run) -> dict[str, str]:
    return {name: figure_table(run, cells(run)) for name, cells in TABLES.items()}


def throughput_table(run: Run) -> str:
    rows = []
    for group in run.samples.jobs("rate").groups("place", "who"):
        who = group[0].who
        # Where the main job has no room for an iterator, the oversubscribed one does.
        source = group if group.where(iterators=1) else \
            run.samples.jobs("threads").where(place=group[0].place)
        beside = rates(source, who, UPDATES, 1, 1)
        rows.append([*label(run, group),
                     *(cell(rates(group, who, mix).figure(1e-6)) for mix in (*MIXES, LOOKUPS)),
                     cell(beside.figure(1e-6)) + mark(run, beside)])
    return table(["place", "contestant", *MIXES, LOOKUPS,
                  f"{UPDATES} beside an iterator"], rows)


def match_table(run: Run) -> str:
    everyone, rows = (*NET_SETS, *NET_PEERS), []
    for ip, size, mix in product(FAMILIES, PREFIXES, ADDRESSES):
        if case := run.samples.where(place="uml", job=f"net-match{ip}-{size}", mix=mix):
            rows.append([f"IPv{ip} {mix}", f"{size:,}",
                         *(cell(Figure.of([1e9 / s.value for s in case.where(who=who)]))
                           for who in everyone)])
    return table(["addresses", "prefixes", *map(name_of, everyone)], rows)


def walk_table(run: Run) -> str:
    rows = []
    for name in SETS:
        job = run.samples.where(place="user", job=f"walk-{name}", mix=UPDATES)
        full, bare = job.where(who=name), job.where(who=f"{name}-walk")
        idle = bare.where(updaters=0, metric="dump_ns")
        times = [idle, *(who.where(updaters=1, metric="dump_ns") for who in (bare, full))]
        updates = full.where(metric="ops_per_s").over(bare.where(metric="ops_per_s"))
        if job:
            rows.append([name, *(cell(time.figure(0.001)) for time in times),
                         cell(times[1].over(idle)), cell(updates)])
    return table(["set", "idle bare walk, µs", "bare walk under an updater", "snapshot under one",
                  "that bare walk, over the idle one",
                  "updates beside snapshots, over beside bare walks"], rows)


def batch_table(run: Run) -> str:
    return table(["place", "contestant", "inserts", "deletes"],
                 [[*label(run, group), *(cell(group.where(metric=metric).figure(1e-6))
                                         for metric in ("inserts_per_s", "deletes_per_s"))]
                  for group in run.samples.jobs("batch").groups("who")])


def torn_places(run: Run) -> set[str]:
    """On one CPU a dump and a writer seldom overlap, which would flatter everyone."""
    return {"user", "syscall", "kernel" if run.settings["kernel"].cores > 1 else "smp"}


def torn_table(run: Run) -> str:
    counts: dict[str, Counter[str]] = {}
    for s in run.samples.jobs("torn"):
        if s.place in torn_places(run):
            who = "snapset" if s.who in SETS else \
                "without the framework" if s.who.endswith("-bare") else name_of(s.who)
            counts.setdefault(who, Counter())[s.metric] += s.value
    rows = [[metric, *(f"{count[metric]:,}" for count in counts.values())]
            for metric in ("dumps", "torn") if counts]
    return table(["all places", *counts], rows)


def latency_table(run: Run) -> str:
    def worst(samples: Samples) -> str:
        times = [s.value / 1000 for s in samples.where(metric="worst_ns")]
        return number(max(times)) if times else ""

    rows = []
    for group in run.samples.jobs("latency").groups("place", "who"):
        row = label(run, group)
        for case in (group.where(iterators=0), group.where(iterators=1)):
            row += [cell(case.where(metric="p99_ns").figure()), worst(case) + mark(run, case)]
        rows.append(row)
    return table(["place", "contestant", "alone: p99, ns", "worst, µs",
                  "beside an iterator: p99, ns", "worst, µs"], rows)


def dumps_a_second(case: Samples) -> Optional[Figure]:
    return Figure.of([s.iterators * 1e9 / s.value for s in case])


def iterator_table(run: Run) -> str:
    samples = run.samples.jobs("threads").where(mix=UPDATES, updaters=1, metric="dump_ns")
    counts = sorted({s.iterators for s in samples})
    return table(["place", "contestant", *(f"{n} iterator{'s' * (n > 1)}" for n in counts)],
                 [[*label(run, group), *(cell(dumps_a_second(case)) + mark(run, case)
                                         for case in (group.where(iterators=n) for n in counts))]
                  for group in samples.groups("place", "who")])


def job_summary(run: Run, samples: Samples) -> str:
    """One line for each case of a job."""
    return "".join(
        f"  {case[0].who:15}{case[0].range:9} {case[0].mix:9}"
        f"{case[0].updaters}+{case[0].iterators}{mark(run, case):3}{case[0].metric:23}"
        f"{cell(case.figure())}\n" for case in samples.cases())


def sections(run: Run) -> dict[str, str]:
    """The parts of a run's report."""
    return {
        "machine": run.about + "\n",
        **figure_tables(run),
        "matches": match_table(run),
        "walks": walk_table(run),
        "throughput": throughput_table(run),
        "batches": batch_table(run),
        "torn": torn_table(run),
        "latency": latency_table(run),
        "iterators": iterator_table(run),
    }


def whole_sections(run: Run) -> dict[str, str]:
    """Those that the manual may take from the run, as it has all their figures."""
    whole = {name for name, cells in TABLES.items() if all(one.figure for one in cells(run))}
    if torn_places(run) <= {s.place for s in run.samples.jobs("torn")}:
        whole.add("torn")
    return {name: text for name, text in sections(run).items() if name in whole and text}

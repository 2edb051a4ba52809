# SPDX-License-Identifier: GPL-2.0
"""A run as Markdown tables."""

from itertools import product
from typing import Iterable, Optional, Sequence

from plan import ADDRESSES, FAMILIES, LOOKUPS, MIXES, NET_PEERS, NET_SETS, PREFIXES, SETS, UPDATES
from results import SIDES, Figure, Run, Sample, Samples
from targets import TABLES, Target, rates, shared

NAMES = {"lfht": "cds_lfht", "maple": "maple tree", "rbtree": "locked rbtree",
         "bpf": "BPF hash map", "array": "array of flags", "ipset": "ipset hash:net",
         "bpf-trie": "BPF LPM trie"}


def name_of(who: str) -> str:
    return NAMES.get(who, who)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines) if rows else ""


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def cell(figure: Optional[Figure]) -> str:
    if not figure:
        return ""
    spread = f" ({number(figure.low)}-{number(figure.high)})" * (figure.low != figure.high)
    return number(figure.median) + spread


def mark(run: Run, samples: Sequence[Sample]) -> str:
    return " †" * any(run.oversubscribed(sample) for sample in samples)


def label(run: Run, group: Samples) -> list[str]:
    return [run.settings[group[0].place].label, name_of(group[0].who)]


def target_cell(run: Run, row: Target) -> str:
    figure = row.figure
    if not figure:
        return "no such cores" if row.unavailable else "not measured"
    text = f"{figure.median:.{1 if row.bottom is None else 3}f}"
    if len(row.top) > 1:
        text += f" ({figure.low:.2f}-{figure.high:.2f})"
    if not row.met and row.bound is not None:
        text = f"**{text}, {'void' if row.void else 'missed'}**"
    return text + mark(run, row.top)


def target_table(run: Run, wanted: Iterable[Target], measured_only: bool = False) -> str:
    rows = list(wanted)
    columns = dict.fromkeys(row.set for row in rows)
    rows = [row for row in rows if row.figure or row.unavailable or not measured_only]
    cases: dict[tuple[str, str, str], dict[str, Target]] = {}
    for row in rows:
        cases.setdefault((row.measure, row.mix, row.place), {})[row.set] = row
    lines = []
    for (measure, mix, place), sets in cases.items():
        bounds = [f"{'≤' if row.at_most else '≥'} {row.bound:g}"
                  for row in sets.values() if row.bound is not None]
        bounds = bounds[:1] if len(set(bounds)) == 1 else bounds
        lines.append([measure, mix, run.settings[place].label, ", ".join(bounds),
                      *(target_cell(run, sets[name]) if name in sets else "" for name in columns)])
    text = table(["measure", "mix", "place", "target", *columns], lines)
    judged = [row.met for row in rows if row.bound is not None and not row.unavailable]
    return text and f"{text}\n{sum(judged)} of {len(judged)} are met.\n"


def target_tables(run: Run, measured_only: bool = False) -> dict[str, str]:
    """Only a run that was given a baseline has rows for one."""
    return {name: target_table(run, rows(run), measured_only or name == "baseline")
            for name, rows in TABLES.items()}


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


def sharing_table(run: Run) -> str:
    """What a second thread costs, by how long a cache line took between the cores."""
    samples = Samples(s for s in run.samples.where(place="user", mix=UPDATES)
                      if s.job == f"share-{s.who}")
    times = samples.where(metric="handover_ns")
    if not times:
        return ""
    rows = []
    for job in samples.groups("who"):
        two, beside = job.where(updaters=2), job.where(iterators=1)
        alone = rates(job, job[0].who, UPDATES)
        rows.append([name_of(job[0].who),
                     *(cell(shared("", "", UPDATES, "user", None, side, case, threads).figure)
                       for case, threads in ((two, 2), (beside, 1)) for side in SIDES),
                     cell(beside.where(metric="apart_per_s").over(alone))])
    parts = [Samples(s for s in times if s.value in span) for span in SIDES.values()]
    rows += [["hand-over, ns", *2 * [cell(part.figure()) for part in parts], ""],
             ["share of trials", *2 * [f"{len(part) / len(times):.0%}" for part in parts], ""]]
    return table(["contestant", "two updaters over one: near", "far",
                  "beside an iterator: near", "far", "the baseline, over alone"], rows)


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


def torn_table(run: Run) -> str:
    def share(samples: Samples) -> str:
        dumps, torn = (sum(s.value for s in samples.where(metric=m)) for m in ("dumps", "torn"))
        percent = f" ({100 * torn / dumps:.1f}%)" if torn else ""
        return f"{torn:,} of {dumps:,}{percent}{mark(run, samples)}"

    return table(["place", "contestant", "torn, one writer", "torn, two writers"],
                 [[*label(run, group), *(share(group.where(updaters=u)) for u in (1, 2))]
                  for group in run.samples.jobs("torn").groups("place", "who")])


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


def memory_table(run: Run) -> str:
    return table(["contestant", "after filling", "after a second of updates"],
                 [[name_of(group[0].who),
                   *(cell(group.where(metric=f"{when}_bytes_per_1000").figure(0.001))
                     for when in ("filled", "churned"))]
                  for group in run.samples.jobs("memory").groups("who")])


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
        **target_tables(run),
        "sharing": sharing_table(run),
        "matches": match_table(run),
        "walks": walk_table(run),
        "throughput": throughput_table(run),
        "batches": batch_table(run),
        "torn": torn_table(run),
        "latency": latency_table(run),
        "iterators": iterator_table(run),
        "memory": memory_table(run),
    }


def manual_sections(run: Run) -> dict[str, str]:
    """Those that the manual has markers for. The others are in the report alone."""
    return {name: text for name, text in sections(run).items()
            if name not in ("targets", "second-core", "walks", "matches", "batches", "iterators",
                            "latency", "throughput")
            and (text or name != "baseline")}


def whole_sections(run: Run) -> dict[str, str]:
    """Of those, the ones for which a run of some jobs has every figure."""
    whole = {name for name, rows in TABLES.items()
             if all(row.figure or row.unavailable for row in rows(run))}
    whole |= {"sharing"} if "second-core" in whole else set()
    return {name: text for name, text in manual_sections(run).items() if name in whole}

# SPDX-License-Identifier: GPL-2.0
"""Which samples make each figure of a table. Most figures are ratios of two cases of one job."""

from itertools import product
from typing import Callable, Iterator, NamedTuple, Optional

from plan import (ADDRESSES, BITS, EXPIRIES, FAMILIES, LOOKUPS, MILLION_KEYS, MIXED, MIXES,
                  NET_PEERS, NET_SETS, PREFIXES, SETS, STORES, TREES, UPDATES)
from results import Figure, Run, Samples

NAMES = {"lfht": "cds_lfht", "maple": "maple tree", "rbtree": "locked rbtree",
         "bpf": "BPF hash map", "array": "array of flags", "ipset": "ipset hash:net",
         "bpf-trie": "BPF LPM trie"}
WORK = {UPDATES: "updates", MIXED: "half lookups", LOOKUPS: "lookups"}


class Cell(NamedTuple):
    place: str
    row: str
    column: str
    top: Samples
    # None where the figure is not a ratio.
    bottom: Optional[Samples] = None
    scale: float = 1

    @property
    def figure(self) -> Optional[Figure]:
        if self.bottom is None:
            return self.top.figure(self.scale)
        return self.top.over(self.bottom, self.scale)


Cells = Iterator[Cell]


def name_of(who: str) -> str:
    return NAMES.get(who, who)


def rates(samples: Samples, who: str, mix: str, updaters: int = 1, iterators: int = 0) -> Samples:
    return samples.where(who=who, mix=mix, updaters=updaters, iterators=iterators,
                         metric="ops_per_s")


def metrics(case: Samples, top: str, bottom: str) -> tuple[Samples, Samples]:
    return case.where(metric=top), case.where(metric=bottom)


def parallel_places(run: Run) -> list[str]:
    return [place for place in ("user", "kernel") if run.settings[place].cores > 1]


def peers(run: Run) -> Cells:
    pairs = (("hash", "rhashtable"), ("chromatic", "rbtree"), ("chromatic", "maple"))
    for (name, peer), mix, bits in product(pairs, (LOOKUPS, UPDATES), BITS):
        job = run.samples.jobs(f"peer{bits}")
        yield Cell("kernel", f"{name} {WORK[mix]}, over {name_of(peer)}", f"2^{bits}",
                   rates(job, name, mix), rates(job, peer, mix))


def overhead(run: Run, place: str, mix: str, bits: int, row: str) -> Cells:
    for name in SETS:
        job = run.samples.where(place=place, job=f"bare{bits}-{name}", mix=mix)
        yield Cell(place, row, name, *metrics(job, "ops_per_s", "bare_per_s"))


def framework(run: Run) -> Cells:
    for mix, bits in product((UPDATES, LOOKUPS), BITS):
        yield from overhead(run, "user", mix, bits, f"{WORK[mix]}, 2^{bits}")


def kernel_framework(run: Run) -> Cells:
    for mix, bits in product(WORK, BITS):
        yield from overhead(run, "kernel", mix, bits, f"{WORK[mix]}, 2^{bits}")


def shared(run: Run, place: str, who: str, mix: str) -> Cells:
    """Rates beside a thread on the same set, over those beside one on another set."""
    job, again = (run.samples.where(place=place, job=f"{name}-{who}", mix=mix)
                  for name in ("share", "share-again"))
    cases = [("two updaters, over one", job.where(updaters=2), 2),
             ("beside first snapshots", job.where(iterators=1), 1)]
    cases += [("beside repeated snapshots", again, 1)] * (who in SETS)
    for row, case, threads in cases:
        yield Cell(place, row, name_of(who), *metrics(case, "ops_per_s", "apart_per_s"), threads)
    yield Cell(place, "hand-over, ns", name_of(who), job.where(metric="handover_ns"))


def sharing(run: Run) -> Cells:
    for name in SETS:
        yield from shared(run, "user", name, UPDATES)


def more_sharing(run: Run) -> Cells:
    for place, mix in product(parallel_places(run), MIXES):
        for who in ("lfht", "array") if (place, mix) == ("user", UPDATES) else SETS:
            for cell in shared(run, place, who, mix):
                yield cell._replace(row=f"{cell.column}, {mix}, {run.settings[place].label}",
                                    column=cell.row)


def chains(run: Run) -> Cells:
    for (row, metric), name in product((("repeated snapshot, 1% changed", "repeated_ns"),
                                        ("100 changes from a feed", "feed_ns")), SETS):
        yield Cell("user", row, name,
                   *metrics(run.samples.where(job=f"chain-{name}"), metric, "first_ns"))


def memory(run: Run) -> Cells:
    for (row, when), who in product((("filled", "filled"), ("updated", "churned")),
                                    (*SETS, "rhashtable", "maple", "rbtree")):
        job = run.samples.where(job="memory", who=who, metric=f"{when}_bytes_per_1000")
        yield Cell("kernel", row, name_of(who), job, scale=0.001)


def values(run: Run) -> Cells:
    for bits in BITS:
        size, rate = f"2^{bits}", run.samples.where(job=f"kv-rate{bits}")
        for mix in ("get", *STORES):
            yield Cell("kernel", f"{mix}s a second", size, rates(rate, "hash-kv", mix),
                       rates(rate, "bpf-kv", mix))
        for row, when in (("bytes, filled", "filled"), ("bytes, after puts", "churned")):
            job = run.samples.where(job=f"kv-memory{bits}", metric=f"{when}_bytes_per_1000")
            yield Cell("kernel", row, size, job.where(who="hash-kv"), job.where(who="bpf-kv"))


def value_snapshots(run: Run) -> Cells:
    for place, mix, bits in product(parallel_places(run), STORES, BITS):
        walk = run.samples.where(place=place, job=f"kv-walk{bits}")
        yield Cell(place, f"{mix}s" + ", in the kernel" * (place == "kernel"), f"2^{bits}",
                   rates(walk, "hash-kv", mix, 1, 1), rates(walk, "hash-kv-walk", mix, 1, 1))


def faster_peer(case: Samples) -> Samples:
    return max((case.where(who=who) for who in NET_PEERS),
               key=lambda peer: peer.figure() or Figure(0, 0, 0))


def networks(run: Run) -> Cells:
    for who, size, ip, mix in product(NET_SETS, PREFIXES, FAMILIES, ADDRESSES):
        case = run.samples.where(place="uml", job=f"net-match{ip}-{size}", mix=mix)
        yield Cell("uml", f"{who.removesuffix('-net')}, {size:,}", f"IPv{ip} {mix}",
                   case.where(who=who), faster_peer(case))


def updated_networks(run: Run) -> Cells:
    for size, ip, mix in product(PREFIXES, FAMILIES, ADDRESSES):
        case = run.samples.where(place="user", job=f"net-match{ip}-{size}", mix=mix)
        yield Cell("user", f"hash, {size:,}", f"IPv{ip} {mix}",
                   *metrics(case, "ops_per_s", "apart_per_s"))


def loads(run: Run) -> Cells:
    for who, ip in product(NET_SETS, FAMILIES):
        job = run.samples.where(job=f"net-load{ip}")
        yield Cell("uml", f"{who.removesuffix('-net')}: speed of `load`, over `ipset restore`",
                   f"IPv{ip}", job.where(who="ipset"), job.where(who=who))


def expiry(run: Run) -> Cells:
    for name, who in product(EXPIRIES, ("hash", "chromatic")):
        job = run.samples.where(job=f"expiry-{name}", who=who)
        due = "over 2 s" if name == "spread" else "at once"
        yield Cell("uml", f"delay, {EXPIRIES[name][0]:,} due {due}, ms", who,
                   job.where(metric="late_ns"), scale=1e-6)
        for when in ("sweeping", "waiting") if name == "million" else ():
            yield Cell("uml", f"CPU while {when}, %", who, job.where(metric=f"{when}_ppm"),
                       scale=1e-4)


def more_peers(run: Run) -> Cells:
    for place, name, peer in (("user", "hash", "lfht"), ("kernel", "hash", "rhashtable"),
                              ("kernel", "chromatic", "maple")):
        job = run.samples.where(place=place).jobs("rate")
        for mix in WORK:
            yield Cell(place, f"{name}, over {name_of(peer)}, {run.settings[place].label}",
                       WORK[mix], rates(job, name, mix), rates(job, peer, mix))


def batch_ratios(run: Run) -> Cells:
    for what in ("inserts", "deletes"):
        job = run.samples.where(job="batch", metric=f"{what}_per_s")
        yield Cell("syscall", "hash batches, over the BPF map's", what, job.where(who="hash"),
                   job.where(who="bpf"))


def snapshot_times(run: Run) -> Cells:
    for name in SETS:
        job = run.samples.where(place="user", job=f"scale-{name}")
        small = min((s.range for s in job), default=MILLION_KEYS)
        yield Cell("user", "time a key at 10 million, over that at 1 million", name,
                   job.where(range=10 * small), job.where(range=small), 0.1)
    for place, mix, name in product(parallel_places(run), MIXES, SETS):
        job = run.samples.where(place=place, job=f"walk-{name}", mix=mix, metric="dump_ns")
        for whose, updaters in (("a bare walk's", 1), ("an idle bare walk's", 0)):
            yield Cell(place, f"time under {mix}, over {whose}, {run.settings[place].label}", name,
                       job.where(who=name, updaters=1),
                       job.where(who=f"{name}-walk", updaters=updaters))


def range_times(run: Run) -> Cells:
    for place, name in product(("user", "kernel"), TREES):
        job = run.samples.where(place=place, job=f"range-{name}")
        for keys, metric in (("the same", "neighbours_ns"), ("random", "anywhere_ns")):
            yield Cell(place, f"time of a range of 100, over lookups of {keys} keys, "
                       f"{run.settings[place].label}", name, *metrics(job, "range_ns", metric))


def baseline(run: Run) -> Cells:
    for name in SETS:
        small, large, rate, size = (run.samples.where(job=f"base-{job}-{name}")
                                    for job in ("turns16", "turns20", "rate", "memory"))
        for mix, bits, job in (*((mix, 16, small) for mix in WORK), (MIXED, 20, large)):
            yield Cell("kernel", f"speed: {WORK[mix]}, 2^{bits}", name,
                       *metrics(job.where(mix=mix), "ops_per_s", "base_per_s"))
        yield Cell("kernel", "speed: updates with deferred frees", name,
                   rates(rate, name, UPDATES), rates(rate, f"{name}-base", UPDATES))
        for bits, job in zip(BITS, (small, large)):
            yield Cell("kernel", f"time: first snapshot, 2^{bits}", name,
                       *metrics(job.where(mix=MIXED), "dump_ns", "base_dump_ns"))
        size = size.where(metric="filled_bytes_per_1000")
        yield Cell("kernel", "bytes a key", name, size.where(who=name),
                   size.where(who=f"{name}-base"))


def baseline_shapes(run: Run) -> Cells:
    column, job = "over the baseline", run.samples.where(job="base-values")
    for mix in ("get", *STORES):
        yield Cell("kernel", f"speed: {mix}s of values", column,
                   *metrics(job.where(mix=mix), "ops_per_s", "base_per_s"))
    yield Cell("kernel", "time: first snapshot with values", column,
               *metrics(job.where(mix="get"), "dump_ns", "base_dump_ns"))
    job = run.samples.where(job="base-networks")
    for mix in ADDRESSES:
        yield Cell("kernel", f"speed: IPv4 match, {mix}", column, rates(job, "hash-net", mix),
                   rates(job, "hash-net-base", mix))


# Each table, by its name in the report and in the markers of docs/performance.md.
TABLES: dict[str, Callable[[Run], Cells]] = {
    table.__name__.replace("_", "-"): table
    for table in (framework, peers, sharing, chains, memory, values, value_snapshots, networks,
                  updated_networks, loads, expiry, kernel_framework, more_peers, more_sharing,
                  batch_ratios, snapshot_times, range_times, baseline, baseline_shapes)}

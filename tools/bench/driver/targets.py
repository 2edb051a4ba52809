# SPDX-License-Identifier: GPL-2.0
"""The project's targets for speed and size, and how a run stands against them."""

from dataclasses import dataclass, replace
from itertools import product
from math import inf
from typing import Iterator, Optional

from plan import (ADDRESSES, EXPIRIES, FAMILIES, LOOKUPS, MILLION_KEYS, MIXED, MIXES, NET_PEERS,
                  NET_SETS, PREFIXES, SETS, STORES, TREES, UPDATES, VALUE_BITS)
from results import SIDES, Figure, Run, Samples

BYTES_A_KEY = {"hash": 40, "bst": 56, "chromatic": 42}
# The headings of the two key ranges, and what the names of their jobs start with.
RANGES = {"2^16": "", "2^20": "large-"}


@dataclass(frozen=True)
class Target:
    measure: str
    # Its column in a table: the kind of set, or its size.
    set: str
    mix: str
    place: str
    # None for a row that only informs.
    bound: Optional[float]
    top: Samples
    # None where the figure is not a ratio.
    bottom: Optional[Samples]
    at_most: bool = False
    scale: float = 1
    # More than this cannot be the set's doing, so it shows that the measurement is off.
    ceiling: float = inf
    # It was run, but never on such cores as it is for.
    unavailable: bool = False

    @property
    def figure(self) -> Optional[Figure]:
        if self.bottom is None:
            return self.top.figure(self.scale)
        return self.top.over(self.bottom, self.scale)

    @property
    def void(self) -> bool:
        return bool(self.figure and self.figure.median > self.ceiling)

    @property
    def met(self) -> bool:
        figure = self.figure
        if not figure or self.bound is None or self.void:
            return False
        return figure.median <= self.bound if self.at_most else figure.median >= self.bound


def rates(samples: Samples, who: str, mix: str, updaters: int = 1, iterators: int = 0) -> Samples:
    return samples.where(who=who, mix=mix, updaters=updaters, iterators=iterators,
                         metric="ops_per_s")


def own_costs(samples: Samples, place: str) -> Iterator[Target]:
    bare = samples.jobs("bare")
    for name in SETS:
        for mix in (*MIXES, LOOKUPS):
            yield Target("with the framework, over without", name, mix, place,
                         0.9 if (name, mix) == ("chromatic", LOOKUPS) else 0.95,
                         rates(bare, name, mix), bare.where(who=name, mix=mix, metric="bare_per_s"))


def against_peers(samples: Samples) -> Iterator[Target]:
    for place, name, peer, label, mixes, bound in (
            ("user", "hash", "lfht", "lookups, over cds_lfht's", (LOOKUPS,), 1.0),
            ("user", "hash", "lfht", "updates, over cds_lfht's", MIXES, 0.8),
            ("kernel", "hash", "rhashtable", "updates, over rhashtable's", (MIXED,), 0.8),
            ("kernel", "chromatic", "maple", "updates, over the maple tree's", (MIXED,), 1.5)):
        rate = samples.where(place=place).jobs("rate")
        for mix in mixes:
            yield Target(label, name, mix, place, bound,
                         rates(rate, name, mix), rates(rate, peer, mix))
    for what in ("inserts", "deletes"):
        batch = samples.where(place="syscall", job="batch", metric=f"{what}_per_s")
        yield Target("batches, over the BPF map's", "hash", what, "syscall", 1.5,
                     batch.where(who="hash"), batch.where(who="bpf"))


def parallel_costs(samples: Samples, place: str) -> Iterator[Target]:
    walk = samples.jobs("walk").where(metric="dump_ns")
    for label, updaters in (("a bare walk's", 1), ("an idle bare walk's", 0)):
        for name in SETS:
            for mix in MIXES:
                yield Target(f"snapshot time under an updater, over {label}",
                             name, mix, place, 1.5, walk.where(who=name, mix=mix, updaters=1),
                             walk.where(who=f"{name}-walk", mix=mix, updaters=updaters),
                             at_most=True)


def range_costs(samples: Samples, place: str) -> Iterator[Target]:
    for label, metric in (("the same keys", "neighbours_ns"), ("random keys", "anywhere_ns")):
        for name in TREES:
            job = samples.where(job=f"range-{name}")
            yield Target(f"100-key range time, over 100 lookups of {label}", name, "",
                         place, 1.0, job.where(metric="range_ns"), job.where(metric=metric),
                         at_most=True)


def size_costs(samples: Samples) -> Iterator[Target]:
    for name in SETS:
        job = samples.where(place="user", job=f"scale-{name}")
        small = min((s.range for s in job), default=MILLION_KEYS)
        yield Target("snapshot time a key at 10 million, over 1 million", name, "", "user",
                     1.5, job.where(range=10 * small), job.where(range=small),
                     at_most=True, scale=0.1)


def targets(run: Run) -> list[Target]:
    """The other rows for plain sets, measured or not. A kernel with one CPU has fewer."""
    native = {place: run.samples.where(place=place) for place in ("user", "kernel")}
    parallel = {place: place == "user" or run.settings[place].cores > 1 for place in native}
    rows: list[Target] = []
    for place, samples in native.items():
        rows += own_costs(samples, place)
    rows += against_peers(run.samples)
    for place, samples in native.items():
        rows += parallel_costs(samples, place) if parallel[place] else ()
    for place, samples in native.items():
        rows += range_costs(samples, place)
    return rows + list(size_costs(run.samples))


def value_targets(run: Run) -> Iterator[Target]:
    for bits in VALUE_BITS:
        size, rate = f"2^{bits}", run.samples.where(job=f"kv-rate{bits}")
        for mix, peer, bound in (("get", "lookup", 1.3), ("put", "update", 1.0),
                                 ("add", "lookup and atomic add", 0.5)):
            yield Target(f"over the BPF map's {peer}", size, mix, "kernel", bound,
                         rates(rate, "hash-kv", mix), rates(rate, "bpf-kv", mix))
        for place in ("user", "kernel") if run.settings["kernel"].cores > 1 else ("user",):
            walk = run.samples.where(place=place, job=f"kv-walk{bits}")
            for mix in STORES:
                yield Target("updates beside snapshots, over beside bare walks", size, mix, place,
                             0.9, rates(walk, "hash-kv", mix, 1, 1),
                             rates(walk, "hash-kv-walk", mix, 1, 1))
        for when, mix in (("filled", ""), ("churned", "put")):
            memory = run.samples.where(job=f"kv-memory{bits}", metric=f"{when}_bytes_per_1000")
            yield Target("bytes an entry, over the BPF map's", size, mix, "kernel", 1.0,
                         memory.where(who="hash-kv"), memory.where(who="bpf-kv"), at_most=True)


def shared(measure: str, column: str, mix: str, place: str, bound: Optional[float], side: str,
           case: Samples, threads: int = 1) -> Target:
    """The rate of so many threads beside one on the same set, over beside one on another."""
    chosen = case.on_cores(side)
    return Target(f"{measure}, {side} cores", column, mix, place, bound,
                  chosen.where(metric="ops_per_s"), chosen.where(metric="apart_per_s"),
                  scale=threads, ceiling=threads, unavailable=bool(case) and not chosen)


def two_updaters(name: str, column: str, mix: str, side: str, job: Samples,
                 place: str = "user") -> Target:
    return shared("two updaters, over one", column, mix, place,
                  1.4 if (name, side) == ("hash", "far") else 1.7, side,
                  job.where(mix=mix, updaters=2), threads=2)


def headlines(run: Run) -> Iterator[Target]:
    kernel, user = (run.samples.where(place=place) for place in ("kernel", "user"))
    for size, large in RANGES.items():
        for name, mix, peer, whose, bound in (
                ("hash", LOOKUPS, "rhashtable", "rhashtable's", 1.6),
                ("hash", UPDATES, "rhashtable", "rhashtable's", 1.1),
                ("chromatic", LOOKUPS, "rbtree", "the locked rbtree's", 1.3),
                ("chromatic", UPDATES, "rbtree", "the locked rbtree's", 0.75),
                ("chromatic", LOOKUPS, "maple", "the maple tree's", 1.3),
                ("chromatic", UPDATES, "maple", "the maple tree's", 1.5)):
            job = kernel.jobs(f"{large}rate")
            yield Target(f"{name} {'lookups' if mix == LOOKUPS else 'updates'}, over {whose}",
                         size, mix, "kernel", bound, rates(job, name, mix), rates(job, peer, mix))
        for name, bound in (("hash", 0.95), ("chromatic", 0.9)):
            job = kernel.where(job=f"{large}bare-{name}", mix=LOOKUPS)
            yield Target(f"{name} lookups, over those without the framework", size, LOOKUPS,
                         "kernel", bound, job.where(metric="ops_per_s"),
                         job.where(metric="bare_per_s"))
        for name in ("hash", "chromatic"):
            row = two_updaters(name, size, UPDATES, "far", user.where(job=f"{large}share-{name}"))
            yield replace(row, measure=f"{name}: {row.measure}")
    for name, bound in (("hash", 0.75), ("chromatic", 0.85)):
        yield shared(f"{name} updates beside repeated snapshots", "2^16", UPDATES, "user", bound,
                     "far", user.where(job=f"share-again-{name}", mix=UPDATES))
    for name in SETS:
        yield Target(f"{name}: bytes a key, at a million keys", "2^20", "", "kernel",
                     BYTES_A_KEY[name],
                     kernel.where(job="memory", who=name, metric="filled_bytes_per_1000"), None,
                     at_most=True, scale=0.001)


def second_core_targets(run: Run) -> Iterator[Target]:
    for place in ("user", "kernel") if run.settings["kernel"].cores > 1 else ("user",):
        for side, name in product(SIDES, SETS):
            job = run.samples.where(place=place, job=f"share-{name}")
            again = run.samples.where(place=place, job=f"share-again-{name}")
            for mix in (*MIXES, LOOKUPS):
                what, bound = ("lookups", 0.97) if mix == LOOKUPS else ("updates", 0.9)
                yield shared(f"{what} beside first snapshots", name, mix, place, bound, side,
                             job.where(mix=mix, iterators=1))
                if side == "far" and mix != LOOKUPS:
                    bound = 0.85 if name in TREES else 0.75
                yield shared(f"{what} beside repeated snapshots", name, mix, place, bound, side,
                             again.where(mix=mix))
            for mix in MIXES:
                yield two_updaters(name, name, mix, side, job, place)


def chain_targets(run: Run) -> Iterator[Target]:
    for name in SETS:
        job = run.samples.where(job=f"chain-{name}")
        for what, metric, bound in (("a repeated snapshot, 1% changed", "repeated_ns", 0.2),
                                    ("reading 100 changes from a feed", "feed_ns", 0.02)):
            yield Target(f"time of {what}, over a first snapshot's", name, "", "user", bound,
                         job.where(metric=metric), job.where(metric="first_ns"), at_most=True)


def faster_peer(case: Samples) -> Samples:
    peers = [case.where(who=who) for who in NET_PEERS]
    return max(peers, key=lambda peer: peer.figure() or Figure(0, 0, 0))


def network_targets(run: Run) -> Iterator[Target]:
    cases = [(ip, size, mix, run.samples.where(job=f"net-match{ip}-{size}", mix=mix))
             for ip, mix, size in product(FAMILIES, ADDRESSES, PREFIXES)]
    for who, (ip, size, mix, case) in product(NET_SETS, cases):
        bound = None if who != "hash-net" else 2.0 if ip == 4 and size >= 100_000 else 1.0
        yield Target(f"{who.removesuffix('-net')}: match, over the faster peer", f"{size:,}",
                     f"IPv{ip} {mix}", "uml", bound, case.where(place="uml", who=who),
                     faster_peer(case))
    for side, (ip, size, mix, case) in product(SIDES, cases):
        yield shared("hash: match beside an updater", f"{size:,}", f"IPv{ip} {mix}", "user", 0.7,
                     side, case.where(place="user"))
    for who, ip in product(NET_SETS, FAMILIES):
        load = run.samples.where(job=f"net-load{ip}")
        yield Target(f"{who.removesuffix('-net')}: `load`, over `ipset restore`", "100,000",
                     f"IPv{ip}", "uml", 2.0, load.where(who="ipset"), load.where(who=who))


def expiry_targets(run: Run) -> Iterator[Target]:
    for name, who in product(EXPIRIES, ("hash", "chromatic")):
        job = run.samples.where(job=f"expiry-{name}", who=who)
        due = "over 2 s" if name == "spread" else "at once"
        yield Target(f"the latest of {EXPIRIES[name][0]:,} entries, ms", who, due, "uml",
                     None if name == "million" else 1000, job.where(metric="late_ns"), None,
                     at_most=True, scale=1e-6)
        for when in ("sweeping", "waiting") if name == "million" else ():
            yield Target(f"% of the CPU while {when}", who, due, "uml",
                         10 if when == "sweeping" else None, job.where(metric=f"{when}_ppm"),
                         None, at_most=True, scale=1e-4)


def baseline_targets(run: Run) -> Iterator[Target]:
    for name in SETS:
        turns, rate = (run.samples.where(job=f"base-{how}-{name}") for how in ("turns", "rate"))
        for mix in (*MIXES, LOOKUPS):
            yield Target("by turns, over the baseline", name, mix, "kernel", 0.98,
                         rates(turns, name, mix), turns.where(mix=mix, metric="base_per_s"))
        yield Target("with deferred frees, over the baseline", name, UPDATES, "kernel", 0.98,
                     rates(rate, name, UPDATES), rates(rate, f"{name}-base", UPDATES))
        for size, large in RANGES.items():
            walk = run.samples.where(job=f"base-{large}walk-{name}", metric="dump_ns")
            yield Target(f"time of a first snapshot at {size}, over the baseline's", name, "",
                         "kernel", 1.02, walk.where(who=name), walk.where(who=f"{name}-base"),
                         at_most=True)
        memory = run.samples.where(job=f"base-memory-{name}", metric="filled_bytes_per_1000")
        yield Target("bytes a key, over the baseline's", name, "", "kernel", 1.0,
                     memory.where(who=name), memory.where(who=f"{name}-base"), at_most=True)


# Each table of targets, by its name in the report.
TABLES = {"headlines": headlines, "targets": targets, "second-core": second_core_targets,
          "chains": chain_targets, "values": value_targets, "networks": network_targets,
          "expiry": expiry_targets, "baseline": baseline_targets}

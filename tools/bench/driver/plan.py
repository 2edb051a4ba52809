# SPDX-License-Identifier: GPL-2.0
"""Which commands a run is made of.

A job is one command of the harness. Contestants that are compared share a job, so
that their trials are interleaved; others do not, since sets that share slabs dilute
each other's cache lines.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import Iterator, Sequence

SETS = ("hash", "bst", "chromatic")
TREES = ("bst", "chromatic")
MIXED, UPDATES, LOOKUPS = "25/25/50", "50/50/0", "0/0/100"
MIXES = (MIXED, UPDATES)
USUAL_RANGE = 1 << 16
# Log2 of the key ranges of a set that fits the cache, and of one that does not.
BITS = (16, 20)
# Mixes of one operation on a full set with values.
STORES = ("put", "add")
# Tables of networks: our sets, the peers, the families and the sizes.
NET_SETS, NET_PEERS = ("hash-net", "chromatic-net"), ("ipset", "bpf-trie")
FAMILIES = (4, 6)
PREFIXES = (5000, 100_000, 1_000_000)
ADDRESSES = ("hit", "miss")
# Expiry: the entries, and the milliseconds over which they fall due.
EXPIRIES = {"once": (100_000, 1), "spread": (100_000, 2000), "million": (1_000_000, 1)}
MILLION_KEYS = 2_000_000  # as a range, which is half full
# For the ratios that compare one trial with another, which are the noisiest.
MANY_ROUNDS = 61

Threads = tuple[int, int]


@dataclass(frozen=True)
class Job:
    place: str
    name: str
    experiment: str
    who: Sequence[str]
    ranges: Sequence[int] = (USUAL_RANGE,)
    mixes: Sequence[str] = (UPDATES,)
    threads: Sequence[Threads] = ((1, 0),)
    rounds: int = 3
    ms: int = 50
    options: Sequence[str] = ()

    @property
    def title(self) -> str:
        return f"{self.place}/{self.name}"

    def command(self) -> list[str]:
        return [
            self.experiment,
            "who=" + ",".join(self.who),
            "range=" + ",".join(map(str, self.ranges)),
            "mix=" + ",".join(self.mixes),
            "threads=" + ",".join(f"{u}+{i}" for u, i in self.threads),
            f"rounds={self.rounds}",
            f"ms={self.ms}",
            *self.options,
        ]


def grid(cores: int, whole: bool) -> list[Threads]:
    """The paper's thread counts: all, or those that fit and a sample of the rest."""
    return [(u, i) for u in range(1, 10) for i in range(6)
            if whole or i in (0, 1, 3, 5) and (u in (1, 2, 5, 9) or u + i <= cores)]


def fitting(cores: int) -> list[Threads]:
    return [(1, 0), (1, 1), (2, 0)] if cores > 1 else [(1, 0)]


def share_job(place: str, who: str, mixes: Sequence[str]) -> Job:
    return Job(place, f"share-{who}", "share", [who], mixes=mixes, threads=[(1, 1), (2, 0)],
               rounds=31, ms=25)


def native_jobs(place: str, groups: dict[str, Sequence[str]], cores: int,
                whole: bool) -> Iterator[Job]:
    """What user space and the kernel have in common."""
    everyone = [who for group in groups.values() for who in group]
    yield Job(place, "model", "model", everyone + [f"{s}-bare" for s in SETS], [1 << 10],
              [MIXED], rounds=1)
    for name, group in groups.items():
        yield Job(place, f"rate-{name}", "rate", group, mixes=(*MIXES, LOOKUPS),
                  threads=fitting(cores)[:2], rounds=MANY_ROUNDS, ms=25)
    for name in SETS if cores > 1 else ():
        yield share_job(place, name, MIXES)
        yield Job(place, f"share-again-{name}", "share", [name], mixes=MIXES, threads=[(1, 1)],
                  rounds=31, ms=25, options=["chains=1"])
    for bits, name in product(BITS, SETS):
        yield Job(place, f"bare{bits}-{name}", "overhead", [name], [1 << bits], (*MIXES, LOOKUPS),
                  rounds=15, ms=30)
    for name in SETS:
        who = [name, f"{name}-walk"] + ["hash-sorted"] * (name == "hash")
        if cores > 1:
            yield Job(place, f"walk-{name}", "rate", who, mixes=MIXES,
                      threads=[(1, 1), (0, 1)], rounds=MANY_ROUNDS, ms=25)
    for name in TREES:
        yield Job(place, f"range-{name}", "range", [name], [MILLION_KEYS], rounds=7)
    yield Job(place, "latency", "latency", everyone, threads=[(1, 0), (1, 1)], ms=200)
    for name, group in groups.items():
        threads = grid(cores, whole) if cores > 1 or whole else [(1, 0), (1, 1), (1, 3), (5, 0)]
        yield Job(place, f"threads-{name}", "rate", group, mixes=MIXES, threads=threads)
    for bits in (12, 14, 20, 24) if whole else (12, 14, 20):
        for name, group in groups.items():
            yield Job(place, f"size{bits}-{name}", "rate", group, [1 << bits], MIXES,
                      grid(cores, True) if whole else fitting(cores))


def torn_job(place: str, who: Sequence[str], ms: int) -> Job:
    return Job(place, "torn", "torn", who, [8192], threads=[(1, 1), (2, 1)], rounds=2, ms=ms,
               options=["chains=1"])


def value_jobs(place: str, cores: int) -> Iterator[Job]:
    """The hash set with wide keys and values; in the kernel, beside a BPF map."""
    walkers, rivals = ["hash-kv", "hash-kv-walk"], ["hash-kv", "bpf-kv"]
    yield Job(place, "kv-model", "model", walkers + ["bpf-kv"] * (place == "kernel"), [1 << 10],
              [MIXED], rounds=1)
    for bits in BITS if place == "kernel" else ():
        yield Job(place, f"kv-memory{bits}", "memory", rivals, [1 << bits], ["put"], ms=200)
    for bits in BITS if place == "kernel" else ():
        yield Job(place, f"kv-rate{bits}", "rate", rivals, [1 << bits], ["get", *STORES],
                  rounds=MANY_ROUNDS, ms=25)
    # A trial has to last for several snapshots.
    for bits, rounds, ms in zip(BITS, (MANY_ROUNDS, 15), (25, 300)) if cores > 1 else ():
        yield Job(place, f"kv-walk{bits}", "rate", walkers, [1 << bits], STORES, [(1, 1)],
                  rounds, ms)


def match_jobs(place: str, who: Sequence[str], threads: int) -> Iterator[Job]:
    for ip, size in product(FAMILIES, PREFIXES):
        yield Job(place, f"net-match{ip}-{size}", "match", who, [size], ADDRESSES, [(threads, 0)],
                  rounds=21, ms=25, options=[f"ip={ip}"])


def uml_jobs() -> Iterator[Job]:
    """What needs UML even where there is KVM: its ipset is built in, and it has one CPU."""
    yield from match_jobs("uml", (*NET_SETS, *NET_PEERS), 1)
    for ip in FAMILIES:
        yield Job("uml", f"net-load{ip}", "load", (*NET_SETS, "ipset"), [100_000], ["hit"],
                  rounds=7, options=[f"ip={ip}"])
    for name, (size, ms) in EXPIRIES.items():
        yield Job("uml", f"expiry-{name}", "expiry", ["hash", "chromatic"], [size],
                  rounds=3 if name == "once" else 1, ms=ms)


def baseline_jobs() -> Iterator[Job]:
    """Our sets, beside those of another revision."""
    pairs = {name: [name, f"{name}-base"] for name in SETS}
    yield Job("kernel", "base-model", "model", [base for _, base in pairs.values()], [1 << 10],
              [MIXED], rounds=1)
    for name, pair in pairs.items():
        yield Job("kernel", f"base-memory-{name}", "memory", pair, [MILLION_KEYS], rounds=2)
    for name, pair in pairs.items():
        yield Job("kernel", f"base-turns16-{name}", "versus", [name], mixes=(*MIXES, LOOKUPS),
                  rounds=11, ms=25)
        yield Job("kernel", f"base-turns20-{name}", "versus", [name], [1 << 20], [MIXED],
                  rounds=9, ms=250)
        yield Job("kernel", f"base-rate-{name}", "rate", pair, rounds=41, ms=25)
    yield Job("kernel", "base-values", "versus", ["hash-kv"], mixes=["get", *STORES], rounds=9,
              ms=25)
    yield Job("kernel", "base-networks", "match", ["hash-net", "hash-net-base"], [100_000],
              ADDRESSES, rounds=41, ms=25)


def user_jobs(cores: int, whole: bool) -> Iterator[Job]:
    groups: dict[str, Sequence[str]] = {name: [name] for name in SETS}
    groups["hash"] = ["hash", "lfht"]
    yield from native_jobs("user", groups, cores, whole)
    yield from value_jobs("user", cores)
    for who in ("lfht", "array") if cores > 1 else ():
        yield share_job("user", who, [UPDATES])
    for name in SETS:
        yield Job("user", f"chain-{name}", "again", [name], [MILLION_KEYS], rounds=11)
    yield from match_jobs("user", NET_SETS[:1], 2) if cores > 1 else ()
    yield torn_job("user", [*SETS, *(f"{s}-bare" for s in SETS), "lfht"], 200)
    # Filling a set this large takes a long time, so by default it is done for ours alone.
    for name in () if whole else SETS:
        yield Job("user", f"size24-{name}", "rate", [name], [1 << 24], MIXES, fitting(cores),
                  rounds=2)
    for name in SETS:
        yield Job("user", f"scale-{name}", "rate", [name], [MILLION_KEYS, 10 * MILLION_KEYS],
                  threads=[(0, 1)], rounds=3, ms=100)


def kernel_jobs(cores: int, whole: bool, baseline: bool) -> Iterator[Job]:
    groups: dict[str, Sequence[str]] = {
        "hash": ["hash", "rhashtable"],
        "bst": ["bst"],
        "trees": ["chromatic", "maple", "rbtree"],
    }
    everyone = [*SETS, "rhashtable", "maple", "rbtree"]
    # First, while no slab has holes left by others.
    yield Job("kernel", "memory", "memory", everyone, [MILLION_KEYS], rounds=1, ms=1000)
    yield from value_jobs("kernel", cores)
    yield from baseline_jobs() if baseline else ()
    yield from native_jobs("kernel", groups, cores, whole)
    for (bits, rounds), name in product(zip(BITS, (MANY_ROUNDS, 31)), ("hash", "trees")):
        yield Job("kernel", f"peer{bits}-{name}", "rate", groups[name], [1 << bits],
                  (UPDATES, LOOKUPS), rounds=rounds, ms=25)
    yield torn_job("kernel", everyone, 200)


def syscall_jobs(cores: int) -> Iterator[Job]:
    everyone = [*SETS, "bpf"]
    yield Job("syscall", "model", "model", everyone, [1 << 10], [MIXED], rounds=1)
    yield Job("syscall", "batch", "batch", everyone, rounds=21, ms=200)
    yield Job("syscall", "rate", "rate", everyone, mixes=(*MIXES, LOOKUPS),
              threads=fitting(cores), ms=100)
    yield torn_job("syscall", everyone, 400)


def shorten(job: Job, mode: str) -> Job:
    if mode == "quick":
        few = [t for t in job.threads if t[0] in (0, 1, 2, 9) and t[1] != 3]
        rounds = 1 if job.name.startswith(("threads", "size")) else min(job.rounds // 3 or 1, 7)
        return replace(job, rounds=rounds, threads=few)
    if mode == "smoke":
        crowd = job.name.startswith("threads")
        most = 500 if job.experiment in ("match", "load") else 8192
        return replace(job, rounds=1, ms=job.ms // 10 or 1,
                       threads=[(1, 0), (3, 2)] if crowd else job.threads,
                       mixes=job.mixes[-1:] if crowd else job.mixes,
                       ranges=[r // 250 if r >= MILLION_KEYS else min(r, most)
                               for r in job.ranges])
    return job


def plan(mode: str, cores: int, kvm: bool, whole: bool, baseline: bool) -> list[Job]:
    """The jobs of a full, quick or smoke run, grouped by place."""
    jobs = [*user_jobs(cores, whole), *kernel_jobs(cores if kvm else 1, whole, baseline),
            *uml_jobs(), *syscall_jobs(cores)]
    if not kvm:
        # User-Mode Linux has one CPU, on which dumps and writers seldom overlap.
        jobs.append(torn_job("smp", [*SETS, "rhashtable", "maple", "rbtree"], 400))
    left_out = {"full": (), "quick": ("size24", "scale"), "smoke": ("size",)}[mode]
    return [shorten(job, mode) for job in jobs if not job.name.startswith(left_out)]

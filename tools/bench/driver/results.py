# SPDX-License-Identifier: GPL-2.0
"""The samples of a run: storing them, choosing among them, and their statistics."""

import csv
import json
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable, NamedTuple, Optional, Sequence


class Setting(NamedTuple):
    label: str
    cores: int


class Sample(NamedTuple):
    place: str
    job: str
    experiment: str
    who: str
    range: int
    mix: str
    updaters: int
    iterators: int
    round: int
    metric: str
    value: int

    @staticmethod
    def parse(line: str) -> Optional["Sample"]:
        try:
            place, job, experiment, who, size, mix, u, i, number, metric, value = line.split(",")
            return Sample(place, job, experiment, who, int(size), mix, int(u), int(i),
                          int(number), metric, int(value))
        except ValueError:
            return None


class Figure(NamedTuple):
    """A median with its quartiles."""
    median: float
    low: float
    high: float

    @staticmethod
    def of(values: Sequence[float]) -> Optional["Figure"]:
        if len(values) < 2:
            return Figure(values[0], values[0], values[0]) if values else None
        low, median, high = statistics.quantiles(values, n=4, method="inclusive")
        return Figure(median, low, high)


class Samples(list[Sample]):
    def where(self, **wanted: object) -> "Samples":
        return Samples(s for s in self if all(getattr(s, k) == v for k, v in wanted.items()))

    def jobs(self, *prefixes: str) -> "Samples":
        return Samples(s for s in self if s.job.startswith(prefixes))

    def groups(self, *fields: str) -> list["Samples"]:
        """Split by the values of some fields, in order of first appearance."""
        groups: dict[tuple[object, ...], Samples] = {}
        for sample in self:
            groups.setdefault(tuple(getattr(sample, f) for f in fields), Samples()).append(sample)
        return list(groups.values())

    def cases(self) -> list["Samples"]:
        """Split so that the samples of a group differ only in their round."""
        return self.groups(*(f for f in Sample._fields if f not in ("round", "value")))

    def figure(self, scale: float = 1) -> Optional[Figure]:
        return Figure.of([s.value * scale for s in self])

    def over(self, other: "Samples", scale: float = 1) -> Optional[Figure]:
        """The ratio of two cases of one job, taken round by round."""
        if self and other:
            assert len(self.cases()) == len(other.cases()) == 1 and self[0][:2] == other[0][:2]
        below = {s.round: s.value for s in other}
        return Figure.of([s.value * scale / below[s.round] for s in self if below.get(s.round)])


@dataclass
class Run:
    about: str
    settings: dict[str, Setting] = field(default_factory=dict)
    samples: Samples = field(default_factory=Samples)

    def oversubscribed(self, sample: Sample) -> bool:
        return sample.updaters + sample.iterators > self.settings[sample.place].cores

    def add(self, samples: Sequence[Sample]) -> None:
        """Add jobs' samples, in place of any earlier ones of the same jobs."""
        jobs = {s[:2] for s in samples}
        self.samples = Samples([s for s in self.samples if s[:2] not in jobs] + list(samples))

    def save(self, directory: Path) -> None:
        (directory / "run.json").write_text(json.dumps([self.about, self.settings]) + "\n")
        write_csv(directory / "samples.csv", Sample._fields, self.samples)
        write_csv(directory / "summary.csv",
                  [*Sample._fields[:8], "oversubscribed", "metric", "rounds", *Figure._fields],
                  ([*case[0][:8], int(self.oversubscribed(case[0])), case[0].metric, len(case),
                    *(case.figure() or ())] for case in self.samples.cases()))

    @staticmethod
    def load(directory: Path) -> "Run":
        about, settings = json.loads((directory / "run.json").read_text())
        lines = (directory / "samples.csv").read_text().splitlines()
        return Run(about, {place: Setting(*pair) for place, pair in settings.items()},
                   Samples(filter(None, map(Sample.parse, lines))))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])

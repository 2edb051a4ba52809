# SPDX-License-Identifier: GPL-2.0
"""A run as plots, drawn by gnuplot."""

import subprocess
from pathlib import Path
from typing import Callable, NamedTuple, Optional, Sequence

from figures import name_of
from plan import MIXES, UPDATES
from results import Figure, Run, Sample, Samples
from tables import dumps_a_second

# Okabe and Ito's, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#555555")
COLOUR_OF = {"hash": 0, "bst": 1, "chromatic": 2, "lfht": 3, "rhashtable": 3, "maple": 4,
             "rbtree": 6}
STYLE = ("set border 3 lc '#666666'", "set tics nomirror out scale 0.5 tc '#000000'",
         "set grid ytics lc '#cccccc'", "set errorbars small")


class Point(NamedTuple):
    x: int
    y: Figure
    oversubscribed: bool


class Line(NamedTuple):
    title: str
    colour: int
    points: list[Point]


class Panel(NamedTuple):
    title: str
    lines: list[Line]


class Plot(NamedTuple):
    width: int
    height: int
    commands: list[str]


def millions(case: Samples) -> Optional[Figure]:
    return case.figure(1e-6)


def points(run: Run, samples: Samples, x: Callable[[Sample], int],
           y: Callable[[Samples], Optional[Figure]] = millions) -> list[Point]:
    return sorted(Point(x(case[0]), figure, run.oversubscribed(case[0]))
                  for case in samples.cases() if (figure := y(case)))


def draw_panel(panel: Panel) -> list[str]:
    """Medians with quartile bars; an oversubscribed point is hollow."""
    commands, parts = [f'set title "{panel.title}"'], []
    for n, line in enumerate(panel.lines):
        commands += [f"$d{n} << END", *(f"{p.x} {p.y.median} {p.y.low} {p.y.high} "
                                        f"{6 if p.oversubscribed else 7}" for p in line.points),
                     "END"]
        colour = f"lc '{COLOURS[line.colour % len(COLOURS)]}'"
        parts += [f'$d{n} using 1:2 with lines lw 2 {colour} title "{line.title}"',
                  f"$d{n} using 1:2:3:4 with yerrorbars pt -1 {colour} notitle",
                  f"$d{n} using 1:2:5 with points pt variable ps 0.8 {colour} notitle"]
    return commands + ["plot " + ", ".join(parts)]


def sheet(panels: Sequence[Panel], columns: int, xlabel: str, ylabel: str,
          *settings: str) -> Optional[Plot]:
    panels = [panel for panel in panels if panel.lines]
    if not panels:
        return None
    rows = -(-len(panels) // columns)
    xs = [point.x for panel in panels for line in panel.lines for point in line.points]
    commands = [*STYLE, f'set xlabel "{xlabel}"', f'set ylabel "{ylabel}"', "set yrange [0:*]",
                f"set xrange [{min(xs) - 0.5}:{max(xs) + 0.5}]",
                "set key outside right top samplen 1.5 reverse Left", *settings,
                f"set multiplot layout {rows},{columns}"]
    for panel in panels:
        commands += draw_panel(panel)
    return Plot(460 * columns, 270 * rows, commands + ["unset multiplot"])


def by_contestant(run: Run, samples: Samples, x: Callable[[Sample], int],
                  y: Callable[[Samples], Optional[Figure]] = millions) -> list[Line]:
    return [Line(name_of(group[0].who), COLOUR_OF[group[0].who], points(run, group, x, y))
            for group in samples.groups("who")]


def sizes(run: Run) -> Optional[Plot]:
    samples = run.samples.jobs("size", "rate").where(metric="ops_per_s", updaters=1)
    panels = []
    for place, iterators in (("user", 0), ("user", 1), ("kernel", 0)):
        for mix in MIXES:
            chosen = samples.where(place=place, mix=mix, iterators=iterators)
            title = f"{run.settings[place].label}, {mix}" + ", beside an iterator" * iterators
            panels.append(Panel(title, by_contestant(run, chosen,
                                                     lambda s: s.range.bit_length() - 1)))
    return sheet(panels, 2, "log2 of the key range", "million operations a second",
                 "set xtics 2")


def threads(run: Run) -> Optional[Plot]:
    samples = run.samples.jobs("threads").where(place="user", metric="ops_per_s")
    panels = [Panel(f"{name_of(group[0].who)}, {mix}",
                    [Line(str(line[0].iterators), n, points(run, line, lambda s: s.updaters))
                     for n, line in enumerate(group.where(mix=mix).groups("iterators"))])
              for group in samples.groups("who") for mix in MIXES]
    return sheet(panels, 2, "updaters", "million operations a second", "set xtics 1",
                 'set key title "iterators"')


def iterators(run: Run) -> Optional[Plot]:
    samples = run.samples.jobs("threads").where(mix=UPDATES, updaters=1, metric="dump_ns")
    panels = [Panel(run.settings[group[0].place].label,
                    by_contestant(run, group, lambda s: s.iterators, dumps_a_second))
              for group in samples.groups("place")]
    return sheet(panels, 2, "iterators, beside one updater", "dumps a second, all together",
                 "set xtics 1")


PLOTS = {"sizes": sizes, "threads": threads, "iterators": iterators}


def draw(run: Run, directory: Path, suffix: str = "svg") -> None:
    """Write each plot that the run has data for, as SVG or PNG."""
    terminal = {"svg": "svg font 'sans-serif,12'", "png": "pngcairo font 'sans,9'"}[suffix]
    for name, make in PLOTS.items():
        if plot := make(run):
            commands = [f"set terminal {terminal} size {plot.width},{plot.height} noenhanced "
                        "background '#ffffff'", *plot.commands]
            with (directory / f"{name}.{suffix}").open("w") as file:
                subprocess.run(["gnuplot"], input="\n".join(commands) + "\n", text=True,
                               stdout=file, check=True)

# SPDX-License-Identifier: GPL-2.0
"""Run the benchmark, and write CSV, tables and plots. See tools/bench/README.md."""

import argparse
import os
import re
import shutil
import sys
import time
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Optional

import manual
import places
import plots
import tables
from plan import Job, plan
from results import Run, Samples

LAST = Path(places.OUT, "last")
PARTIAL = Path(places.OUT, "partial")
PAGE = Path("docs/performance.md")
PAGE_PLOTS = Path("docs/plots")


def positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")
    return int(text)


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"'{text}': {error}") from error


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/bench/run", description=__doc__)
    add = parser.add_argument
    add("only", nargs="*", type=pattern, metavar="REGEX",
        help=f"run only the jobs that match, print their figures, and write to {PARTIAL}")
    add("--mode", choices=("full", "quick", "smoke"), default="full",
        help="quick has fewer rounds and sizes; smoke only shows that all runs")
    add("--rounds", type=positive, help="rounds of every job")
    add("--ms", type=positive, help="milliseconds of every trial")
    add("--grid", action="store_true",
        help="all of 1-9 updaters by 0-5 iterators, at every size and for every peer (hours)")
    add("--baseline", metavar="REVISION",
        help="measure beside module/ of this git revision: the jobs kernel/base-*, or those "
        "that a REGEX names")
    add("--merge", action="store_true", help=f"replace these jobs' results in {LAST}")
    add("--list", action="store_true", help="print each job's command, and run nothing")
    add("--docs", action="store_true",
        help=f"refresh {PAGE} from {LAST}, and run nothing; with a REGEX, run those jobs "
        "and refresh only the tables that they fill")
    args = parser.parse_args()
    if args.baseline and not args.only:
        args.only = [pattern("/base-")]
    return args


def choose_jobs(args: argparse.Namespace) -> list[Job]:
    jobs = [replace(job, rounds=args.rounds or job.rounds, ms=args.ms or job.ms)
            for job in plan(args.mode, places.cores(), places.has_kvm(), args.grid,
                            bool(args.baseline))]
    for regex in args.only:
        if not any(regex.search(job.title) for job in jobs):
            raise places.Failure(f"no job matches '{regex.pattern}'; see --list")
    return [job for job in jobs if not args.only or any(r.search(job.title) for r in args.only)]


def new_run(mode: str) -> Run:
    return Run(f"Measured on {places.machine()}" + f", in a {mode} run" * (mode != "full") + ".",
               {place: places.setting(place)
                for place in ("user", "kernel", "uml", "smp", "syscall")})


def last_run() -> Run:
    if not (LAST / "run.json").exists():
        raise places.Failure(f"there is no run in {LAST}; make one with 'make bench'")
    run = Run.load(LAST)
    run.settings = new_run("").settings | run.settings
    return run


def measure(run: Run, jobs: list[Job], directory: Path, verbose: bool,
            baseline: Optional[Path]) -> None:
    """Build for each place just before its turn, as two may share a module's path."""
    directory.mkdir(parents=True, exist_ok=True)
    for old in directory.glob("*.svg"):
        old.unlink()
    done = 0
    try:
        for place, group in groupby(jobs, lambda job: job.place):
            command = places.prepare(place, list(group), baseline)
            for name, samples, seconds in places.run(place, command):
                done += 1
                run.add(samples)
                print(f"[{done}/{len(jobs)}] {place}/{name}, {seconds:.0f} s", flush=True)
                if verbose:
                    print(tables.job_summary(run, Samples(samples)), end="", flush=True)
    finally:
        run.save(directory)


def report(run: Run, directory: Path) -> None:
    (directory / "report.md").write_text("".join(
        f"## {name}\n\n{text}\n" for name, text in tables.sections(run).items() if text))
    plots.draw(run, directory)


def write_page(sections: dict[str, str]) -> None:
    page = PAGE.read_text()
    names = [name for name in manual.names(page) if name in sections]
    if not names:
        raise places.Failure(f"these jobs fill no table of {PAGE}")
    PAGE.write_text(manual.refresh(page, sections))
    print(f"Refreshed in {PAGE}: {', '.join(names)}.")


def refresh_docs() -> None:
    run = last_run()
    write_page(tables.whole_sections(run) | {"machine": run.about + "\n"})
    report(run, LAST)
    PAGE_PLOTS.mkdir(exist_ok=True)
    for plot in LAST.glob("*.svg"):
        shutil.copy(plot, PAGE_PLOTS)
    print(f"Refreshed {PAGE_PLOTS}.")


def main() -> None:
    args = arguments()
    os.chdir(Path(__file__).resolve().parents[3])
    jobs = choose_jobs(args)
    if args.list:
        for job in jobs:
            print(f"{job.title:24}", *job.command())
        return
    places.build("testing/deps", "gnuplot-nox")
    if args.docs and not args.only:
        refresh_docs()
        return

    started = time.monotonic()
    partial = bool(args.only) or args.mode == "smoke"
    directory = PARTIAL if partial and not args.merge else LAST
    run = last_run() if args.merge else new_run(args.mode)
    baseline = places.check_out(args.baseline) if args.baseline else None
    measure(run, jobs, directory, bool(args.only), baseline)
    report(run, directory)
    print("", *(f"{name}:\n{text}" for name, text in tables.figure_tables(run).items() if text),
          sep="\n")
    if args.docs:
        write_page(tables.whole_sections(run))
    print(f"That took {time.monotonic() - started:.0f} s. "
          f"CSV, tables and plots are in {directory}.")


if __name__ == "__main__":
    try:
        main()
    except (places.Failure, OSError) as failure:
        sys.exit(f"bench: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)

"""Runs the benchmarks that are named, or all of them, and prints a Markdown table."""

import argparse
import compileall
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import drawing, recording, reducing, reviewing
from tests.support.common import ROOT

BENCHMARKS = {
    "exchanger": reducing.exchanger,
    "if97": reducing.against_if97,
    "csv": reducing.csv,
    "report": reducing.report,
    "supercritical": reducing.supercritical,
    "boiling": reducing.boiling,
    "formulas": reducing.formulas,
    "scaling": reducing.scaling,
    "start": reducing.start,
    "batch": reducing.batch,
    "redraw": drawing.redraw,
    "review": reviewing.edit,
    "schedule": recording.schedule,
    "week": recording.week,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    for package in ("heatbench", "gui", "daq", "reduction", "config"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as pip does, and has done for the baselines' libraries
    print(f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Baseline | Measured | Target | Met |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            *cells, met = BENCHMARKS[name](Path(folder))
            print(f"| {' | '.join(cells)} | {'yes' if met else 'no'} |", flush=True)


if __name__ == "__main__":
    main()

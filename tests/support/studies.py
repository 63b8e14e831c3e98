"""Small studies of the double-pipe case, written into a folder."""

import pandas as pd

from config.model.study import read_study
from reduction.workflows.studies.cache import Cache
from reduction.workflows.studies.loading import load_study
from tests.support.common import CASE, CASE_LOG, CASE_RIG

U = "hx.U [W/m^2/K]"
EXPECTED = pd.read_csv(CASE / "expected.csv")
HEADINGS, *ROWS = CASE_LOG.splitlines()
FIGURE = '\n[figures.U]\nx = "F_hot"\ny = "hx.U"\n'


def rows(*numbers):
    """A log of these rows of the case, from 0."""
    return "\n".join([HEADINGS, *(ROWS[number] for number in numbers), ""])


def lay_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


def study_of(folder, runs, files=None, rig=CASE_RIG):
    """Writes a study whose `runs` start on its third line, and returns its path."""
    lay_out(folder, {"study.toml": f'format = 1\nrig = "rig.toml"\n{runs}', "rig.toml": rig, **(files or {})})
    return folder / "study.toml"


def loaded(path, *, cached=False):
    return load_study(read_study(path), Cache(path.parent / ".cache" if cached else None))

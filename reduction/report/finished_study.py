"""A study with its runs reduced and its figures and tables built: all that its documents are written from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from reduction.engine.reduced_runs import ReducedRun
from reduction.figures.variables import Variable
from reduction.framework.assumptions import Assumption
from reduction.framework.charts import Chart

if TYPE_CHECKING:
    from reduction.tables import BuiltTable


@dataclass(frozen=True, eq=False)
class FinishedStudy:
    """What a study's report, workbook and other files say."""

    name: str
    text: str  # of the study file
    runs: Sequence[ReducedRun]  # that were reduced, each with its labels and its rig
    failures: Mapping[str, str]  # why each of the others was not, by its name
    points: pd.DataFrame  # of every run, after the columns `run` and one for each label
    figures: Sequence[Chart]  # each is saved under its `name`
    fits: pd.DataFrame  # figure, series, parameter, value, u95
    tables: "Sequence[BuiltTable]"
    notices: Sequence[str]  # the runs' notices and flags, each said once, and those of the figures and tables
    assumptions: Sequence[Assumption] = ()
    notes: str = ""  # the author's own, to open the report
    simulated: str = ""  # a sentence that every output must show, if any reading is simulated
    inputs: Sequence[Path] = field(default_factory=tuple)  # the study file, rigs, logs and review files
    variables: Sequence[Variable] = ()  # that the figures show, for the table of symbols

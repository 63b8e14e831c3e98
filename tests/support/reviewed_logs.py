"""Made-up logs of the double-pipe case, in which each of its operating points is held for ten minutes."""

import io

import numpy as np
import pandas as pd

from config import runlog
from tests.support.common import CASE, CASE_LOG, CASE_RIG

SETTINGS = pd.read_csv(io.StringIO(CASE_LOG))
EXPECTED = pd.read_csv(CASE / "expected.csv")
U = "hx.U [W/m^2/K]"
HELD = 600  # s
GAUGED_RIG = CASE_RIG.replace("F_cold = { ", 'F_cold = { source = "manual", ')
_STEP = 2  # s


def held_settings(count=3):
    """The first settings in turn, with a column of elapsed time."""
    rows = SETTINGS.iloc[np.repeat(np.arange(count), HELD // _STEP)].reset_index(drop=True)
    rows.insert(0, "time [s]", rows.index * _STEP)
    return rows


def run_log_with_stale_gauge():
    """Three captures. The cold flow was typed for the first and the last, and the second still has the first's."""
    rows = held_settings()
    seconds = rows.pop("time [s]")
    rows.loc[seconds // HELD == 1, "F_cold"] = SETTINGS["F_cold"][0]
    rows.columns = [runlog.heading(name, "degC" if name.startswith("T") else "L/min") for name in rows]
    rows.insert(0, runlog.ELAPSED, seconds)
    rows.insert(0, runlog.TIME, [f"2026-01-01T00:{second // 60:02d}:{second % 60:02d}+00:00" for second in seconds])
    rows[runlog.STATUS] = ""
    rows[runlog.EVENT] = np.where(seconds % HELD == HELD - 20, "capture: point", "")
    preamble = runlog.Preamble(GAUGED_RIG, "2026-01-01T00:00:00+00:00", "test")
    return preamble.text() + rows.to_csv(index=False, lineterminator="\n")

"""Writes the tutorial's simulated log, laid out as a data logger would. Run: python docs/tutorial_log.py"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

LOG = Path(__file__).resolve().parent / "tutorial-data" / "logger.csv"

COLD_FLOWS = (1.5, 2, 2.5, 3, 4, 5)  # L/min
INTERVAL = 5  # s
STARTED = pd.Timestamp("2026-03-16 09:30")
CHANNELS = ("T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out", "F_hot", "F_cold")
HEAD = f"""\
Title,SIMULATED readings of heatbench's virtual double pipe. Nothing was measured.
Sampling interval,{INTERVAL}s
Data
No.,Date&Time,CH1,CH2,CH3,CH4,CH5,CH6
NO.,Time,degC,degC,degC,degC,L/min,L/min
"""


def lesson() -> str:
    """A step of six minutes at each cold flow, with the hot stream held."""
    steps = [
        f'[steps."{flow}"]\nT_hot_in = "60 degC"\nF_hot = "2 L/min"\nF_cold = "{flow} L/min"' for flow in COLD_FLOWS
    ]
    return "\n".join(["format = 1", 'bench = "double-pipe"', 'step_duration = "6 min"', *steps])


def simulated_run() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lesson.toml").write_text(lesson(), encoding="utf-8")
        demo = "demo --lesson lesson.toml --headless --speed max --seed 0 --out run.csv"
        subprocess.run([sys.executable, "-m", "heatbench", *demo.split()], cwd=folder, check=True)
        return pd.read_csv(Path(folder, "run.csv"), comment="#").rename(columns=lambda heading: heading.split()[0])


def main() -> None:
    lines = []
    for number, row in enumerate(simulated_run().iloc[::INTERVAL].itertuples(), start=1):
        stamp = STARTED + pd.Timedelta(seconds=row.elapsed)
        readings = ",".join(f"{getattr(row, channel):+.2f}" for channel in CHANNELS)
        lines.append(f"{number},{stamp:%Y/%m/%d %H:%M:%S},{readings}\n")
    LOG.write_text(HEAD + "".join(lines), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()

"""Writes a simulated run log at 1 Hz: a sample's operating points in turn, with drift and noise.

python -m benchmarks.logs CASE ROWS FILE
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from config import runlog
from config.model.rig import read_rig

CASES = Path(__file__).parent.parent / "tests" / "data" / "cases"
SAMPLES = Path(__file__).parent.parent / "sample_logs"
_HELD, _HELD_ON_A_BENCH, _BLOCK = 3600, 1200, 200_000  # rows


def write_log(case: str, rows: int, path: Path, seed: int = 0) -> None:
    folder, held = (CASES / case, _HELD) if (CASES / case).exists() else (SAMPLES / case, _HELD_ON_A_BENCH)
    rig = read_rig(folder / "rig.toml")
    table = pd.read_csv(folder / "log.csv", comment="#").rename(columns=lambda title: title.partition(" [")[0])
    units = {name: channel.unit.text for name, channel in rig.channels.items()}
    preamble = runlog.Preamble(rig.document.text, "2026-01-01T00:00:00+01:00", "benchmark", simulated="benchmark")
    random = np.random.default_rng(seed)
    # No two operating points are alike, so that no state can be looked up from an earlier one.
    levels = table.iloc[np.arange(rows // held + 1) % len(table)]
    levels = levels * (1 + random.uniform(-0.02, 0.02, levels.shape))
    with path.open("wb") as file:
        file.write((preamble.text() + runlog.format_header([runlog.heading(*pair) for pair in units.items()])).encode())
        for start in range(0, rows, _BLOCK):
            seconds = np.arange(start, min(rows, start + _BLOCK))
            stamps = pa.array(np.datetime64("2026-01-01", "ms") + seconds * 1000).cast(pa.string())
            columns = [pc.binary_join_element_wise(pc.replace_substring(stamps, " ", "T"), "+01:00", ""), seconds * 1.0]
            for name, unit in units.items():
                level = levels[name].to_numpy()[seconds // held]
                columns.append(np.round(random.normal(level, 0.03 if unit == "degC" else 0.002 * level), 3))
            columns += [pa.nulls(len(seconds), pa.string())] * 2
            options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(pa.table(columns, names=list(map(str, range(len(columns))))), file, options)


if __name__ == "__main__":
    write_log(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))

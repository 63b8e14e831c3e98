"""`heatbench reduce` as a whole process, on long logs, short ones and many."""

import shutil
from pathlib import Path

import pyarrow.parquet

from benchmarks.logs import CASES, write_log
from benchmarks.measuring import Cost, Finding, median_of, python

MILLION = 1_000_000
_HALF_AN_HOUR = 1800  # rows
_BY_HAND_ROWS = 50_000  # its time for the rest is scaled from these


_TEN_FORMULAS = """
[constants]
D = { value = "12 mm", uncertainty = "0.05 mm" }
W = { value = "40 W", accuracy = "5 %" }

[formulas]
dT = { formula = "T_hot_in - T_hot_out", unit = "K" }
T_mean = { formula = "mean(T_hot_in, T_hot_out)", unit = "degC" }
m = { formula = "F_hot * density('Water', T_hot_in)", unit = "kg/s" }
Re = { formula = "4 * m / (pi * D * viscosity('Water', T_mean))", unit = "-" }
Nu = { formula = "0.023 * Re^0.8 * prandtl('Water', T_mean)^0.3", unit = "-" }
COP = { formula = "hx.Q / W", unit = "-" }
R = { formula = "1 / hx.UA", unit = "K/W" }
lost = { formula = "hx.Q_hot - hx.Q_cold", unit = "W" }
warming = { formula = "rate(T_mean)", unit = "K/min" }
E = { formula = "integral(hx.Q)", unit = "kWh" }
"""


def _log(folder: Path, case: str, rows: int) -> Path:
    if not (path := folder / f"{case}-{rows}.csv").exists():
        python("-m", "benchmarks.logs", case, rows, path)
    return path


def _results(log: Path) -> Path:
    return log.with_name(f"{log.stem}-results")


def _reduce(log: Path, formats: str, *options: object) -> Cost:
    shutil.rmtree(_results(log), ignore_errors=True)
    return python("-m", "heatbench", "reduce", log, "--out", _results(log), "--formats", formats, *options)


def _by_hand(case: str, log: Path, out: Path) -> Cost:
    cost = python("-m", "benchmarks.by_hand", case, log, _BY_HAND_ROWS, out)
    work = float(out.with_suffix(".seconds").read_text(encoding="utf-8"))
    return cost._replace(seconds=cost.seconds + work * (MILLION / _BY_HAND_ROWS - 1))


def _against_script(folder: Path, case: str, title: str, own_column: str, their_column: str) -> Finding:
    log, theirs = _log(folder, case, MILLION), folder / "by-hand.parquet"
    (baseline, *_), ours = median_of(5, lambda: _by_hand(case, log, theirs), lambda: _reduce(log, "parquet"))
    expected = pyarrow.parquet.read_table(theirs)[their_column].to_numpy()
    found = pyarrow.parquet.read_table(_results(log) / "samples.parquet", columns=[own_column])
    error = abs(found[0].to_numpy()[:_BY_HAND_ROWS] / expected - 1).max()
    ratio = baseline / ours.seconds
    return Finding(
        f"1,000,000 {title} rows to Parquet",
        f"pandas and PropsSI, {baseline:.0f} s",
        f"{ratio:.1f}× faster ({ours.seconds:.1f} s), {ours.megabytes:.0f} MB; {their_column} agrees to {error:.0e}",
        "15×, 600 MB",
        ratio >= 15 and not ours.megabytes > 600 and error < 2e-4,
    )


def exchanger(folder: Path) -> Finding:
    return _against_script(folder, "double-pipe", "exchanger", "hx.U [W/m^2/K]", "U")


def boiling(folder: Path) -> Finding:
    return _against_script(folder, "flow-boiling", "flow-boiling", "tube.h [W/m^2/K]", "h")


def against_if97(folder: Path) -> Finding:
    log, out = _log(folder, "double-pipe", MILLION), folder / "by-hand.parquet"
    script = ("-m", "benchmarks.by_hand", "double-pipe", log, MILLION, out, "IF97::Water")
    theirs, ours = median_of(5, lambda: python(*script), lambda: _reduce(log, "parquet"))
    ratio = theirs.seconds / ours.seconds
    baseline = f"that script with `IF97::Water`, {theirs.seconds:.1f} s"
    return Finding("1,000,000 exchanger rows to Parquet", baseline, f"{ratio:.1f}× faster", "3×", ratio >= 3)


def _slower(work: str, baseline: str, costs: list[Cost], most: float) -> Finding:
    """The second cost against the first, which it may exceed by the factor `most`."""
    plain, ours = costs
    ratio = ours.seconds / plain.seconds
    return Finding(work, f"{baseline}, {plain.seconds:.1f} s", f"{ratio:.1f}× the time", f"{most:g}×", ratio <= most)


def csv(folder: Path) -> Finding:
    log = _log(folder, "double-pipe", MILLION)
    costs = median_of(3, lambda: _reduce(log, "parquet"), lambda: _reduce(log, "csv"))
    return _slower("1,000,000 exchanger rows to CSV", "the same to Parquet", costs, 2)


def report(folder: Path) -> Finding:
    log = _log(folder, "double-pipe", _HALF_AN_HOUR)
    costs = median_of(5, lambda: _reduce(log, "csv"), lambda: _reduce(log, "csv,xlsx,html"))
    return _slower("Half an hour's log, with the report and the workbook", "the same to CSV", costs, 2)


def supercritical(folder: Path) -> Finding:
    plain, log = _log(folder, "double-pipe", _HALF_AN_HOUR), _log(folder, "supercritical", 4 * _HALF_AN_HOUR)
    costs = median_of(5, lambda: _reduce(plain, "csv"), lambda: _reduce(log, "csv"))
    return _slower("Two hours of the supercritical bench, by `segments`", "half an hour's log to CSV", costs, 3)


def formulas(folder: Path) -> Finding:
    log = _log(folder, "double-pipe", MILLION)
    rig = folder / "formulas.toml"
    rig.write_text((CASES / "double-pipe" / "rig.toml").read_text(encoding="utf-8") + _TEN_FORMULAS, encoding="utf-8")
    plain, ours = median_of(5, lambda: _reduce(log, "parquet"), lambda: _reduce(log, "parquet", "--rig", rig))
    added = ours.seconds / plain.seconds - 1
    return Finding(
        "Ten formulas on 1,000,000 exchanger rows",
        f"the same without them, {plain.seconds:.1f} s",
        f"{added:.0%} more time, {ours.cpu_seconds / plain.cpu_seconds - 1:.0%} more CPU time",
        "under 50%",
        added < 0.5,
    )


def scaling(folder: Path) -> Finding:
    short, long = (_reduce(_log(folder, "double-pipe", rows), "parquet") for rows in (MILLION, 10 * MILLION))
    time, memory = long.seconds / short.seconds, long.megabytes / short.megabytes
    measured = f"{time:.1f}× the time, {memory:.2f}× the memory"
    return Finding("10,000,000 rows", "1,000,000 rows", measured, "11×, 1.5×", time <= 11 and not memory > 1.5)


def start(folder: Path) -> Finding:
    log = _log(folder, "double-pipe", 1000)
    imports, ours = median_of(5, lambda: python("-c", "import pandas, CoolProp.CoolProp"), lambda: _reduce(log, "csv"))
    ratio = ours.seconds / imports.seconds
    baseline = f"importing pandas and CoolProp, {imports.seconds:.1f} s"
    return Finding("1,000 rows to CSV", baseline, f"{ratio:.2f}× the time", "1.5×", ratio <= 1.5)


def batch(folder: Path) -> Finding:
    log, logs = _log(folder, "double-pipe", 1000), folder / "batch"
    logs.mkdir()
    for number in range(100):
        write_log("double-pipe", 1000, logs / f"{number}.csv", seed=number)
    one, ours = median_of(5, lambda: _reduce(log, "csv"), lambda: _reduce(logs, "csv"))
    ratio = 100 * one.seconds / ours.seconds
    measured = f"{ratio:.0f}× faster ({ours.seconds:.1f} s)"
    return Finding("100 such logs in one batch", "100 × one command", measured, "20×", ratio >= 20)

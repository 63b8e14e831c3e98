"""Long logs take quicker ways through the reader and the reduction, which must change nothing."""

import numpy as np
import pandas as pd
import pytest

import heatbench
from reduction.logs.rows.splitting import RowSplitter
from tests.support.common import CASE, CASE_RIG, ROOT

ROWS = 400
READINGS = np.random.default_rng(0).normal(20, 5, (ROWS, 3)).round(2)


def lines(odd=None):
    """`odd` is put in as line 202."""
    rows = [
        f"2025-03-01T10:{at // 60:02d}:{at % 60:02d},{','.join(map(str, readings))}"
        for at, readings in enumerate(READINGS)
    ]
    return "\n".join(["time,a [degC],b [degC],c [degC]", *rows[:200], *[odd] * (odd is not None), *rows[200:], ""])


@pytest.fixture
def never_carefully(monkeypatch):
    monkeypatch.delattr(RowSplitter, "_split_carefully")


@pytest.mark.parametrize(
    "saved",
    [
        lines().encode(),
        lines().replace("\n", "\r\n").encode("utf-8-sig"),
        lines().replace("\n", "\r").encode(),
        lines().replace(",", ";").replace(".", ",").encode(),
        lines().replace(",", "\t").encode("utf-16"),
        lines().replace("degC", "°C").encode("cp1252"),
    ],
    ids=["plain", "windows", "old mac", "decimal comma", "utf-16", "cp1252"],
)
def test_plain_rows_are_read_the_quick_way(saved, write, never_carefully):
    result = heatbench.convert(write("log.csv", saved))
    assert np.array_equal(result.table.iloc[:, 2:], READINGS)
    assert not result.notices


def test_a_dead_instrument_does_not_slow_the_reader(write, never_carefully):
    table = heatbench.convert(write("log.csv", lines("2025-03-01T10:03:19.5,,,"))).table
    assert table.iloc[200, 2:].isna().all()
    assert np.array_equal(table.drop(index=200).iloc[:, 2:], READINGS)


@pytest.mark.parametrize("cell", ["-9999", "9.9E+37", "nan", "inf", "OL", "1.2.3", "1\udcff2"])
def test_a_fault_mark_among_many_rows_is_missing_and_quoted(cell, write):
    saved = lines(f"2025-03-01T10:03:19.5,1.5,{cell},2.5").encode(errors="surrogateescape")
    result = heatbench.convert(write("log.csv", saved), encoding="utf-8")
    assert list(result.table.iloc[200, 2:]) == pytest.approx([1.5, np.nan, 2.5], nan_ok=True)
    assert f'line 202: "{cell[0]}' in result.notices[0]


@pytest.mark.parametrize("odd", ["", ",,,", "Average,1,2,3", "2 pumps started,,,", "time,a [degC],b [degC],c [degC]"])
def test_a_line_that_is_no_row_among_many_is_left_out(odd, write):
    assert np.array_equal(heatbench.convert(write("log.csv", lines(odd))).table.iloc[:, 2:], READINGS)


def test_threads_change_no_file(tmp_path, monkeypatch):
    run = ROOT / "sample_logs" / "double-pipe-run" / "run.csv"
    monkeypatch.setattr("reduction.logs.sources.source.CHUNK_CHARACTERS", 10_000)
    heatbench.reduce(run, out=tmp_path / "alone", formats="csv")
    monkeypatch.setattr("reduction.output.background.SHORT_LOG", 0)
    heatbench.reduce(run, out=tmp_path / "helped", formats="csv")
    for name in ("samples.csv", "points.csv"):
        assert (tmp_path / "helped" / name).read_bytes() == (tmp_path / "alone" / name).read_bytes()


def test_an_error_on_the_reader_s_thread_is_raised_and_leaves_no_results(write, tmp_path, monkeypatch):
    monkeypatch.setattr("reduction.output.background.SHORT_LOG", 0)
    monkeypatch.setattr("reduction.logs.sources.source.CHUNK_CHARACTERS", 1000)
    header, row = (CASE / "log.csv").read_text(encoding="utf-8").splitlines()[:2]
    log = write("log.csv", "\n".join([header, *[row] * 600, f"{row},7", row]))
    with pytest.raises(heatbench.LogError, match="line 602"):
        heatbench.reduce(log, write("rig.toml", CASE_RIG), out=tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())


def test_each_column_of_the_samples_can_be_edited_by_itself(write):
    rig = write("rig.toml", CASE_RIG.replace('kind = "exchanger"', 'kind = "exchanger"\nduty = "hot"'))
    samples = heatbench.reduce(CASE / "log.csv", rig).samples
    before = samples.copy()
    for column in samples.select_dtypes(float):
        samples.loc[0, column] += 1
    pd.testing.assert_series_equal(samples.select_dtypes(float).iloc[0], before.select_dtypes(float).iloc[0] + 1)


def test_a_column_that_starts_late_is_still_one_of_numbers(write):
    rows = [f"{at};20,5;" + ("1,25;2,5;valve shut" if at >= 600 else ";;") for at in range(700)]
    table = heatbench.convert(write("log.csv", "\n".join(["time [s];T;F [L/min];G;note", *rows, ""]))).table
    assert table.iloc[-1].to_dict() == {
        "elapsed [s]": 699,
        "T": 20.5,
        "F [L/min]": 1.25,
        "G": 2.5,
        "note": "valve shut",
    }


@pytest.mark.parametrize("stamp", ["", "2025-03-0"])
def test_a_row_with_no_time_is_given_none(stamp, write):
    result = heatbench.convert(write("log.csv", lines(f"{stamp},1,2,3")))
    assert list(result.table["elapsed [s]"][199:202]) == pytest.approx([199, np.nan, 200], nan_ok=True)
    assert result.notices == (f'A row\'s time cannot be read (line 202: "{stamp}").',)


@pytest.mark.parametrize("copies", [1, 30])
def test_an_unclosed_quote_is_blamed_on_its_own_line(copies, write):
    log = lines('2025-03-01T10:03:19,1,2,"3') + lines().partition("\n")[2] * copies
    with pytest.raises(heatbench.LogError, match=r"line 202: .* a quote is never closed"):
        heatbench.convert(write("log.csv", log))

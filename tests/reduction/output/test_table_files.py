import codecs
import csv

import numpy as np
import pandas as pd
import pytest

from reduction.output import table_files
from reduction.output.table_files import append_csv, csv_bytes


@pytest.mark.parametrize("decimal_comma", [False, True])
def test_rows_that_several_threads_write_keep_their_order_and_every_digit(tmp_path, monkeypatch, decimal_comma):
    monkeypatch.setattr(table_files, "_CELLS_A_PIECE", 14)
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(size=500), "note": ["a"] * 499 + ["°C"]})
    path = tmp_path / "rows.csv"
    append_csv(path, frame[:200], decimal_comma=decimal_comma)
    append_csv(path, frame[200:], decimal_comma=decimal_comma)
    _, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter=";" if decimal_comma else ",")
    assert [[float(x.replace(",", ".")), note] for x, note in rows] == frame.to_numpy().tolist()
    assert path.read_bytes().startswith(codecs.BOM_UTF8)


@pytest.mark.parametrize("others", [[], ["2026-01-01"], ["steady"], ["1", "steady", ""]])
@pytest.mark.parametrize("formula", ["=1+1", "@SUM(A1)", "+1", "-1", " =1", "\t=1"])
def test_a_formula_is_made_text_among_any_other_cells(others, formula):
    lines = csv_bytes(pd.DataFrame({"note": [*others, formula], "x": 1.5})).decode().splitlines()
    assert [row[0] for row in csv.reader(lines[1:])] == [*others, f"'{formula.strip()}"]

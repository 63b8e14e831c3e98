"""Made-up files in the layouts of real loggers and typed sheets, against their right readings."""

import json

import pytest

import heatbench
from config.model.rig import log_settings
from config.units.unit import parse_unit
from reduction.logs.converting import columns_of
from reduction.logs.headings.heading import matches
from reduction.logs.log_table import LogTable
from tests.support.common import DATA

FILES = DATA / "files"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
SETTINGS = {"transposed.xlsx": {"transpose": True}, "trainer-headings.xlsx": {"time_unit": "s"}}
BEYOND_REPAIR = {"runlog-resaved-thousands.csv": "thousand"}


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["file"])
def test_a_file_reads_as_expected(expected):
    path = FILES / expected["file"]
    settings = SETTINGS.get(path.name, {})
    if path.name in BEYOND_REPAIR:
        with pytest.raises(heatbench.LogError, match=BEYOND_REPAIR[path.name]):
            heatbench.reduce(path)
        return
    table = heatbench.convert(path, **settings).table
    assert len(table) == expected["rows"]
    if expected["span_s"] is None:
        assert "elapsed [s]" not in table
    else:
        elapsed = table["elapsed [s]"]
        assert elapsed.is_monotonic_increasing
        assert elapsed.iloc[-1] - elapsed.iloc[0] == pytest.approx(expected["span_s"], abs=0.01)

    facts = expected["column"]
    log = LogTable(path, log_settings(settings))
    position = matches(log.headings, facts["name"])[0]
    [column] = [column for column in columns_of(log) if column.position == position]
    assert table[column.heading].mean() == pytest.approx(facts["mean"], abs=1e-5)
    if "unit" in facts:
        assert column.unit == parse_unit(facts["unit"])


@pytest.mark.parametrize(
    ("folder", "points"), [("quoted-iso-time", 1), ("stray-cell-in-workbook", 3), ("units-row-ignored", 3)]
)
def test_a_log_reduces_as_expected(folder, points):
    """6 L/min at 4.2 kJ/kg/K cools by 10 K, across a mean difference of 30 K."""
    [log] = (FILES / folder).glob("log.*")
    result = heatbench.reduce(log, FILES / folder / "rig.toml").points
    assert list(result["hx.Q [W]"]) == pytest.approx([4200] * points, rel=1e-3)
    assert list(result["hx.UA [W/K]"]) == pytest.approx([140] * points, rel=1e-3)

import math
import os
import re
import xml.etree.ElementTree
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import heatbench
from reduction.engine.reducer import Reducer
from reduction.output.formatting import with_uncertainty
from reduction.report.time_charts import TimeCharts
from tests import published
from tests.reduction.analyses.test_exchanger_design import exchanger
from tests.reduction.analyses.test_flow_boiling import ELECTRIC
from tests.reduction.analyses.test_other_analyses import CONDENSER, SIZING
from tests.support.common import CASE, CASE_LOG, CASE_RIG, ROOT, design_of, rig_from

SAMPLES, RIGS = ROOT / "sample_logs", ROOT / "config" / "rigs"
EXPECTED_U = list(pd.read_csv(CASE / "expected.csv")["hx.U [W/m^2/K]"])


class Report(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed((folder / "report.html").read_text(encoding="utf-8"))
        self.figures = [path.stem[3:] for path in sorted((folder / "figures").glob("*.svg"))]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def sample(name, **options):
    return heatbench.reduce(SAMPLES / name / "log.csv", SAMPLES / name / "rig.toml", **options)


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("orc-evaporator", ["hx.balance", "hx.U-hot-flow", "hx.effectiveness", "hx.wilson-hot", "hx.profile"]),
        ("flow-boiling", ["tube.h-x", "tube.parity"]),
        ("condenser", ["coil.Ns-NTU", "coil.Ns-effectiveness", "coil.Ns-T_surface"]),
        ("cycle", ["cycle.P-h", "cycle.T-s"]),
    ],
)
def test_each_analysis_s_report_stands_alone_with_its_figures(tmp_path, name, figures):
    sample(name, out=tmp_path)
    report = Report(tmp_path)
    assert report.figures[: len(figures)] == figures  # as released, since a file's name starts with its number
    assert [link.startswith("data:image/svg") for link in report.links] == [True] * len(report.figures)
    assert all(words in report.text for words in ("Uncertainty budgets", "Worked calculation of point 1", "SHA-256"))
    for path in (tmp_path / "figures").glob("*.svg"):
        assert xml.etree.ElementTree.parse(path).getroot().tag.endswith("svg")
        assert path.with_suffix(".png").read_bytes().startswith(b"\x89PNG")


def test_a_run_s_report_has_its_warnings_first_and_its_traces(cli, tmp_path):
    assert cli("reduce", SAMPLES / "double-pipe-run" / "run.csv", "--out", tmp_path, "--worked-point", 2)[0] == 0
    report = Report(tmp_path)
    assert (
        report.text.index("simulated") < report.text.index("balance does not close") < report.text.index("Results: hx")
    )
    assert ("trace-T_hot_in" in report.figures, "calculation of point 2" in report.text) == (True, True)


def test_design_and_compare_have_reports(cli, tmp_path):
    rig = RIGS / "supercritical-propane.toml"
    assert (
        cli("design", rig, "--out", tmp_path / "design")[0] == cli("compare", rig, "--out", tmp_path / "both")[0] == 0
    )
    assert "gnielinski.temperatures" in Report(tmp_path / "design").figures
    assert ("−2.3 %" in Report(tmp_path / "both").text, "length" in Report(tmp_path / "both").figures) == (True, True)
    assert cli("compare", rig, "--out", tmp_path / "design")[0] == 2


@pytest.mark.parametrize("log", ["time [s],{}\n0,{}\n1,{}\n", "{}\n,,,,1,1\n"], ids=["no points", "no results"])
def test_a_report_of_nothing_still_says_why(write, tmp_path, log):
    heatbench.reduce(write("log.csv", log.format(*CASE_LOG.splitlines())), CASE / "rig.toml", out=tmp_path)
    assert re.search("No point was found|A reading is missing", Report(tmp_path).text)


def test_users_text_stays_text_everywhere(write, tmp_path):
    nasty = "=1+1 <b>$x^$"
    header, *lines = CASE_LOG.splitlines()
    log = write("log.csv", "\n".join([f"run,{header}", *(f"{nasty}{at},{line}" for at, line in enumerate(lines))]))
    rig = CASE_RIG.replace("Double-pipe", f"{nasty} <script>") + '[log]\ngroup_by = "run"'
    result = heatbench.reduce(log, write("rig.toml", rig), out=tmp_path / "one")
    heatbench.compare({nasty: result, "other": result}, out=tmp_path / "two")
    for folder in (tmp_path / "one", tmp_path / "two"):
        assert (nasty in Report(folder).text, Report(folder).tags & {"b", "script"}) == (True, set())
        cells = [cell for sheet in openpyxl.load_workbook(folder / "results.xlsx") for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if str(cell.value).startswith(nasty)} == {"s"}
    assert pd.read_csv(tmp_path / "one" / "points.csv")["group"][0] == f"'{nasty}0"


def test_every_format_holds_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr("reduction.logs.sources.source.CHUNK_CHARACTERS", 100)
    result = sample("double-pipe-table", out=tmp_path, formats="csv,parquet,xlsx", decimal_comma=True)
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["points"]
    assert sheet.freeze_panes == "B2"
    for name in ("points", "samples"):
        tables = (
            pd.read_csv(tmp_path / f"{name}.csv", sep=";", decimal=","),
            pd.read_parquet(tmp_path / f"{name}.parquet"),
            pd.read_excel(tmp_path / "results.xlsx", name, engine="openpyxl"),
        )
        for table in tables:
            assert list(table.columns) == list(getattr(result, name).columns)
            assert list(table["hx.U [W/m^2/K]"]) == pytest.approx(EXPECTED_U)
    sample("double-pipe-table", out=tmp_path, formats=["csv"], decimal_comma=True)
    assert (heatbench.compare([tmp_path, result])["difference"].abs() < 1e-9).all()
    assert not list(tmp_path.glob("*.parquet"))


def test_a_workbook_of_a_long_log_is_cut_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("reduction.output.writer.MOST_WORKBOOK_ROWS", 500)
    result = heatbench.reduce(SAMPLES / "double-pipe-run" / "run.csv", out=tmp_path, formats="xlsx")
    assert len(pd.read_excel(tmp_path / "results.xlsx", "samples", engine="openpyxl")) == 500
    assert "first 500 of 720 samples" in result.notices[-1]


def test_a_file_open_in_excel_is_named_and_nothing_is_replaced(cli, tmp_path, monkeypatch):
    command = "reduce", CASE / "log.csv", "--rig", CASE / "rig.toml", "--formats", "csv,xlsx", "--out", tmp_path
    cli(*command)
    before, open_file = {path: (path.read_bytes(), path.stat().st_ino) for path in tmp_path.iterdir()}, Path.open

    def locked(path, mode="r", *arguments, **options):
        """What Windows does; root on Linux can be locked out of nothing."""
        if path.name == "results.xlsx" and mode != "rb":
            raise PermissionError(13, "Permission denied", os.fspath(path))
        return open_file(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", locked)
    code, output = cli(*command)
    assert (code, "results.xlsx" in output, "Excel" in output) == (1, True, True)
    assert {path: (path.read_bytes(), path.stat().st_ino) for path in tmp_path.iterdir()} == before


def test_a_thinned_trace_keeps_its_spikes_and_gaps():
    traces = TimeCharts(Reducer(rig_from('format = 1\nchannels.T = { unit = "K" }')))
    seconds, values = np.arange(100_000.0), np.full(100_000, 300.0)
    seconds[60_000:] += 5000
    values[12_345] = 400
    for part in np.array_split(np.arange(100_000), 7):
        traces.add(pd.DataFrame({"elapsed [s]": seconds[part], "T [K]": values[part]}))
    (series,) = next(traces.charts(pd.DataFrame())).series
    assert (len(series.y) < 7000, np.nanmax(series.y), np.isnan(series.y).sum()) == (True, 400, 1)


WORKED = {
    **{
        name: (lambda name=name: sample(name), last)
        for name, last in (
            ("double-pipe-table", "effectiveness"),
            ("radiators", "effectiveness"),
            ("orc-evaporator", "U_predicted"),
            ("flow-boiling", "h"),
            ("condenser", "NTU_optimum"),
            ("cycle", "COP_electrical"),
        )
    },
    "weighted": (lambda: heatbench.reduce(CASE / "log.csv", rig_from(CASE_RIG + 'duty = "weighted"')), "effectiveness"),
    "inferred flow": (
        lambda: heatbench.reduce(
            CASE / "log.csv", rig_from(CASE_RIG.replace(', flow = "F_hot"', "").replace("counterflow", "parallel"))
        ),
        "effectiveness",
    ),
    "segments": (lambda: heatbench.design(RIGS / "orc-evaporator-design.toml"), "effectiveness"),
    "rating": (lambda: heatbench.design(RIGS / "double-pipe-rating.toml"), "U_predicted"),
    "steam": (
        lambda: design_of(exchanger('saturation = "100 C"', 'inlet = "20 C", outlet = "60 C", flow = "6 LPM"'))[1],
        "effectiveness",
    ),
    "orifice": (
        lambda: design_of(
            ELECTRIC.replace('"10 g/s"', '{ pipe_diameter = "8 mm", bore = "2 mm", pressure_drop = "9 kPa" }')
        )[1],
        "h",
    ),
    "given duty": (lambda: published.designed(published.CONDENSER), "NTU_optimum"),
    "pressure drop": (lambda: design_of(CONDENSER + 'pressure_drop = "50 Pa"')[1], "NTU_optimum"),
    "sizing": (lambda: design_of(SIZING)[1], "UA_one_LMTD"),
}


@pytest.mark.parametrize("case", WORKED)
def test_a_student_s_calculator_gives_each_line_of_the_worked_calculation(case):
    make, last = WORKED[case]
    result = make()
    steps = result.worked()
    assert steps["symbol"].iloc[-1] == last
    calculated = steps[steps["equation"] != ""]
    assert len(calculated) >= 5
    for symbol, numbers, value in calculated[["symbol", "with numbers", "value"]].to_numpy():
        typed = numbers.replace("×", "*").replace("−", "-").replace("^", "**")
        assert eval(typed, {"ln": math.log, "π": math.pi}) == pytest.approx(value, rel=2e-4), symbol
    for symbol, value, unit in steps[["symbol", "value", "unit"]].to_numpy():
        for column in result.points.filter(regex=rf"^\w+\.{symbol} \[{re.escape(unit)}\]"):
            assert result.points[column][0] == value


@pytest.mark.parametrize(
    ("value", "u95", "text"),
    [
        (1176.071, 50.15, "1176 ± 50"),
        (5631.8, 238.9, "5630 ± 240"),
        (0.32290, 0.00996, "0.323 ± 0.010"),
        (-1e-5, 0.04, "0.000 ± 0.040"),
    ],
)
def test_a_value_is_rounded_to_two_digits_of_its_uncertainty(value, u95, text):
    assert with_uncertainty(value, u95) == text

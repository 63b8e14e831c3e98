"""Another package's analysis: the manual's example, and the slips that its author might make."""

import math

import GTC
import pytest

import heatbench
from heatbench.analyses import AnalysisError
from tests.support.manual import install_rod_lab

# As the first release's manual had it.
AS_A_CHART = (
    "Figure, ",
    "Axis, Chart, ",
    "def figures(self):",
    "def exhibits(self, points):",
    'yield Figure.of("k", x="Q", y="k", main=True)',
    'x, y = Axis("Q", "W"), Axis("k", "W/m/K"); yield Chart("k", "By hand", x, y, points.series("", x, "Q", y, "k"))',
)


@pytest.fixture
def rod(tmp_path, monkeypatch):
    """Installs the example, with each of some texts in its source replaced by the next."""

    def install(*changes):
        def edit(source):
            for old, new in zip(changes[::2], changes[1::2], strict=True):
                assert old in source
                source = source.replace(old, new)
            return source

        return install_rod_lab(tmp_path, monkeypatch, edit)

    return install


def test_its_results_carry_the_errors_of_inputs_in_a_list(rod):
    result = heatbench.reduce(*rod(), monte_carlo=20_000)
    gradient = (GTC.ureal(41.2, 0.1) - GTC.ureal(30.0, 0.1)) / 0.06
    k = GTC.ureal(10, 0.1) / (math.pi / 4 * GTC.ureal(0.025, 5e-5) ** 2 * gradient)
    assert list(result.points["rod.k [W/m/K]"]) == pytest.approx([k.x, k.x, math.nan], nan_ok=True)
    assert result.points["rod.k.u95 [W/m/K]"][0] == pytest.approx(2 * k.u, rel=1e-3)
    assert list(result.points["rod.flags"]) == ["", "", "uphill"]
    assert set(result.budget.query("point == 1 and result == 'k'")["source"]) == {"P", "T1", "T3", "rod.diameter"}
    assert result.tables["monte-carlo"].query("point == 1 and result == 'k'")["sd"].item() == pytest.approx(
        k.u, rel=0.03
    )


def test_the_command_and_the_report_show_it(rod, cli, tmp_path):
    log, rig = rod()
    code, output = cli("reduce", log, "--rig", rig, "--out", tmp_path / "results")
    report = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert (code, "109.1 ± 3.6" in output) == (0, True)
    for text in (
        "no colder further from its heater",
        "Conductivity against heat flow",
        "π / 4 × <i>D</i><sup>2</sup> × gradient",
    ):
        assert text in report


def test_a_chart_made_by_hand_is_in_the_report(rod, tmp_path):
    heatbench.reduce(*rod(*AS_A_CHART), out=tmp_path / "results", formats=["html"])
    assert "By hand" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_a_slip_in_a_figure_is_named(rod, tmp_path):
    with pytest.raises(AnalysisError, match=r'figure k is wrong.*"kk"'):
        heatbench.reduce(*rod('y="k"', 'y="kk"'), out=tmp_path / "results", formats=["html"])


def test_a_batch_explains_its_flag(rod, cli, tmp_path):
    log, rig = rod()
    (tmp_path / "again.csv").write_bytes(log.read_bytes())
    _, output = cli("reduce", log, tmp_path / "again.csv", "--rig", rig, "--out", tmp_path / "out", "--formats", "csv")
    assert output.count("no colder further from its heater") == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (('{"uphill": uphill}', '{"upwards": uphill}'), 'raises the flag "upwards", but its flags.. does not declare'),
        (('{"uphill": uphill}', '{"uphill": gradient}'), "True or False"),
        (('{"uphill": "The', '{"up hill": "The'), 'cannot have a flag "up hill"'),
        (('"k": k}', '"K": k}'), "declares k, but compute does not return it"),
        (('"Q": heat', '"Q": 10.0'), "Q as an array"),
        (('"K/m", "Fall', '"K/mtr", "Fall'), "gives gradient a unit that is not known"),
        ((", given=self.diameter", ""), 'a step "D" with no value'),
        (("{D}^2", "{d}^2"), 'the step "k" uses {d}'),
        (('Probe("heater"', 'Probe("heating"'), 'a probe for "heating"'),
        (
            ("(x * temperature).sum(axis=0)", "(x * temperature).sum() * np.ones(values.rows)"),
            "another gradient by itself",
        ),
        (("nan_where(uphill,", "nan_where(uphill.any(),"), "another k by itself"),
        (("values[self.diameter]", "self.diameter"), r"rod analysis failed in .*rod_lab.py, line \d+: TypeError"),
        (("        uphill = g", "        heat *= 0.9\n        uphill = g"), "failed in .*read-only"),
        ((*AS_A_CHART, '"Q", y, "k")', '"Q", y, "kk")'), "failed in .*KeyError"),
        (('Step("D", "m"', 'Step("D", "kg"'), "shows a length in kg"),
        (("start=1", "start=0"), "count from 1"),
        (("values[self.diameter]", "values[self.stations]"), "takes one input, not a list"),
        (
            (
                "values[self.diameter]",
                "values[Station.model_validate({'position': '1 m', 'temperature': '1 K'}).position]",
            ),
            "reads an input that is in none of its fields",
        ),
        (
            (
                "    def steps",
                "    @reused\n    def twice(self, values, array):\n        return 2 * array\n\n    def steps",
                "self.heater.drawn(values)",
                "self.twice(values, gradient)",
                "Temperature, nan_where",
                "Temperature, nan_where, reused",
            ),
            "Rod.twice is reused, so it cannot be given arrays",
        ),
    ],
)
def test_a_slip_is_an_error_that_names_it(rod, changes, message):
    with pytest.raises(AnalysisError, match=message):
        heatbench.reduce(*rod(*changes))


@pytest.mark.parametrize(
    ("imported", "stream"),
    [("heatbench.analyses", "MeasuredStream"), ("reduction.parts.streams", "SinglePhaseStream")],
)
def test_a_stream_with_no_flow_is_a_rig_error_at_that_key(rod, imported, stream):
    log, rig = rod(
        "class Station",
        f"from {imported} import {stream}\n\nclass Station",
        "    diameter: Length",
        f"    diameter: Length\n    coolant: {stream}",
        "self.heater.drawn(values)",
        "self.coolant.measured(values).heat_gained",
    )
    text = rig.read_text(encoding="utf-8") + 'coolant = { fluid = "Water", inlet = "T3", outlet = "T1" }\n'
    rig.write_text(text, encoding="utf-8")
    with pytest.raises(heatbench.RigError, match=r"analysis\.rod\.coolant\.flow: This key is required"):
        heatbench.reduce(log, rig)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (("import numpy", "import nothing_at_all"), "ModuleNotFoundError"),
        (("Rod(Analysis)", "Rod(Table)"), "not a subclass"),
        (("def compute", "def calculate"), "has no compute"),
    ],
)
def test_a_broken_package_is_named_and_spoils_no_other_kind(rod, changes, cause):
    from reduction.analyses import kinds

    with pytest.raises(heatbench.RigError, match=f"rod_lab:Rod cannot be loaded.*{cause}"):
        heatbench.reduce(*rod(*changes))
    assert ("exchanger" in kinds(), "rod" in kinds()) == (True, False)

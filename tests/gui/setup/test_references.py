"""Renaming a rig's parts, and moving sensors between its places."""

import pytest

from config.documents.document import Document
from config.errors import InputError
from config.model.rig import packaged_document
from gui.setup import placing
from gui.setup.draft import Draft
from gui.setup.references import rename, rename_channels
from reduction.engine.reducer import Reducer
from reduction.engine.template_values import template_keys
from reduction.logs.log_reader import own_rig
from reduction.workflows.preview import preview
from reduction.workflows.templates import bench_template, measuring_templates
from tests.support.common import wait_for

RIG = """format = 1
[devices.{device}]
driver = "text-lines"
port = "COM3"

[channels]
{hot} = {{ source = "{device}.1", unit = "degC", calibration = {{ polynomial = [0, 1], shared = "{hot}+hot2" }} }} # red
hot2 = {{ source = "{device}.2", unit = "degC", signal = {{ thermocouple = "K", cold_junction = "{hot}" }} }}
F = {{ source = "rate({device}.3)", unit = "kg/s" }}

[formulas]
dT = {{ formula = "mean({hot}, hot2) - {hot} + {hx}.Q / '1 W/K'", unit = "K", label = "hot" }}

[analysis.{hx}]
kind = "exchanger"
arrangement = "counterflow"
duty = "hot"

[analysis.{hx}.hot]
fluid = "Water"
inlet = ["{hot}", "hot2"]
outlet = "40 degC"
flow = "F"

[analysis.{hx}.cold]
fluid = "Water"
inlet = "20 degC"
outlet = "30 degC"

[figures.Q]
x = "{hot}"
y = ["{hx}.Q", "dT"]
where = {{ {hot} = {{ from = "50 degC", to = "70 degC" }} }}
caption = "hot"

[tables.all]
columns = ["{hot}", "{hx}.UA"]
units = {{ "{hx}.UA" = "kW/K" }}
"""
NAMES = {"device": "board", "hot": "hot", "hx": "hx"}


def draft_of(**names):
    return Draft(Document(RIG.format(**NAMES | names), "the rig"))


@pytest.mark.parametrize(("section", "part"), [("channels", "hot"), ("devices", "device"), ("analysis", "hx")])
def test_every_reference_follows_a_renaming_and_nothing_else_changes(section, part):
    draft = draft_of()
    rename(draft, section, NAMES[part], "new")
    assert draft.document.text == draft_of(**{part: "new"}).document.text
    draft.undo()
    assert (draft.is_modified, draft.can_undo) == (False, False)


@pytest.mark.parametrize("name", ["F", "f", "dT", "hx", "time", "2nd", "a b", ""])
def test_a_name_that_cannot_be_had_changes_nothing(name):
    draft = draft_of()
    with pytest.raises(InputError):
        rename_channels(draft, {"hot2": "fine", "hot": name})
    assert (draft.is_modified, draft.can_undo) == (False, False)


def test_two_channels_can_take_each_other_s_names():
    draft = draft_of()
    rename_channels(draft, {"hot": "hot2", "hot2": "hot"})
    assert (draft.source_of("hot"), draft.get(("analysis", "hx", "hot", "inlet"))) == ("board.2", ["hot2", "hot"])


def test_a_channel_that_found_its_column_by_name_still_does():
    draft = Draft(packaged_document("duty"))
    rename(draft, "channels", "T_in", "T_supply")
    assert draft.rig().channels["T_supply"].column == "T_in"


@pytest.mark.parametrize("template", ["heat-pipe", "heated-tube"])
def test_renaming_every_channel_changes_no_result_and_hides_no_doubt(template):
    draft = Draft(bench_template(template))
    readings = {name: 20.0 + 1.5 * at for at, name in enumerate(draft.names("channels"))}
    before = [repr(one.value) for one in preview(Reducer(draft.rig()), readings)]
    doubts = len(template_keys(draft.document))
    rename_channels(draft, {name: f"my-{name}" for name in readings})
    after = preview(Reducer(draft.rig()), {f"my-{name}": value for name, value in readings.items()})
    assert ([repr(one.value) for one in after], len(template_keys(draft.document))) == (before, doubts)
    assert set(before) != {"nan"}


@pytest.mark.parametrize("template", measuring_templates())
def test_a_template_comes_with_every_place_open(template):
    draft = Draft(bench_template(template))
    assert set(placing.open_places(draft)) >= set(Reducer(draft.rig()).direct_channels)


def test_a_sensor_takes_its_errors_and_calibration_along_and_a_displaced_one_is_kept():
    draft = Draft(bench_template("double-pipe"))
    placing.make_channels(draft, "arduino", dict.fromkeys(["T1", "T2", "flow"]))
    own = {"source": "arduino.T2", "unit": "degF", "accuracy": "1 K", "calibration": {"polynomial": [0.5, 1]}}
    draft.set(("channels", "T2"), own)
    placing.assign(draft, "T_hot_in", "T1")
    placing.assign(draft, "T_hot_in", "T2")
    assert (draft.get(("channels", "T_hot_in")), draft.source_of("T1")) == (own, "arduino.T1")
    assert "channels.T1.uncertainty" in template_keys(draft.document)
    assert placing.sensors_for(draft, "F_hot") == ["flow"]
    rename(draft, "channels", "flow", "F_paddle")
    assert placing.assign(draft, "F_hot", "F_paddle") == draft.get(("analysis", "hx", "hot", "flow")) == "F_paddle"
    assert sorted(draft.marks("guessed")) == ["channels.F_paddle.unit", "channels.T1.unit"]


def test_a_run_s_own_rig_still_knows_what_was_never_confirmed(recording):
    draft = Draft(bench_template("duty"))
    for place in placing.open_places(draft):
        placing.read_by_eye(draft, place)
    draft.confirm(["channels.F.accuracy", "channels.F.unit"])
    draft.set(("acquisition", "interval"), "0.05 s")
    with recording(draft.document.text) as run:
        wait_for(lambda: run.rows_written)
    template, guessed = Reducer(own_rig(run.path)).notices()
    assert "bench's: loop.stream.fluid, the error of T_in, the error of T_out." in template
    assert "confirmed them: the unit of T_in, the unit of T_out." in guessed

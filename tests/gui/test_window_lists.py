"""The form of an analysis that has inputs inside lists."""

import tomllib

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from config.documents.schema import Table
from config.model.inputs import Length, Temperature
from gui.setup.draft import Draft
from gui.setup.fields import fields_of
from gui.setup.form import Form

TUBE = ("analysis", "tube")
HEAD = 'format = 1\nchannels.T1.unit = "degC"\n\n[analysis.tube]\nlength = "1 m" # by tape\n'


class Probe(Table):
    at: Temperature


class Station(Table):
    position: Length
    wall: Temperature | None = None
    probes: list[Probe] | None = None


class Section(Table):
    length: Length
    stations: list[Station]


class Tube(Table):
    length: Length
    walls: list[Temperature]
    stations: list[Station] | None = None
    either: Temperature | list[Temperature] | None = None
    section: Section | None = None


class Editing:
    def __init__(self, path):
        self._path = path
        self.draft = Draft.read(path)
        self.form = Form(self.draft, TUBE, fields_of(Tube))

    def line(self, *key):
        editor = self.form.editors[*TUBE, *key]
        return editor.lineEdit() if hasattr(editor, "lineEdit") else editor

    def retype(self, *key, text=None):
        """Types the text key by key. With none, it types what the field shows."""
        line = self.line(*key)
        text = line.text() if text is None else text
        line.selectAll()
        QTest.keyClick(line, Qt.Key.Key_Delete)
        QTest.keyClicks(line, text)

    def saved(self):
        self.draft.save(self._path)
        return tomllib.loads(self._path.read_text(encoding="utf-8"))["analysis"]["tube"]


@pytest.fixture
def edit(qtbot, write):
    def edit(keys):
        editing = Editing(write("rig.toml", HEAD + keys))
        qtbot.addWidget(editing.form)
        return editing

    return edit


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("walls", 'walls = ["T1", "T2"]'),
        ("walls", 'walls = ["T1"]'),
        ("walls", "walls = []"),
        ("walls", 'walls = ["20 degC", "30 degC"]'),
        ("walls", 'walls = [["T1", "T2"], "T3"]'),
        ("walls", 'walls = ["T1", { value = "20 degC", uncertainty = "0.5 K" }]'),
        ("either", 'either = [["T1", "T2"], { value = "20 degC", accuracy = "1 K" }]'),
        ("either", 'either = "T1"'),
        ("either", 'either = { value = "20 degC", accuracy = "1 K" }'),
    ],
)
def test_a_list_is_shown_as_a_line_that_gives_the_same_list_when_typed(edit, name, keys):
    expected = tomllib.loads(HEAD + keys)["analysis"]["tube"]
    editing = edit(keys)
    assert not editing.draft.is_modified
    editing.retype("length", text="2 m")
    assert editing.saved() == expected | {"length": "2 m"}
    editing.retype(name)
    assert editing.saved() == expected | {"length": "2 m"}
    assert "# by tape" in editing.draft.document.text


def test_a_plain_list_of_inputs_needs_no_toml(edit):
    editing = edit('walls = ["T1", "T2"]')
    assert editing.line("walls").text() == "T1, T2"
    editing.retype("walls", text="T3, 20 degC, T4")
    assert editing.saved()["walls"] == ["T3", "20 degC", "T4"]


def press(editing, *key):
    QTest.mouseClick(editing.form.editors[*TUBE, *key], Qt.MouseButton.LeftButton)


@pytest.mark.parametrize(
    "keys",
    [
        'stations = [ # along the flow\n  { position = "1 m", wall = "T1" }, # bent\n  { position = "2 m" },\n]',
        '# along the flow\n[[analysis.tube.stations]]\nposition = "1 m"\nwall = "T1" # bent\n'
        '[[analysis.tube.stations]]\nposition = "2 m"\n',
    ],
)
def test_a_list_of_tables_has_a_row_for_each_and_keeps_its_comments(edit, keys):
    editing = edit(keys)
    editing.retype("stations", "1", "wall", text="T2, T3")
    press(editing, "stations")
    editing.retype("stations", "2", "position", text="3 m")
    rows = [{"position": "1 m", "wall": "T1"}, {"position": "2 m", "wall": ["T2", "T3"]}, {"position": "3 m"}]
    assert editing.saved()["stations"] == rows
    assert ("# along the flow" in editing.draft.document.text, "# bent" in editing.draft.document.text) == (True, True)
    for _ in range(2):
        press(editing, "stations", "0")
    assert (editing.saved()["stations"], editing.line("stations", "0", "position").text()) == (rows[2:], "3 m")
    press(editing, "stations", "0")
    assert "stations" not in editing.saved()


def test_a_list_of_tables_starts_from_nothing_and_may_lie_inside_another(edit):
    editing = edit('section = { length = "1 m" }')
    press(editing, "section", "stations")
    editing.retype("section", "stations", "0", "position", text="1 m")
    press(editing, "section", "stations", "0", "probes")
    editing.retype("section", "stations", "0", "probes", "0", "at", text="T1")
    assert editing.saved()["section"] == {"length": "1 m", "stations": [{"position": "1 m", "probes": [{"at": "T1"}]}]}


def test_a_mistake_inside_a_list_is_shown_under_its_row(edit):
    form = edit('stations = [{ position = "1 m" }, { position = "2 kg" }]').form
    form.show_mistakes([((*TUBE, "stations", "1", "position"), "It needs a unit of length.")])
    assert [form.notes[*TUBE, "stations", at].text() for at in "01"] == ["", "Position: It needs a unit of length."]

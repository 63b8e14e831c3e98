"""The words of Set up's forms and messages."""

import re

import pytest

from config.documents.document import Document
from config.interfaces import IN_WINDOW
from config.model.checks import Checks
from config.model.figures import CurveKeys, FigureKeys
from config.model.rig import RigFile, packaged_document
from config.model.tables import TableKeys
from daq.registry import driver_titles, drivers
from gui.setup.checking import check
from gui.setup.draft import Draft
from gui.setup.fields import fields_of
from gui.setup.sheets import BENCH_KEYS, kind_titles
from gui.setup.wording import all_tables, plain, title_of
from reduction.analyses import BUILT_IN


def test_every_key_that_has_a_form_has_a_title_and_a_line_of_help():
    tables = [table for table in all_tables() if table not in (Checks, FigureKeys, CurveKeys, TableKeys)]
    keys = [
        (table.__name__, field)
        for table in tables
        for field in fields_of(table)
        if field.name not in ("kind", "driver") and (table is not RigFile or field.name in BENCH_KEYS)
    ]
    assert {"Station", "Nanofluid", "Fins", "Register", "Calibration"} <= {name for name, _ in keys}
    assert [(name, field.name) for name, field in keys if not field.help or "_" in field.title] == []


def test_every_instrument_and_analysis_has_a_plain_name():
    assert [name for name in drivers() if driver_titles()[name] == name] == []
    assert [name for name in BUILT_IN if kind_titles()[name] == name] == []
    assert set(driver_titles()) == set(drivers())


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            'With several units, say routing = "series" or "parallel".',
            'With several units, say “Passes the units in”: series or "parallel".',
        ),
        ("This must be greater than rod_diameter.", "This must be greater than “Rod diameter”."),
        (
            'There is no channel "flow_at". Add it to [channels].',
            'There is no channel "flow_at". Add it to Channels.',
        ),
        ("Atur time di [log].", "Atur time di “How it is read” under “Columns and rig”."),
        ("The fit has UA = 35 W/K.", "The fit has UA = 35 W/K."),
        ("Give the channel a range = [low, high].", "Give the channel a “Range”: low, high."),
    ],
)
def test_a_message_speaks_of_the_form_and_leaves_the_user_s_words(message, shown):
    assert plain(message) == shown


@pytest.mark.parametrize("template", ["radiators", "heat-sink"])
def test_no_key_that_is_left_out_sends_the_user_to_the_file(template, monkeypatch):
    monkeypatch.setattr(IN_WINDOW, "is_set", lambda: True)

    def keys(table, key):
        for name, value in table.items():
            yield (*key, name)
            yield from keys(value, (*key, name)) if isinstance(value, dict) else ()

    document = packaged_document(template)
    messages = set()
    for key in keys(document.data["analysis"], ("analysis",)):
        draft = Draft(Document(document.text, "the rig"))
        draft.set(key, None)
        messages |= {plain(text) for _, text in check(draft.document, for_recording=False).mistakes}
    assert len(messages) > 3
    assert [text for text in messages if re.search(r"\w = |[][{}]|TOML|heatbench", text)] == []


def test_a_key_is_named_by_the_titles_that_lead_to_it():
    draft = Draft(packaged_document("heated-tube"))
    assert title_of(draft, ("analysis", "tube", "stations", "1", "wall")) == "Wall stations, no. 2, Wall temperature"
    assert title_of(draft, ("channels", "Tw1", "accuracy")) == "Tw1, Accuracy"

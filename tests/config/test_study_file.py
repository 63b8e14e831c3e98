import pytest

from config.documents.document import Document
from config.errors import RigError
from config.model.study import parse_study
from config.model.sweeps import sweep_values

OPENING = 'format = 1\n[[runs]]\nlog = "a.csv"\n\n[[runs]]\n'  # what follows starts on line 6


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('name = "A"', "A study file starts with the line format = 1"),
        ("format = 2", "line 1: format: Format 2 is from a newer heatbench"),
        ("format = 1", "A study needs runs"),
        ("format = 1\n[channels]", "This is a rig file"),
        ('format = 1\n[runs]\nlog = "a.csv"', "line 2: runs: Each run stands under [[runs]]"),
        (OPENING + 'logs = "b.csv"', 'line 6: runs.2.logs: Unknown key. Did you mean "log"?'),
        (OPENING + 'log = "b.csv"\nlabels = { point = 1 }', "line 7: runs.2.labels.point: The points have a column"),
        (OPENING + "labels = { a = [1] }", "line 6: runs.2.labels.a: This is a word, a number or an amount"),
        (OPENING + "labels = { a = nan }", "line 6: runs.2.labels.a: This is a word, a number or an amount"),
        (OPENING + 'set = { "hx.count" = 1 }', "line 6: runs.2.set.hx.count: A run cannot change"),
        (OPENING + "name = 'A'\nset.hx.count = 1", 'line 7: runs.2.set.hx.count: A run cannot change "hx"'),
        (OPENING + 'where = { mode = "a" }', "line 6: runs.2.where: A design has no readings"),
        (OPENING + 'log = "{T}.csv"\nlabels = { a = "{t}" }', 'Nothing gives {t} a value. Did you mean "T"?'),
        (OPENING + 'log = "b.csv"\nwindows = [\n  ["5 min", "1 min"],\n]', "line 7: runs.2.windows.1: A window is"),
        (OPENING + 'sweep.constants.D = { from = "1 m", to = "2 s", steps = 3 }', "are not of one kind"),
        (OPENING + "sweep.constants.D = { from = 1, to = 2, step = 3 }", 'step: Unknown key. Did you mean "steps"?'),
        (OPENING + "sweep.constants.D = { from = 1, to = 2, steps = 1 }", "line 6: runs.2.sweep.constants.D.steps"),
        (OPENING + 'sweep.constants.D = { from = 0, to = 2, steps = 3, spacing = "log" }', "both ends above zero"),
        (OPENING + "sweep.constants.D = [1, 1]", "twice"),
        (OPENING + "sweep.constants = { a = { from = 1, to = 2, steps = 600 }, b = [1, 2] }", "makes 1,200 runs"),
        (OPENING + '[figures."../U"]\nx = "a"\ny = "b"', "line 6: figures.../U"),
    ],
)
def test_a_mistake_is_told_at_its_line_and_key(text, expected):
    with pytest.raises(RigError) as raised:
        parse_study(Document(text, "study.toml"))
    assert expected in str(raised.value)


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ({"from": "1 L/min", "to": "120 L/h", "steps": 3}, ["1 L/min", "1.5 L/min", "2 L/min"]),
        ({"from": "20 degC", "to": "313.15 K", "steps": 3}, ["20 degC", "30 degC", "40 degC"]),
        ({"from": "1 mm", "to": "100 mm", "steps": 3, "spacing": "log"}, ["1 mm", "10 mm", "100 mm"]),
        ({"from": 4, "to": 1, "steps": 4}, [4, 3, 2, 1]),
        ({"from": 0.1, "to": 0.3, "steps": 3}, [0.1, 0.2, 0.3]),
        (["counterflow", "parallel"], ["counterflow", "parallel"]),
    ],
)
def test_a_sweep_counts_both_its_ends(written, values):
    assert repr(sweep_values(written)) == repr(values)

import zipfile

import numpy as np
import pandas as pd
import pytest

import heatbench
from reduction.framework.typesetting import symbol
from reduction.report import drawing
from reduction.steady.places import Place
from reduction.steady.review import Decision, Review
from reduction.steady.review_file import save_review
from reduction.workflows.studies import reducing
from reduction.workflows.studies.cache import CACHE_FOLDER, digest_of
from tests.reduction.workflows.studies.test_runs import in_two_parts
from tests.support.common import CASE_RIG
from tests.support.studies import EXPECTED, FIGURE, U, lay_out, loaded, rows, study_of

RUNS = '[[runs]]\nlog = "a.csv"\n[[runs]]\nlog = "b.csv"\n'


@pytest.fixture
def path(tmp_path):
    path = study_of(tmp_path, RUNS, {"a.csv": rows(0, 1), "b.csv": rows(2, 3)})
    loaded(path, cached=True)
    return path


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8", newline="\n")


def reused(path):
    """Which runs came from the cache. Their numbers must be those of a study that has none."""
    study = loaded(path, cached=True)
    fresh = loaded(path)
    pd.testing.assert_frame_equal(study.points, fresh.points, check_exact=True)
    for run, other in zip(study.runs, fresh.runs, strict=True):
        assert (run.reduced.notices, run.assumptions) == (other.reduced.notices, other.assumptions)
        pd.testing.assert_frame_equal(run.reduced.budget, other.reduced.budget, check_exact=True)
        assert list(run.reduced.tables) == list(other.reduced.tables)
    return [run.is_reused for run in study.runs]


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("study.toml", '"b.csv"', '"b.csv"\nlabels = { day = 2 }\nname = "Tuesday"' + FIGURE, [True, True]),
        ("a.csv", "54.03", "54.04", [False, True]),
        ("rig.toml", "0.045", "0.046", [False, False]),
        ("study.toml", '"b.csv"', '"b.csv"\nset.analysis.hx.duty = "hot"', [True, False]),
        ("study.toml", '"b.csv"', '"b.csv"\nwhere.F_hot = 1.69', [True, False]),
    ],
)
def test_only_what_changed_is_reduced_again(path, file, old, new, expected):
    replace_in(path.parent / file, old, new)
    assert reused(path) == expected


def test_a_review_that_comes_changes_or_goes_is_seen(path):
    for line, is_reused in ((2, False), (3, False), (None, True)):
        decisions = (Decision(Place(line=line), is_left_out=True),) if line else ()
        save_review(path.parent / "b.csv", Review(decisions=decisions))
        assert reused(path) == [True, is_reused]


def test_a_later_part_that_comes_or_grows_is_seen(tmp_path):
    path = in_two_parts(tmp_path)
    later = (tmp_path / "run-part2.csv").read_text(encoding="utf-8")
    (tmp_path / "run-part2.csv").unlink()
    assert len(loaded(path, cached=True).points) == 1
    for text in (later[: later.rindex("\n", 0, -2000) + 1], later):
        lay_out(tmp_path, {"run-part2.csv": text})
        assert reused(path) == [False]
    assert reused(path) == [True]


def test_another_program_uses_nothing_of_this_ones(path, monkeypatch):
    monkeypatch.setattr("reduction.workflows.studies.cache._program", lambda: "a later release")
    assert reused(path) == [False, False]


def test_a_log_that_changes_while_it_is_read_is_not_kept_under_its_old_bytes(tmp_path, monkeypatch):
    path = study_of(tmp_path, '[[runs]]\nlog = "a.csv"', {"a.csv": rows(0)})
    real = reducing._reduced_log

    def overtaken(*arguments):
        lay_out(tmp_path, {"a.csv": rows(1)})
        return real(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(reducing, "_reduced_log", overtaken)
        loaded(path, cached=True)
    lay_out(tmp_path, {"a.csv": rows(0)})
    assert loaded(path, cached=True).points[U][0] == pytest.approx(EXPECTED[U][0], rel=2e-4)


@pytest.mark.parametrize("damage", ["cut", "flipped", "swapped"])
def test_a_damaged_entry_is_made_again(path, damage):
    entries = sorted((path.parent / ".cache").iterdir())
    contents = [entry.read_bytes() for entry in entries]
    for entry, own, other in zip(entries, contents, contents[::-1], strict=True):
        flipped = own[:500] + bytes([own[500] ^ 1]) + own[501:]
        entry.write_bytes({"cut": own[:-40], "flipped": flipped, "swapped": other}[damage])
    assert reused(path) == [False, False]


def test_a_cache_that_cannot_be_written_costs_nothing(tmp_path):
    path = study_of(tmp_path, RUNS, {"a.csv": rows(0), "b.csv": rows(1), ".cache": "a file in its way"})
    assert reused(path) == [False, False]


def test_only_changed_figures_are_drawn_again_and_old_entries_go(tmp_path, monkeypatch):
    drawn = []
    real = drawing.draw
    monkeypatch.setattr(drawing, "draw", lambda chart, *a, **k: drawn.append(chart.name) or real(chart, *a, **k))
    path = study_of(tmp_path, RUNS + FIGURE + FIGURE.replace("U", "Q"), {"a.csv": rows(0), "b.csv": rows(1)}, CASE_RIG)
    out = tmp_path / "out"
    heatbench.study(path, out=out, formats="csv")
    before = {name: (out / "figures" / name).read_bytes() for name in ("U.png", "Q.png")}
    count = len(list((out / CACHE_FOLDER).iterdir()))
    drawn.clear()
    replace_in(path, 'y = "hx.Q"', 'y = "hx.Q"\ny_unit = "kW"')
    heatbench.study(path, out=out, formats="csv")
    assert set(drawn) == {"Q"}
    assert [(out / "figures" / name).read_bytes() == old for name, old in before.items()] == [True, False]
    entries = list((out / CACHE_FOLDER).iterdir())
    assert len(entries) == count
    kinds = {name.rpartition(".")[2] for entry in entries for name in zipfile.ZipFile(entry).namelist()}
    assert kinds <= {"json", "parquet", *drawing.SUFFIXES}


def test_a_digest_sees_what_a_repr_hides():
    long = np.zeros(5000)
    changed = long.copy()
    changed[2500] = 1e-300
    assert digest_of(long) == digest_of(long.copy()) != digest_of(changed)
    assert digest_of(symbol("T_in")) != digest_of("T_in")

"""What `reduce` makes of the review file beside a log."""

import hashlib
import json
import shutil

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import heatbench
from config.errors import HeatbenchError
from reduction.steady.places import Place
from reduction.steady.review import Decision, Review
from reduction.steady.review_file import read_review, review_file, review_text, save_review
from reduction.workflows.reviewing import KeptReview
from tests.support.common import CASE_LOG, CASE_RIG, DATA, rig_from
from tests.support.reviewed_logs import EXPECTED, SETTINGS, U, held_settings, run_log_with_stale_gauge

WINDOWS = ((100.0, 500.0), (700.0, 1100.0), (1300.0, 1700.0))


@pytest.fixture
def log(write):
    return write("day.csv", held_settings().to_csv(index=False))


def reviewed(log, *decisions, windows=WINDOWS, rig=CASE_RIG, **options):
    save_review(log, Review(rig, windows, decisions))
    return heatbench.reduce(log, **options)


def at(window, **decided):
    return Decision(Place(time=window), **decided)


def said(result, words):
    return [notice for notice in result.notices if words in notice]


def test_format_1_opens_whole():
    log = DATA / "formats" / "review-1.csv"
    result = heatbench.reduce(log)
    assert list(result.points["Q [W]"]) == pytest.approx([100 * 10, 200 * 18])
    assert result.points[["point", "name", "typed"]].to_numpy().tolist() == [[1, "low", "C"], [2, "", "C"]]
    assert list(result.tables["left-out"]["name"]) == ["a bubble"]
    assert review_text(read_review(log)) == review_file(log).read_text(encoding="utf-8")


@given(name=st.text(min_size=1), channel=st.text(min_size=1), rig=st.text(alphabet="a'\"\\\n\t\x7f[é"))
def test_any_text_comes_back_from_the_file(tmp_path_factory, name, channel, rig):
    log = tmp_path_factory.getbasetemp() / "any.csv"
    log.touch()
    review = Review(rig, (), (Decision(Place(group=name), name, typed={channel: "1 W"}),))
    save_review(log, review)
    assert read_review(log) == review


def test_a_point_that_is_left_out_is_in_no_table_or_figure_and_is_listed(log, tmp_path):
    before = log.read_bytes()
    result = reviewed(log, at(WINDOWS[1], name="bubble", is_left_out=True), out=tmp_path / "out", formats="csv")
    points = pd.read_csv(tmp_path / "out" / "points.csv")
    assert (list(points["point"]), set(result.budget["point"])) == ([1, 2], {1, 2})
    assert list(points[U]) == pytest.approx(list(EXPECTED[U][[0, 2]]), rel=2e-4)
    assert list(pd.read_csv(tmp_path / "out" / "left-out.csv")[U]) == pytest.approx([EXPECTED[U][1]], rel=2e-4)
    main = next(chart for chart in result._results.exhibits["hx"] if getattr(chart, "main", False))
    assert sum(len(series.x) for series in main.series if series.style in ("points", "hollow")) == 2
    assert said(result, 'not numbered: 0:11:40–0:18:20 ("bubble")')

    provenance = json.loads((tmp_path / "out" / "provenance.json").read_bytes())
    kept = review_file(log).read_bytes()
    assert {"file": "day.csv.review.toml", "sha256": hashlib.sha256(kept).hexdigest()} in provenance["inputs"]
    assert (provenance["review"]["text"], log.read_bytes()) == (kept.decode(), before)


def test_every_point_may_be_left_out(log, tmp_path):
    result = reviewed(log, *(at(window, is_left_out=True) for window in WINDOWS), out=tmp_path / "out", formats="html")
    assert (len(result.points), len(result.tables["left-out"])) == (0, 3)


def test_without_decisions_the_columns_are_as_they_were(log):
    assert list(reviewed(log).points) == list(heatbench.reduce(log, rig_from(CASE_RIG), review=False).points)


def test_flows_from_a_notebook_give_the_results_and_uncertainties_of_logged_ones(write):
    log = write("day.csv", held_settings().drop(columns=["F_hot", "F_cold"]).to_csv(index=False))
    found = reviewed(log, windows=())
    assert (list(found.points["hx.flags"]), len(said(found, "no column for F_"))) == (["missing"] * 3, 2)
    flows = [{"F_hot": f"{row.F_hot} L/min", "F_cold": f"{row.F_cold * 60} L/h"} for row in SETTINGS.itertuples()]
    decisions = [at(window, typed=typed) for window, typed in zip(WINDOWS, flows, strict=False)]
    for rig in (None, rig_from(CASE_RIG)):
        result = reviewed(log, *decisions) if rig is None else heatbench.reduce(log, rig)
        assert list(result.points[U]) == pytest.approx(list(EXPECTED[U][:3]), rel=2e-4)
        assert list(result.points["hx.U.u95 [W/m^2/K]"]) == pytest.approx(
            list(EXPECTED["hx.U.u95 [W/m^2/K]"][:3]), 0.03
        )
        assert (set(result.points["typed"]), said(result, "no column")) == ({"F_hot F_cold"}, [])


def test_a_typed_value_has_its_channel_s_accuracy_and_none_of_the_log_s_scatter(write):
    rows = held_settings()
    rows["F_hot"] += 0.3 * (-1) ** (rows.index // 7)
    result = reviewed(write("day.csv", rows.to_csv(index=False)), at(WINDOWS[0], typed={"F_hot": "3 L/min"}))
    assert result.points["F_hot.u95 [L/min]"][0] == pytest.approx(1.96 * 0.02 * 3 / 3**0.5, rel=0.025)
    assert said(result, "F_hot was typed by hand: 3 L/min in point 1 (logged: 3.")


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ({"F_warm": "3 L/min"}, "no such channel"),
        ({"F_hot": "3 kg"}, "does not convert"),
        ({"F_hot": "30 L/min"}, "range"),
    ],
)
def test_a_typed_value_that_cannot_be_used_is_told_of(log, typed, reason):
    result = reviewed(
        log, at(WINDOWS[0], typed=typed), rig=CASE_RIG.replace("F_hot = { ", "F_hot = { range = [0, 9], ")
    )
    assert (result.points["F_hot [L/min]"][0], "typed" in result.points) == (pytest.approx(3.29), False)
    assert reason in said(result, "is not used")[0]


@pytest.mark.parametrize(
    ("windows", "names", "notice"),
    [
        (((20, 80), *WINDOWS), ["", "", "B", ""], None),
        ((), ["", "B", ""], "is used for"),
        (((100, 500), (800, 1150)), ["", "B"], "is used for 0:13:20–0:19:10"),
        (((100, 500), (1300, 1700)), None, "fits no one point"),
        (((700, 800), (900, 1000)), None, "fits no one point"),
        (((700, 1100), (710, 1110)), ["B", ""], None),
    ],
    ids=["one added", "found again", "moved", "removed", "split", "overlapped"],
)
def test_a_decision_stays_on_its_stretch_or_is_reported(log, windows, names, notice):
    result = reviewed(log, at(WINDOWS[1], name="B"), windows=windows)
    assert (list(result.points["name"]) if "name" in result.points else None) == names
    assert [notice in text for text in said(result, "What was decided")] == ([True] if notice else [])


def test_two_decisions_are_not_merged_into_a_window_that_covers_both(log):
    result = reviewed(log, at(WINDOWS[0], name="A"), at(WINDOWS[1], is_left_out=True), windows=((0, 1190),))
    assert (len(result.points), "name" in result.points, len(said(result, "fits no one point"))) == (1, False, 2)


def test_a_typed_table_s_decision_follows_its_row_when_another_is_put_in(write):
    heading, *rows = CASE_LOG.splitlines(keepends=True)
    log = write("table.csv", CASE_LOG)
    decision = Decision(Place(line=3, readings=tuple(SETTINGS.iloc[1])), name="second")
    assert list(reviewed(log, decision, windows=()).points["name"][:3]) == ["", "second", ""]
    write("table.csv", "".join([heading, rows[-1], *rows[:-1]]))
    result = heatbench.reduce(log)
    assert (list(result.points["name"][:3]), len(said(result, "line 3 is used for line 4"))) == (["", "", "second"], 1)
    write("table.csv", "".join([heading, rows[0], *rows[2:]]))
    assert said(heatbench.reduce(log), "line 3 fits no one point")


def test_a_group_is_known_by_its_name(write):
    log = write("table.csv", SETTINGS[:4].assign(test=list("AABB")).to_csv(index=False))
    rig = CASE_RIG + '[log]\ngroup_by = "test"\n'
    result = reviewed(log, Decision(Place(group="A"), is_left_out=True), windows=(), rig=rig)
    assert list(result.points["group"]) == ["B"]


def test_a_named_rig_wins_and_the_columns_and_decisions_still_hold(write):
    log = write("day.csv", held_settings().rename(columns={"F_hot": "Meter"}).to_csv(index=False))
    mapped = CASE_RIG.replace("F_hot = { ", 'F_hot = { column = "Meter", ')
    save_review(log, Review(mapped, WINDOWS, (at(WINDOWS[0], is_left_out=True),)))
    result = heatbench.reduce(log, rig_from(CASE_RIG.replace("0.045", "0.09")))
    assert list(result.points[U]) == pytest.approx(list(EXPECTED[U][1:3] / 2), rel=2e-4)
    assert said(result, 'It changes analysis.hx.area.value from "0.045 m^2" to "0.09 m^2".')
    with pytest.raises(heatbench.InputError, match='no column "F_hot"'):  # its numbers would be read in another unit
        heatbench.reduce(log, rig_from(CASE_RIG.replace('F_hot = { unit = "L/min"', 'F_hot = { unit = "L/h"')))


def test_a_batch_honours_each_log_s_review_unless_told_not_to(log, write, cli, tmp_path):
    save_review(log, Review(CASE_RIG, WINDOWS, (at(WINDOWS[0], is_left_out=True),)))
    other = shutil.copy(log, tmp_path / "other.csv")
    save_review(other, Review(CASE_RIG, WINDOWS[:1]))
    assert list(heatbench.reduce_batch(tmp_path).points["log"]) == ["day", "day", "other"]
    code, output = cli(
        "reduce", log, "--rig", write("rig.toml", CASE_RIG), "--no-review", "--out", tmp_path / "o", "--formats", "csv"
    )
    assert (code, "review.toml" in output, len(pd.read_csv(tmp_path / "o" / "points.csv"))) == (0, False, 3)


def test_an_older_file_of_windows_holds_until_the_review_has_its_own(log, write):
    write("day.csv.windows.toml", "format = 1\nwindows = [[100, 500]]")
    write("day.csv.review.toml", "format = 1\n[[points]]\ntime = [100, 500]\nname = 'A'")
    assert list(heatbench.reduce(log, rig_from(CASE_RIG)).points["name"]) == ["A"]
    save_review(log, Review())
    assert len(heatbench.reduce(log, rig_from(CASE_RIG)).points) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 1\nwindows = [[1, 2]", "not valid TOML"),
        ("format = 2\nfuture = 1", "newer heatbench"),
        ("format = 1\n[[points]]\nname = 'A'", "Say which point"),
        ("format = 1\n[[points]]\nline = 2\nleftout = true", 'Did you mean "left_out"'),
        ("format = 1\n[[points]]\nline = 2\ntyped.F = 'three'", "not a number"),
    ],
)
def test_a_broken_review_is_refused_and_never_written_over(log, write, text, cause):
    path = write("day.csv.review.toml", text)
    with pytest.raises(heatbench.InputError, match=f"(?s)day.csv.review.toml.*{cause}.*--no-review"):
        heatbench.reduce(log, rig_from(CASE_RIG))
    kept = KeptReview(log)
    kept.change(lambda review: review.with_windows(WINDOWS))
    assert (kept.is_saved, path.read_text(encoding="utf-8")) == (False, text)
    kept.start_afresh()
    assert (read_review(log).windows, kept.set_aside[0].read_text(encoding="utf-8")) == (WINDOWS, text)


def test_an_edit_made_elsewhere_is_built_on_or_else_kept_aside(log, monkeypatch):
    kept = KeptReview(log)
    kept.change(lambda review: review.with_windows(WINDOWS))
    save_review(log, Review(None, WINDOWS, (at(WINDOWS[0], name="by hand"),)))
    kept.change(lambda review: review.with_decision(at(WINDOWS[1], name="B")))
    assert [decision.name for decision in read_review(log).decisions] == ["by hand", "B"]

    def full(*_):
        raise HeatbenchError("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr("reduction.workflows.reviewing.save_review", full)
        kept.change(lambda review: review.with_decision(at(WINDOWS[2], name="C")))
    save_review(log, Review("# by hand"))
    kept.save()
    assert (len(read_review(log).decisions), "# by hand" in kept.set_aside[0].read_text(encoding="utf-8")) == (3, True)


def test_the_warning_of_a_stale_gauge_outlives_chosen_windows_and_goes_when_it_is_typed(write):
    log = write("run.csv", run_log_with_stale_gauge())
    warning = "A point uses a value of F_cold that was typed under other conditions (point 2)."
    found = heatbench.reduce(log)
    windows = tuple(map(tuple, found.points[["start [s]", "end [s]"]].to_numpy()))
    assert warning in found.notices
    assert warning in reviewed(log, windows=windows, rig=None).notices
    mended = reviewed(log, at(windows[1], typed={"F_cold": "3.51 L/min"}), windows=windows, rig=None)
    assert (said(mended, "other conditions"), mended.points[U][1]) == ([], pytest.approx(EXPECTED[U][1], rel=2e-4))


@pytest.mark.parametrize(("flows", "is_stopped"), [((0.5, 4.0), False), ((0.0, 3.0), False), ((0.0, 0.0), True)])
def test_a_window_over_a_step_in_flow_is_called_that(write, flows, is_stopped):
    rows = held_settings(2)
    rows["F_cold"] = [flows[second >= 600] + 0.01 * (-1) ** (second // 2) for second in rows["time [s]"]]
    result = reviewed(write("day.csv", rows.to_csv(index=False)), windows=((300, 900),))
    flags = result.points["hx.flags"][0].split()
    assert ("no-flow" in flags, "not-steady" in flags) == (is_stopped, True)
    assert said(result, "A point spans a change of F_hot" + ("" if is_stopped else ", F_cold") + ", so its mean")

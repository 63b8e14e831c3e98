import io
import random

import numpy as np
import pandas as pd
import pytest
from matplotlib.mathtext import MathTextParser
from PIL import Image

from reduction.framework.chart_looks import looks
from reduction.framework.charts import Axis, Chart, Level, Mark, Series
from reduction.framework.typesetting import rich, symbol
from reduction.report.drawing import draw
from reduction.report.mathtext import as_mathtext

X = np.array([1.0, 2.0, 4.0])


def chart_of(*series, **keys):
    return Chart("c", "A chart", Axis("Flow", "L/min"), Axis(rich("Duty, ", symbol("Q")), "W"), series, **keys)


@pytest.mark.parametrize(("width", "mm"), [("single", 90), ("double", 190)])
def test_a_figure_has_a_journals_width_at_300_dpi(width, mm):
    picture = Image.open(io.BytesIO(draw(chart_of(Series("a", X, X), width=width), ["png"])["png"]))
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert picture.width == pytest.approx(mm / 25.4 * 300, abs=1)


def test_the_same_chart_gives_the_same_pdf_with_no_type_3_font():
    chart = chart_of(Series("a", X, X), marks=[Mark(2.0, "a $ note"), Mark(3.0, "", "gap", 3.5)], levels=[Level(3, "")])
    first = draw(chart, ["pdf"])["pdf"]
    assert first.startswith(b"%PDF")
    assert b"/Type3" not in first
    assert first == draw(chart, ["pdf"])["pdf"]


def test_the_csv_holds_what_is_drawn_on_both_axes():
    chart = chart_of(
        Series("=one", X, np.array([10.0, np.nan, 30.0]), y_u95=X / 10),
        Series("two", X[:1], X[:1] / 2, "hollow", on_second_axis=True),
        Series("equal", X, X, "guide"),
        y2=Axis(symbol("ε")),
    )
    table = pd.read_csv(io.BytesIO(draw(chart, ["csv"])["csv"]), encoding="utf-8-sig").fillna(-1)
    assert list(table) == ["series", "kind", "x [L/min]", "y [W]", "y.u95 [W]", "y2 [-]", "x_title", "y_title"]
    assert table.to_numpy().tolist() == [
        ["'=one", "point", 1, 10, 0.1, -1, "Flow", "Duty, Q"],
        ["'=one", "point", 4, 30, 0.4, -1, "Flow", "Duty, Q"],
        ["two", "hollow point", 1, -1, -1, 0.5, "Flow", "ε"],
    ]


def test_hot_is_warm_and_cold_is_cool_whatever_their_order_and_all_differ_in_grey():
    found = looks(chart_of(*(Series("", X, X, side=side) for side in ("cold", "", "hot", "cold", "hot"))))
    assert [look.colour for look in found] == ["blue", "black", "red", "navy", "maroon"]
    assert len({look.variant for look in found}) == 5


def test_any_text_beside_or_inside_a_symbol_can_be_typeset():
    chance = random.Random(1)
    parser = MathTextParser("path")

    def text():
        return "".join(chance.choices("$$\\\\{}_^%#&~ aTṁε1,'\t", k=chance.randint(0, 6)))

    for _ in range(150):
        typeset = as_mathtext(rich(text(), symbol("T_in"), text(), symbol(text()), text()))
        assert parser.parse(typeset).width > 0, typeset


def test_a_users_dollars_stay_dollars():
    assert as_mathtext(r"$5 or $\alpha") == r"\$5 or \$\alpha"

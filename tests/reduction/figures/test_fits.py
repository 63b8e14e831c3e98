import GTC
import numpy as np
import pytest
from scipy import stats

from tests.support.datasets import METERS, drawn, figure_of, pipe_run, run_from

EXACT = METERS.replace(', uncertainty = "1 %"', "").replace(', uncertainty = "3 W"', "")
X = np.array([1.0, 2.0, 3.0, 4.5, 6.0, 8.0])
Y = np.array([105.0, 178.0, 229.0, 305.0, 352.0, 441.0])
T = stats.t.ppf(0.975, len(X) - 2)


def parameters(figure):
    return {row.parameter: (row.value, row.u95) for row in figure.fits.itertuples()}


def test_a_line_and_its_band_are_the_textbook_s():
    figure = figure_of(run_from(EXACT, x=X, y=Y, T=20), x="x", y="y", fit="line")
    line = stats.linregress(X, Y)
    assert parameters(figure)["slope"] == pytest.approx((line.slope, T * line.stderr))
    assert parameters(figure)["intercept"] == pytest.approx((line.intercept, T * line.intercept_stderr))
    assert figure.fits["r2"][0] == pytest.approx(line.rvalue**2)
    (band,) = drawn(figure, "band")
    deviation = np.sqrt(np.sum((Y - line.intercept - line.slope * X) ** 2) / (len(X) - 2))
    assert band.y_u95 == pytest.approx(
        T * deviation * np.sqrt(1 / len(X) + (band.x - X.mean()) ** 2 / (len(X) * X.var()))
    )
    assert "scatter alone" in figure.chart.caption


def test_a_power_law_is_in_the_units_of_the_axes():
    figure = figure_of(run_from(EXACT, x=X, y=Y, T=20), x="flow", y="Q", x_unit="L/h", y_unit="kW", fit="power")
    line = stats.linregress(np.log(60 * X), np.log(Y / 1000))
    coefficient = np.exp(line.intercept)
    assert parameters(figure)["exponent"] == pytest.approx((line.slope, T * line.stderr))
    assert parameters(figure)["coefficient"] == pytest.approx(
        (coefficient, coefficient * T * line.intercept_stderr), rel=1e-3
    )
    assert drawn(figure, "line")[0].label == f"Q = {coefficient:.4g} flow^{line.slope:.4f}"
    assert "Q in kW and flow in L/h" in figure.chart.caption


@pytest.mark.parametrize(("x", "y"), [("x", "y"), ("flow", "Q")])
def test_the_instruments_errors_reach_a_fit_as_gtc_has_them(x, y):
    gain = GTC.ureal(1, 0.01)
    offset = GTC.ureal(0, 3)
    on_a_line = 50 + 40 * X
    intercept, slope = GTC.type_b.line_fit([one * gain for one in X], [one + offset for one in on_a_line]).a_b
    runs = [run_from(METERS, x=X[part], y=on_a_line[part], T=20) for part in (slice(3), slice(3, 6))]
    found = parameters(figure_of(*runs, x=x, y=y, fit="line"))
    assert found["slope"] == pytest.approx((slope.x, 2 * slope.u), rel=1e-3)
    assert found["intercept"] == pytest.approx((intercept.x, 2 * intercept.u), rel=1e-3)


def test_a_flagged_point_is_hollow_and_left_out_unless_the_flag_is_allowed():
    run = pipe_run([1, 2, 4, 8, 9], 9, lost=[0, 0, 0, 0, 0.5])
    figure = figure_of(run, x="F_hot", y="Q_cold", fit="power")
    assert drawn(figure, "hollow")[0].x.tolist() == [9]
    assert parameters(figure)["exponent"][0] == pytest.approx(0.5)
    assert "left out of the fit" in figure.chart.caption
    despite = figure_of(run, x="F_hot", y="Q_cold", fit="power", despite="imbalance")
    assert not drawn(despite, "hollow")
    assert despite.fits["points"][0] == 5


def test_each_series_and_each_side_of_a_break_has_its_own_fit():
    runs = [
        run_from(EXACT, labels={"tape": tape}, x=X, y=gain * np.maximum(X, 4) * X, T=20)
        for tape, gain in (("a", 1), ("b", 2))
    ]
    fits = figure_of(*runs, x="x", y="y", series="tape", fit="power", fit_breaks="240 L/h").fits
    assert fits["series"].unique().tolist() == [
        f"{tape}, x {side} 4 L/min" for tape in "ab" for side in ("below", "from")
    ]
    assert fits["value"].tolist() == pytest.approx([4, 1, 1, 2, 8, 1, 2, 2])


@pytest.mark.parametrize(
    ("x", "y", "reason"),
    [
        ([1, 2], [1, 2], "needs 3"),
        ([1, 2, 3], [1, -2, 3], "positive"),
        (2, [1, 2, 3], "not vary"),
        ([100, 100.5, 101], [1, 2, 3], "its uncertainty"),
        ([100, 101, 103], [1, 30, 9e5], "too little"),
    ],
)
def test_a_series_that_cannot_be_fitted_says_why(x, y, reason):
    figure = figure_of(run_from(METERS, x=x, y=y, T=20), x="x", y="y", fit="power")
    assert figure.fits.empty
    assert reason in figure.notices[0]

"""Small reduced runs of two readings, x and y, and of a double pipe, to make figures from."""

from dataclasses import replace

import numpy as np

from config.model.figures import FigureKeys
from reduction.engine.channels import calibrated
from reduction.engine.reducer import Reducer
from reduction.engine.results import PointSet, design_point, reduce_points
from reduction.figures.building import build_figure
from reduction.figures.dataset import Dataset
from reduction.workflows.runs import run_of
from tests.support.common import rig_from

METERS = """format = 1
[channels]
x = { unit = "L/min", uncertainty = "1 %" }
y = { unit = "W", uncertainty = "3 W", range = [-1e6, 1e6] }
T = { unit = "degC", uncertainty = "0.1 K" }
[formulas]
Q = { formula = "y", unit = "W" }
flow = { formula = "x", unit = "L/min" }
warm = { formula = "T", unit = "degC" }
"""
PIPE = """format = 1
[channels]
T1 = { unit = "degC", uncertainty = "0.1 K" }
T2 = { unit = "degC", uncertainty = "0.1 K" }
T3 = { unit = "degC", uncertainty = "0.1 K" }
T4 = { unit = "degC", uncertainty = "0.1 K" }
F_hot = { unit = "L/min", uncertainty = "1 %" }
F_cold = { unit = "L/min", uncertainty = "1 %" }
[analysis.hx]
kind = "exchanger"
arrangement = "counterflow"
area = "0.05 m^2"
hot = { fluid = { density = "1 kg/L", specific_heat = "4 kJ/kg/K" }, inlet = "T1", outlet = "T2", flow = "F_hot" }
cold = { fluid = { density = "1 kg/L", specific_heat = "4 kJ/kg/K" }, inlet = "T3", outlet = "T4", flow = "F_cold" }
"""


def run_from(rig_text, name="run", labels=None, columns=None, **readings):
    """With no readings it is a design. `columns` are a log's own labels."""
    rig = rig_from(rig_text)
    if readings:
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.array(value, float)) for value in readings.values()))
        channels = calibrated(rig, dict(zip(readings, arrays, strict=True)))
        results = reduce_points(Reducer(rig), PointSet(columns or {}, channels, np.zeros(len(arrays[0]), dtype=bool)))
    else:
        results = design_point(Reducer(rig))
    return replace(run_of(name, rig, results), labels=labels or {})


def pipe_run(hot, cold, lost=0.0, rig=PIPE, **others):
    """Flows in L/min. The hot stream falls by 10 K/√flow, and the cold one gets that heat but for the share `lost`."""
    hot, cold = np.broadcast_arrays(np.array(hot, float), np.array(cold, float))
    fall = 10 / np.sqrt(hot)
    rise = fall * hot / cold * (1 - np.array(lost))
    return run_from(rig, T1=70, T2=70 - fall, T3=20, T4=20 + rise, F_hot=hot, F_cold=cold, **others)


def figure_of(*runs, **keys):
    return build_figure("test", FigureKeys.model_validate(keys), Dataset(runs))


def drawn(figure, style):
    return [series for series in figure.chart.series if series.style == style]

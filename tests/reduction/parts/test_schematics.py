"""The exchangers' drawings tell the truth."""

import pytest

from config.model.rig import packaged_rig
from reduction.engine.reducer import Reducer
from reduction.framework.schematic import Fan, Pipe, Probe
from reduction.parts.schematics import double_pipe, finned_units, shell_and_tube


def place(shapes, key):
    return next(shape.place for shape in shapes if isinstance(shape, Probe) and key in shape.keys.split())


@pytest.mark.parametrize("is_cocurrent", [True, False])
def test_the_streams_run_as_the_arrangement_says(is_cocurrent):
    for shapes in (
        double_pipe("hot", is_cocurrent=is_cocurrent),
        shell_and_tube("hot", is_cocurrent=is_cocurrent, turns_back=False),
    ):
        hot, cold = (place(shapes, f"{s}.outlet")[0] - place(shapes, f"{s}.inlet")[0] for s in ("hot", "cold"))
        assert (hot * cold > 0) == is_cocurrent


@pytest.mark.parametrize(("in_series", "hoses"), [(True, 3), (False, 4)])
def test_two_radiators_are_joined_as_the_rig_says(in_series, hoses):
    shapes = finned_units("hot", 2, tube_in_series=in_series, outer_in_series=False, has_fans=True)
    assert sum(isinstance(shape, Pipe) and shape.carries == "hot" for shape in shapes) == hoses


def test_each_bench_has_a_drawing_of_its_own():
    names = ("double-pipe", "radiators", "orc-evaporator", "supercritical", "condenser", "flow-boiling", "heated-tube")
    drawings = {name: next(iter(Reducer(packaged_rig(name)).analyses.values())).schematic() for name in names}
    assert len({repr(shapes) for shapes in drawings.values()}) == len(names)
    assert sum(isinstance(shape, Fan) for shape in drawings["radiators"]) == 2

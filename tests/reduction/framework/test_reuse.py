"""The cache of reused results must change nothing."""

import re

import numpy as np
import pandas as pd
import pytest

import heatbench
from reduction.framework.values import Values
from tests.support.common import DATA, ROOT, rig_from

FOLDERS = [path.parent for base in (ROOT / "sample_logs", DATA / "cases") for path in sorted(base.glob("*/rig.toml"))]


def with_every_constant_uncertain(text):
    text = text.replace('{ unit = "K" }', '{ unit = "K", uncertainty = "0.1 K" }')
    sizes = "area|length|inner_diameter|outer_diameter|conductivity|flow_area|flow_diameter|height|bore"
    return re.sub(rf'\b({sizes}) = ("\d[^"]*")', r'\1 = { value = \2, uncertainty = "1 %" }', text)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: f"{folder.parent.name}-{folder.name}")
def test_every_analysis_gives_the_same_with_the_cache_off(folder, monkeypatch):
    rig = rig_from(with_every_constant_uncertain((folder / "rig.toml").read_text(encoding="utf-8")))

    def reduced():
        log = folder / "log.csv"
        return heatbench.reduce(log, rig) if log.exists() else heatbench.design(rig)

    cached = reduced()
    monkeypatch.setattr(Values, "_reuse", lambda self, key, compute: compute())
    plain = reduced()
    assert len(cached.budget)
    for table in ("samples", "points", "budget"):
        pd.testing.assert_frame_equal(getattr(cached, table), getattr(plain, table), rtol=1e-9)


def test_what_a_nudge_moves_is_computed_once_for_that_nudge_and_afresh_for_the_next():
    rig = heatbench.load_rig(DATA / "cases" / "double-pipe" / "rig.toml")
    values = Values.from_channels(rig, {"T_hot_in": np.array([50.0])}, 1)

    def inlet(of):
        return of.resting_on(["T_hot_in"], "inlet", lambda: of.channel("T_hot_in"))

    first, second = (values.shifted({"T_hot_in": np.array(kelvin)}) for kelvin in (1.0, 2.0))
    assert inlet(first) is inlet(first)
    found = [inlet(one)[0] for one in (first, values, second, first)]
    assert found == pytest.approx([324.15, 323.15, 325.15, 324.15])

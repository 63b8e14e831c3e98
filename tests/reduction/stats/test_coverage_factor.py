import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import stdtrit

from reduction.stats.coverage_factor import coverage_factor
from tests.support.common import ROOT

# Student's t for 95 %, two-sided, as statistical tables print it.
TABLE = {1: 12.706, 2: 4.303, 3: 3.182, 5: 2.571, 10: 2.228, 30: 2.042, 120: 1.980, math.inf: 1.960}


def test_it_agrees_with_printed_tables_for_an_array_and_for_each_number():
    expected = pytest.approx(list(TABLE.values()), abs=5e-4)
    assert coverage_factor(np.array(list(TABLE))) == expected
    assert [float(coverage_factor(degrees)) for degrees in TABLE] == expected


def test_fractional_degrees_of_freedom_are_not_rounded():
    degrees = 2.5
    t = np.linspace(0, coverage_factor(degrees), 10_001)
    peak = math.gamma((degrees + 1) / 2) / math.gamma(degrees / 2) / math.sqrt(degrees * math.pi)
    density = peak * (1 + t**2 / degrees) ** (-(degrees + 1) / 2)
    assert 2 * np.trapezoid(density, t) == pytest.approx(0.95, abs=1e-7)


def test_unknown_degrees_of_freedom_give_an_unknown_factor():
    assert coverage_factor(np.array([math.nan, math.inf])) == pytest.approx([math.nan, 1.960], abs=5e-4, nan_ok=True)


def test_it_agrees_with_scipy_to_rounding():
    degrees = np.concatenate([[-1.0, 0.0], np.geomspace(0.2, 1e12, 2000), np.linspace(1, 3, 201)])
    assert coverage_factor(degrees) == pytest.approx(stdtrit(degrees, 0.975), rel=1e-11, nan_ok=True)


def test_scipy_is_imported_only_below_one_degree_of_freedom():
    script = """
import sys, numpy
from reduction.stats.coverage_factor import coverage_factor
for degrees in (numpy.inf, numpy.empty(0), 4, 0.5):
    coverage_factor(degrees)
    print("scipy" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.split() == ["False", "False", "False", "True"]

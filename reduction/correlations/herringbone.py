"""Colburn j and Fanning f of herringbone wavy fins (Wang, Hwang and Lin, 2002)."""

from dataclasses import dataclass

import numpy as np

from config.arrays import Array
from config.language import tr
from reduction.correlations.validity import Validity

VALIDITY = Validity(
    "herringbone",
    tr("Wang, Hwang and Lin (2002)"),
    {
        "Re": (300, 10_000),
        "collar_diameter": (7.66e-3, 16.85e-3),
        "transverse_pitch": (21e-3, 38.1e-3),
        "longitudinal_pitch": (12.7e-3, 33e-3),
        "fin_pitch": (1.21e-3, 6.43e-3),
        "wave_length": (3.175e-3, 8.25e-3),
        "wave_height": (0.3e-3, 1.8e-3),
        "angle": (np.radians(5.3), np.radians(18.5)),
        "rows": (1, 6),
    },
)


@dataclass(frozen=True)
class Fins:
    """A coil's geometry, in the correlation's symbols. Only ratios of the lengths count, so any one unit serves."""

    dc: Array  # collar diameter
    dh: Array  # hydraulic diameter
    pt: Array  # transverse pitch
    pl: Array  # longitudinal pitch
    fs: Array  # fin spacing: pitch less thickness
    t: Array  # tangent of the corrugation angle
    n: int  # tube rows


def wang_hwang_lin(reynolds: Array, fins: Fins) -> tuple[Array, Array]:
    """Colburn j and Fanning f, by Wang, Hwang and Lin (2002). `VALIDITY` has the range.

    Re is on the collar diameter and the mass flux G in the minimum flow area A_c. With A_s for the surface area,
    j = h Pr^(2/3) / (G cp) and Δp = f (G² / 2ρ) A_s/A_c. Each is a product of powers, with one set below Re 1000 and
    another from there up. The two functions below write them out term for term, as docs/methods.md does.
    """
    low_j, low_f = _below_1000(reynolds, fins)
    high_j, high_f = _from_1000(reynolds, fins)
    is_low = reynolds < 1000
    return np.where(is_low, low_j, high_j), np.where(is_low, low_f, high_f)


def _below_1000(re: Array, fins: Fins) -> tuple[Array, Array]:
    dc, dh, pt, pl, fs, t, n = fins.dc, fins.dh, fins.pt, fins.pl, fins.fs, fins.t, fins.n
    log_nt = np.log(n * t)
    j1 = 0.0045 - 0.491 * (
        re ** (-0.0316 - 0.0171 * log_nt)
        * (pl / pt) ** (-0.109 * log_nt)
        * (dc / dh) ** (0.542 + 0.0471 * n)
        * (fs / dc) ** 0.984
        * (fs / pt) ** -0.349
    )
    j = 0.882 * re**j1 * (dc / dh) ** (-2.72 + 6.84 * t) * (fs / pt) ** (2.66 * t) * (fs / dc) ** -1.58 * t**-0.2
    f1 = -0.574 - 0.137 * (
        (np.log(re) - 5.26) ** 0.245
        * (pt / dc) ** -0.765
        * (dc / dh) ** -0.243
        * (fs / dh) ** -0.474
        * t**-0.217
        * n**0.035
    )
    f = 4.37 * re**f1 * (fs / dh) ** (-3.05 * t) * (pl / pt) ** (-0.192 * n) * (dc / dh) ** 0.2054 * n ** (-0.646 * t)
    return j, f


def _from_1000(re: Array, fins: Fins) -> tuple[Array, Array]:
    dc, dh, pt, pl, fs, t, n = fins.dc, fins.dh, fins.pt, fins.pl, fins.fs, fins.t, fins.n
    j1 = (
        -0.0545
        - 0.0538 * t
        - 0.302 * n**-0.24 * (fs / pl) ** -1.3 * (pl / pt) ** 0.379 * (pl / dh) ** -1.35 * t**-0.256
    )
    j2 = -1.29 * (
        (pl / pt) ** (1.77 - 9.43 * t)
        * (dc / dh) ** (0.229 - 1.43 * t)
        * n ** (-0.166 - 1.08 * t)
        * (fs / pt) ** (-0.174 * np.log(0.5 * n))
    )
    j = 0.0646 * re**j1 * (dc / dh) ** j2 * (fs / pt) ** -1.03 * (pl / dc) ** 0.432 * t**-0.692 * n**-0.737
    f1 = (
        -0.141
        * (fs / pl) ** 0.0512
        * t**-0.472
        * (pl / pt) ** 0.35
        * (pt / dh) ** (0.449 * t)
        * n ** (-0.049 + 0.237 * t)
    )
    f2 = -0.562 * np.log(re) ** -0.0923 * n**0.013
    f3 = 0.302 * re**0.03 * (pt / dc) ** 0.026
    f = (
        0.228
        * re**f1
        * t**f2
        * (fs / pl) ** f3
        * (pl / dc) ** (-0.306 + 3.63 * t)
        * (dc / dh) ** 0.383
        * (pl / pt) ** -0.247
    )
    return j, f

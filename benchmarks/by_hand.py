"""The script that a researcher would write: pandas and vectorised PropsSI, with no uncertainty and no steady points.

python -m benchmarks.by_hand CASE LOG ROWS OUT.parquet [WATER]

WATER is CoolProp's name for it. Its default, "Water", is the scientific formulation; "IF97::Water" is far quicker.
OUT.seconds gets the time of the work alone, which is the part that grows with the rows.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet  # noqa: F401  (now, or its import would count as work)
from CoolProp.CoolProp import PropsSI

ATMOSPHERE, PSI, ZERO = 101_325.0, 6894.757, 273.15


def double_pipe(log: dict, water: str = "Water") -> dict:
    t = {name: log[name] + ZERO for name in ("T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out")}
    h = {name: PropsSI("H", "T", kelvin, "P", ATMOSPHERE, water) for name, kelvin in t.items()}
    m = {
        side: log[f"F_{side}"] / 6e4 * PropsSI("D", "T", t[f"T_{side}_in"], "P", ATMOSPHERE, water)
        for side in ("hot", "cold")
    }
    q_hot, q_cold = m["hot"] * (h["T_hot_in"] - h["T_hot_out"]), m["cold"] * (h["T_cold_out"] - h["T_cold_in"])
    q, first, second = (q_hot + q_cold) / 2, t["T_hot_in"] - t["T_cold_out"], t["T_hot_out"] - t["T_cold_in"]
    lmtd = (first - second) / np.log(first / second)
    c_min = np.minimum(q_hot / (t["T_hot_in"] - t["T_hot_out"]), q_cold / (t["T_cold_out"] - t["T_cold_in"]))
    effectiveness = q / c_min / (t["T_hot_in"] - t["T_cold_in"])
    return {"Q": q, "LMTD": lmtd, "U": q / lmtd / 0.045, "NTU": q / lmtd / c_min, "effectiveness": effectiveness}


def flow_boiling(log: dict) -> dict:
    p = {name: log[name] * PSI + ATMOSPHERE for name in ("P_liquid", "P_in", "P_out")}
    surface, room, flow = log["T_jacket"] + ZERO, log["T_room"] + ZERO, log["m_ref"] / 1000
    film = (surface + room) / 2
    rho, mu, k, pr = (PropsSI(key, "T", film, "P", ATMOSPHERE, "Air") for key in ("D", "V", "L", "Prandtl"))
    rayleigh = 9.80665 / film * np.abs(surface - room) * 0.4**3 * (rho / mu) ** 2 * pr
    h_free = k / 0.4 * (0.825 + 0.387 * rayleigh ** (1 / 6) / (1 + (0.492 / pr) ** (9 / 16)) ** (8 / 27)) ** 2
    loss = 0.12 * (h_free * (surface - room) + 0.9 * 5.670374e-8 * (surface**4 - room**4))
    air = [PropsSI("H", "T", log[name] + ZERO, "P", ATMOSPHERE, "Air") for name in ("Ta_in", "Ta_out")]
    air_density = PropsSI("D", "T", log["Ta_in"] + ZERO, "P", ATMOSPHERE, "Air")
    q = air_density * log["v_air"] * np.pi / 4 * 0.0275**2 * (air[0] - air[1])
    h_in = (
        PropsSI("H", "T", log["T_liquid"] + ZERO, "P", p["P_liquid"], "R134a")
        + (log["V_heater"] * log["I_heater"] - loss) / flow
    )
    x, t_sat = [], []
    for enthalpy, pressure in ((h_in, p["P_in"]), (h_in + q / flow, p["P_out"])):
        liquid, vapour = (PropsSI("H", "P", pressure, "Q", quality, "R134a") for quality in (0, 1))
        x.append((enthalpy - liquid) / (vapour - liquid))
        t_sat.append(PropsSI("T", "P", pressure, "Q", 0, "R134a"))
    wall = np.mean([values for name, values in log.items() if name.startswith("Tw_")], axis=0) + ZERO
    wall -= q * np.log(9.52 / 7.9) / (2 * np.pi * 401 * 1.2)
    return {"Q": q, "x_mean": np.mean(x, axis=0), "h": q / (np.pi * 0.0079 * 1.2) / (wall - np.mean(t_sat, axis=0))}


if __name__ == "__main__":
    case, path, rows, out, *water = sys.argv[1:]
    started = time.perf_counter()
    frame = pd.read_csv(path, comment="#", nrows=int(rows))
    columns = {name.partition(" [")[0]: frame[name].to_numpy() for name in frame}
    frame.assign(**{"double-pipe": double_pipe, "flow-boiling": flow_boiling}[case](columns, *water)).to_parquet(out)
    Path(out).with_suffix(".seconds").write_text(str(time.perf_counter() - started), encoding="utf-8")

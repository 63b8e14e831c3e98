"""Writes the example studies' simulated readings, and in true-values/ what the virtual benches really did.

Run `python -m sample_logs.studies.make_readings`. A bench keeps its instruments through a whole study, so each
sensor's bias is the same in all its runs, as in a laboratory.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from config import runlog
from config.documents.editing import edited, without_instruments
from config.model.rig import read_rig
from daq.sim.models.boiling import BoilingLoop
from daq.sim.scenario import Scenario, load_scenario

HERE = Path(__file__).parent
SEED = 0

Settings = Mapping[str, float]
Row = dict[str, object]

_READINGS_AVERAGED = 10  # for a row of a table
_LOG_ROWS = 25
_LOG_INTERVAL = 10.0  # s
_PROBED_CELLS = (0, 2, 4, 7, 9)  # of the boiling tube's ten


class _ProbedLoop(BoilingLoop):
    """The boiling loop with thermocouples along its tube, and not only at the ends."""

    def channels(self) -> dict[str, float]:
        walls = self.network.temperature[self._wall]
        return super().channels() | {f"Tw{at}": float(walls[cell]) for at, cell in enumerate(_PROBED_CELLS, start=1)}


class Campaign:
    """The runs of one study on one bench."""

    def __init__(self, study: str, bench: str) -> None:
        self.study = study
        self.bench = bench
        self.files: dict[str, str] = {}  # their texts, by path within the study's folder
        self.truth: list[Row] = []
        self._random = np.random.default_rng(SEED)
        self._sensors = self._scenario({}).new_sensors(self._random)

    def typed_row(self, labels: Row, settings: Settings, **choices: str) -> Row:
        """One steady point, as it would be typed from the displays."""
        scenario = self._scenario(choices)
        true = self._settle(scenario, labels, settings)
        means = {name: sensor.average(true[name], _READINGS_AVERAGED) for name, sensor in self._sensors.items()}
        return labels | dict(zip(_headings(scenario), means.values(), strict=True))

    def add_table(self, name: str, rows: list[Row]) -> None:
        note = f"# Simulated readings of the virtual {self.bench} bench. Each row is a steady point.\n"
        self.files[name] = note + pd.DataFrame(rows).to_csv(index=False, lineterminator="\n")

    def add_run_log(self, name: str, labels: Row, settings: Settings, **choices: str) -> None:
        """A few minutes of the settled bench, as heatbench would record them."""
        scenario = self._scenario(choices)
        true = self._settle(scenario, labels, settings)
        started = datetime(2026, 1, 12, 8, tzinfo=UTC) + timedelta(minutes=20 * len(self.files))
        rig_text = edited(scenario.rig.document, without_instruments(scenario.rig)).text
        preamble = runlog.Preamble(
            rig_text=rig_text[rig_text.index("format = ") :],
            started=started.isoformat(),
            versions="",
            simulated=f"virtual rig {self.bench}, seed {SEED}",
        )
        lines = [preamble.text(), runlog.format_header(_headings(scenario))]
        for elapsed in (row * _LOG_INTERVAL for row in range(_LOG_ROWS)):
            readings = {channel: sensor.read(true[channel]) for channel, sensor in self._sensors.items()}
            lines.append(runlog.format_row(runlog.Row(started + timedelta(seconds=elapsed), elapsed, readings)))
        self.files[name] = "".join(lines)

    def roughly(self, setting: float) -> float:
        """Where a valve ends up when it is set by hand."""
        return setting * (1 + 0.004 * float(self._random.standard_normal()))

    def write(self, folder: Path) -> None:
        for name, text in self.files.items():
            _write(folder / self.study / name, text)
        note = f"# Simulated: what the virtual {self.bench} bench really did in each point of the study.\n"
        table = pd.DataFrame(self.truth).to_csv(index=False, lineterminator="\n", float_format="%.6g")
        _write(folder / "true-values" / f"{self.study}.csv", note + table)

    def _scenario(self, choices: Mapping[str, str]) -> Scenario:
        scenario = load_scenario(self.bench, choices)
        if self.bench != "flow-boiling":
            return scenario
        rig = read_rig(HERE / self.study / "rig.toml")
        return replace(scenario, demo=replace(scenario.demo, model=_ProbedLoop), rig=rig)

    def _settle(self, scenario: Scenario, labels: Row, settings: Settings) -> dict[str, float]:
        model = scenario.settled(settings)
        self.truth.append(labels | model.results())
        return scenario.true_readings(model)


def _headings(scenario: Scenario) -> list[str]:
    return [runlog.heading(name, channel.unit.text) for name, channel in scenario.rig.channels.items()]


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")


def condenser() -> Campaign:
    """Six loads at each of three fan speeds."""
    campaign = Campaign("condenser", "condenser")
    rows = [
        campaign.typed_row({"fan": fan}, {"load": load, "v_air": speed})
        for fan, speed in (("slow fan", 4.5), ("design fan", 6.4), ("fast fan", 10.0))
        for load in range(1500, 4001, 500)
    ]
    campaign.add_table("readings.csv", rows)
    return campaign


def flow_boiling() -> Campaign:
    """Five qualities at three mass fluxes, at three pressures and at three heat fluxes."""
    campaign = Campaign("flow-boiling", "flow-boiling")
    usual = {"m_ref": 10.0, "P_in": 3.5, "v_air": 15.0}
    varied = {
        "mass-flux": ("m_ref", (7.0, 10.0, 14.0)),
        "pressure": ("P_in", (2.8, 3.5, 5.0)),
        "heat-flux": ("v_air", (9.0, 15.0, 22.0)),
    }
    for test, (control, levels) in varied.items():
        rows = []
        for level in levels:
            settings = usual | {control: level}
            for added_quality in (0.04, 0.15, 0.26, 0.37, 0.48):
                watts = added_quality * settings["m_ref"] * 195  # R134a takes about 195 J/g to boil
                rows.append(campaign.typed_row({}, settings | {"V_heater": math.sqrt(40 * watts)}))
        campaign.add_table(f"{test}.csv", rows)
    return campaign


def orc_evaporator() -> Campaign:
    """One sheet: the design point with R134a, and five source flows with water in the tubes."""
    campaign = Campaign("orc-evaporator", "orc-evaporator")
    design = {"T_shell_in": 75.0, "m_shell": 1.7, "m_tube": 0.238}
    rows = [campaign.typed_row({"tubes": "R134a"}, design, tubes="R134a")]
    for flow in (0.6, 0.875, 1.2, 1.7, 2.4):
        rows.append(campaign.typed_row({"tubes": "water"}, design | {"m_shell": flow, "m_tube": 0.22}, tubes="water"))
    campaign.add_table("readings.csv", rows)
    return campaign


def supercritical_propane() -> Campaign:
    """The design's flows, with ever hotter oil, so that the measuring section passes the pseudo-critical point."""
    campaign = Campaign("supercritical-propane", "supercritical")
    flows = {"P_propane": 50.0, "m_propane": 7.744, "m_oil": 0.1365}
    oil = (100, 108, 116, 124, 130, 136, 142, 148, 154)
    campaign.add_table("readings.csv", [campaign.typed_row({}, flows | {"T_oil_in": degrees}) for degrees in oil])
    return campaign


def radiators() -> Campaign:
    """A short run log for each layout, at 50 to 80 °C in steps of 5 K."""
    campaign = Campaign("radiators", "radiators")
    for layout in ("single", "series", "parallel"):
        for degrees in range(50, 81, 5):
            settings = {"T_water_in": degrees, "F_water": campaign.roughly(0.6), "v_air": 3.0}
            campaign.add_run_log(f"{layout}/{degrees}C.csv", {"layout": layout}, settings, layout=layout)
    return campaign


def tube_insert() -> Campaign:
    """Six flows, each set three times, in the plain tube and with the twisted tape."""
    campaign = Campaign("tube-insert", "heated-tube")
    flows = {"plain": (3.0, 3.9, 5.0, 6.3, 7.8, 9.6), "twisted-tape": (3.3, 4.2, 5.2, 6.3, 7.5, 9.0)}
    for insert, settings in flows.items():
        rows = [
            campaign.typed_row({}, {"F": campaign.roughly(flow), "V": 15.0, "T_in": 35.0}, insert=insert)
            for _repeat in range(3)
            for flow in settings
        ]
        campaign.add_table(f"{insert}.csv", rows)
    return campaign


def campaigns() -> Iterator[Campaign]:
    for make in (condenser, flow_boiling, orc_evaporator, supercritical_propane, radiators, tube_insert):
        yield make()


if __name__ == "__main__":
    for finished in campaigns():
        finished.write(HERE)

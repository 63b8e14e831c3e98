"""The virtual benches. Each has a rig file in config/rigs and a lesson in config/lessons under its name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from config.documents.editing import Changes
from config.errors import InputError, suggest
from config.language import tr
from daq.sim.controls import Control
from daq.sim.faults import FaultTargets
from daq.sim.models.base import Model
from daq.sim.models.boiling import BoilingLoop
from daq.sim.models.finned import CondenserModel, Radiators
from daq.sim.models.heated_tube import HeatedTubeModel
from daq.sim.models.tubular import DoublePipeModel, OrcEvaporator, PropaneHeater
from daq.sim.roughness import RoughnessTargets
from daq.sim.sensors import SensorType


@dataclass(frozen=True)
class Demo:
    """One virtual bench: its physics, its controls, its sensors, and where it can go wrong."""

    name: str
    summary: str
    model: Callable[[str], Model]  # given the variant
    controls: tuple[Control, ...]  # of which at most one is a choice
    sensors: Mapping[str, SensorType]  # by the channel's unit
    fault_targets: FaultTargets
    roughness_targets: RoughnessTargets
    variants: Mapping[str, Changes] = field(default_factory=dict)  # to the rig, for each choice but the default

    @property
    def sliders(self) -> dict[str, Control]:
        return {control.name: control for control in self.controls if not control.choices}

    @property
    def selector(self) -> Control | None:
        """The control that picks the variant, if the bench has one."""
        return next((control for control in self.controls if control.choices), None)

    def variant(self, choices: Mapping[str, str]) -> str:
        """The variant that these choices pick, or the default; empty if the bench has none. Raises ValueError."""
        selector = self.selector
        for name in choices:
            if not selector or name != selector.name:
                remedy = (
                    tr("Its choice is {name}.", name=selector.name) if selector else tr("It is built in one way only.")
                )
                raise ValueError(
                    tr('The {name} bench has no choice "{name2}". {remedy}', name=self.name, name2=name, remedy=remedy)
                )
        if not selector:
            return ""
        default = selector.choices[0]
        return selector.chosen(choices.get(selector.name, default))


_THERMOCOUPLE = SensorType(lag=3.0, noise=0.03, resolution=0.01)
_CUP_ANEMOMETER = SensorType(lag=2.0, noise=0.012, resolution=0.1)
_FLOWMETER = SensorType(lag=1.0, noise=0.004, resolution=0.001)
_MASS_FLOWMETER = SensorType(lag=1.0, noise=0.003, resolution=0.0001)
_GAUGE = SensorType(lag=0.5, noise=0.0005, resolution=0.01)
_HX = ("analysis", "hx")

_ALL = (
    Demo(
        name="double-pipe",
        summary=tr("Water to water, in counterflow or parallel flow"),
        model=DoublePipeModel,
        controls=(
            Control("F_hot", tr("Hot flow"), "L/min", low=0.5, high=6),
            Control("F_cold", tr("Cold flow"), "L/min", low=0.5, high=6),
            Control("T_hot_in", tr("Hot inlet"), "degC", low=30, high=85),
            Control("arrangement", tr("Arrangement"), choices=("counterflow", "parallel")),
        ),
        sensors={"degC": _THERMOCOUPLE, "L/min": _FLOWMETER},
        fault_targets=FaultTargets(inlet="T_hot_in", outlet="T_hot_out", flowmeter="F_cold"),
        roughness_targets=RoughnessTargets(
            {"F_hot": 0.05, "F_cold": 0.05}, supply="T_cold_in", pump="F_hot", thermostat="T_hot_in"
        ),
        variants={
            "parallel": {("name",): tr("Double-pipe exchanger, parallel flow"), (*_HX, "arrangement"): "parallel"}
        },
    ),
    Demo(
        name="radiators",
        summary=tr("Fan-cooled plate-fin radiators: one, two in series or two in parallel"),
        model=Radiators,
        controls=(
            Control("F_water", tr("Water flow"), "L/min", low=0.3, high=2),
            Control("v_air", tr("Fan"), "m/s", low=2, high=6),
            Control("T_water_in", tr("Water inlet"), "degC", low=50, high=80),
            Control("layout", tr("Radiators"), choices=("series", "parallel", "single")),
        ),
        sensors={"degC": SensorType(lag=3.0, noise=0.05, resolution=0.1), "L/min": _FLOWMETER, "m/s": _CUP_ANEMOMETER},
        fault_targets=FaultTargets(inlet="T_water_in", outlet="T_water_out", flowmeter="F_water", insulated=False),
        roughness_targets=RoughnessTargets(
            {"F_water": 0.12}, supply="T_air_in", pump="F_water", thermostat="T_water_in"
        ),
        variants={
            "parallel": {
                ("name",): tr("Fan-cooled plate-fin radiators, water in parallel"),
                (*_HX, "hot", "routing"): "parallel",
            },
            "single": {
                ("name",): tr("One fan-cooled plate-fin radiator"),
                (*_HX, "count"): 1,
                (*_HX, "cold", "flow_area"): "144 cm^2",
            },
        },
    ),
    Demo(
        name="orc-evaporator",
        summary=tr("A 158-tube shell-and-tube unit, with water or boiling R134a in the tubes"),
        model=OrcEvaporator,
        controls=(
            Control("m_shell", tr("Source flow"), "kg/s", low=0.4, high=2.5),
            Control("m_tube", tr("Tube flow"), "kg/s", low=0.1, high=0.4),
            Control("T_shell_in", tr("Source temperature"), "degC", low=45, high=90),
            Control("tubes", tr("In the tubes"), choices=("water", "R134a")),
        ),
        sensors={"degC": _THERMOCOUPLE, "kg/s": _MASS_FLOWMETER},
        fault_targets=FaultTargets(inlet="T_shell_in", outlet="T_shell_out", flowmeter="m_tube"),
        roughness_targets=RoughnessTargets(
            {"m_shell": 0.06, "m_tube": 0.1}, supply="T_tube_in", pump="m_tube", thermostat="T_shell_in"
        ),
        variants={
            "R134a": {
                ("name",): tr("ORC evaporator, boiling R134a"),
                (*_HX, "geometry"): None,
                (*_HX, "wilson"): None,
                (*_HX, "area"): "4.964 m^2",
                (*_HX, "method"): "segments",
                # A thermometer cannot tell a wet outlet's quality, so the balance supplies it.
                (*_HX, "cold"): {"fluid": "R134a", "pressure": "16.82 bar", "inlet": "T_tube_in", "flow": "m_tube"},
            }
        },
    ),
    Demo(
        name="heated-tube",
        summary=tr("Water in an electrically heated tube, plain or with a twisted tape"),
        model=HeatedTubeModel,
        controls=(
            Control("F", tr("Water flow"), "L/min", low=1.5, high=10),
            Control("V", tr("Heater voltage"), "V", low=0, high=15),
            Control("T_in", tr("Water inlet"), "degC", low=20, high=50),
            Control("insert", tr("In the tube"), choices=("plain", "twisted-tape")),
        ),
        sensors={
            "degC": _THERMOCOUPLE,
            "L/min": _FLOWMETER,
            "kPa": SensorType(lag=1.0, noise=0.004, resolution=0.001),
            "V": SensorType(lag=0.5, noise=0.001, resolution=0.001),
            "A": SensorType(lag=0.5, noise=0.001, resolution=0.01),
        },
        fault_targets=FaultTargets(inlet="T_in", outlet="T_out", flowmeter="F"),
        roughness_targets=RoughnessTargets({"F": 0.06}, supply="T_in", pump="F"),
        variants={"twisted-tape": {("name",): tr("Water in a heated tube with a twisted tape")}},
    ),
    Demo(
        name="flow-boiling",
        summary=tr("An R134a loop with an electric preheater and an air-heated tube"),
        model=BoilingLoop,
        controls=(
            Control("V_heater", tr("Heater voltage"), "V", low=0, high=230),
            Control("m_ref", tr("Mass flow"), "g/s", low=5, high=20),
            Control("P_in", tr("Pressure"), "bar", low=2.5, high=6),
            Control("v_air", tr("Air speed"), "m/s", low=8, high=22),
        ),
        sensors={
            "degC": _THERMOCOUPLE,
            "g/s": _FLOWMETER,
            "psig": _GAUGE,
            "m/s": _CUP_ANEMOMETER,
            "V": SensorType(lag=0.5, noise=0.001, resolution=0.1),
            "A": SensorType(lag=0.5, noise=0.001, resolution=0.001),
        },
        fault_targets=FaultTargets(inlet="Ta_in", outlet="Ta_out", flowmeter="m_ref"),
        roughness_targets=RoughnessTargets({"m_ref": 0.08}, supply="T_liquid", pump="m_ref", thermostat="Ta_in"),
    ),
    Demo(
        name="condenser",
        summary=tr("An air-cooled herringbone coil that rejects about 3 kW"),
        model=CondenserModel,
        controls=(
            Control("load", tr("Load"), "W", low=1000, high=4000),
            Control("v_air", tr("Air speed in the duct"), "m/s", low=4, high=12),
        ),
        sensors={"degC": _THERMOCOUPLE, "m/s": _CUP_ANEMOMETER},
        fault_targets=FaultTargets(inlet="T_air_in", outlet="T_air_out", flowmeter="v_air", insulated=False),
        roughness_targets=RoughnessTargets({"v_air": 0.1}, supply="T_air_in"),
    ),
    Demo(
        name="supercritical",
        summary=tr("Propane at 50 bar, heated by oil through its pseudo-critical point"),
        model=PropaneHeater,
        controls=(
            Control("P_propane", tr("Pressure"), "bar", low=46, high=65),
            Control("m_propane", tr("Propane flow"), "g/s", low=5, high=14),
            Control("m_oil", tr("Oil flow"), "kg/s", low=0.06, high=0.25),
            Control("T_oil_in", tr("Oil inlet"), "degC", low=90, high=170),
        ),
        sensors={
            "degC": SensorType(lag=4.0, noise=0.01, resolution=0.01),
            "g/s": _FLOWMETER,
            "kg/s": _MASS_FLOWMETER,
            "bar": SensorType(lag=0.5, noise=0.0001, resolution=0.01),
        },
        fault_targets=FaultTargets(inlet="T_oil_in", outlet="T_oil_out", flowmeter="m_propane"),
        roughness_targets=RoughnessTargets(
            {"m_propane": 0.05, "m_oil": 0.1}, supply="T_propane_in", pump="m_propane", thermostat="T_oil_in"
        ),
    ),
)

DEMOS = {demo.name: demo for demo in _ALL}
DEFAULT_DEMO = "double-pipe"


def find_demo(name: str) -> Demo:
    """The bench of this name. Raises InputError, with a suggestion."""
    if name not in DEMOS:
        raise InputError(tr('There is no demo "{name}". {remedy}', name=name, remedy=suggest(name, DEMOS)))
    return DEMOS[name]

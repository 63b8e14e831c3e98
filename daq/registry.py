"""Finding the driver that a device's table names: built in, a packaged map, or another package's."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import EntryPoint, entry_points

from config.language import tr
from config.model.rig import Rig
from daq.device import Device
from daq.drivers.alicat import Alicat
from daq.drivers.applent import Applent
from daq.drivers.center309 import Center309
from daq.drivers.crashes import CrashLog
from daq.drivers.dcon import Dcon
from daq.drivers.graphtec import GraphtecGl
from daq.drivers.hioki import HiokiLr8450
from daq.drivers.keithley import Keithley2700
from daq.drivers.keysight import Keysight34970A
from daq.drivers.lutron import Lutron
from daq.drivers.ms6514 import Ms6514
from daq.drivers.text_lines import TextLines
from daq.drivers.yokogawa import YokogawaGx
from daq.profiles import load_mapped_device, mapped_drivers

Loader = Callable[[Rig, str], Device]  # checks the table of the named device

ENTRY_POINT_GROUP = "heatbench.drivers"
_BUILT_IN: dict[str, type[Device]] = {
    "alicat": Alicat,
    "applent": Applent,
    "center-309": Center309,
    "dcon": Dcon,
    "graphtec-gl": GraphtecGl,
    "hioki-lr8450": HiokiLr8450,
    "keithley-2700": Keithley2700,
    "keysight-34970a": Keysight34970A,
    "lutron": Lutron,
    "ms6514": Ms6514,
    "text-lines": TextLines,
    "yokogawa-gx": YokogawaGx,
}
# What a lab calls each driver's instruments, with the commonest first.
_TITLES = {
    "text-lines": tr("Arduino or other text"),
    "pzem-004t": tr("PZEM-004T power meter"),
    "pzem-017": tr("PZEM-017 DC power meter"),
    "sdm120": tr("Eastron SDM120 power meter"),
    "sdm630": tr("Eastron SDM630 three-phase meter"),
    "wt-power-meter": tr("Yokogawa WT or GW Instek power meter"),
    "lutron": tr("Lutron or Extech handheld meter"),
    "center-309": tr("Center 309 thermometer"),
    "ms6514": tr("Mastech MS6514 thermometer"),
    "applent": tr("Applent temperature logger"),
    "graphtec-gl": tr("Graphtec GL logger"),
    "hioki-lr8450": tr("Hioki LR8450 logger"),
    "keithley-2700": tr("Keithley 2700 scanner"),
    "keysight-34970a": tr("Keysight 34970A scanner"),
    "yokogawa-gx": tr("Yokogawa GX or MW100 recorder"),
    "fieldlogger": tr("Novus FieldLogger"),
    "adam-4018": tr("ADAM-4018+ module, on Modbus"),
    "dcon": tr("ADAM or ICP DAS module, on DCON"),
    "autonics-tk": tr("Autonics TK temperature controller"),
    "omron-e5cc": tr("Omron E5CC temperature controller"),
    "alicat": tr("Alicat gas flowmeter"),
    "promass-100": tr("Promass 100 Coriolis flowmeter"),
    "tuf-2000m": tr("TUF-2000M ultrasonic flowmeter"),
    "rs-fsjt": tr("Renke RS-FSJT anemometer"),
    "sen0483": tr("DFRobot SEN0483 anemometer"),
    "and-balance": tr("A&D balance"),
    "mt-sics": tr("Mettler Toledo balance"),
    "korad": tr("Korad or Tenma DC supply"),
    "scpi-supply": tr("DC supply that speaks SCPI"),
    "modbus": tr("Another Modbus instrument"),
    "query": tr("Another that answers text commands"),
}
_plugin_crashes = CrashLog()  # the set-up page loads a rig's drivers again after every edit


def drivers() -> dict[str, Loader]:
    """The loader of every driver, by name. Another package cannot take over the name of one of ours."""
    loaders: dict[str, Loader] = {}
    for point in entry_points(group=ENTRY_POINT_GROUP):
        loaders[point.name] = partial(_load_plugin, point)
    for name, model in _BUILT_IN.items():
        loaders[name] = partial(_load, model)
    for name in mapped_drivers():
        loaders[name] = load_mapped_device
    return loaders


def driver_titles() -> dict[str, str]:
    """The plain name of every driver, in the order in which to offer them. Another package's goes by its own name."""
    return _TITLES | {name: name for name in drivers() if name not in _TITLES}


def device_class(driver: str) -> type[Device]:
    """The class whose fields are a driver's keys.

    A driver that cannot be loaded has the keys that all share, and says why when a rig names it.
    """
    if driver in mapped_drivers():
        return mapped_drivers()[driver]
    if driver in _BUILT_IN:
        return _BUILT_IN[driver]
    try:
        return _plugin_model(entry_points(group=ENTRY_POINT_GROUP)[driver])
    except Exception:  # there is no such driver, or `_plugin_model` has logged why it failed
        return Device


def load_devices(rig: Rig) -> dict[str, Device]:
    """Checks each of a rig's device tables with the driver that it names. Raises RigError."""
    if not rig.devices:
        return {}  # without the cost of searching the installed packages
    loaders = drivers()
    devices = {}
    for name in rig.devices:
        load = rig.select("devices", name, "driver", loaders)
        devices[name] = load(rig, name)
    return devices


def _load(model: type[Device], rig: Rig, name: str) -> Device:
    return rig.validate("devices", name, model)


def _load_plugin(point: EntryPoint, rig: Rig, name: str) -> Device:
    try:
        model = _plugin_model(point)
    except Exception as error:
        cause = tr(
            "The driver in {point} cannot be loaded: {error!r}. Repair or reinstall its package.",
            point=point.value,
            error=error,
        )
        raise rig.document.error(("devices", name, "driver"), cause) from None
    return _load(model, rig, name)


def _plugin_model(point: EntryPoint) -> type[Device]:
    """Imports another package's driver. Whatever that raises is logged, and raised again."""
    try:
        model: type[Device] = point.load()
        if not issubclass(model, Device):
            raise TypeError("it is not a heatbench.drivers.Device")
    except Exception as error:
        _plugin_crashes.record(f"loading the driver {point.value}", error)
        raise
    return model

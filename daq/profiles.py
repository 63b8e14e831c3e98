"""Device profiles: a model's register map or query map in a file of its own, under the rig file's settings."""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from config.documents.document import Document
from config.language import tr
from config.model.rig import Rig
from daq.device import Device
from daq.modbus.driver import ModbusDevice
from daq.modbus.registers import POINTERS
from daq.query.driver import QueryDevice

_FOLDER = resources.files("config") / "devices"
_PLACE_KEYS = {"address", "offset"}


class _MapKind(NamedTuple):
    """A generic driver, and the keys under which its table describes the outputs."""

    driver: str
    model: type[Device]
    entries_key: str  # of the table that has an entry for each output
    shared_key: str  # of the keys that all those entries share


_MODBUS = _MapKind("modbus", ModbusDevice, "registers", "all_registers")
_QUERY = _MapKind("query", QueryDevice, "fields", "all_fields")


def packaged_models() -> list[str]:
    """The names of the profiles that come with heatbench. Each is also the name of a driver."""
    return sorted(file.name.removesuffix(".toml") for file in _FOLDER.iterdir() if file.name.endswith(".toml"))


def mapped_drivers() -> dict[str, type[Device]]:
    """The class of each generic driver and of each packaged model, by name."""
    return {driver: kind.model for driver, kind in _kinds().items()}


def load_mapped_device(rig: Rig, name: str) -> Device:
    """Lays a device's table over its profile, packaged or beside the rig file, and checks it. Raises RigError."""
    table = rig.devices[name]
    key = ("devices", name)
    kind = _kinds()[table["driver"]]
    profile: Mapping[str, Any] = {}
    if table["driver"] != kind.driver:
        profile = _checked_profile(kind, _packaged_document(table["driver"]))
    if isinstance(table.get("profile"), str):
        if profile:
            raise rig.document.error(
                (*key, "profile"), tr('A profile file goes with driver = "{driver}".', driver=kind.driver)
            )
        path = rig.document.folder / table["profile"]
        if not path.is_file():
            raise rig.document.error(
                (*key, "profile"), tr("There is no file {path}. Put it beside the rig file.", path=path)
            )
        document = Document.read(path)
        written_for = _kind_of(document) or kind
        if written_for != kind:
            raise rig.document.error(
                (*key, "driver"), tr('{name} goes with driver = "{driver}".', name=path.name, driver=written_for.driver)
            )
        profile = _checked_profile(kind, document)
    return rig.document.validate(kind.model, _combine(kind, profile, table), key)


@cache
def _kinds() -> dict[str, _MapKind]:
    """The kind of map of each generic driver and of each packaged model, by name."""
    kinds = {kind.driver: kind for kind in (_MODBUS, _QUERY)}
    for model in packaged_models():
        kinds[model] = _kind_of(_packaged_document(model)) or _MODBUS
    return kinds


def _kind_of(profile: Document) -> _MapKind | None:
    """The kind of map whose outputs a profile describes; None if it describes none."""
    return next((kind for kind in (_MODBUS, _QUERY) if kind.entries_key in profile.data), None)


def _packaged_document(model: str) -> Document:
    file = _FOLDER / f"{model}.toml"
    return Document(file.read_text(encoding="utf-8"), file.name)


def _checked_profile(kind: _MapKind, document: Document) -> dict[str, Any]:
    """A profile's keys. It is checked on its own first, so that a mistake is blamed on its own file and line."""
    if document.data.get("format") != 1:
        raise document.error(("format",), tr("A device profile starts with the line format = 1"))
    profile = _combine(kind, {}, {key: value for key, value in document.data.items() if key != "format"})
    document.validate(kind.model, {"driver": kind.driver, "port": "any", **profile})
    return profile


def _combine(kind: _MapKind, profile: Mapping[str, Any], table: Mapping[str, Any]) -> dict[str, Any]:
    """Merges a table with its profile. An output's own keys win over the shared ones, and both over the profile."""
    combined = dict(profile)
    for key, value in table.items():
        combined[key] = _overlay(profile.get(key), value)
    shared = table.get(kind.shared_key, {})
    own = table.get(kind.entries_key, {})
    if not (isinstance(shared, dict) and isinstance(own, dict)):
        return combined  # for validation to refuse
    inherited = profile.get(kind.entries_key, {})
    entries = {}
    for name in inherited | own:
        with_shared = _overlay(inherited.get(name, {}), shared)
        entries[name] = _overlay(with_shared, own.get(name, {}))
    combined[kind.entries_key] = entries
    return combined


def _overlay(under: object, over: object) -> object:
    """Merges two tables, at every depth, with `over` winning. Anything else is replaced whole."""
    if not (isinstance(under, dict) and isinstance(over, dict)):
        return over
    merged: dict[str, Any] = dict(under)
    for key, value in over.items():
        merged[key] = _overlay(under.get(key), value)
    for pointer in POINTERS:
        changes = over.get(pointer)
        if isinstance(changes, dict) and _PLACE_KEYS & changes.keys():
            # A pointer has an address or an offset, so a new one of either replaces the other too.
            replaced = _PLACE_KEYS - changes.keys()
            merged[pointer] = {key: value for key, value in merged[pointer].items() if key not in replaced}
    return merged

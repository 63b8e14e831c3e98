"""The rig file. Drivers and analyses check their own tables, so this layer need not know them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, ConfigDict, Field

from config.documents.document import Document, Model
from config.documents.schema import Seconds, Table, described
from config.errors import suggest
from config.interfaces import worded
from config.language import tr
from config.model.cell_ranges import CellRange
from config.model.channels import Channel, Column
from config.model.checks import Checks
from config.model.figures import ONE_OR_SEVERAL, FigureKeys, Figures, UnitName
from config.model.formulas import FORMULAS, ConstantTable, FormulaTable
from config.model.inputs import Input, Nameable, NamedConstant, Pressure
from config.model.tables import TableKeys, Tables
from config.runlog import RESERVED_COLUMNS
from config.units.quantities import TEMPERATURE

Choice = TypeVar("Choice")

FORMAT = 1
DEFAULT_WINDOW = 120.0  # s, of steadiness
NAME = re.compile(r"[^\W\d][\w-]*")


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name).decode(name)
    except (LookupError, UnicodeError):
        raise ValueError(tr('"{name}" is not an encoding. Write it like "cp1251" or "shift-jis".', name=name)) from None
    return name


def _known_range(text: str) -> str:
    CellRange.parse(text)
    return text


class Acquisition(Table):
    """The [acquisition] table: how often a row is recorded."""

    interval: Seconds = described(tr("Time between rows"), tr("How often every channel is recorded, like 1 s."), 1.0)


class Steady(Table):
    """The [steady] table: for how long, and how closely, readings must hold to count as steady."""

    window: Seconds | None = described(
        tr("Must hold for"), tr("How long the readings must be steady, like 120 s."), None
    )
    tolerance: float = described(
        tr("Leniency"), tr("Multiplies the usual limits of drift: 2 is twice as lenient."), 1.0, gt=0
    )


class LogSettings(Table):
    """The [log] table: what cannot be detected in another program's log."""

    rows: Literal["points", "samples", "one-point"] | None = described(
        tr("Each row is"), tr("An operating point, a sample in time, or a part of the log's one point."), None
    )
    interval: Seconds | None = described(tr("Time between rows"), tr("For a log with no times, like 10 s."), None)
    time: Annotated[list[Column], ONE_OR_SEVERAL, Field(max_length=2)] | None = described(
        tr("Time column"), tr("Its heading or number; or two, for a date and a time."), None
    )
    time_unit: Literal["ms", "s", "min", "h", "day"] | None = described(
        tr("Unit of time"), tr("For times that are bare numbers."), None
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = described(
        tr("Order of dates"), tr("Of day, month and year."), None
    )
    sheet: Column | None = described(tr("Sheet"), tr("Of a workbook, by its name or number."), None)
    range: Annotated[str, AfterValidator(_known_range)] | None = described(
        tr("Cells"), tr("The table with its headings, like B3:H40."), None
    )
    transpose: bool | None = described(tr("Runs are columns"), tr("For a table that lies on its side."), None)
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = described(
        tr("Text encoding"), tr("If letters come out wrong, like cp1251."), None
    )
    missing: Annotated[list[float], ONE_OR_SEVERAL] = described(
        tr("Means no reading"), tr("Numbers that the logger writes for a lost probe, like -999."), default_factory=list
    )
    group_by: Annotated[list[Column], ONE_OR_SEVERAL] | None = described(
        tr("Group rows by"), tr("Columns whose equal values make one point."), None
    )
    labels: Annotated[list[Column], ONE_OR_SEVERAL] | None = described(
        tr("Label columns"), tr("Columns of text to keep beside each point."), None
    )
    units: dict[str, UnitName] = described(
        tr("Spellings of units"), tr("What the log's own words for units stand for."), default_factory=dict
    )
    header_row: int | None = described(tr("Row of headings"), tr("Counted from 1."), None, ge=1)
    decimal: Literal["point", "comma"] | None = described(tr("Decimal mark"), tr("A point or a comma."), None)

    def stated(self) -> dict[str, Any]:
        """The keys that are set, as a rig file writes them."""
        keys = self.model_dump(exclude_defaults=True)
        if self.interval:
            keys["interval"] = f"{self.interval:.12g} s"
        return keys


class RigFile(Table):
    """A rig file's top level, as it is written."""

    format: int
    name: str = described(tr("Name of the bench"), tr("It heads the Run page and every report."), tr("Unnamed rig"))
    simulated: bool = described(tr("Simulated"), tr("Marks every run of this rig as simulated data."), False)
    ambient_pressure: object = described(
        tr("Air pressure in the lab"),
        tr("Added to gauge pressures. An absolute pressure like 92 kPa, or a barometer's channel."),
        "101.325 kPa",
    )
    acquisition: Acquisition = described(tr("Recording"), tr("How the instruments are read."), Acquisition())
    devices: dict[str, dict[str, Any]] = Field(default_factory=dict)
    channels: dict[str, Channel] = Field(default_factory=dict)
    constants: dict[str, ConstantTable] = Field(default_factory=dict)
    formulas: dict[str, FormulaTable] = Field(default_factory=dict)
    analysis: dict[str, dict[str, Any]] = Field(default_factory=dict)
    figures: Figures = Field(default_factory=dict)
    checks: Checks = Checks()
    tables: Tables = Field(default_factory=dict)
    steady: Steady = described(tr("Steady points"), tr("When the readings count as settled."), Steady())
    log: LogSettings = described(
        tr("Other programs' logs"), tr("Only for what cannot be detected in a logger's file."), LogSettings()
    )


class _Ambient(Table):
    """Parses `ambient_pressure` after the rest, because it may name a channel."""

    model_config = ConfigDict(extra="ignore")
    ambient_pressure: Pressure


@dataclass(frozen=True, repr=False)
class Rig:
    """A bench: its instruments, channels and analyses."""

    document: Document
    name: str
    simulated: bool
    ambient_pressure: Input
    acquisition: Acquisition
    devices: Mapping[str, Mapping[str, Any]]
    channels: Mapping[str, Channel]
    analysis: Mapping[str, Mapping[str, Any]]
    steady: Steady
    log: LogSettings
    constants: Mapping[str, NamedConstant] = field(default_factory=dict)
    formulas: Mapping[str, FormulaTable] = field(default_factory=dict)
    figures: Mapping[str, FigureKeys] = field(default_factory=dict)
    checks: Checks = field(default_factory=Checks)
    tables: Mapping[str, TableKeys] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Rig {self.name!r} from {self.document.origin}>"

    def with_log_settings(self, stated: Mapping[str, object]) -> "Rig":
        """A copy in which these keys of [log] replace the rig's own."""
        return replace(self, log=log_settings({**self.log.stated(), **stated}))

    def select(self, section: str, name: str, key: str, choices: Mapping[str, Choice]) -> Choice:
        """The choice that a table's `key` names: a device's driver, or an analysis's kind."""
        word = self.document.data[section][name].get(key)
        if isinstance(word, str) and word in choices:
            return choices[word]
        cause = (
            worded(tr("This key is required."), tr("This is required."))
            if word is None
            else tr('Unknown {key} "{word}".', key=key, word=word)
        )
        raise self.document.error((section, name, key), f"{cause} {suggest(str(word or ''), choices)}")

    def validate(
        self, section: str, name: str, model: type[Model], formulas: Mapping[str, Nameable] | None = None
    ) -> Model:
        """Makes a model of the table [section.name], whose inputs may name channels, constants and these formulas."""
        table = self.document.data[section][name]
        return self.document.validate(
            model, table, (section, name), {**self.channels, **self.constants, **(formulas or {})}
        )


def read_rig(path: Path) -> Rig:
    """Reads a rig file, and checks all but its devices and analyses. Raises RigError."""
    return parse_rig(Document.read(path))


def log_settings(stated: Mapping[str, object]) -> LogSettings:
    """Checks options that stand for the keys of [log]. Raises RigError."""
    return Document("", tr("the log's settings")).validate(LogSettings, dict(stated))


def packaged_rigs() -> list[str]:
    """The names of the rig files that come with heatbench."""
    return sorted(file.name.removesuffix(".toml") for file in (resources.files("config") / "rigs").iterdir())


def packaged_document(name: str) -> Document:
    """The text of a rig file that comes with heatbench."""
    file = resources.files("config") / "rigs" / f"{name}.toml"
    return Document(file.read_text(encoding="utf-8"), file.name)


def packaged_rig(name: str) -> Rig:
    """Loads a rig file that comes with heatbench."""
    return parse_rig(packaged_document(name))


def parse_rig(document: Document) -> Rig:
    """Makes a rig of a document, and checks all but its devices and analyses. Raises RigError."""
    check_format(document, FORMAT, tr("A rig file starts with the line format = {format}", format=FORMAT))
    file = document.validate(RigFile, document.data)
    _check_names(document, file)
    _check_junctions(document, file.channels)
    _check_own_names(document, file)
    constants = {name: table.constant for name, table in file.constants.items()}
    ambient = _ambient_pressure(document, file, constants)
    tables = {key: value for key, value in file if key not in ("format", "ambient_pressure", "constants")}
    return Rig(document=document, ambient_pressure=ambient, constants=constants, **tables)


def _ambient_pressure(document: Document, file: RigFile, constants: Mapping[str, NamedConstant]) -> Input:
    ambient = document.validate(_Ambient, dict(file), context={**file.channels, **constants}).ambient_pressure
    if ambient.gauge or any(file.channels[name].unit.gauge for name in ambient.channels):
        raise document.error(("ambient_pressure",), tr('This must be an absolute pressure, like "101.3 kPa".'))
    if ambient.value < 30e3 or ambient.value > 200e3:
        raise document.error(
            ("ambient_pressure",), tr('No laboratory has this pressure. Check its unit, as in "1013 hPa".')
        )
    return ambient


def check_format(document: Document, known: int, remedy: str) -> None:
    """Refuses any other format. Call it first, because a later format's keys would all look like mistakes."""
    found = document.data.get("format")
    if type(found) is int and found > known:
        raise document.error(
            ("format",), tr("Format {found} is from a newer heatbench. Upgrade to open it.", found=found)
        )
    if found != known:
        raise document.error(("format",), remedy)


def _check_junctions(document: Document, channels: Mapping[str, Channel]) -> None:
    usable = [
        name
        for name, channel in channels.items()
        if TEMPERATURE.measured_in(channel.unit) and not channel.junction_channel
    ]
    for name, channel in channels.items():
        junction = channel.junction_channel
        if junction and junction not in usable:
            remedy = suggest(junction, usable, tr('Name a thermometer\'s channel, or give a constant like "0 degC".'))
            cause = tr(
                '"{junction}" is not a temperature channel that can serve as the cold junction.', junction=junction
            )
            raise document.error(("channels", name, "signal", "cold_junction"), f"{cause} {remedy}")


def _check_names(document: Document, file: RigFile) -> None:
    for section in ("devices", "channels", "constants", FORMULAS, "analysis"):
        for name in getattr(file, section):
            if not NAME.fullmatch(name):
                remedy = tr("A name starts with a letter and holds only letters, digits, _ and -.")
                raise document.error((section, name), remedy)
    taken = set(RESERVED_COLUMNS)
    for name in file.channels:
        if name.casefold() in taken:
            cause = tr("Another column of the log has this name, letter case aside. Rename the channel.")
            raise document.error(("channels", name), cause)
        taken.add(name.casefold())


def _check_own_names(document: Document, file: RigFile) -> None:
    """Refuses a constant or a formula whose name already means something."""
    taken = dict.fromkeys(file.analysis, tr("An analysis")) | dict.fromkeys(file.channels, tr("A channel"))
    for name in file.constants:
        if name in taken:
            raise document.error(
                ("constants", name), tr("{taken} has this name. Rename the constant.", taken=taken[name])
            )
    taken |= dict.fromkeys(file.constants, tr("A constant")) | dict.fromkeys(
        RESERVED_COLUMNS, tr("A column of the results")
    )
    for name in file.formulas:
        if name in taken:
            raise document.error((FORMULAS, name), tr("{taken} has this name. Rename the formula.", taken=taken[name]))
    if file.formulas and FORMULAS in file.analysis:
        raise document.error(
            ("analysis", FORMULAS), tr("The results of [formulas] have this name. Rename the analysis.")
        )

"""A new rig file, from a packaged template and from the columns of a log."""

import re
from collections.abc import Sequence
from dataclasses import replace

import tomlkit

from config.documents.document import Document
from config.documents.editing import edited, inline_table, without_instruments
from config.errors import InputError, suggest
from config.interfaces import worded
from config.language import tr
from config.model.rig import packaged_document, packaged_rig, packaged_rigs
from config.runlog import RESERVED_COLUMNS
from reduction.engine.template_values import UNCHECKED
from reduction.logs.converting import Column, columns_of
from reduction.logs.headings import matches
from reduction.logs.log_table import LogTable

CHANNELS_ONLY = "channels"  # the template with a log's columns as channels, and no analysis
_THEN = tr("Delete that line once you have. Then: heatbench reduce LOG --rig THIS-FILE --out results")
_ADVICE = f"{UNCHECKED}\n# {_THEN}\n"


def template_names() -> list[str]:
    return [*packaged_rigs(), CHANNELS_ONLY]


def measuring_templates() -> list[str]:
    """The names of the templates that describe a bench, not a design case."""
    return [name for name in packaged_rigs() if "channels" in packaged_document(name).data]


def new_rig_text(template: str, log: LogTable | None) -> tuple[str, list[str]]:
    """The text of a new rig file, and the names of its channels that the log has no column for."""
    if template not in template_names():
        raise InputError(
            tr(
                'There is no template "{template}". {remedy}',
                template=template,
                remedy=suggest(template, template_names()),
            )
        )
    columns = [column for column in columns_of(log) if column.is_numeric] if log else []
    if template == CHANNELS_ONLY:
        if log is None:
            raise InputError(
                worded(
                    tr(
                        "The template {channels_only} is made from a log's columns. Name one with --from.",
                        channels_only=CHANNELS_ONLY,
                    ),
                    tr(
                        "The template {channels_only} is made from a log's columns. Open a log first.",
                        channels_only=CHANNELS_ONLY,
                    ),
                )
            )
        return _column_listing(log, columns) + _channels_only(log, columns) + _log_table(log), []
    rig = packaged_rig(template)
    document = replace(rig.document, text=re.sub(r"(?m)^# (Sample:|`heatbench demo).*\n", "", rig.document.text))
    if log is None:
        return _ADVICE + document.text, []
    changes = without_instruments(rig)
    absent = []
    for name, channel in rig.channels.items():
        if not matches(log.headings, name) and not matches(log.headings, channel.column or name):
            absent.append(name)
        elif matches(log.headings, name):
            changes["channels", name, "column"] = None
    body = _with_hints(edited(document, changes).text, absent)
    body = re.sub(r"\n{3,}", "\n\n", body)
    return _ADVICE + _column_listing(log, columns) + body + "\n" + _log_table(log), absent


def bench_template(template: str) -> Document:
    """A template for a bench with instruments of its own: its channels await their sources, and have no signals."""
    rig = packaged_rig(template)
    changes: dict[tuple[str, ...], object] = {("devices",): None}
    for name, channel in rig.channels.items():
        of_its_sensor = ["source", "signal", "calibration", "column"]
        if "FS" not in f"{channel.accuracy} {channel.uncertainty}":
            of_its_sensor.append("range")
        changes |= {("channels", name, key): None for key in of_its_sensor if getattr(channel, key) is not None}
    text = edited(Document(new_rig_text(template, None)[0], tr("the rig")), changes).text
    return Document(re.sub(r"\n{3,}", "\n\n", text), tr("the rig"))


def _with_hints(rig_text: str, absent: Sequence[str]) -> str:
    """Adds a comment to the line of each channel that the log lacks."""
    lines = []
    for line in rig_text.splitlines():
        if line.partition(" =")[0] in absent:
            line += tr('  # not in the log: add column = "…" or its number')
        lines.append(line)
    return "\n".join(lines)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _column_listing(log: LogTable, columns: Sequence[Column]) -> str:
    lines = [tr("The columns of {name}:", name=log.path.name)]
    lines += [
        f"  {column.position + 1:>3}  {column.name}  [{column.unit_text or tr('no unit given')}]" for column in columns
    ]
    return (
        "".join(f"# {_printable(line)}\n" for line in [*lines, tr("Its time: {time}", time=log.findings()["Time"])])
        + "\n"
    )


def _channels_only(log: LogTable, columns: Sequence[Column]) -> str:
    """A rig file with a channel for each column."""
    lines = ["format = 1", f"name = {tomlkit.item(log.path.stem).as_string()}", "", "[channels]"]
    taken = set(RESERVED_COLUMNS)
    for column in columns:
        name = re.sub(r"[^A-Za-z0-9]+", "_", column.name).strip("_")
        if not name[:1].isalpha() or name.casefold() in taken:
            name = f"c{column.position + 1}_{name}".strip("_")
        taken.add(name.casefold())
        keys: dict[str, object] = {"unit": column.unit_text if column.unit else "-"}
        if matches(log.headings, name) != [column.position]:
            is_unique = matches(log.headings, column.name) == [column.position]
            keys["column"] = column.name if is_unique else column.position + 1
        lines.append(f"{name} = {inline_table(keys).as_string()}{_unit_hint(column)}")
    lines += ["", "# Add an [analysis.NAME] table; heatbench init --list names templates to copy one from.", ""]
    return "\n".join(lines)


def _unit_hint(column: Column) -> str:
    """The comment for a channel whose unit the log does not give, or gives in an unknown way."""
    if column.unit:
        return ""
    if not column.unit_text:
        return tr("  # give its unit")
    return tr(
        '  # give its unit, and say what "{unit_text}" stands for with units in [log]',
        unit_text=_printable(column.unit_text),
    )


def _log_table(log: LogTable) -> str:
    """The rig file's [log] table, with the settings that the log was opened with."""
    stated = log.settings.stated()
    return "\n" + tomlkit.dumps({"log": stated}) if stated else ""

"""A first study file for a folder of logs, which runs as it is.

The logs are looked at in three ways. Their sub-folders, and the parts in which their names differ, become the
placeholders of a pattern, and so labels. The rig is the one inside each log, a rig file that lies by them, or else a
new one with the first log's columns. Last, a figure is sketched, in comments, from the names that the rig has.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import tomlkit

from config.documents.document import Document
from config.errors import HeatbenchError, InputError, os_reason
from config.file_names import refuse_unusable
from config.language import tr
from config.model.rig import NAME, LogSettings, Rig, parse_rig, read_rig
from reduction.engine.reducer import Reducer
from reduction.logs.log_table import LogTable
from reduction.workflows.pipeline import Pipeline
from reduction.workflows.reviewed_rigs import rig_of
from reduction.workflows.studies.name_patterns import patterns_for
from reduction.workflows.studies.patterns import LOG_SUFFIXES, find_logs
from reduction.workflows.templates import CHANNELS_ONLY, new_rig_text

_OPENING = "# " + tr("Make its tables and figures with: heatbench study {name} --out results")


@dataclass(frozen=True)
class FirstStudy:
    """The files to create, with their texts, and what to tell of how they were made."""

    files: dict[Path, str]
    logs: int
    notices: list[str] = field(default_factory=list)


def first_study(folder: Path, out: Path, rig: Path | None = None) -> FirstStudy:
    """A study file to be saved as `out`, and a rig file for it if the folder has none. Raises InputError."""
    if not folder.is_dir():
        raise InputError(tr("{folder}: this is not a folder. Name the one that holds the logs.", folder=folder))
    logs = list(find_logs(folder, "**"))
    if not logs:
        raise InputError(
            tr(
                "{folder}: no log was found in it or below it. These count: {log_suffixes}.",
                folder=folder,
                log_suffixes=", ".join(LOG_SUFFIXES),
            )
        )
    own_rigs = {log: own for log in logs if (own := own_rig(log))}
    others = [log for log in logs if log not in own_rigs]
    files: dict[Path, str] = {}
    notices: list[str] = []

    rigs: dict[Path, Path | None] = dict.fromkeys(logs, rig)
    opened: dict[Path, Rig] = {rig: read_rig(rig)} if rig else {}
    if not rig:
        rigs |= {log: rig_near(log, folder, out.parent, opened) for log in others}
    if not rig and others and not own_rigs and not any(rigs.values()):
        new = _unused(out.with_name("rig.toml"), out)
        files[new] = rig_of_columns(others)
        opened[new] = parse_rig(Document(files[new], str(new)))
        rigs = dict.fromkeys(logs, new)
        notices.append(
            tr(
                "No rig file was found, so {name} has the logs' columns. Check its units, and add an analysis.",
                name=new.name,
            )
        )

    unfit = {log: reason for log in logs if (reason := _why_unfit(log, rigs[log], opened, log in own_rigs))}
    if len(unfit) == len(logs):
        raise InputError(tr("No log can be read as it is.\n{reason}", reason=next(iter(unfit.values()))))
    notices += [tr("Left out: {reason}", reason=reason) for reason in unfit.values()]
    fit = {log: rigs[log] for log in logs if log not in unfit}
    first = next(iter(fit))
    first_rig = fit[first]
    text = _study_text(folder, out, fit, list(unfit), opened[first_rig] if first_rig else own_rigs[first])
    return FirstStudy({out: text, **files}, len(fit), notices)


def create_files(files: dict[Path, str]) -> None:
    """Writes new files. If one of them exists, none is written."""
    for path in files:
        refuse_unusable(path)
        if path.exists():
            raise InputError(
                tr("{path}: this exists, and is never overwritten. Name another place with --out.", path=path)
            )
    try:
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(
            tr("{path}: cannot create the file: {reason}. Name another with --out.", path=path, reason=os_reason(error))
        ) from None


def own_rig(log: Path) -> Rig | None:
    """The rig of the log's review, or the one inside it. None if it has neither, or cannot be read."""
    try:
        return rig_of(log)
    except HeatbenchError:
        return None


def rig_near(log: Path, top: Path, beside_study: Path, opened: dict[Path, Rig]) -> Path | None:
    """The nearest rig file that reads this log, or else the nearest of all. Each one that is tried joins `opened`."""
    folders = [log.parent, *(parent for parent in log.parent.parents if parent.is_relative_to(top)), beside_study]
    candidates = []
    for path in (path for folder in folders for path in sorted(folder.glob("*.toml"), key=_rig_first)):
        try:
            rig = opened.get(path) or read_rig(path)
        except HeatbenchError:
            continue  # a review, a study or something else
        if rig.channels:
            opened[path] = rig
            candidates.append(path)
    fitting = (path for path in candidates if not _why_unfit(log, path, opened, has_own_rig=False))
    return next(fitting, next(iter(candidates), None))


def _rig_first(path: Path) -> tuple[bool, str]:
    return path.name != "rig.toml", path.name


def _why_unfit(log: Path, rig: Path | None, opened: dict[Path, Rig], has_own_rig: bool) -> str:
    """Why the log cannot be opened with this rig, in one line. Empty if it can."""
    if not rig:
        return (
            ""
            if has_own_rig
            else tr("{log}: it holds no rig, and no rig file lies by it. Name one with --rig.", log=log)
        )
    try:
        pipeline = Pipeline(log, opened[rig])
    except HeatbenchError as error:
        return str(error).partition("\n")[0]
    if 2 * len(pipeline.channels) <= len(pipeline.rig.channels) and not pipeline.reducer.analyses:
        return tr("{log}: it lacks most of the columns that the other logs have.", log=log)
    return ""


def rig_of_columns(logs: Sequence[Path]) -> str:
    """A rig with the columns that most of the logs have. Of two such sets, it takes the one with more units."""
    tables: dict[tuple[str, ...], list[LogTable]] = {}
    refusal = None
    for log in logs:
        try:
            table = LogTable(log, LogSettings())
        except HeatbenchError as error:
            refusal = refusal or error
        else:
            tables.setdefault(tuple(heading.text for heading in table.headings), []).append(table)
    if refusal and not tables:
        raise refusal
    usual = max(tables.values(), key=lambda alike: (len(alike), _units_stated(alike[0])))
    text, _ = new_rig_text(CHANNELS_ONLY, usual[0])
    return text


def _units_stated(table: LogTable) -> int:
    return sum(1 for heading in table.headings if heading.unit_text)


def _unused(path: Path, taken: Path) -> Path:
    return path if not path.exists() and path != taken else path.with_name(f"{taken.stem}-rig.toml")


def _study_text(folder: Path, out: Path, rigs: dict[Path, Path | None], unfit: Sequence[Path], rig: Rig) -> str:
    shared = set(rigs.values())
    lines = [_OPENING.format(name=_printable(out.name)), "format = 1", f"name = {_toml(folder.resolve().name)}"]
    if len(shared) == 1 and (only := shared.pop()):
        lines.append(f"rig = {_toml(_relative(only, out.parent))}")
        rigs = dict.fromkeys(rigs)
    taken = {*rig.channels, *rig.constants, *rig.formulas}
    tops = {log.relative_to(folder).parts[0] for log in rigs if log.parent != folder}
    labels: list[str] = []
    for rig_path in dict.fromkeys(rigs.values()):
        logs = [log for log, own in rigs.items() if own == rig_path]
        for pattern in patterns_for(folder, logs, taken):
            start = _relative(folder, out.parent)
            own_folder, slash, _ = pattern.text.partition("/")
            if len(tops) > 1 and slash and own_folder in tops and "folder" not in (*pattern.values, *taken):
                pattern.labels["folder"] = own_folder.replace("{", "(")  # each has a rig of its own, and so an entry
            lines += ["", "[[runs]]", f"log = {_toml(_joined(start, pattern.text))}{_hint(pattern.values)}"]
            if pattern.skipped:
                lines.append(f"skip = {_toml([_joined(start, name) for name in pattern.skipped])}")
            if rig_path:
                lines.append(f"rig = {_toml(_relative(rig_path, out.parent))}")
            if pattern.labels:
                written = ", ".join(f"{name} = {_toml(value)}" for name, value in pattern.labels.items())
                lines.append(f"labels = {{ {written} }}")
            labels += [*pattern.values, *pattern.labels]
    lines += [
        '# labels = { layout = "single" }        # ' + tr("for all the runs of this entry"),
        '# set = { "log.rows" = "one-point" }    # '
        + tr("their changes to the rig; this one makes each log one point"),
        '# where = { mode = "counterflow" }      # ' + tr("only the rows that have this word in the column mode"),
    ]
    if unfit:
        lines += ["", "# " + tr("These do not fit the rig, and are in no run:")]
        lines += [f"#   {_printable(_relative(log, out.parent))}" for log in unfit]
    return "\n".join([*lines, "", *_sketched_figure(rig, labels), ""])


def _hint(values: dict[str, list[str]]) -> str:
    """A comment that shows what each placeholder takes."""
    if not values:
        return ""
    shown = [f"#   {name}: {', '.join(own[:6])}{', …' if len(own) > 6 else ''}" for name, own in values.items()]
    return "\n".join(
        ["", "# " + tr("Each {word} takes a label from the names. Rename it as you like."), *map(_printable, shown)]
    )


def _sketched_figure(rig: Rig, labels: Sequence[str]) -> list[str]:
    reducer = Reducer(rig)
    headlines = [
        result.qualified(name)
        for name, analysis in reducer.analyses.items()
        for result in analysis.results()
        if result.headline
    ]
    channels = reducer.direct_channels or list(rig.channels)
    names = [*channels, *headlines]
    if len(names) < 2:
        return []
    y = headlines[0] if headlines else names[1]
    title = re.sub(r"\W+", "-", y.rpartition(".")[2])
    lines = [tr("With no [figures], each analysis draws its usual ones. To choose your own, write them like this:")]
    lines += [f"[figures.{title if NAME.fullmatch(title) else 'first'}]", f"x = {_toml(names[0])}", f"y = {_toml(y)}"]
    lines += [f"series = {_toml(label)}" for label in labels[:1]]
    return [f"# {line}" for line in lines]


def _relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _joined(start: str, name: str) -> str:
    return name if start == "." else f"{start}/{name}"


def _toml(value: str | list[str]) -> str:
    return tomlkit.item(value).as_string()


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)

"""One reduction's files, in the formats asked for; and reading them back."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from config.documents.document import Document
from config.errors import InputError, suggest
from config.language import tr
from config.model.rig import Rig, parse_rig
from config.version import versions
from reduction.output.background import helper_for
from reduction.output.folder import PROVENANCE, ResultsFolder
from reduction.output.stored_words import shown_word
from reduction.output.table_files import ParquetTable, append_csv
from reduction.output.workbook import MOST_WORKBOOK_ROWS, ForPeople, write_workbook

FORMATS = ("csv", "parquet", "xlsx", "html", "docx", "tex")
DEFAULT_FORMATS = ("csv", "xlsx", "html")
STUDY_FORMATS = (*DEFAULT_FORMATS, "docx")
SAMPLES = "samples"
POINTS = "points"
WORKBOOK = "results.xlsx"
REPORT = "report.html"
WORD_REPORT = "report.docx"


@dataclass(frozen=True)
class Output:
    """Where results are written, and in which formats."""

    folder: Path
    formats: Sequence[str] = DEFAULT_FORMATS
    decimal_comma: bool = False

    def __post_init__(self) -> None:
        for name in self.formats or [""]:  # no format at all is refused too
            if name not in FORMATS:
                raise InputError(tr('"{name}" is not a format. {remedy}', name=name, remedy=suggest(name, FORMATS)))

    @property
    def has_report(self) -> bool:
        """Whether a report is wanted, and so its figures."""
        return not {"html", "docx", "tex"}.isdisjoint(self.formats)

    @property
    def is_for_people(self) -> bool:
        """Whether any file that is wanted shows what a report says."""
        return self.has_report or "xlsx" in self.formats


def format_names(formats: str | Iterable[str]) -> tuple[str, ...]:
    """The names in lower case, from a list or from text such as "csv, xlsx"."""
    if isinstance(formats, str):
        formats = formats.split(",")
    return tuple(name.strip().lower() for name in formats)


class ResultsWriter:
    """Writes named tables in every format asked for, and records where they came from."""

    def __init__(self, folder: ResultsFolder, output: Output) -> None:
        self.folder = folder
        self.output = output
        self._parquet: dict[str, ParquetTable] = {}
        self._sheets: dict[str, list[pd.DataFrame]] = {}
        self._rows: dict[str, int] = {}
        hasher = folder.open_files.enter_context(helper_for(folder.inputs, "input hasher"))
        self._digests = [hasher.submit(_sha256, path) for path in folder.inputs]

    def add_rows(self, name: str, frame: pd.DataFrame) -> None:
        """Appends rows to the named table. Those for the workbook wait in memory until `write_workbook`."""
        formats = self.output.formats
        before = self._rows.get(name, 0)
        self._rows[name] = before + len(frame)
        if "csv" in formats:
            append_csv(self.folder.file(f"{name}.csv"), frame, decimal_comma=self.output.decimal_comma)
        if "parquet" in formats:
            if name not in self._parquet:
                self._parquet[name] = ParquetTable(self.folder.file(f"{name}.parquet"))
                self.folder.open_files.callback(self._parquet[name].close)
            self._parquet[name].append(frame)
        if "xlsx" in formats and before < MOST_WORKBOOK_ROWS:
            self.folder.file(WORKBOOK)  # to learn now, not after a long log, that Excel has it open
            self._sheets.setdefault(name, []).append(frame.head(MOST_WORKBOOK_ROWS - before))

    def notices(self) -> list[str]:
        """A sentence for each table that is too long for the workbook."""
        return [
            tr(
                "{workbook} holds only the first {most:,} of {rows:,} {name}. CSV and Parquet hold all.",
                workbook=WORKBOOK,
                most=MOST_WORKBOOK_ROWS,
                rows=rows,
                name=shown_word(name),
            )
            for name, rows in self._rows.items()
            if name in self._sheets and rows > MOST_WORKBOOK_ROWS
        ]

    def provenance(self, facts: Mapping[str, object]) -> dict[str, Any]:
        """The facts, with the time, the libraries' versions and each input's SHA-256 added."""
        return {
            "created": datetime.now().astimezone().isoformat(timespec="seconds"),
            "versions": versions("CoolProp", "ht", "fluids", "numpy", "scipy"),
            "inputs": [
                {"file": path.name, "sha256": digest.result()}
                for path, digest in zip(self.folder.inputs, self._digests, strict=True)
            ],
            **facts,
        }

    def write_workbook(self, provenance: Mapping[str, Any], for_people: ForPeople | None = None) -> None:
        """Writes the workbook if one is wanted, with the samples after the other tables."""
        if not self._sheets:
            return
        order = sorted(self._sheets, key=lambda name: name == SAMPLES)
        notes = [["note", text] for text in provenance.get("notices", ())]
        notes += [["assumed", one["text"], one["key"]] for one in provenance.get("assumptions", ())]
        notes.append(["created", provenance["created"]])
        notes += [["input", source["file"], source["sha256"]] for source in provenance["inputs"]]
        notes += [["version", f"{name} {version}"] for name, version in provenance["versions"].items()]
        notes += [["rig", line] for line in provenance.get("rig", "").splitlines()]
        sheets = {name: pd.concat(self._sheets[name]) for name in order}
        write_workbook(self.folder.file(WORKBOOK), sheets, notes, for_people)

    def write_provenance(self, provenance: Mapping[str, Any]) -> None:
        """Writes provenance.json. Call it last, since it lists the files written so far."""
        text = json.dumps({**provenance, "files": list(self.folder.partial)}, indent=2, ensure_ascii=False) + "\n"
        self.folder.file(PROVENANCE).write_bytes(text.encode(errors="backslashreplace"))


def read_results(folder: Path) -> tuple[Rig, pd.DataFrame, list[str]]:
    """The rig, the points and the notices of an earlier reduction."""
    try:
        provenance = json.loads((folder / PROVENANCE).read_bytes())
        text = str(provenance["rig"])
        notices = [str(notice) for notice in provenance["notices"]]
        points = read_table(folder, POINTS)
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            tr(
                "{folder}: no readable points and {provenance}. Name a folder that reduce wrote as CSV or Parquet.",
                folder=folder,
                provenance=PROVENANCE,
            )
        ) from None
    return parse_rig(Document(text, tr("the rig inside {file}", file=folder / PROVENANCE))), points, notices


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """A stored table whose first column is `point`. Raises OSError or ValueError."""
    parquet = folder / f"{name}.parquet"
    if parquet.exists():
        return pd.read_parquet(parquet)
    csv = folder / f"{name}.csv"
    has_decimal_commas = csv.read_bytes().startswith(b"\xef\xbb\xbfpoint;")
    if has_decimal_commas:
        return pd.read_csv(csv, sep=";", decimal=",")
    return pd.read_csv(csv)


def _sha256(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(1 << 22):  # large, since each needs the GIL back
            digest.update(piece)
    return digest.hexdigest()

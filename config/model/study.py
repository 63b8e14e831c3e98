"""The study file: which runs belong together, how each is labelled and reduced, and what is drawn from them."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from config.documents.document import Document
from config.documents.schema import Mistake, Seconds, SecondsOrZero, Table
from config.errors import suggest
from config.interfaces import worded
from config.language import tr
from config.model.figures import ONE_OR_SEVERAL, Figures, Names, Where
from config.model.rig import NAME, RigFile, check_format
from config.model.sweeps import MOST_STEPS, sweep_values
from config.model.tables import Tables
from config.runlog import RESERVED_COLUMNS
from config.units.quantities import DURATION, parse_si

FORMAT = 1
RUN = "run"  # the column, and the label, that names each point's run
SIMULATED = "simulated"  # the column that marks the points of simulated runs
PLACEHOLDER = re.compile(r"\{([\w.-]+)\}")  # in a pattern it takes a part of a name, and in a value it stands for that

_RESERVED_LABELS = (RUN, SIMULATED, "flags", "origin", "group", *RESERVED_COLUMNS)


def _word_or_number(value: object) -> str | float:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 1e300):
        return value
    raise ValueError(tr('This is a word, a number or an amount. Write it like "single", 2 or "50 degC".'))


def _switch_or_names(value: object) -> bool | list[str]:
    names = value if isinstance(value, list) else [value]
    if all(isinstance(name, str) for name in names):
        return list(dict.fromkeys(map(str, names)))
    if isinstance(value, bool):
        return value
    raise ValueError(tr('Write true, false or a list of names, like ["hx.effectiveness"].'))


def _by_dotted_key(table: object, is_value: Callable[[Mapping[str, object]], bool] = lambda _: False) -> object:
    """A table's values by their whole keys, whether those were written in quotes or as tables within tables."""

    def entries(inner: Mapping[str, object], before: str) -> Iterator[tuple[str, object]]:
        for key, value in inner.items():
            if isinstance(value, dict) and value and not is_value(value):
                yield from entries(value, f"{before}{key}.")
            else:
                yield before + key, value

    return dict(entries(table, "")) if isinstance(table, dict) else table


def _sweeps_by_key(table: object) -> object:
    return _by_dotted_key(table, lambda value: not {"from", "to", "steps"}.isdisjoint(value))


def _one_or_several_pairs(value: object) -> object:
    if not isinstance(value, list):
        raise ValueError(tr('Write each window as its start and its end, like [["10 min", "15 min"]].'))
    return [value] if value and not isinstance(value[0], list) else value


def _ending_after_its_start(window: list[float]) -> list[float]:
    if len(window) != 2 or window[0] >= window[1]:
        raise ValueError(tr('A window is its start and then its end, like ["10 min", "15 min"].'))
    return window


Window = Annotated[list[SecondsOrZero], AfterValidator(_ending_after_its_start)]  # from the log's first row
Word = Annotated[str | float, PlainValidator(_word_or_number)]
Texts = Annotated[list[Annotated[str, Field(min_length=1)]], ONE_OR_SEVERAL]
SweepValues = Annotated[list[object], PlainValidator(sweep_values)]


class MergeKeys(Table):
    """An entry of a run's `merge`: another instrument's log of the same run."""

    log: str
    offset: Annotated[float, PlainValidator(lambda text: parse_si(text, DURATION))] = 0.0  # added to its times
    tolerance: Seconds | None = None

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, data: object) -> object:
        return {"log": data} if isinstance(data, str) else data


class RunKeys(Table):
    """One [[runs]] entry: a log, the logs that fit a pattern, or with no log a design."""

    name: str = ""
    log: Texts = Field(default_factory=list)
    skip: Texts = Field(default_factory=list)  # patterns of the logs to pass over
    rig: str = ""
    labels: dict[str, Word] = Field(default_factory=dict)
    where: dict[str, Annotated[list[Word], ONE_OR_SEVERAL, Field(min_length=1)]] = Field(default_factory=dict)
    windows: Annotated[list[Window], BeforeValidator(_one_or_several_pairs)] = Field(default_factory=list)
    merge: Annotated[list[MergeKeys], ONE_OR_SEVERAL] = Field(default_factory=list)
    unset: Texts = Field(default_factory=list)
    set: Annotated[dict[str, object], BeforeValidator(_by_dotted_key)] = Field(default_factory=dict)
    sweep: Annotated[dict[str, SweepValues], BeforeValidator(_sweeps_by_key)] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("skip", "where", "windows", "merge"):
            if getattr(self, key) and not self.log:
                raise Mistake(tr('A design has no readings. Add log = "…", or remove {key}.', key=key), key)
        for name in self.labels:
            check_label(name, "labels", name)
        for section in ("unset", "set", "sweep"):
            for key in getattr(self, section):
                _check_rig_key(key, section)
        for key in self.sweep.keys() & self.set.keys():
            raise Mistake(tr("This key is swept too. Remove it from one of the two."), "set", key)
        self._check_size()
        self._check_placeholders()
        return self

    def _check_size(self) -> None:
        designs = 1
        for values in self.sweep.values():
            designs *= len(values)
        if designs > MOST_STEPS:
            cause = tr(
                "Every value of each key meets every value of the others, which makes {designs:,} runs.",
                designs=designs,
            )
            raise Mistake(
                tr("{cause} Take fewer steps, for {most_steps:,} at most.", cause=cause, most_steps=MOST_STEPS), "sweep"
            )

    def _check_placeholders(self) -> None:
        taken = [PLACEHOLDER.findall(pattern) for pattern in self.log]
        for names in taken:
            for name in names:
                check_label(name, "log")
        known = [*(name for names in taken for name in names if all(name in other for other in taken)), *self.sweep]
        merged = {at: merge.log for at, merge in enumerate(self.merge)}
        sections: dict[str, Mapping[Any, object]] = {"labels": self.labels, "set": self.set, "merge": merged}
        for section, values in sections.items():
            for key, value in values.items():
                for name in PLACEHOLDER.findall(value) if isinstance(value, str) else ():
                    if name not in known:
                        remedy = suggest(
                            name, known, tr('Put it in the pattern, like log = "run_{{{name}}}.csv".', name=name)
                        )
                        raise Mistake(
                            tr("Nothing gives {{{name}}} a value. {remedy}", name=name, remedy=remedy), section, key
                        )


def check_label(name: str, *key: str) -> None:
    """Raises a Mistake at `key` unless a label may have this name."""
    if not NAME.fullmatch(name):
        raise Mistake(tr("A label's name starts with a letter and holds only letters, digits, _ and -."), *key)
    if name.casefold() in _RESERVED_LABELS:
        raise Mistake(tr('The points have a column "{name}" of their own. Rename the label.', name=name), *key)


def _check_rig_key(key: str, section: str) -> None:
    parts = key.split(".")
    if "" in parts:
        raise Mistake(tr('This is a key of the rig file. Write it like "analysis.hx.count".'), section, key)
    choices = [name for name in RigFile.model_fields if name not in ("format", "figures", "tables")]
    if parts[0] not in choices:
        remedy = suggest(parts[0], choices, tr('Write the whole key, like "analysis.{key}".', key=key))
        raise Mistake(
            tr('A run cannot change "{parts}" in its rig. {remedy}', parts=parts[0], remedy=remedy), section, key
        )


class StudyFile(Table):
    """A study file's top level, as it is written."""

    format: int
    name: str = tr("Unnamed study")
    notes: str = ""
    rig: str = ""
    instruments: Literal["auto", "same", "different"] = "auto"
    average: bool = False  # in each figure and table that does not say
    average_over: Names = Field(default_factory=list)
    plain: Where = Field(default_factory=dict)  # the plain tube's points, which other heated tubes are set against
    usual_figures: Annotated[bool | list[str] | None, PlainValidator(_switch_or_names)] = None
    runs: list[RunKeys] = Field(default_factory=list)
    figures: Figures = Field(default_factory=dict)
    tables: Tables = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.average_over and not self.average:
            raise Mistake(tr("This says how repeats are averaged. Add average = true."), "average_over")
        return self


@dataclass(frozen=True, repr=False)
class Study:
    """A study file that has been checked, as far as that needs none of its runs."""

    document: Document
    keys: StudyFile
    path: Path | None = None  # if it was read from a file

    def __repr__(self) -> str:
        return f"<Study {self.keys.name!r} from {self.document.origin}>"


def read_study(path: Path) -> Study:
    """Reads a study file. Raises RigError."""
    return parse_study(Document.read(path), path)


def parse_study(document: Document, path: Path | None = None) -> Study:
    """Makes a study of a document, whose folder its paths start from. Raises RigError."""
    _check_is_study(document)
    keys = document.validate(StudyFile, document.data)
    if not keys.runs:
        raise document.error(("runs",), tr('A study needs runs. Add [[runs]], and under it log = "FILE or PATTERN".'))
    return Study(document, keys, path)


def _check_is_study(document: Document) -> None:
    """Refuses another format, or a rig file. It comes first, because all their keys would look like mistakes."""
    check_format(document, FORMAT, tr("A study file starts with the line format = {format}", format=FORMAT))
    if "runs" not in document.data and not {"channels", "analysis"}.isdisjoint(document.data):
        raise document.error(
            (),
            worded(
                tr("This is a rig file. Start a study with: heatbench init study --from FOLDER"),
                tr("This is a rig file, and not a study."),
            ),
        )
    if isinstance(document.data.get("runs"), dict):
        raise document.error(("runs",), tr("Each run stands under [[runs]], with double brackets."))

"""A document as a list of blocks. It says what is printed, and each module of `formats` says how."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from config.language import tr
from reduction.framework.charts import Chart
from reduction.framework.typesetting import rich, tr_rich
from reduction.output.presentation import TextTable

MAIN_SHEET = tr("Results")
_STAMP = tr("Simulated readings")
_LONGEST_FILE_NAME = 80
_DEVICES_OF_WINDOWS = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


class Heading(NamedTuple):
    text: str
    level: int  # 2 for a section, 3 within one


class Paragraph(NamedTuple):
    text: str


class Items(NamedTuple):
    """A bulleted list."""

    texts: Sequence[str]
    is_warning: bool


class Listing(NamedTuple):
    """A file's text, line for line."""

    text: str


class NumberedTable(NamedTuple):
    """A table with its number, and the name of its file."""

    text: TextTable
    number: int
    name: str
    sheet: str  # its name in the workbook, if it goes there
    is_form: bool  # its empty cells are to be written in
    may_be_cut: bool  # on paper, if it is very long


class NumberedFigure(NamedTuple):
    """A chart with its number and its whole caption, and the name of its files."""

    chart: Chart
    number: int
    name: str
    caption: str


class Figures(NamedTuple):
    """Figures that may stand side by side."""

    figures: Sequence[NumberedFigure]


Block = Heading | Paragraph | Items | Listing | NumberedTable | Figures


@dataclass
class Page:
    """A document under construction. Each method adds a block to its end. Any text may be `Rich`.

    `simulated` is a sentence that stands under the title. If there is one, the captions of data say so too, since
    they are copied out of the document. `numbers_files` starts the name of each figure's file with its number.
    """

    title: str
    subtitle: str
    simulated: str = ""
    numbers_files: bool = True
    blocks: list[Block] = field(default_factory=list)

    @property
    def all_tables(self) -> list[NumberedTable]:
        return [block for block in self.blocks if isinstance(block, NumberedTable)]

    @property
    def all_figures(self) -> list[NumberedFigure]:
        return [figure for block in self.blocks if isinstance(block, Figures) for figure in block.figures]

    def heading(self, text: str, level: int = 2) -> None:
        self.blocks.append(Heading(text, level))

    @contextmanager
    def section(self, title: str) -> Iterator[None]:
        """Adds a heading, and takes it back if nothing is added under it."""
        self.heading(title)
        count = len(self.blocks)
        yield
        if len(self.blocks) == count:
            self.blocks.pop()

    def paragraph(self, text: str) -> None:
        self.blocks.append(Paragraph(text))

    def items(self, texts: Sequence[str], *, is_warning: bool = False) -> None:
        """Adds a bulleted list, unless it is empty."""
        if texts:
            self.blocks.append(Items(texts, is_warning))

    def listing(self, text: str) -> None:
        self.blocks.append(Listing(text))

    def table(
        self,
        table: TextTable,
        name: str,
        *,
        sheet: str = "",
        is_data: bool = True,
        is_form: bool = False,
        may_be_cut: bool = False,
    ) -> None:
        """Adds a table that has rows, less its empty columns. It is in the workbook too if it names a `sheet`."""
        if not table.rows:
            return
        earlier = self.all_tables
        number = len(earlier) + 1
        table = table if is_form else _without_empty_columns(table)
        caption = self._caption(table.caption or name, is_data=is_data)
        name = self._file_name(name, number, (other.name for other in earlier))
        self.blocks.append(NumberedTable(replace(table, caption=caption), number, name, sheet, is_form, may_be_cut))

    def figures(self, charts: Iterable[Chart], prefix: str = "") -> None:
        """Adds the charts that have data. `prefix` goes before a chart's name in its files' names."""
        names = [figure.name for figure in self.all_figures]
        figures = []
        for chart in (chart for chart in charts if chart.has_data):
            number = len(names) + 1
            names.append(self._file_name(prefix + chart.name, number, names))
            subject = tr_rich("{y} against {x}", y=chart.y.label, x=tr("time") if chart.wide else chart.x.label)
            caption = self._caption(chart.caption or subject, is_data=True)
            stamped = replace(chart, stamp=chart.stamp or _STAMP) if self.simulated else chart
            figures.append(NumberedFigure(stamped, number, names[-1], caption))
        if figures:
            self.blocks.append(Figures(figures))

    def _caption(self, text: str, *, is_data: bool) -> str:
        stop = "" if text.endswith((".", "?", "!")) else "."
        needs_saying = is_data and self.simulated and tr("simulated") not in text.lower()
        return rich(text, stop, f" {_STAMP}." if needs_saying else "")

    def _file_name(self, name: str, number: int, taken: Iterable[str]) -> str:
        return file_name(f"{number:02d}-{name}" if self.numbers_files else name, taken)


def file_name(name: str, taken: Iterable[str] = ()) -> str:
    """A name that every system and TeX allow, and that differs from those `taken` by more than letter case."""
    stem = re.sub(r"[^\w.-]+", "-", name).lstrip(".-")[:_LONGEST_FILE_NAME] or "unnamed"
    if _DEVICES_OF_WINDOWS.match(stem):
        stem = f"_{stem}"
    folded = {other.casefold() for other in taken}
    unused = stem
    count = 1
    while unused.casefold() in folded:
        count += 1
        unused = f"{stem}-{count}"
    return unused


def with_columns(table: TextTable, columns: Sequence[int]) -> TextTable:
    """Only these columns of the table, by position."""
    return replace(
        table,
        titles=[table.titles[at] for at in columns],
        rows=[[row[at] for at in columns] for row in table.rows],
        left=sum(at < table.left for at in columns),
    )


def _without_empty_columns(table: TextTable) -> TextTable:
    return with_columns(table, [at for at in range(len(table.titles)) if any(row[at] for row in table.rows)])
